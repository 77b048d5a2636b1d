# Q.784 5: timers, and resets during a call.
version: 1
basis: second-hand
define:
  # A request of $type that gets no answer is sent again between $min and $max.
  repeated:
    - expect: $type
    - {expect: $type, since: $type, after: $min, within: $max}
  # Its repeats go on until they are $min to $max apart. The longer timer is at most 60 times the shorter.
  slowed:
    - {expect: $type, save: {_slow: cause}}
    - repeat: 62
      steps:
        - if: $_slow == absent
          one_of:
            - expect: $type
            - - silence: $min
              - {expect: $type, since: $type, within: $max, save: {_slow: type}}
    - {if: $_slow == absent, silence: $min}
  blocking_unanswered:
    - {operate: block, with: {count: 1}}
    - {do: $check, with: {type: BLO}}
    - send: BLA
    - {operate: unblock, with: {count: 1}}
    - {do: unblocked, ignore: [BLO]}
  unblocking_unanswered:
    - {operate: block, with: {count: 1}}
    - do: blocked
    - {operate: unblock, with: {count: 1}}
    - {do: $check, with: {type: UBL}}
    - send: UBA
  # A message for a call that it does not have makes the device reset the CIC.
  reset_unanswered:
    - send: ANM
    - {do: $check, with: {type: RSC}}
    - send: RLC
    # Listening on other CICs gives the case the trunk to itself. A device may repeat the resets of neighbours in one GRS.
    - {silence: $quiet, leg: b}
  group_blocking_unanswered:
    - {operate: block, with: {count: 2}}
    - {do: $check, with: {type: CGB}}
    - send: CGBA
    - {operate: unblock, with: {count: 2}}
    - {expect: CGU, ignore: [CGB]}
    - send: CGUA
  group_unblocking_unanswered:
    - {operate: block, with: {count: 2}}
    - expect: CGB
    - send: CGBA
    - {operate: unblock, with: {count: 2}}
    - {do: $check, with: {type: CGU}}
    - send: CGUA
  group_reset_unanswered:
    - {operate: reset, with: {count: 2}}
    - {do: $check, with: {type: GRS}}
    - send: GRA
  continuity_unreported:
    - {do: offer, called: $answer, nature_of_connection.continuity: $check}
    - do: connect
    - {do: released, ignore: [LPA], since: IAM, after: $t8_min, within: $t8_max}
