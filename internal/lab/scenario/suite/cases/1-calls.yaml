version: 1
basis: recall
cases:
  - name: call-answered
    purpose: A call is answered, stays up, and is released by the caller.
    clause: Q.1902.4 §7, §11
    steps:
      - {do: call, called: $answer}
      - silence: $quiet
      - do: release

  - name: call-ringing
    purpose: A ringing number is reported as alerting, and the caller may give up.
    clause: Q.1902.4 §7.7, §11
    steps:
      - {do: offer, called: $ring}
      - do: connect
      - ignore: [ACM, CPG]
        one_of:
          - {expect: ACM, backward_call_indicators.status: subscriber-free}
          - {expect: CPG, event_information.event: alerting}
      - {do: release, ignore: [CPG]}

  - name: call-released-by-device
    purpose: The called party hangs up with cause 16, and the CIC can be used again.
    clause: Q.1902.4 §11
    steps:
      - {do: call, called: $hangup}
      - {do: released, cause: 16}
      - {do: call, called: $answer}
      - do: release

  - name: call-busy
    purpose: A busy number is refused with cause 17.
    clause: Q.1902.4 §9; Q.850
    steps:
      - {do: refused, called: $busy, with: {cause: 17}}

  - name: call-unallocated
    purpose: A number that leads nowhere is refused with cause 1 or 3.
    clause: Q.1902.4 §9; Q.850
    steps:
      - {do: refused, called: $unallocated, with: {cause: 1|3}}

  - name: call-abandoned
    purpose: REL straight after IAM is confirmed, and the CIC can be used again.
    clause: Q.1902.4 §11
    steps:
      - {do: offer, called: $ring}
      - {do: release, ignore: [APM, ACM, CPG]}
      - {do: call, called: $answer}
      - do: release

  - name: call-release-collision
    purpose: When two RELs cross, each is answered with RLC.
    clause: Q.1902.4 §11
    steps:
      - {do: call, called: $hangup}
      - expect: REL
      - do: release
      - send: RLC
      - {do: call, called: $answer}
      - do: release

  - name: call-awaits-continuity
    purpose: After "COT to be expected" the called party is not alerted until COT comes.
    clause: Q.1902.4 §7.6
    steps:
      - {do: offer, called: $answer, nature_of_connection.continuity: cot-expected}
      - do: connect
      - {expect: ACM, optional: true, backward_call_indicators.status: no-indication}
      - silence: $quiet
      - send: COT
      - do: answered
      - do: release

  - name: call-overlap
    purpose: A number that is completed by SAM is answered.
    clause: Q.1902.4 §7.2; Q.763 §3.51
    needs: [overlap]
    steps:
      - {do: offer, called: $answer_start, called_number.st: false}
      - {send: SAM, subsequent_number: {digits: $answer_end, st: true}}
      - do: connect
      - do: answered
      - do: release

  - name: call-simple-segmentation
    purpose: An IAM that announces a second part goes on when SGM comes.
    clause: Q.1902.4 §8; Q.763 §3.38
    needs: [simple-segmentation]
    steps:
      - {do: offer, called: $answer, optional_forward_call_indicators.segmented: true}
      - {send: SGM, generic_number.digits: 5550100}
      - do: connect
      - do: answered
      - do: release

  - name: call-two-at-once
    purpose: Releasing one of two calls leaves the other up.
    clause: Q.1902.4 §11
    steps:
      - parallel:
          - {do: call, called: $answer}
          - {do: call, called: $answer, leg: b}
      - do: release
      - {silence: $quiet, leg: b}
      - {do: release, leg: b}

  - name: transit-numbers
    purpose: A transit call keeps the calling number, its restriction and the category.
    clause: Q.1902.4 §7.2
    steps:
      - parallel:
          - do: call
            called: $loop
            calling: absent
            calling_number: {digits: 2079460123, presentation: restricted}
            calling_category: payphone
          - do: answer
            leg: b
            calling_number: {digits: 2079460123, presentation: restricted}
            calling_category: payphone
      - do: release
      - {do: released, leg: b, cause: 16}

  - name: transit-refused
    purpose: The cause with which the far end refuses a call reaches the caller.
    clause: Q.1902.4 §9
    steps:
      - parallel:
          - {do: refused, called: $loop, with: {cause: 17}}
          - leg: b
            steps:
              - do: seized
              - {do: release, cause: 17, ignore: [APM, COT]}

  - name: transit-progress
    purpose: ACM, CPG and ANM are passed back in order, and REL from the called side too.
    clause: Q.1902.4 §7.7, §7.8, §8.2
    steps:
      - do: reach
      - {send: ACM, leg: b, backward_call_indicators.status: no-indication}
      - expect: ACM
      - {send: CPG, leg: b, event_information.event: alerting}
      - {expect: CPG, event_information.event: alerting, ignore: [CPG]}
      - {send: ANM, leg: b}
      - expect: ANM
      - {do: release, leg: b, cause: 31}
      - {do: released, cause: 31}

  - name: transit-connect
    purpose: CON in place of ACM and ANM answers the call.
    clause: Q.1902.4 §7.7
    steps:
      - do: reach
      - {send: CON, leg: b}
      - do: answered
      - do: hang_up

  - name: transit-suspend
    purpose: SUS and RES from the subscriber are passed on.
    clause: Q.1902.4 §10.3; Q.763 §3.52
    steps:
      - do: transit
      - {send: SUS, leg: b, suspend_resume: subscriber}
      - {expect: SUS, suspend_resume: subscriber}
      - {send: RES, leg: b, suspend_resume: subscriber}
      - {expect: RES, suspend_resume: subscriber}
      - do: hang_up

  - name: transit-hop-counter
    purpose: The hop counter falls at a transit node.
    clause: Q.1902.4 §8.9; Q.763 §3.80
    needs: [hop-counter]
    steps:
      - parallel:
          - {do: call, called: $loop, hop_counter: 5}
          - {do: answer, leg: b, hop_counter: 4}
      - do: hang_up

  - name: transit-hop-counter-exhausted
    purpose: A call whose hop counter runs out is released with cause 25.
    clause: Q.1902.4 §8.9; Q.763 §3.80
    needs: [hop-counter]
    steps:
      - {do: refused, called: $loop, hop_counter: 1, with: {cause: 25}}

  - name: transit-dual-seizure
    purpose: On dual seizure the higher point code keeps an even CIC, and the other side tries again.
    clause: Q.1902.4 §13.2
    steps:
      - parallel:
          - {do: call, called: $loop}
          - leg: b
            steps:
              - do: seized
              - {do: offer, called: $answer}
              - if: $controller == device
                steps: [do: accept, send: ACM, send: ANM]
              - if: $controller == player
                steps:
                  - {do: connect, ignore: [COT]}
                  - do: answered
                  - {do: answer, leg: c}
      - do: release
