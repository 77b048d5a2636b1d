# Q.784 6: continuity, repeat attempts, dual seizure, forward transfer, segmentation and fallback.
version: 1
basis: second-hand
define:
  held_until_continuity:
    - {do: offer, called: $answer, nature_of_connection.continuity: $check}
    - do: connect
    - {silence: $quiet, ignore: [LPA]}
    - send: COT
    - do: answered
    - do: release
  # The device's first attempt is on leg b, and has had no backward message.
  attempt:
    - {do: offer, called: $loop}
    - {do: seized, leg: b}
  # The call goes on over another CIC, as leg c.
  repeated:
    - parallel:
        - [do: connect, do: answered]
        - {do: answer, leg: c}
    - do: release
    - {do: released, leg: c}
  # The player's IAM crosses the device's.
  crossed:
    - operate: call-on-cic
    - do: seized
    - {do: offer, called: $answer}
  far_end_answers:
    - {send: ANM, leg: b}
    - do: answered
    - do: hang_up
  preferring_64k:
    - do: offer
      transmission_medium: 64k-preferred
      transmission_medium_prime: speech
      user_service_information: {capability: speech, layer1: a-law}
      user_service_information_prime: {capability: unrestricted-tones, layer1: h221}
  reach_preferring_64k:
    - parallel:
        - [{do: preferring_64k, called: $loop}, do: connect]
        - leg: b
          steps:
            - {do: seized, transmission_medium: 64k-preferred, transmission_medium_prime: speech}
            - do: accept