cases:
  - name: q784-5.2.1-t7
    purpose: An outgoing call that gets neither ACM nor CON is released after T7.
    clause: Q.784 5.2.1
    steps:
      - do: reach
      - {do: released, leg: b, since: IAM, after: $t7_min, within: $t7_max}
      - {do: released, ignore: [ACM, CPG]}

  - name: q784-5.2.2-t9
    purpose: An outgoing call that gets no ANM is released T9 after its ACM.
    clause: Q.784 5.2.2
    steps:
      - do: reach
      - {send: ACM, leg: b}
      - {do: released, leg: b, since: ACM, after: $t9_min, within: $t9_max}
      - {do: released, ignore: [ACM, CPG]}

  - name: q784-5.2.3-t1
    purpose: REL that gets no RLC is sent again after T1.
    clause: Q.784 5.2.3
    steps:
      - {do: call, called: $hangup}
      - {do: repeated, with: {type: REL, min: $t1_min, max: $t1_max}}
      - send: RLC

  - name: q784-5.2.3-t5
    purpose: T5 after the first REL the device resets the CIC, and RLC frees it.
    clause: Q.784 5.2.3
    steps:
      - {do: call, called: $hangup}
      - expect: REL
      - {expect: RSC, ignore: [REL], since: REL, after: $t5_min, within: $t5_max}
      - send: RLC
      - do: usable

  # Only the exchange that controls the call runs T6, so this call cannot come by the loop.
  - name: q784-5.2.4-t6
    purpose: A call that the far network suspends and does not resume is released after T6.
    clause: Q.784 5.2.4
    steps:
      - operate: call
      - do: answer
      - {send: SUS, suspend_resume: network}
      - {do: released, since: SUS, after: $t6_min, within: $t6_max}

  - name: q784-5.2.5-t8-check-required
    purpose: A call whose circuit is to be checked is released after T8 without COT.
    clause: Q.784 5.2.5
    protocol: isup
    steps:
      - {do: continuity_unreported, with: {check: required}}

  - name: q784-5.2.5-t8-previous-circuit
    purpose: A call whose earlier circuit is being checked is released after T8 without COT.
    clause: Q.784 5.2.5
    steps:
      - {do: continuity_unreported, with: {check: cot-expected}}

  - name: q784-5.2.6-t12
    purpose: BLO that gets no BLA is sent again after T12.
    clause: Q.784 5.2.6
    protocol: isup
    steps:
      - {do: blocking_unanswered, with: {check: repeated, min: $t12_min, max: $t12_max}}

  - name: q784-5.2.6-t13
    purpose: Once T13 has run out, BLO is sent only at every T13.
    clause: Q.784 5.2.6
    protocol: isup
    steps:
      - {do: blocking_unanswered, with: {check: slowed, min: $t13_min, max: $t13_max}}

  - name: q784-5.2.7-t14
    purpose: UBL that gets no UBA is sent again after T14.
    clause: Q.784 5.2.7
    protocol: isup
    steps:
      - {do: unblocking_unanswered, with: {check: repeated, min: $t14_min, max: $t14_max}}

  - name: q784-5.2.7-t15
    purpose: Once T15 has run out, UBL is sent only at every T15.
    clause: Q.784 5.2.7
    protocol: isup
    steps:
      - {do: unblocking_unanswered, with: {check: slowed, min: $t15_min, max: $t15_max}}

  - name: q784-5.2.8-t16
    purpose: RSC that gets no RLC is sent again after T16.
    clause: Q.784 5.2.8
    steps:
      - {do: reset_unanswered, with: {check: repeated, min: $t16_min, max: $t16_max}}

  - name: q784-5.2.8-t17
    purpose: Once T17 has run out, RSC is sent only at every T17.
    clause: Q.784 5.2.8
    steps:
      - {do: reset_unanswered, with: {check: slowed, min: $t17_min, max: $t17_max}}

  - name: q784-5.2.9-t18
    purpose: CGB that gets no CGBA is sent again after T18.
    clause: Q.784 5.2.9
    cics: 2
    steps:
      - {do: group_blocking_unanswered, with: {check: repeated, min: $t18_min, max: $t18_max}}

  - name: q784-5.2.9-t19
    purpose: Once T19 has run out, CGB is sent only at every T19.
    clause: Q.784 5.2.9
    cics: 2
    steps:
      - {do: group_blocking_unanswered, with: {check: slowed, min: $t19_min, max: $t19_max}}

  - name: q784-5.2.10-t20
    purpose: CGU that gets no CGUA is sent again after T20.
    clause: Q.784 5.2.10
    cics: 2
    steps:
      - {do: group_unblocking_unanswered, with: {check: repeated, min: $t20_min, max: $t20_max}}

  - name: q784-5.2.10-t21
    purpose: Once T21 has run out, CGU is sent only at every T21.
    clause: Q.784 5.2.10
    cics: 2
    steps:
      - {do: group_unblocking_unanswered, with: {check: slowed, min: $t21_min, max: $t21_max}}

  - name: q784-5.2.11-t22
    purpose: GRS that gets no GRA is sent again after T22.
    clause: Q.784 5.2.11
    cics: 2
    steps:
      - {do: group_reset_unanswered, with: {check: repeated, min: $t22_min, max: $t22_max}}

  - name: q784-5.2.11-t23
    purpose: Once T23 has run out, GRS is sent only at every T23.
    clause: Q.784 5.2.11
    cics: 2
    steps:
      - {do: group_reset_unanswered, with: {check: slowed, min: $t23_min, max: $t23_max}}

  - name: q784-5.3.1-reset-of-outgoing-call
    purpose: RSC ends an answered outgoing call with RLC, and the caller is released.
    clause: Q.784 5.3.1
    steps:
      - do: transit
      - {leg: b, steps: [send: RSC, expect: RLC]}
      - do: released
      - {do: usable, leg: b}

  - name: q784-5.3.2-reset-of-incoming-call
    purpose: RSC ends an answered incoming call with RLC, and frees the CIC.
    clause: Q.784 5.3.2
    steps:
      - {do: call, called: $answer}
      - send: RSC
      - expect: RLC
      - do: usable
