# Message type 0x7b and parameter 0xbb are spare in Q.763, and outside the ranges for national use.
version: 1
basis: recall
define:
  unknown_message:
    - {do: call, called: $answer}
    - {send: "0x7b", message_compatibility: {end_node: true, release: $release, notify: $notify, discard_message: $discard}}
  unknown_parameter:
    - do: offer
      called: $answer
      parameter_0xbb: "00"
      parameter_compatibility: [{code: 0xbb, end_node: true, release: $release, notify: $notify, discard_message: $discard, discard_parameter: true}]
variables: {release: false, notify: false, discard: false}
cases:
  - name: message-without-instructions
    purpose: An unknown message without instructions is answered with CFN, cause 97.
    clause: Q.1902.4 §13.4.4
    steps:
      - {do: call, called: $answer}
      - {send: "0x7b", raw: 7b 00}
      - {expect: CFN, cause: 97, cause_indicators.diagnostics: 7b}
      - do: release

  - name: message-discarded
    purpose: An unknown message marked "discard" is dropped in silence.
    clause: Q.1902.4 §13.4.4; Q.763 §3.33
    steps:
      - {do: unknown_message, with: {discard: true}}
      - silence: $quiet
      - do: release

  - name: message-reported
    purpose: An unknown message marked "discard and notify" is answered with CFN, cause 97.
    clause: Q.1902.4 §13.4.4; Q.763 §3.33
    steps:
      - {do: unknown_message, with: {discard: true, notify: true}}
      - {expect: CFN, cause: 97}
      - do: release

  - name: message-releases
    purpose: An unknown message marked "release call" releases it with cause 97.
    clause: Q.1902.4 §13.4.4; Q.763 §3.33
    steps:
      - {do: unknown_message, with: {release: true}}
      - {do: released, cause: 97}

  - name: message-passed-on
    purpose: A transit node passes on an unknown message that is marked so.
    clause: Q.1902.4 §13.4.4; Q.763 §3.33
    steps:
      - do: transit
      - {send: "0x7b", message_compatibility: {}, parameter_0xbb: c0ffee}
      - {expect: "0x7b", leg: b, parameter_0xbb: c0ffee}
      - do: hang_up

  - name: parameter-without-instructions
    purpose: An unknown parameter without instructions is dropped with CFN, cause 99, and the call goes on.
    clause: Q.1902.4 §13.4.4
    steps:
      - {do: call, called: $answer, parameter_0xbb: "00", leave: [CFN]}
      - {expect: CFN, cause: 99, cause_indicators.diagnostics: bb}
      - do: release

  - name: parameter-discarded
    purpose: An unknown parameter marked "discard" is dropped in silence.
    clause: Q.1902.4 §13.4.4; Q.763 §3.41
    steps:
      - do: unknown_parameter
      - do: connect
      - do: answered
      - do: release

  - name: parameter-reported
    purpose: An unknown parameter marked "discard and notify" is answered with CFN, cause 99.
    clause: Q.1902.4 §13.4.4; Q.763 §3.41
    steps:
      - {do: unknown_parameter, with: {notify: true}}
      - {leave: [CFN], steps: [do: connect, do: answered]}
      - {expect: CFN, cause: 99, cause_indicators.diagnostics: bb}
      - do: release

  - name: parameter-discards-message
    purpose: An unknown parameter marked "discard message and notify" stops the IAM, with CFN, cause 110.
    clause: Q.1902.4 §13.4.4; Q.763 §3.41
    steps:
      - {do: unknown_parameter, with: {discard: true, notify: true}}
      - {expect: CFN, cause: 110}
      - silence: $quiet

  - name: parameter-releases
    purpose: An unknown parameter marked "release call" releases it with cause 99.
    clause: Q.1902.4 §13.4.4; Q.763 §3.41
    steps:
      - {do: unknown_parameter, with: {release: true}}
      - {do: released, cause: 99}

  - name: parameter-in-release
    purpose: An unknown parameter in REL does not stop the release, and causes no CFN.
    clause: Q.1902.4 §13.4.4
    steps:
      - {do: call, called: $answer}
      - {do: release, parameter_0xbb: "00"}
      - silence: $quiet

  - name: parameter-passed-on
    purpose: A transit node passes on an unknown parameter that is marked so, with its instructions.
    clause: Q.1902.4 §13.4.4; Q.763 §3.41
    steps:
      - parallel:
          - {do: call, called: $loop, parameter_0xbb: c0ffee, parameter_compatibility: [{code: 0xbb}]}
          - {do: answer, leg: b, parameter_0xbb: c0ffee, parameter_compatibility: {includes: {code: 0xbb}}}
      - do: hang_up

  - name: value-nature-of-address
    purpose: A spare nature of address in the called number releases the call with cause 28.
    clause: Q.763 table A.1
    basis: text
    steps:
      - {do: refused, called: $answer, called_number.nature: 80, with: {cause: 28}}

  - name: value-numbering-plan
    purpose: A spare numbering plan in the called number releases the call with cause 28.
    clause: Q.763 table A.1
    basis: text
    steps:
      - {do: refused, called: $answer, called_number.plan: 7, with: {cause: 28}}

  - name: value-preference
    purpose: The spare value of the preference indicator releases the call with cause 111.
    clause: Q.763 table A.1
    basis: text
    steps:
      - {do: refused, called: $answer, forward_call_indicators.preference: 3, with: {cause: 111}}

  - name: value-transmission-medium
    purpose: A spare transmission medium releases the call with cause 65.
    clause: Q.763 table A.1
    basis: text
    steps:
      - {do: refused, called: $answer, transmission_medium: 200, with: {cause: 65}}

  - name: value-category
    purpose: A spare calling party's category counts as an ordinary subscriber.
    clause: Q.763 table A.1
    basis: text
    steps:
      - {do: call, called: $answer, calling_category: 100}
      - do: release

  - name: value-cause
    purpose: A spare cause value releases the call like any other.
    clause: Q.763 table A.1
    basis: text
    steps:
      - {do: call, called: $answer}
      - {do: release, cause: 124}

  - name: value-supervision-type
    purpose: CGB of a spare type is discarded, with CFN, cause 110.
    clause: Q.763 table A.1
    basis: text
    cics: 2
    steps:
      - {send: CGB, group_supervision_type: 3}
      - {expect: CFN, cause: 110}
