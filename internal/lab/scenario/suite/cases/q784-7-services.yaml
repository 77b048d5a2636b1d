# Q.784 7 to 9: bearer services, the user part test and echo control.
version: 1
basis: second-hand
define:
  offer_data:
    - {do: offer, transmission_medium: 64k-unrestricted, user_service_information.capability: unrestricted}
  reach_with_data:
    - parallel:
        - [{do: offer_data, called: $loop}, do: connect]
        - leg: b
          steps:
            - {do: seized, transmission_medium: 64k-unrestricted, nature_of_connection.echo_control: false}
            - do: accept
  far_end_answers:
    - {leg: b, steps: [send: ACM, send: ANM]}
    - do: answered
    - do: hang_up
  # The step that awaits UPT comes first, so that the leg takes whichever CIC it comes on.
  user_part_tested:
    - parallel: [expect: UPT, operate: test-user-part]
cases:
  - name: q784-7.1.1-unrestricted-outgoing
    purpose: A 64 kbit/s unrestricted call goes on as such, without echo control, and is answered.
    clause: Q.784 7.1.1
    needs: [unrestricted]
    variables: {encoding: CLEARMODE, backward_encoding: CLEARMODE}
    steps: [do: reach_with_data, do: far_end_answers]

  - name: q784-7.1.1-unrestricted-incoming
    purpose: A 64 kbit/s unrestricted call is answered.
    clause: Q.784 7.1.1
    needs: [unrestricted]
    variables: {encoding: CLEARMODE, backward_encoding: CLEARMODE}
    steps:
      - {do: offer_data, called: $answer}
      - do: connect
      - do: answered
      - do: release

  - name: q784-7.1.2-unrestricted-refused-cause-$cause
    for_each: {cause: [65, 88]}
    purpose: A 64 kbit/s unrestricted call that is refused with cause $cause is released at once, with that cause.
    clause: Q.784 7.1.2
    needs: [unrestricted]
    variables: {encoding: CLEARMODE, backward_encoding: CLEARMODE}
    steps:
      - do: reach_with_data
      - {do: release, leg: b, cause: $cause}
      - {do: released, cause: $cause}

  - name: q784-7.1.3-unrestricted-dual-seizure
    purpose: In a dual seizure of 64 kbit/s calls the device tries again if the player controls the CIC, and otherwise goes on.
    clause: Q.784 7.1.3
    needs: [unrestricted]
    variables: {encoding: CLEARMODE, backward_encoding: CLEARMODE}
    steps:
      - parallel:
          - [{do: offer_data, called: $loop}, do: connect, do: answered]
          - leg: b
            steps:
              - do: seized
              - {do: offer_data, called: $answer}
              - {if: $controller == device, steps: [do: accept, send: ACM, send: ANM]}
              - if: $controller == player
                steps: [do: connect, do: answered, {do: answer, leg: c, transmission_medium: 64k-unrestricted}]
      - do: release

  - name: q784-7.2.1-audio-outgoing
    purpose: A 3.1 kHz audio call goes on as such, and is answered.
    clause: Q.784 7.2.1
    steps:
      - parallel:
          - {do: call, called: $loop, transmission_medium: 3.1khz-audio, user_service_information: &audio {capability: 3.1khz-audio, layer1: a-law}}
          - {do: answer, leg: b, transmission_medium: 3.1khz-audio}
      - do: hang_up

  - name: q784-7.2.1-audio-incoming
    purpose: A 3.1 kHz audio call is answered.
    clause: Q.784 7.2.1
    steps:
      - {do: usable, transmission_medium: 3.1khz-audio, user_service_information: *audio}

  - name: q784-7.3.6-multirate-refused
    purpose: A device without multirate connections releases a 384 kbit/s call with cause 65.
    clause: Q.784 7.3.6
    needs: [single-rate]
    cics: 6
    steps:
      - do: refused
        called: $answer
        transmission_medium: 384k
        user_service_information: {capability: unrestricted, rate: 384k}
        with: {cause: 65}

  - name: q784-8.2.1-user-part-test-received
    purpose: UPT gets UPA.
    clause: Q.784 8.2.1
    protocol: isup
    needs: [user-part-test]
    steps: [send: UPT, expect: UPA]

  - name: q784-8.2.2-user-part-test-sent
    purpose: The device sends UPT when it is told that the player's ISUP is unavailable, and takes calls after UPA.
    clause: Q.784 8.2.2
    protocol: isup
    needs: [user-part-test]
    steps: [do: user_part_tested, send: UPA, do: usable]

  - name: q784-8.2.3-t4
    purpose: UPT that gets no answer is sent again after T4.
    clause: Q.784 8.2.3
    protocol: isup
    needs: [user-part-test]
    steps:
      - do: user_part_tested
      - {expect: UPT, since: UPT, after: $t4_min, within: $t4_max}
      - send: UPA
      - do: usable

  - name: q784-9.1.1-echo-control-included
    purpose: The device includes an outgoing half echo control device in a speech call that has none, and says so.
    clause: Q.784 9.1.1
    needs: [echo-control]
    steps:
      - parallel:
          - {do: call, called: $loop, nature_of_connection.echo_control: false}
          - {do: answer, leg: b, nature_of_connection.echo_control: true}
      - do: hang_up

  - name: q784-9.1.2-echo-control-passed-on
    purpose: A call that has an outgoing half echo control device already goes on with that indication.
    clause: Q.784 9.1.2
    steps:
      - parallel:
          - {do: call, called: $loop, nature_of_connection.echo_control: true}
          - {do: answer, leg: b, nature_of_connection.echo_control: true}
      - do: hang_up
