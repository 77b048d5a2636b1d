version: 1
protocol: bicc
basis: second-hand
define:
  # What may come before the answer to a Request that the device cannot use.
  await_refusal:
    - {expect: APM, optional: true, bat.ipbcp: absent}
    - {expect: ACM, optional: true}
cases:
  - name: setup-in-$setup
    for_each: &setups {setup: [delayed-forward, fast-forward, fast-backward, delayed-backward]}
    purpose: The device accepts a $setup bearer set-up.
    clause: Q.1902.4 §7.5; Q.765.5 §11.1.3
    needs: [$setup]
    steps:
      - {do: call, called: $answer}
      - silence: $quiet
      - do: release

  - name: media-in-$setup
    for_each: *setups
    purpose: After a $setup set-up, speech flows both ways.
    clause: Q.1902.4 §7.5; Q.1970 §8.1
    needs: [$setup, media]
    steps:
      - {do: call, called: $echo}
      - media: echo
      - do: release

  - name: setup-out-$way
    for_each: &ways {way: [delayed-forward, fast-forward, fast-backward, delayed-backward]}
    purpose: The device originates a $way bearer set-up.
    clause: Q.1902.4 §7.4; Q.765.5 §11.1.3
    needs: [originates-$way]
    steps:
      - parallel:
          - {do: call, called: $loop}
          - leg: b
            steps:
              - {if: $way == delayed-forward, do: answer, bat: {action: connect-forward, ipbcp: absent, characteristics: ip-rtp, tunnelling: true}}
              - {if: $way == fast-forward, do: answer, bat: {action: connect-forward, ipbcp: Request, characteristics: ip-rtp, tunnelling: true}}
              - {if: $way == fast-backward, do: answer, bat: {action: connect-backward, ipbcp: Request, characteristics: ip-rtp, tunnelling: true}}
              - {if: $way == delayed-backward, do: answer, bat: {action: connect-backward, ipbcp: absent, characteristics: ip-rtp, tunnelling: true}}
      - {silence: $quiet, leg: b}
      - do: hang_up

  - name: media-out-$way
    for_each: *ways
    purpose: After the device's $way set-up, speech crosses it both ways.
    clause: Q.1902.4 §7.4; Q.1970 §8.1
    needs: [originates-$way, media]
    steps:
      - do: transit
      - {media: through, to: b}
      - {media: through, leg: b, to: a}
      - do: hang_up

  - name: setup-out-$way-notified
    for_each: {way: [delayed-forward, fast-forward]}
    purpose: Asked for notification in a $way set-up, the device says "connected".
    clause: Q.1902.4 §7.4; Q.765.5 §11.1.3
    needs: [originates-$way]
    steps:
      - {do: transit, with: {notify: true}}
      - do: hang_up

  - name: setup-awaits-bearer
    purpose: A call is not answered before its bearer is up.
    clause: Q.1902.4 §7.6
    basis: recall
    needs: [delayed-forward]
    variables: {setup: delayed-forward, codecs: absent}
    steps:
      - {do: offer, called: $answer}
      - {do: expect_forward_action, leave: [ACM]}
      - {silence: $quiet, leave: [ACM]}
      - {send: APM, bat.ipbcp: Request}
      - {expect: APM, bat.ipbcp: Accepted, leave: [ACM]}
      - do: notify_if_asked
      - do: answered
      - do: release

  - name: setup-transit-continuity
    purpose: A transit node does not report continuity before its incoming bearer is up.
    clause: Q.1902.4 §7.6
    basis: recall
    needs: [delayed-forward]
    variables: {setup: delayed-forward}
    steps:
      - {do: offer, called: $loop}
      - leg: b
        one_of:
          - - {do: seized, nature_of_connection.continuity: cot-expected}
            - {silence: $quiet, leave: [APM]}
            - parallel: [{do: connect, leg: a}, do: accept]
          # A node may also hold the IAM back.
          - - silence: $quiet
            - parallel: [{do: connect, leg: a}, [do: seized, do: accept]]
      - {send: CON, leg: b}
      - do: answered
      - do: hang_up

  - name: setup-without-bat
    purpose: An IAM without BAT data is refused.
    clause: Q.1902.4 §7.5; Q.765.5 §11.1
    basis: recall
    steps:
      - {send: IAM, called: $answer, called_number.st: true}
      - do: released

  - name: setup-unknown-characteristics
    purpose: A kind of bearer that does not exist, marked "release call", releases the call.
    clause: Q.765.5 §10.2.1.2, §11.1.1, §11.1.9
    basis: text
    steps:
      - {do: offer, called: $answer, bat: {characteristics: 126, characteristics_compatibility: 83}}
      - {do: released, ignore: [APM, PRI]}

  - name: media-ends
    purpose: The device stops sending when the call is released.
    clause: Q.1902.4 §11
    basis: recall
    needs: [media]
    steps:
      - {do: call, called: $answer}
      - media: receive
      - do: release
      - pause: $quiet
      - media: none

  - name: media-nb
    purpose: Nb framing is accepted and initialised, and carries speech both ways.
    clause: 3GPP TS 29.414, TS 29.415
    needs: [nb, media]
    steps:
      - {do: call, called: $echo, with: {encoding: VND.3GPP.IUFP}}
      - media: echo
      - do: release

  - name: ipbcp-accepted-repeats-request
    purpose: Accepted repeats the Request's payload type, and gives an address and a port.
    clause: Q.1970 §8.1
    needs: [fast-forward]
    steps:
      - {do: offer, called: $answer, with: {setup: fast-forward, encoding: PCMA}}
      - expect: APM
        ignore: [APM, ACM]
        bat.ipbcp: {type: Accepted, version: 1, payload_type: 8, address: not 0.0.0.0|absent, port: not 0|absent}

  - name: ipbcp-unknown-payload
    purpose: A Request for a payload that does not exist is not accepted.
    clause: Q.1970 §8.5
    basis: recall
    needs: [fast-forward]
    steps:
      - {do: offer, called: $answer, with: {setup: fast-forward, encoding: X-NO-SUCH-CODEC}}
      - do: await_refusal
      - one_of:
          - {expect: APM, bat.ipbcp: Rejected}
          - do: released

  - name: ipbcp-unknown-version
    purpose: A Request of another IPBCP version is answered with Confused.
    clause: Q.1970 §8.4
    basis: recall
    needs: [fast-forward]
    steps:
      - {do: offer, called: $answer, with: {setup: fast-forward}, bat.ipbcp.version: 9}
      - do: await_refusal
      - {expect: APM, bat.ipbcp: {type: Confused, version: not 9}}

  - name: bctp-unknown-version
    purpose: Another BCTP version is answered with the version error flag.
    clause: Q.1990 §7
    basis: recall
    needs: [fast-forward]
    steps:
      - {do: offer, called: $answer, with: {setup: fast-forward}, bat.ipbcp.bctp.version: 9}
      - do: await_refusal
      - {expect: APM, bat.ipbcp.bctp.version_error: true}

  - name: bctp-unknown-protocol
    purpose: Another tunnelled protocol is answered with the protocol error flag.
    clause: Q.1990 §7
    basis: recall
    needs: [fast-forward]
    steps:
      - {do: offer, called: $answer, with: {setup: fast-forward}, bat.ipbcp.bctp.protocol: 40}
      - do: await_refusal
      - {expect: APM, bat.ipbcp.bctp.protocol_error: true}

  - name: ipbcp-rejected
    purpose: When its Request is rejected, the device releases the call or asks for something else.
    clause: Q.1970 §8.5; Q.1902.4 §9
    basis: recall
    needs: [delayed-backward]
    steps:
      - {do: offer, called: $answer, with: {setup: delayed-backward}}
      - {expect: APM, bat.ipbcp: Request, ignore: [ACM]}
      - {send: APM, bat.ipbcp: Rejected}
      - ignore: [ACM]
        one_of:
          - do: released
          - {expect: APM, bat.ipbcp: Request}

  - name: tolerates-accepted-with-action
    purpose: Accepted may come with the action "no indication", as some equipment sends it.
    clause: Q.765.5 §11.1.3
    needs: [delayed-backward]
    steps:
      - {do: offer, called: $answer, with: {setup: delayed-backward}}
      - {expect: APM, bat.ipbcp: Request, leave: [ACM]}
      - {send: APM, bat: {action: no-indication, ipbcp: Accepted}}
      - do: answered
      - do: release

  - name: tolerates-element-order
    purpose: Elements may come in any order, with a short BNC-ID and a BCU-ID among them.
    clause: Q.765.5 §11.1.1, §11.1.4, §11.1.12
    needs: [fast-forward]
    steps:
      - send: IAM
        called: $answer
        called_number.st: true
        bat: {ipbcp: Request, bnc_id: 9c01, tunnelling: true, iwf_address: $address, bcu_id: {}, characteristics: ip-rtp, action: connect-forward}
      - {do: connect, with: {setup: fast-forward}}
      - do: answered
      - do: release
