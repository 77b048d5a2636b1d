version: 1
basis: recall
define:
  # The message before was discarded, and did the CIC no harm.
  discarded:
    - {silence: $quiet, ignore: [CFN]}
    - {do: call, called: $answer}
    - do: release
cases:
  - name: idle-release
    purpose: REL on an idle CIC is answered with RLC.
    clause: Q.1902.4 §13.4.2
    steps:
      - do: release

  - name: idle-release-complete
    purpose: RLC on an idle CIC is discarded.
    clause: Q.1902.4 §13.4.2
    steps:
      - send: RLC
      - do: discarded

  - name: idle-$type
    for_each: {type: [ACM, ANM, SUS]}
    purpose: $type on an idle CIC is answered with RSC.
    clause: Q.1902.4 §13.4.2
    steps:
      - send: $type
      - expect: RSC
      - send: RLC
      - {do: call, called: $answer}
      - do: release

  - name: busy-release-complete
    purpose: RLC for a call that was not released ends it, with REL.
    clause: Q.1902.4 §13.4.2
    steps:
      - {do: call, called: $answer}
      - send: RLC
      - do: released

  - name: busy-$type
    for_each: {type: [ACM, ANM, CON]}
    purpose: $type from the caller in an answered call is discarded.
    clause: Q.1902.4 §13.4.2
    steps:
      - {do: call, called: $answer}
      - send: $type
      - silence: $quiet
      - do: release

  - name: busy-confusion
    purpose: CFN is not answered, and does not end the call.
    clause: Q.1902.4 §13.4.4
    steps:
      - {do: call, called: $answer}
      - {send: CFN, cause: 99, cause_indicators.diagnostics: bb}
      - silence: $quiet
      - do: release

  - name: unequipped-cic
    purpose: A call on a CIC that the device lacks is answered with UCIC, or discarded.
    clause: Q.1902.4 §13.5
    steps:
      - cic: $unequipped_cic
        steps:
          - {do: offer, called: $answer}
          - one_of: [expect: UCIC, silence: $quiet]

  - name: format-cic-only
    purpose: A message that ends after its CIC is discarded.
    clause: Q.1902.4 §13.4.1; Q.763 §1.3
    steps:
      - hex: $cic_octets
      - do: discarded

  - name: format-too-short
    purpose: An IAM that ends within its fixed part is discarded.
    clause: Q.1902.4 §13.4.1; Q.763 §1.5
    steps:
      - {send: IAM, raw: 01 00 60}
      - do: discarded

  - name: format-pointer
    purpose: An IAM whose pointer points past its end is discarded.
    clause: Q.1902.4 §13.4.1; Q.763 §1.6
    steps:
      - {send: IAM, raw: 01 00 6001 0a 00 7f 00 04 0310 0110}
      - do: discarded

  - name: format-length
    purpose: An IAM whose called number runs past its end is discarded.
    clause: Q.1902.4 §13.4.1; Q.763 §1.6
    steps:
      - {send: IAM, raw: 01 00 6001 0a 00 02 00 7f 0310 0110}
      - do: discarded

  - name: format-bat-length
    purpose: An element that runs past the end of its data does not stop the device.
    clause: Q.765.5 §10.2.1.2
    basis: text
    protocol: bicc
    steps:
      - {do: call, called: $answer}
      - {send: APM, bat.data: 01 ff 83 11}
      # What follows the error is left open.
      - ignore: [APM, CFN]
        one_of:
          - do: released
          - [silence: $quiet, do: release]
      - {do: call, called: $answer}
      - do: release

  - name: tolerates-spare-octet
    purpose: An octet after the end of the IAM, which some equipment sends, is ignored.
    clause: Q.763 §1.8
    basis: second-hand
    steps:
      - {do: call, called: $answer, trailing: "00"}
      - do: release

  - name: tolerates-cause-in-rlc
    purpose: RLC may carry a cause.
    clause: Q.763 table 34
    basis: text
    steps:
      - {do: call, called: $hangup}
      - expect: REL
      - {send: RLC, cause: 16}
      - do: discarded
