# Q.784 2: calls that succeed. "Outgoing" and "incoming" are as the device sees them.
version: 1
basis: second-hand
define:
  device_calls: [operate: call-on-cic, do: answer, do: release]
  far_end_answers:
    - {send: ANM, leg: b}
    - do: answered
    - do: hang_up
  # The caller learns of the ringing from the ACM or from a CPG.
  alerted:
    - ignore: [ACM, CPG]
      one_of:
        - {expect: ACM, backward_call_indicators.status: subscriber-free}
        - {expect: CPG, event_information.event: alerting}
  # A transit call. Fields beside "do" go into the player's IAM.
  transit_with:
    - parallel:
        - {do: call, called: $loop}
        - {do: answer, leg: b, propagation_delay: $onward_delay}
  device_blocks_call:
    - {operate: block, with: {count: 1}}
    - do: blocked
    - silence: $quiet
    - do: release
    - {operate: unblock, with: {count: 1}}
    - do: unblocked
    - do: usable
cases:
  - name: q784-2.1.1-call-on-controlled-cic
    purpose: The device calls on a CIC on which it would win a dual seizure.
    clause: Q.784 2.1.1
    steps:
      - {cic: +0, if: $controller == device, do: device_calls}
      - {cic: +1, if: $controller == device, do: device_calls}

  - name: q784-2.1.2-call-on-other-cic
    purpose: The device calls on a CIC on which it would lose a dual seizure.
    clause: Q.784 2.1.2
    steps:
      - {cic: +0, if: $controller == player, do: device_calls}
      - {cic: +1, if: $controller == player, do: device_calls}

  - name: q784-2.2.1-en-bloc-outgoing
    purpose: The device sends the whole number in its IAM, and no SAM.
    clause: Q.784 2.2.1
    steps:
      - do: reach
      - {silence: $quiet, leg: b}
      - {send: ACM, leg: b}
      - do: far_end_answers

  - name: q784-2.2.1-en-bloc-incoming
    purpose: A call whose IAM has the whole number is answered.
    clause: Q.784 2.2.1
    steps: [do: usable]

  - name: q784-2.2.2-overlap-outgoing
    purpose: Digits that come after the device has sent its IAM follow in a SAM.
    clause: Q.784 2.2.2
    needs: [overlap]
    steps:
      - {do: reach, called_number.st: false}
      - {send: SAM, subsequent_number: {digits: 5, st: true}}
      - {expect: SAM, leg: b, subsequent_number.digits: 5}
      - {send: ACM, leg: b}
      - do: far_end_answers

  - name: q784-2.2.2-overlap-incoming
    purpose: The device awaits the SAM that completes a number, and then answers.
    clause: Q.784 2.2.2
    needs: [overlap]
    steps:
      - {do: offer, called: $answer_start, called_number.st: false}
      - {silence: $quiet, leave: [APM]}
      - {send: SAM, subsequent_number: {digits: $answer_end, st: true}}
      - do: connect
      - do: answered
      - do: release

  - name: q784-2.3.1-acm-free-$access
    for_each: {access: [isdn, analogue]}
    purpose: An ACM that says "subscriber free" of an $access line alerts the caller, and the call is answered.
    clause: Q.784 2.3.1
    steps:
      - do: reach
      - {if: $access == isdn, send: ACM, leg: b, backward_call_indicators: {status: subscriber-free, isdn_access: true}}
      - {if: $access != isdn, send: ACM, leg: b, backward_call_indicators: {status: subscriber-free, isdn_access: false}}
      - do: alerted
      - do: far_end_answers

  - name: q784-2.3.1-acm-no-indication-$access
    for_each: {access: [isdn, analogue]}
    purpose: An ACM that gives no status of an $access line does not alert the caller, and the call is answered.
    clause: Q.784 2.3.1
    steps:
      - do: reach
      - {if: $access == isdn, send: ACM, leg: b, backward_call_indicators: {status: no-indication, isdn_access: true}}
      - {if: $access != isdn, send: ACM, leg: b, backward_call_indicators: {status: no-indication, isdn_access: false}}
      - {expect: ACM, backward_call_indicators.status: no-indication}
      - {send: ANM, leg: b}
      - expect: ANM
      - do: hang_up

  - name: q784-2.3.1-acm-incoming
    purpose: The device says that a ringing line is being alerted.
    clause: Q.784 2.3.1
    steps:
      - {do: offer, called: $ring}
      - do: connect
      - do: alerted
      - {do: release, ignore: [CPG]}

  - name: q784-2.3.2-progress-$event
    for_each: {event: [alerting, progress, in-band]}
    purpose: A CPG with the event "$event" between ACM and ANM is taken and passed back.
    clause: Q.784 2.3.2
    steps:
      - do: reach
      - {send: ACM, leg: b, backward_call_indicators.status: no-indication}
      - expect: ACM
      - {send: CPG, leg: b, event_information.event: $event}
      - {expect: CPG, event_information.event: $event}
      - do: far_end_answers

  - name: q784-2.3.3-connect
    purpose: CON answers an outgoing call, and the device answers its caller with CON too.
    clause: Q.784 2.3.3
    steps:
      - do: reach
      - {send: CON, leg: b}
      - expect: CON
      - do: hang_up

  - name: q784-2.3.4-satellite-outgoing
    purpose: The device's IAM still counts the satellite that the call has crossed.
    clause: Q.784 2.3.4
    steps:
      - parallel:
          - {do: call, called: $loop, nature_of_connection.satellites: 1}
          - {do: answer, leg: b, nature_of_connection.satellites: 1|2}
      - do: hang_up

  - name: q784-2.3.4-satellite-incoming
    purpose: A call that has crossed a satellite is answered.
    clause: Q.784 2.3.4
    steps:
      - {do: usable, nature_of_connection.satellites: 1}

  - name: q784-2.3.5-device-blocks-outgoing
    purpose: The device blocks the CIC of its outgoing call, keeps the call, and unblocks after the release.
    clause: Q.784 2.3.5
    cics: 2
    steps: [operate: call-on-cic, do: answer, do: device_blocks_call]

  - name: q784-2.3.5-device-blocks-incoming
    purpose: The device blocks the CIC of an incoming call, keeps the call, and unblocks after the release.
    clause: Q.784 2.3.5
    cics: 2
    steps:
      - {do: call, called: $answer}
      - do: device_blocks_call

  - name: q784-2.3.6-player-blocks-outgoing
    purpose: An outgoing call outlasts the player's blocking of its CIC.
    clause: Q.784 2.3.6
    steps:
      - do: transit
      - {leg: b, steps: [do: block, silence: $quiet]}
      - do: hang_up
      - {do: unblock, leg: b}

  - name: q784-2.3.6-player-blocks-incoming
    purpose: An incoming call outlasts the player's blocking of its CIC.
    clause: Q.784 2.3.6
    cics: 2
    steps:
      - {do: call, called: $answer}
      - do: block
      - silence: $quiet
      - do: release
      - do: unblock

  - name: q784-2.4.1-delay-added
    purpose: The device adds its route's delay to the propagation delay counter.
    clause: Q.784 2.4.1
    needs: [propagation-delay]
    steps:
      - {do: transit_with, propagation_delay: 1, with: {onward_delay: not 0|1|absent}}
      - do: hang_up

  - name: q784-2.4.2-call-history-passed-back
    purpose: The call history of the far end's ANM reaches the caller.
    clause: Q.784 2.4.2
    needs: [propagation-delay]
    steps:
      - {do: reach, propagation_delay: 20}
      - {leg: b, steps: [send: ACM, {send: ANM, call_history: 900}]}
      - {do: answered, call_history: 900}
      - do: hang_up

  - name: q784-2.4.2-call-history-returned
    purpose: The answer to a call with a propagation delay counter has a call history.
    clause: Q.784 2.4.2
    needs: [propagation-delay]
    steps:
      - {do: offer, called: $answer, propagation_delay: 20}
      - do: connect
      - {do: answered, call_history: not 0|absent}
      - do: release

  - name: q784-2.4.3-delay-started
    purpose: The device starts the propagation delay counter of a call that has none.
    clause: Q.784 2.4.3
    needs: [propagation-delay]
    steps:
      - {do: transit_with, with: {onward_delay: any}}
      - do: hang_up
