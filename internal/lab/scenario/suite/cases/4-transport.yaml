version: 1
protocol: bicc
basis: text
define:
  # A segment of BAT data that asks for notification, and not for release.
  segment:
    variables: {first: false, reference: 1}
    steps:
      - send: APM
        bat: {release_call: false, send_notification: true, segment: {first: $first, remaining: $remaining, reference: $reference}, data: "01"}
  reassembly_error:
    - expect: APM
      application_transport:
        context: uceh
        notifications: {includes: {context: bat, reason: reassembly-error}}
  call_goes_on:
    - silence: $quiet
    - do: release
cases:
  - name: segments-in-iam
    purpose: A first segment in the IAM is acknowledged, and the call goes on when the rest has come.
    clause: Q.765 §7.2.3.3.1, §10.2.3, §10.2.4.2
    needs: [delayed-forward]
    steps:
      - {send: IAM, called: $answer, called_number.st: true, bat.segment: {first: true, remaining: 1, reference: 7}}
      - expect: APM|ACM|CPG
        bat: {release_call: true, send_notification: false, action: absent, data: absent}
      - silence: $quiet
      - send: APM
        bat:
          segment: {first: false, remaining: 0, reference: 7}
          action: connect-forward
          characteristics: ip-rtp
          tunnelling: true
      - {do: connect, with: {setup: delayed-forward}}
      - do: answered
      - do: release

  - name: segments-$count
    for_each: {count: [2, 10]}
    purpose: BAT data in $count segments, cut within elements, is reassembled.
    clause: Q.765 §10.2.4.1, §10.2.4.2 a-d
    needs: [fast-forward]
    steps:
      - send: IAM
        segments: $count
        called: $answer
        called_number.st: true
        bat: {action: connect-forward, characteristics: ip-rtp, tunnelling: true, ipbcp: Request}
      - {do: connect, with: {setup: fast-forward}}
      - do: answered
      - do: release

  - name: segments-interleaved
    purpose: Two sequences with different references are reassembled apart.
    clause: Q.765 §10.2.4.2
    steps:
      - {do: call, called: $answer}
      # Each is one unknown element, to be discarded with a report.
      - {send: APM, bat: {segment: {first: true, remaining: 1, reference: 1}, data: 7d 82}}
      - {send: APM, bat: {segment: {first: true, remaining: 1, reference: 2}, data: 7e 82}}
      - {send: APM, bat: {segment: {first: false, remaining: 0, reference: 1}, data: 85 00}}
      - {send: APM, bat: {segment: {first: false, remaining: 0, reference: 2}, data: 85 00}}
      - any_order:
          - {expect: APM, merged: true, bat.report.diagnostics: {includes: {id: 0x7d}}}
          - {expect: APM, merged: true, bat.report.diagnostics: {includes: {id: 0x7e}}}
      - do: call_goes_on

  - name: segments-without-first
    purpose: A subsequent segment that follows no first is a reassembly error.
    clause: Q.765 §10.2.4.2 e, §13.4.2
    steps:
      - {do: call, called: $answer}
      - {do: segment, with: {remaining: 0}}
      - do: reassembly_error
      - do: call_goes_on

  - name: segments-too-many
    purpose: A first segment that announces more than nine others is a reassembly error.
    clause: Q.765 §10.2.4.2 e
    steps:
      - {do: call, called: $answer}
      - {do: segment, with: {first: true, remaining: 10}}
      - do: reassembly_error
      - do: call_goes_on

  - name: segments-one-missing
    purpose: A count that does not fall by one is a reassembly error.
    clause: Q.765 §10.2.4.2 f
    steps:
      - {do: call, called: $answer}
      - {do: segment, with: {first: true, remaining: 2}}
      - {do: segment, with: {remaining: 0}}
      - do: reassembly_error
      - {do: call_goes_on, ignore: [APM]}

  - name: segments-restarted
    purpose: A new sequence in place of the next segment is a reassembly error.
    clause: Q.765 §10.2.4.2 g
    steps:
      - {do: call, called: $answer}
      - {do: segment, with: {first: true, remaining: 2}}
      - {do: segment, with: {first: true, remaining: 2}}
      - do: reassembly_error
      - {do: release, ignore: [APM]}

  - name: segments-error-releases
    purpose: A reassembly error in data marked "release call" releases it with cause 111.
    clause: Q.765 §7.2.3.3.3, §13.4.2
    steps:
      - {do: call, called: $answer}
      - {do: segment, with: {remaining: 0}, bat: {release_call: true, send_notification: false}}
      - {do: released, cause: 111}

  - name: segments-timer
    purpose: When T-reass runs out, the sequence is a reassembly error.
    clause: Q.765 §10.2.4.2 h
    steps:
      - {do: call, called: $answer}
      - {do: segment, with: {first: true, remaining: 1}}
      - {do: reassembly_error, after: $reassembly_min, within: $reassembly_max}
      - do: release

  - name: context-unknown-notified
    purpose: Data of an unknown context is reported if it asks for that, and the call stays up.
    clause: Q.765 §10.2.2.2, §13.4.2, §14
    steps:
      - {do: call, called: $answer}
      - {send: APM, application_transport: {context: 99, release_call: false, send_notification: true, data: c0ffee}}
      - expect: APM
        application_transport:
          context: uceh
          release_call: true
          send_notification: false
          notifications: [{context: 99, reason: unidentified-context}]
      - do: call_goes_on

  - name: context-unknown-discarded
    purpose: Data of an unknown context that asks for nothing is dropped in silence.
    clause: Q.765 §10.2.2.2, §13.4.2
    steps:
      - {do: call, called: $answer}
      - {send: APM, application_transport: {context: 99, release_call: false, send_notification: false, data: c0ffee}}
      - do: call_goes_on

  - name: context-unknown-releases
    purpose: Data of an unknown context marked "release call" releases it with cause 79.
    clause: Q.765 §7.2.3.3.3, §13.4.2
    steps:
      - {do: call, called: $answer}
      - {send: APM, application_transport: {context: 99, release_call: true, send_notification: false, data: c0ffee}}
      - {do: released, cause: 79}

  - name: context-unknown-with-origin
    purpose: The report on data with an originating address goes to that address, in context EUCEH.
    clause: Q.765 §13.4.2
    steps:
      - {do: call, called: $answer}
      - send: APM
        application_transport: {context: 99, release_call: false, send_notification: true, origin.digits: 5550100, data: c0ffee}
      - expect: APM
        application_transport:
          context: euceh
          destination.digits: 5550100
          notifications: [{context: 99, reason: unidentified-context}]
      - do: release

  - name: context-unknown-segmented
    purpose: Of a segmented sequence with an unknown context, only the first segment is reported.
    clause: Q.765 §10.2.2.2
    steps:
      - {do: call, called: $answer}
      - {send: APM, segments: 3, application_transport: {context: 99, release_call: false, send_notification: true, data: 00 01 02 03 04 05}}
      - {expect: APM, application_transport.notifications: [{context: 99, reason: unidentified-context}]}
      - do: call_goes_on

  - name: context-notification-ignored
    purpose: A notification with an unknown reason is ignored.
    clause: Q.765 §13.4.4
    steps:
      - {do: call, called: $answer}
      - {send: APM, application_transport: {context: uceh, notifications: [{context: bat, reason: 99}]}}
      - do: call_goes_on

  - name: context-transit
    purpose: A transit node passes data of an unknown context on unchanged, whole or in segments.
    clause: Q.765 §7.2.3.1, §10.2.2.2
    steps:
      - do: transit
      - {send: APM, application_transport: {context: 99, data: c0ffee}}
      - {expect: APM, leg: b, application_transport: {context: 99, release_call: true, data: c0ffee}}
      - {send: APM, leg: b, segments: 3, application_transport: {context: 99, data: 00 01 02 03 04 05 06 07 08}}
      - {expect: APM, application_transport: {context: 99, data: 00 01 02 03 04 05 06 07 08}}
      - do: hang_up

  # The compatibility octet: bits 2-1 are the action, bit 3 asks for a report;
  # bits 6-5 and 7 are the same for an element that cannot be passed on.
  - name: element-discarded
    purpose: An unknown element marked "discard" is dropped in silence, and the rest is used.
    clause: Q.765.5 §11.1.1
    steps:
      - {do: call, called: $answer, bat: {element_0x7e: "00", element_0x7e_compatibility: 81}}
      - do: call_goes_on

  - name: element-reported
    purpose: An unknown element marked "discard and notify" is named in a compatibility report.
    clause: Q.765.5 §11.1.1, §11.1.8
    steps:
      - {do: call, called: $answer}
      - {send: APM, bat: {element_0x7e: "00", element_0x7e_compatibility: 85}}
      - expect: APM
        bat.report: {reason: element-not-implemented, diagnostics: [{id: 0x7e, index: 0}]}
      - do: call_goes_on

  - name: element-discards-data
    purpose: An unknown element marked "discard BICC data" takes the other elements with it.
    clause: Q.765.5 §11.1.1, §11.1.8
    steps:
      - {do: call, called: $answer}
      - {send: APM, bat: {action: stop-signal-notify, element_0x7e: "00", element_0x7e_compatibility: 86}}
      - {expect: APM, bat: {action: absent|no-indication, report.reason: data-discarded}}
      - do: call_goes_on

  - name: element-releases
    purpose: An unknown element marked "release call" releases it.
    clause: Q.765.5 §11.1.1
    steps:
      - {do: call, called: $answer}
      - {send: APM, bat: {element_0x7e: "00", element_0x7e_compatibility: 83}}
      - do: released

  - name: element-cannot-pass-on
    purpose: At the last node, "pass on" falls back on the instruction for when that is not possible.
    clause: Q.765.5 §11.1.1
    steps:
      - {do: call, called: $answer}
      - {send: APM, bat: {element_0x7e: "00", element_0x7e_compatibility: d0}}
      - {expect: APM, bat.report.diagnostics: [{id: 0x7e}]}
      - {send: APM, bat: {element_0x7e: "00", element_0x7e_compatibility: 80}}
      - do: released

  - name: element-unknown-contents
    purpose: A known element with a spare value is reported under its own identifier.
    clause: Q.765.5 §10.2.1.2, §11.1.8
    steps:
      - {do: call, called: $answer}
      - {send: APM, bat: {action: 126, action_compatibility: 85}}
      - {expect: APM, bat.report.diagnostics: [{id: action, index: 0}]}
      - do: call_goes_on
