version: 1
protocol: bicc
basis: second-hand
define:
  negotiated:
    - {do: call, called: $number, with: {codecs: [$codec, $second_codec], selected: $codec}}
  # The device may change the bearer's payload before it answers.
  outcome:
    - any_order:
        - {expect: APM, bat.action: $action}
        - - {expect: APM, bat.ipbcp: Request, optional: true}
          - {send: APM, bat.ipbcp: Accepted}
  # Either side may change the payload after a modification.
  change_payload:
    - one_of:
        - - {expect: APM, bat.ipbcp: Request, merged: true}
          - {send: APM, bat.ipbcp: Accepted}
        - - silence: $quiet
          - {send: APM, bat.ipbcp: Request}
          - {expect: APM, bat.ipbcp: Accepted}
variables: {number: $answer}
cases:
  - name: codec-selected-$setup
    for_each: {setup: [delayed-forward, fast-forward, fast-backward, delayed-backward]}
    purpose: In a $setup set-up, the only codec offered is selected.
    clause: Q.1902.4 §8.3; Q.765.5 §11.1.3, §11.1.6
    needs: [codec-negotiation, $setup]
    steps:
      - {do: call, called: $answer, with: {codecs: $codec, selected: $codec}}
      - do: release

  - name: codec-order-of-preference
    purpose: The first codec of the list that the device supports is selected, and only offered ones are available.
    clause: Q.1902.4 §8.3; Q.765.5 §11.1.6.2
    basis: recall
    needs: [codec-negotiation]
    steps:
      - {do: offer, called: $answer, with: {codecs: [$second_codec, $codec]}}
      - expect: APM
        ignore: [APM, ACM]
        bat: {codec: $second_codec, codecs: {includes: $second_codec, only: [$codec, $second_codec]}}

  - name: codec-unsupported-first
    purpose: A codec that the device lacks is neither selected nor left available.
    clause: Q.1902.4 §8.3
    needs: [codec-negotiation, delayed-forward]
    steps:
      - {do: offer, called: $answer, with: {setup: delayed-forward, codecs: [$unsupported_codec, $codec]}}
      - {expect: APM, ignore: [ACM], bat: {codec: $codec, codecs: {excludes: $unsupported_codec}}}

  - name: codec-unknown-organisation
    purpose: A codec of an unknown organisation in the list does not stop the negotiation.
    clause: Q.1902.4 §8.3; Q.765.5 §11.1.7.1
    basis: recall
    needs: [codec-negotiation, delayed-forward]
    steps:
      - {do: offer, called: $answer, with: {setup: delayed-forward, codecs: ["0xe00701", $codec]}}
      - {expect: APM, optional: true, bat: {report: any, action: absent}}
      # Q.765.5 §10.2.1.2 also lets the device treat the whole list as one unknown element.
      - expect: APM
        ignore: [ACM]
        bat: {action: any, codec: $codec|absent}

  - name: codec-none-in-common
    purpose: With no codec in common the call is released with cause 47.
    clause: Q.1902.4 §8.3.6
    basis: recall
    needs: [codec-negotiation, delayed-forward]
    steps:
      - {do: offer, called: $answer, with: {setup: delayed-forward, codecs: $unsupported_codec}}
      - {do: released, cause: 47, ignore: [ACM]}

  - name: codec-media-second-choice
    purpose: Speech flows in a negotiated codec that is not the trunk's first.
    clause: Q.1902.4 §8.3; Q.1970 §8.1
    needs: [codec-negotiation, media]
    steps:
      - {do: call, called: $answer, with: {codecs: $second_codec, selected: $second_codec}}
      - media: receive
      - do: release

  - name: codec-transit-deletes
    purpose: A transit node deletes the codec that it cannot carry, and passes the selection back.
    clause: Q.1902.4 §8.3.2
    needs: [codec-negotiation, delayed-forward, originates-delayed-forward]
    steps:
      - parallel:
          - do: call
            called: $loop
            with: {setup: delayed-forward, codecs: [$unsupported_codec, $codec, $second_codec], selected: $second_codec}
          - do: answer
            leg: b
            bat.codecs: {excludes: $unsupported_codec, includes: [$codec, $second_codec]}
            with: {select: $second_codec}
      - do: hang_up

  - name: codec-modified
    purpose: Modification to an available codec succeeds, and the bearer follows.
    clause: Q.1902.4 §10.4; Q.765.5 §11.1.3
    needs: [codec-modification]
    steps:
      - do: negotiated
      - {send: APM, bat: {action: modify-codec, codec: $second_codec}}
      - {do: outcome, with: {action: successful-codec-modification}}
      - do: change_payload
      - do: release

  - name: codec-modified-media
    purpose: After a modification, media comes in the new codec.
    clause: Q.1902.4 §10.4; Q.1970 §8.2
    needs: [codec-modification, media]
    steps:
      - do: negotiated
      - {send: APM, bat: {action: modify-codec, codec: $second_codec}}
      - {do: outcome, with: {action: successful-codec-modification}}
      - do: change_payload
      - media: receive
      - do: release

  - name: codec-list-shortened
    purpose: A shorter list of available codecs is accepted.
    clause: Q.1902.4 §10.4
    needs: [codec-modification]
    steps:
      - do: negotiated
      - {send: APM, bat: {action: modify-codec, codecs: $codec}}
      - {expect: APM, bat.action: successful-codec-modification}
      - do: release

  - name: codec-modification-fails
    purpose: Modification to a codec that is not available fails, and the call stays up.
    clause: Q.1902.4 §10.4
    needs: [codec-modification]
    steps:
      - do: negotiated
      - {send: APM, bat: {action: modify-codec, codec: $unsupported_codec}}
      - {expect: APM, bat.action: codec-modification-failure}
      - silence: $quiet
      - do: release

  - name: codec-renegotiated
    purpose: A new list in mid-call is answered with a selection from it.
    clause: Q.1902.4 §10.4; Q.765.5 §11.1.3
    needs: [mid-call-negotiation]
    steps:
      - do: negotiated
      - {send: APM, bat: {action: mid-call-codec-negotiation, codecs: $second_codec}}
      - {expect: APM, bat: {action: modify-to-selected-codec-information, codec: $second_codec}}
      - {send: APM, bat.action: successful-codec-modification}
      - do: change_payload
      - do: release

  - name: codec-renegotiation-fails
    purpose: A new list with nothing in common fails, and the call stays up.
    clause: Q.1902.4 §10.4; Q.765.5 §11.1.3
    needs: [mid-call-negotiation]
    steps:
      - do: negotiated
      - {send: APM, bat: {action: mid-call-codec-negotiation, codecs: $unsupported_codec}}
      - {expect: APM, bat.action: mid-call-codec-negotiation-failure}
      - silence: $quiet
      - do: release

  - name: signal-acknowledged
    purpose: The start and the stop of a DTMF digit are acknowledged when that is asked for.
    clause: Q.765.5 §11.1.3, §11.1.13
    basis: text
    needs: [signals]
    steps:
      - {do: call, called: $answer}
      - {send: APM, bat: {action: start-signal-notify, signal.type: dtmf-5}}
      - {expect: APM, bat.action: start-signal-acknowledge}
      - {send: APM, bat.action: stop-signal-notify}
      - {expect: APM, bat.action: stop-signal-acknowledge}
      - do: release

  - name: signal-without-notification
    purpose: A signal without notification gets no answer.
    clause: Q.765.5 §11.1.3, §11.1.13
    basis: text
    needs: [signals]
    steps:
      - {do: call, called: $answer}
      - {send: APM, bat: {action: start-signal-no-notify, signal.type: dtmf-1}}
      - {send: APM, bat.action: stop-signal-no-notify}
      - silence: $quiet
      - do: release

  - name: signal-with-duration
    purpose: A signal with a duration is acknowledged once, and its end is not reported.
    clause: Q.765.5 §11.1.13, §11.1.17
    basis: text
    needs: [signals]
    steps:
      - {do: call, called: $answer}
      - {send: APM, bat: {action: start-signal-notify, signal: {type: dtmf-9, duration: 80}}}
      - {expect: APM, bat.action: start-signal-acknowledge}
      - silence: $quiet
      - do: release

  - name: signal-without-type
    purpose: A start that lacks its mandatory signal is not acknowledged.
    clause: Q.765.5 §11.1.13
    basis: text
    needs: [signals]
    steps:
      - {do: call, called: $answer}
      - {send: APM, bat.action: start-signal-notify}
      - one_of:
          - {expect: APM, bat.action: start-signal-reject|absent}
          - do: released
          - silence: $quiet

  - name: signal-transit
    purpose: A signal crosses a transit node, and its acknowledgement comes back.
    clause: Q.1902.4 §10.6; Q.765.5 §11.1.13
    basis: recall
    needs: [signals]
    steps:
      - do: transit
      - {send: APM, bat: {action: start-signal-notify, signal: {type: dtmf-7, duration: 100}}}
      - expect: APM
        leg: b
        bat: {action: start-signal-notify|start-signal-no-notify, signal.type: dtmf-7}
        save: {asked: bat.action}
      - {if: $asked == start-signal-notify, send: APM, leg: b, bat.action: start-signal-acknowledge}
      - {expect: APM, bat.action: start-signal-acknowledge}
      - {do: hang_up, ignore: [APM]}