cases:
  - name: q784-6.1.1-check-required
    purpose: A call whose circuit is checked is not answered before COT, and is after it.
    clause: Q.784 6.1.1
    protocol: isup
    steps:
      - {do: held_until_continuity, with: {check: required}}

  - name: q784-6.1.2-check-on-previous-circuit
    purpose: While an earlier circuit is checked, ACM and the answer wait for COT.
    clause: Q.784 6.1.2
    steps:
      - {do: held_until_continuity, with: {check: cot-expected}}

  - name: q784-6.1.2-check-passed-on
    purpose: A transit node announces the check of an earlier circuit, and sends COT only when it has had one.
    clause: Q.784 6.1.2
    protocol: isup
    steps:
      - {do: offer, called: $loop, nature_of_connection.continuity: cot-expected}
      - {expect: IAM, leg: b, nature_of_connection.continuity: cot-expected}
      - {silence: $quiet, leg: b}
      - send: COT
      - {leg: b, steps: [{expect: COT, continuity: successful}, send: ACM]}
      - do: far_end_answers

  - name: q784-6.1.3-cleared-during-check
    purpose: REL before COT gets RLC, and frees the CIC.
    clause: Q.784 6.1.3
    steps:
      - {if: $protocol == isup, do: offer, called: $answer, nature_of_connection.continuity: required}
      - {if: $protocol == bicc, do: offer, called: $answer, nature_of_connection.continuity: cot-expected}
      - do: connect
      - {do: release, ignore: [LPA]}
      - do: usable

  - name: q784-6.1.5-check-fails
    purpose: A call whose check fails is not answered, and its circuit is free after a recheck that passes.
    clause: Q.784 6.1.5
    protocol: isup
    ignore: [LPA]
    steps:
      - {do: offer, called: $answer, nature_of_connection.continuity: required}
      - {send: COT, continuity: failed}
      - silence: $quiet
      - send: CCR
      - do: release
      - do: usable

  # The device chooses the CIC, and with it who wins. The next case and 6.3.1 choose for it.
  - name: q784-6.2.1-dual-seizure
    purpose: In a dual seizure the device tries again on another CIC if the player controls this one, and otherwise goes on.
    clause: Q.784 6.2.1
    steps:
      - parallel:
          - {do: call, called: $loop}
          - leg: b
            steps:
              - do: seized
              - {do: offer, called: $answer}
              - {if: $controller == device, steps: [do: accept, send: ACM, send: ANM]}
              - {if: $controller == player, steps: [do: connect, do: answered, {do: answer, leg: c}]}
      - do: release

  - name: q784-6.2.1-dual-seizure-lost
    purpose: On a CIC that the player controls, the device drops its own attempt without REL and answers the player's call.
    clause: Q.784 6.2.1
    steps:
      - {cic: +0, if: $controller == player, steps: &lost [do: crossed, do: connect, do: answered, do: release]}
      - {cic: +1, if: $controller == player, steps: *lost}

  - name: q784-6.2.2-repeat-after-blocking
    purpose: An attempt whose CIC is blocked before any backward message is released, and made again on another.
    clause: Q.784 6.2.2
    steps:
      - do: attempt
      - {leg: b, steps: [{do: block, leave: [REL]}, do: released]}
      - do: repeated
      - {do: unblock, leg: b}

  - name: q784-6.2.3-repeat-after-reset
    purpose: An attempt whose CIC is reset before any backward message is made again on another.
    clause: Q.784 6.2.3
    steps:
      - do: attempt
      - {leg: b, steps: [send: RSC, expect: RLC]}
      - do: repeated

  - name: q784-6.2.5-repeat-after-unexpected-message
    purpose: RES before any backward message makes the device reset the CIC, and try again on another.
    clause: Q.784 6.2.5
    steps:
      - do: attempt
      - {leg: b, steps: [send: RES, expect: RSC, send: RLC]}
      - do: repeated

  - name: q784-6.3.1-dual-seizure-won
    purpose: On a CIC that it controls, the device ignores the player's IAM and completes its own call.
    clause: Q.784 6.3.1
    steps:
      - {cic: +0, if: $controller == device, steps: &won [do: crossed, do: accept, send: ACM, send: ANM, silence: $quiet, do: release]}
      - {cic: +1, if: $controller == device, steps: *won}

  - name: q784-6.4.1-forward-transfer-sent
    purpose: An operator's FOT is sent on towards the called subscriber.
    clause: Q.784 6.4.1
    needs: [forward-transfer]
    steps:
      - {do: transit, calling_category: operator-english}
      - send: FOT
      - {expect: FOT, leg: b}
      - do: hang_up

  - name: q784-6.4.2-forward-transfer-received
    purpose: An operator's FOT is taken without a complaint, and the call stays.
    clause: Q.784 6.4.2
    needs: [forward-transfer]
    steps:
      - {do: call, called: $answer, calling_category: operator-english}
      - send: FOT
      - silence: $quiet
      - do: release

  # Together the two parts exceed the 272 octets of an ISUP message.
  - name: q784-6.5.1-segment-sent
    purpose: The device sends an IAM that is too long in two parts, the second in SGM.
    clause: Q.784 6.5.1
    protocol: isup
    needs: [simple-segmentation]
    variables: {part: 000102030405060708090a0b0c0d0e0f101112131415161718191a1b1c1d1e1f}
    steps:
      - do: offer
        called: $loop
        optional_forward_call_indicators.segmented: true
        parameter_0xbb: $part$part$part$part
        parameter_compatibility: [{code: 0xbb}]
      - {send: SGM, user_to_user_information.data: $part$part$part$part}
      - {expect: IAM, leg: b, optional_forward_call_indicators.segmented: true}
      - {expect: SGM, leg: b, user_to_user_information.data: $part$part$part$part}
      - {send: ACM, leg: b}
      - do: far_end_answers

  - name: q784-6.5.2-segment-received
    purpose: What an SGM adds to an IAM goes on with the call.
    clause: Q.784 6.5.2
    needs: [simple-segmentation]
    steps:
      - {do: offer, called: $loop, optional_forward_call_indicators.segmented: true}
      - {send: SGM, generic_number.digits: 5550199}
      - parallel:
          - [do: connect, do: answered]
          - {do: answer, leg: b, generic_number.digits: 5550199}
      - do: hang_up

  - name: q784-6.5.3-segment-late
    purpose: A call goes on when T34 has run out, and the SGM that then comes is discarded.
    clause: Q.784 6.5.3
    needs: [simple-segmentation]
    steps:
      - {do: offer, called: $answer, optional_forward_call_indicators.segmented: true}
      - silence: $t34_min
      - do: connect
      - {do: answered, since: IAM, within: $t34_max}
      - {send: SGM, generic_number.digits: 5550199}
      - silence: $quiet
      - do: release

  - name: q784-6.5.4-stray-segment-forward
    purpose: An SGM that the IAM did not announce is discarded, and the call goes on.
    clause: Q.784 6.5.4
    ignore: [CFN]
    steps:
      - do: reach
      - {send: SGM, generic_number.digits: 5550199}
      - {leg: b, steps: [silence: $quiet, send: ACM]}
      - do: far_end_answers

  - name: q784-6.5.5-stray-segment-backward
    purpose: An SGM that the ACM did not announce is discarded, and the call goes on.
    clause: Q.784 6.5.5
    ignore: [CFN]
    steps:
      - do: reach
      - {leg: b, steps: [send: ACM, {send: SGM, generic_number.digits: 5550199}]}
      - do: far_end_answers

  - name: q784-6.6.1-no-fallback
    purpose: A call that prefers 64 kbit/s goes on as such, and its answer names no other medium.
    clause: Q.784 6.6.1
    needs: [fallback]
    steps:
      - do: reach_preferring_64k
      - {leg: b, steps: [send: ACM, send: ANM]}
      - {expect: ACM, transmission_medium_used: absent}
      - {do: answered, transmission_medium_used: absent}
      - do: hang_up

  - name: q784-6.6.2-fallback-further-on
    purpose: The far end's word that the call has fallen back to speech reaches the caller.
    clause: Q.784 6.6.2
    needs: [fallback]
    steps:
      - do: reach_preferring_64k
      - {leg: b, steps: [send: ACM, {send: ANM, transmission_medium_used: speech}]}
      - {do: answered, transmission_medium_used: speech}
      - do: hang_up

  - name: q784-6.6.3-fallback-in-device
    purpose: A call that prefers 64 kbit/s to a telephone falls back, and the device says so.
    clause: Q.784 6.6.3
    needs: [fallback]
    steps:
      - {do: preferring_64k, called: $answer}
      - do: connect
      - {expect: ACM|CPG|ANM|CON, transmission_medium_used: speech, ignore: [ACM, CPG]}
      - {do: release, ignore: [CPG, ANM]}
