# The fragments that every scenario may use with "do". Fields given beside "do"
# go into a fragment's first message. They accept what devices are known to
# vary in: one APM or two, an early ACM, and COT at any time.
version: 1
define:
  # The player calls.
  offer:
    variables: {codecs: absent, encoding: absent}
    steps:
      - if: $protocol == isup
        send: IAM
        calling: $calling
        called_number: {st: true}
      - if: $protocol == bicc
        steps:
          - if: $setup == fast-forward|delayed-forward
            do: offer_bearer
            bat.action: connect-forward
          - if: $setup != fast-forward|delayed-forward
            do: offer_bearer
            bat.action: connect-backward

  offer_bearer:
    - if: $setup == fast-forward|fast-backward
      send: IAM
      calling: $calling
      called_number: {st: true}
      bat: {action: no-indication, codecs: $codecs, characteristics: ip-rtp, tunnelling: true, ipbcp: {type: Request, encoding: $encoding}}
    - if: $setup != fast-forward|fast-backward
      send: IAM
      calling: $calling
      called_number: {st: true}
      bat: {action: no-indication, codecs: $codecs, characteristics: ip-rtp, tunnelling: true}

  connect:
    variables: {codecs: absent, encoding: absent, selected: any}
    steps:
      - if: $protocol == bicc
        leave: [ACM, CPG]
        do: connect_$setup

  connect_delayed_forward:
    - do: expect_forward_action
    - send: APM
      bat.ipbcp: {type: Request, encoding: $encoding}
    - {expect: APM, bat.ipbcp: Accepted}
    - do: notify_if_asked

  connect_fast_forward:
    - any_order:
        - do: expect_forward_action
        - {expect: APM, merged: true, bat.ipbcp: Accepted}
    - do: notify_if_asked

  connect_fast_backward:
    - any_order:
        - do: expect_selected_codec
        - {expect: APM, merged: true, bat.ipbcp: Accepted}
    - {send: APM, bat.action: connected}

  connect_delayed_backward:
    - any_order:
        - do: expect_selected_codec
        - {expect: APM, merged: true, bat.ipbcp: Request}
    - {send: APM, bat.ipbcp: Accepted}

  expect_forward_action:
    - if: $codecs == absent
      expect: APM
      merged: true
      bat.action: connect-forward-no-notification|connect-forward-plus-notification
      save: {_action: bat.action}
    - if: $codecs != absent
      expect: APM
      merged: true
      bat:
        action: connect-forward-no-notification-selected-codec|connect-forward-plus-notification-selected-codec
        codec: $selected
      save: {_action: bat.action}

  expect_selected_codec:
    - if: $codecs != absent
      expect: APM
      merged: true
      bat: {action: selected-codec, codec: $selected}

  notify_if_asked:
    - if: $_action == connect-forward-plus-notification|connect-forward-plus-notification-selected-codec
      send: APM
      bat.action: connected

  answered:
    - {expect: ANM|CON, ignore: [ACM, CPG]}

  call:
    - do: offer
    - do: connect
    - do: answered

  # The device calls.
  seized:
    - expect: IAM
      save: {_action: bat.action, _request: bat.ipbcp.type, _offered: bat.codecs, _first: bat.codecs.0, _cot: nature_of_connection.continuity}

  accept:
    variables: {select: $_first, keep: $_offered, notify: false}
    steps:
      - if: $protocol == bicc
        leave: [COT]
        steps:
          - {if: $_action == connect-forward, do: accept_forward}
          - {if: $_action != connect-forward, do: accept_backward}
      - {if: $_cot != not-required, expect: COT, continuity: successful}

  accept_forward:
    - {if: $notify == false, do: answer_forward, with: {action: connect-forward-no-notification}}
    - {if: $notify != false, do: answer_forward, with: {action: connect-forward-plus-notification}}
    - {if: $_request == absent, expect: APM, bat.ipbcp: Request}
    - {send: APM, bat.ipbcp: Accepted}
    - {if: $notify != false, expect: APM, bat.action: connected}

  answer_forward:
    - {if: $_offered == absent, send: APM, bat.action: $action}
    - if: $_offered != absent
      send: APM
      bat: {action: $action-selected-codec, codec: $select, codecs: $keep}

  accept_backward:
    variables: {backward_encoding: absent}
    steps:
      - if: $_offered != absent
        send: APM
        bat: {action: selected-codec, codec: $select, codecs: $keep}
      - if: $_request == absent
        steps:
          - {send: APM, bat.ipbcp: {type: Request, encoding: $backward_encoding}}
          - {expect: APM, bat.ipbcp: Accepted}
      - if: $_request != absent
        steps:
          - {send: APM, bat.ipbcp: Accepted}
          - {expect: APM, bat.action: connected}

  answer:
    - do: seized
    - do: accept
    - send: ACM
    - send: ANM

  # The player calls $loop on leg a, and answers the device on leg b.
  transit:
    - parallel:
        - {do: call, called: $loop}
        - {do: answer, leg: b}

  release:
    - send: REL
    - expect: RLC

  released:
    - expect: REL
    - send: RLC

  # The call is refused with $cause, before or after its bearer is set up.
  refused:
    variables: {cause: any}
    steps:
      - do: offer
      - {do: connect, until: REL}
      - {do: released, cause: $cause, ignore: [APM, ACM, CPG]}

  # A transit call up to where the called side would send ACM.
  reach:
    - parallel:
        - [{do: offer, called: $loop}, do: connect]
        - {leg: b, steps: [do: seized, do: accept]}

  # The caller ends a transit call.
  hang_up:
    - do: release
    - {do: released, leg: b}

  # The leg's CIC is idle at the device, since it takes a call.
  usable:
    - {do: call, called: $answer}
    - do: release

  # The player blocks the leg's CIC, or unblocks it. BICC has only the group messages.
  block:
    - {if: $protocol == isup, steps: [send: BLO, expect: BLA]}
    - {if: $protocol == bicc, steps: [{send: CGB, range_and_status.status: "10"}, {expect: CGBA, range_and_status.status: "10"}]}

  unblock:
    - {if: $protocol == isup, steps: [send: UBL, expect: UBA]}
    - {if: $protocol == bicc, steps: [{send: CGU, range_and_status.status: "10"}, {expect: CGUA, range_and_status.status: "10"}]}

  # The device does, and the player acknowledges it.
  blocked:
    - {if: $protocol == isup, steps: [expect: BLO, send: BLA]}
    - {if: $protocol == bicc, do: acknowledge_one_cic, with: {request: CGB}}

  unblocked:
    - {if: $protocol == isup, steps: [expect: UBL, send: UBA]}
    - {if: $protocol == bicc, do: acknowledge_one_cic, with: {request: CGU}}

  acknowledge_one_cic:
    - expect: $request
      group_supervision_type: maintenance
      range_and_status.status: 1|10
      save: {_range: range_and_status.range, _status: range_and_status.status}
    - {send: "${request}A", range_and_status: {range: $_range, status: $_status}}
