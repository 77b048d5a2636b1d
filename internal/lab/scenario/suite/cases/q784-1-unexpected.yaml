# Q.784 1.5 to 1.7: unexpected and unknown signalling. Message type 0x7b and parameter 0xbb are spare in Q.763.
version: 1
basis: second-hand
define:
  far_end_answers:
    - {send: ANM, leg: b}
    - do: answered
    - do: hang_up
  unknown_message:
    variables: {end_node: true, release: false, notify: false, discard: false, discard_if_not_passed: false}
    steps:
      - send: "0x7b"
        message_compatibility: {end_node: $end_node, release: $release, notify: $notify, discard_message: $discard, discard_if_not_passed: $discard_if_not_passed}
  unknown_parameter:
    variables: {end_node: true, release: false, notify: false, discard_message: false, discard: false, if_not_passed: release-call}
    steps:
      - do: offer
        parameter_0xbb: c0ffee
        parameter_compatibility:
          - {code: 0xbb, end_node: $end_node, release: $release, notify: $notify, discard_message: $discard_message, discard_parameter: $discard, if_not_passed: $if_not_passed}
  # The far end answers a call whose IAM has been sent. Fields beside "do" are expected in the device's IAM.
  goes_on:
    - parallel:
        - {do: answer, leg: b}
        - {leave: [CFN], steps: [do: connect, do: answered]}
cases:
  - name: q784-1.5.1-release-on-idle
    purpose: REL on an idle CIC gets RLC.
    clause: Q.784 1.5.1
    steps: [do: release, do: usable]

  - name: q784-1.5.1-release-complete-on-idle
    purpose: RLC on an idle CIC is discarded.
    clause: Q.784 1.5.1
    steps: [send: RLC, silence: $quiet, do: usable]

  - name: q784-1.5.1-answer-on-idle
    purpose: ANM on an idle CIC makes the device reset it.
    clause: Q.784 1.5.1
    steps: [send: ANM, expect: RSC, send: RLC, do: usable]

  - name: q784-1.5.1-release-complete-in-call
    purpose: RLC for a call that nobody has released makes the device release it.
    clause: Q.784 1.5.1
    steps:
      - {do: call, called: $answer}
      - send: RLC
      - do: released

  - name: q784-1.5.2-unexpected-before-acm
    purpose: An unexpected message on an incoming call that has had no backward message makes the device reset the CIC.
    clause: Q.784 1.5.2
    protocol: isup
    steps:
      - {do: offer, called: $answer, nature_of_connection.continuity: cot-expected}
      - send: ANM
      - expect: RSC
      - send: RLC
      - do: usable

  - name: q784-1.5.2-unexpected-while-ringing-incoming
    purpose: An unexpected message after the device's ACM is discarded.
    clause: Q.784 1.5.2
    steps:
      - {do: offer, called: $ring}
      - do: connect
      - expect: ACM
      - send: ACM
      - {silence: $quiet, ignore: [CPG]}
      - do: release

  - name: q784-1.5.2-unexpected-while-ringing-outgoing
    purpose: An unexpected message after the player's ACM is discarded, and the call can be answered.
    clause: Q.784 1.5.2
    steps:
      - do: reach
      - {leg: b, steps: [send: ACM, {send: SAM, subsequent_number.digits: 1}, silence: $quiet]}
      - do: far_end_answers

  - name: q784-1.5.3-unexpected-in-incoming-call
    purpose: An unexpected message in an answered incoming call is discarded.
    clause: Q.784 1.5.3
    steps:
      - {do: call, called: $answer}
      - send: CON
      - silence: $quiet
      - do: release

  - name: q784-1.5.3-unexpected-in-outgoing-call
    purpose: An unexpected message in an answered outgoing call is discarded.
    clause: Q.784 1.5.3
    steps:
      - do: transit
      - {leg: b, steps: [{send: SAM, subsequent_number.digits: 1}, silence: $quiet]}
      - do: hang_up

  - name: q784-1.6.1.1-unknown-message-forward
    purpose: An unknown message from the calling side does not disturb the call.
    clause: Q.784 1.6.1.1
    ignore: [CFN]
    steps:
      - {do: call, called: $answer}
      - {send: "0x7b", raw: 7b 00}
      - silence: $quiet
      - do: release

  - name: q784-1.6.1.2-unknown-message-backward
    purpose: An unknown message from the called side does not disturb the call.
    clause: Q.784 1.6.1.2
    ignore: [CFN]
    steps:
      - do: reach
      - {leg: b, steps: [send: ACM, {send: "0x7b", raw: 7b 00}]}
      - do: far_end_answers

  - name: q784-1.6.2.1-unknown-parameter-forward
    purpose: An unknown parameter in the IAM does not disturb the call.
    clause: Q.784 1.6.2.1
    ignore: [CFN]
    steps:
      - {do: usable, parameter_0xbb: c0ffee}

  - name: q784-1.6.2.2-unknown-parameter-backward
    purpose: An unknown parameter in the ACM does not disturb the call.
    clause: Q.784 1.6.2.2
    ignore: [CFN]
    steps:
      - do: reach
      - {send: ACM, leg: b, parameter_0xbb: c0ffee}
      - expect: ACM
      - do: far_end_answers

  - name: q784-1.6.3.1-unknown-value-forward
    purpose: A call with a spare calling party's category is answered.
    clause: Q.784 1.6.3.1; Q.763 table A.1
    ignore: [CFN]
    steps:
      - {do: usable, calling_category: 100}

  - name: q784-1.6.3.2-unknown-value-backward
    purpose: A call whose ACM has a spare called party's category can be answered.
    clause: Q.784 1.6.3.2; Q.763 table A.1
    ignore: [CFN]
    steps:
      - do: reach
      - {send: ACM, leg: b, backward_call_indicators.category: 3}
      - expect: ACM
      - do: far_end_answers

  - name: q784-1.7.1.1-message-releases
    purpose: An unknown message marked "release call" releases both sides with cause 97.
    clause: Q.784 1.7.1.1
    needs: [compatibility]
    steps:
      - do: transit
      - {do: unknown_message, with: {release: true}}
      - {do: released, cause: 97}
      - {do: released, leg: b}

  - name: q784-1.7.1.2-message-discarded
    purpose: An unknown message marked "discard" is neither passed on nor answered.
    clause: Q.784 1.7.1.2
    needs: [compatibility]
    steps:
      - do: transit
      - {do: unknown_message, with: {discard: true}}
      - {silence: $quiet, leg: b}
      - do: hang_up

  - name: q784-1.7.1.2-message-discarded-and-reported
    purpose: An unknown message marked "discard and notify" is not passed on, and gets CFN with cause 97.
    clause: Q.784 1.7.1.2
    needs: [compatibility]
    steps:
      - do: transit
      - {do: unknown_message, with: {discard: true, notify: true}}
      - {expect: CFN, cause: 97, cause_indicators.diagnostics: 7b}
      - do: hang_up

  - name: q784-1.7.1.3-message-passed-on
    purpose: An unknown message marked "pass on" is passed on, and gets no CFN.
    clause: Q.784 1.7.1.3
    needs: [compatibility]
    steps:
      - do: transit
      - {do: unknown_message, with: {notify: true}}
      - {expect: "0x7b", leg: b}
      - do: hang_up

  - name: q784-1.7.1.4-message-not-passed-releases
    purpose: Where the call ends, an unknown message marked "pass on, or else release" releases it with cause 97.
    clause: Q.784 1.7.1.4
    needs: [compatibility]
    steps:
      - {do: call, called: $answer}
      - do: unknown_message
      - {do: released, cause: 97}

  - name: q784-1.7.1.5-message-not-passed-discarded
    purpose: Where the call ends, an unknown message marked "pass on, or else discard and notify" gets CFN, and the call stays.
    clause: Q.784 1.7.1.5
    needs: [compatibility]
    steps:
      - {do: call, called: $answer}
      - {do: unknown_message, with: {discard_if_not_passed: true, notify: true}}
      - {expect: CFN, cause: 97}
      - do: release

  - name: q784-1.7.1.6-message-in-transit
    purpose: A transit node passes on an unknown message whose instruction to release is only for an end node.
    clause: Q.784 1.7.1.6
    needs: [compatibility]
    steps:
      - do: transit
      - {do: unknown_message, with: {end_node: false, release: true}}
      - {expect: "0x7b", leg: b, message_compatibility.release: true}
      - do: hang_up

  - name: q784-1.7.1.7-message-without-instructions
    purpose: An unknown message without instructions is not passed on, and gets CFN with cause 97.
    clause: Q.784 1.7.1.7
    needs: [compatibility]
    steps:
      - do: transit
      - {send: "0x7b", raw: 7b 00}
      - {expect: CFN, cause: 97}
      - do: hang_up

  - name: q784-1.7.2.1-parameter-releases
    purpose: An unknown parameter marked "release call" releases it with cause 99, and the call is not sent on.
    clause: Q.784 1.7.2.1
    needs: [compatibility]
    steps:
      - {do: unknown_parameter, called: $loop, with: {release: true}}
      - {do: released, cause: 99, cause_indicators.diagnostics: bb}
      - {silence: $quiet, leg: b}

  - name: q784-1.7.2.2-parameter-discards-message
    purpose: An IAM whose unknown parameter is marked "discard message and notify" gets CFN with cause 110, and is not sent on.
    clause: Q.784 1.7.2.2
    needs: [compatibility]
    steps:
      - {do: unknown_parameter, called: $loop, with: {discard_message: true, notify: true}}
      - {expect: CFN, cause: 110}
      - {silence: $quiet, leg: b}

  - name: q784-1.7.2.3-parameter-discarded
    purpose: The call goes on without an unknown parameter that is marked "discard", and no CFN is sent.
    clause: Q.784 1.7.2.3
    needs: [compatibility]
    steps:
      - {do: unknown_parameter, called: $loop, with: {discard: true}}
      - {do: goes_on, parameter_0xbb: absent}
      - do: hang_up

  - name: q784-1.7.2.3-parameter-discarded-and-reported
    purpose: The call goes on without an unknown parameter that is marked "discard and notify", which gets CFN with cause 99.
    clause: Q.784 1.7.2.3
    needs: [compatibility]
    steps:
      - {do: unknown_parameter, called: $loop, with: {discard: true, notify: true}}
      - {do: goes_on, parameter_0xbb: absent}
      - {expect: CFN, cause: 99, cause_indicators.diagnostics: bb}
      - do: hang_up

  - name: q784-1.7.2.4-parameter-passed-on
    purpose: An unknown parameter marked "pass on" is passed on, and gets no CFN.
    clause: Q.784 1.7.2.4
    needs: [compatibility]
    steps:
      - {do: unknown_parameter, called: $loop, with: {notify: true}}
      - {do: goes_on, parameter_0xbb: c0ffee}
      - do: hang_up

  - name: q784-1.7.2.5-parameter-not-passed-releases
    purpose: Where the call ends, an unknown parameter marked "pass on, or else release" releases it with cause 99.
    clause: Q.784 1.7.2.5
    needs: [compatibility]
    steps:
      - {do: unknown_parameter, called: $answer}
      - {do: released, cause: 99}

  - name: q784-1.7.2.6-parameter-not-passed-discards-message
    purpose: Where the call ends, an unknown parameter marked "pass on, or else discard the message" stops the IAM.
    clause: Q.784 1.7.2.6
    needs: [compatibility]
    steps:
      - {do: unknown_parameter, called: $answer, with: {if_not_passed: discard-message, notify: true}}
      - {expect: CFN, cause: 110}
      - silence: $quiet

  - name: q784-1.7.2.7-parameter-not-passed-discarded
    purpose: Where the call ends, an unknown parameter marked "pass on, or else discard it" does not stop the call.
    clause: Q.784 1.7.2.7
    needs: [compatibility]
    steps:
      - {do: unknown_parameter, called: $answer, with: {if_not_passed: discard-parameter, notify: true}}
      - {leave: [CFN], steps: [do: connect, do: answered]}
      - {expect: CFN, cause: 99}
      - do: release

  - name: q784-1.7.2.8-parameter-in-transit
    purpose: A transit node passes on an unknown parameter whose instruction to release is only for an end node.
    clause: Q.784 1.7.2.8
    needs: [compatibility]
    steps:
      - {do: unknown_parameter, called: $loop, with: {end_node: false, release: true}}
      - {do: goes_on, parameter_0xbb: c0ffee}
      - do: hang_up

  - name: q784-1.7.2.9-parameter-without-instructions
    purpose: Where the call ends, an unknown parameter without instructions gets CFN with cause 99, and the call is answered.
    clause: Q.784 1.7.2.9
    needs: [compatibility]
    steps:
      - {do: call, called: $answer, parameter_0xbb: c0ffee, leave: [CFN]}
      - {expect: CFN, cause: 99}
      - do: release

  - name: q784-1.7.2.10-parameter-in-release
    purpose: REL with an unknown parameter and no instructions gets RLC, and no CFN.
    clause: Q.784 1.7.2.10
    steps:
      - {do: call, called: $answer}
      - {do: release, parameter_0xbb: c0ffee}
      - do: usable

  - name: q784-1.7.3.1-unknown-value-forward
    purpose: A call with a spare transmission medium is released with cause 65.
    clause: Q.784 1.7.3.1; Q.763 table A.1
    needs: [compatibility]
    steps:
      - {do: refused, called: $answer, transmission_medium: 200, with: {cause: 65}}

  - name: q784-1.7.3.2-unknown-value-backward
    purpose: REL with a spare cause from the called side releases the caller too.
    clause: Q.784 1.7.3.2; Q.763 table A.1
    steps:
      - do: transit
      - {do: release, leg: b, cause: 124}
      - {do: released, cause: 124|127}
