version: 1
basis: recall
cases:
  - name: reset-idle
    purpose: RSC on an idle CIC is answered with RLC.
    clause: Q.1902.4 §13.3.1
    steps:
      - send: RSC
      - expect: RLC

  - name: reset-call
    purpose: RSC ends a call, and the CIC can be used again.
    clause: Q.1902.4 §13.3.1
    steps:
      - {do: call, called: $answer}
      - send: RSC
      - expect: RLC
      - {do: call, called: $answer}
      - do: release

  - name: reset-transit
    purpose: RSC on one side of a transit call releases the other.
    clause: Q.1902.4 §13.3.1
    steps:
      - do: transit
      - send: RSC
      - expect: RLC
      - {do: released, leg: b}

  - name: group-reset
    purpose: GRS is answered with GRA of the same range, with no CIC blocked.
    clause: Q.1902.4 §13.3.2; Q.763 §3.43
    cics: 8
    steps:
      - {send: GRS, range_and_status.range: 7}
      - {expect: GRA, range_and_status: {range: 7, status: "00000000"}}

  - name: group-reset-calls
    purpose: GRS ends the calls in its range without REL, and no others.
    clause: Q.1902.4 §13.3.2
    steps:
      - {do: call, called: $answer, cic: +1}
      - {do: call, called: $answer, cic: +2}
      - {send: GRS, range_and_status.range: 1}
      - expect: GRA
      - {do: call, called: $answer, cic: +1}
      # On a CIC without a call, this would be answered with RSC.
      - {send: ANM, cic: +2}
      - {silence: $quiet, cic: +2}

  - name: group-reset-too-wide
    purpose: GRS for more than 32 CICs is discarded.
    clause: Q.763 §3.43; Q.1902.4 §13.3.3
    cics: 33
    steps:
      - {send: GRS, range_and_status.range: 32}
      - {silence: $quiet, ignore: [CFN]}

  - name: group-blocking
    purpose: CGB and CGU are acknowledged for exactly the CICs that they name.
    clause: Q.1902.4 §12.5; Q.763 §3.43
    cics: 10
    steps:
      - {send: CGB, range_and_status: &some {range: 9, status: "1010000011"}}
      - {expect: CGBA, group_supervision_type: maintenance, range_and_status: *some}
      - {send: CGU, range_and_status: *some}
      - {expect: CGUA, group_supervision_type: maintenance, range_and_status: *some}

  - name: group-blocking-repeated
    purpose: Blocking what is blocked, and unblocking what is not, are acknowledged too.
    clause: Q.1902.4 §12.5.4
    cics: 2
    steps:
      - {repeat: 2, steps: [send: CGB, {expect: CGBA, range_and_status.status: "11"}]}
      - {repeat: 2, steps: [send: CGU, {expect: CGUA, range_and_status.status: "11"}]}

  - name: group-blocking-keeps-call
    purpose: Blocking for maintenance leaves a call up.
    clause: Q.1902.4 §12.5
    cics: 2
    steps:
      - {do: call, called: $answer}
      - send: CGB
      - expect: CGBA
      - silence: $quiet
      - do: release

  - name: group-blocking-too-many
    purpose: CGB for more than 32 CICs is discarded.
    clause: Q.763 §3.43; Q.1902.4 §12.5.4
    cics: 33
    steps:
      - {send: CGB, range_and_status.range: 32}
      - {silence: $quiet, ignore: [CFN]}

  - name: group-unexpected-acknowledgement
    purpose: CGBA for CICs that the device has not blocked is answered with CGU, or discarded.
    clause: Q.1902.4 §12.5.4
    cics: 2
    steps:
      - send: CGBA
      - one_of:
          - - {expect: CGU, range_and_status.status: "11"}
            - send: CGUA
          - silence: $quiet

  - name: query
    purpose: CQR tells a CIC with an incoming call from an idle one.
    clause: Q.1902.4 §12.7; Q.763 §3.14
    needs: [query]
    cics: 2
    steps:
      - {do: call, called: $answer}
      - {send: CQM, range_and_status.range: 1}
      - {expect: CQR, range_and_status.range: 1, circuit_state: [{call: incoming-busy}, {call: idle}]}
      - do: release

  - name: query-blocked
    purpose: CQR shows a blocking by the player as remote, and GRS lifts it.
    clause: Q.1902.4 §12.7, §13.3.2; Q.763 §3.14
    needs: [query]
    cics: 2
    steps:
      - {send: CGB, range_and_status.status: "01"}
      - expect: CGBA
      - send: CQM
      - {expect: CQR, circuit_state: [{maintenance: none}, {maintenance: remote}]}
      - send: GRS
      - expect: GRA
      - send: CQM
      - {expect: CQR, circuit_state: [{maintenance: none}, {maintenance: none}]}

  - name: isup-blocking
    purpose: BLO and UBL are acknowledged.
    clause: Q.764 §2.8.2
    protocol: isup
    steps: [send: BLO, expect: BLA, send: UBL, expect: UBA]

  - name: isup-hardware-blocking
    purpose: Blocking for a hardware failure ends a call without REL.
    clause: Q.764 §2.8.2
    protocol: isup
    cics: 2
    steps:
      - {do: call, called: $answer}
      - {send: CGB, group_supervision_type: hardware}
      - {expect: CGBA, group_supervision_type: hardware}
      - {send: CGU, group_supervision_type: hardware}
      - {expect: CGUA, group_supervision_type: hardware}
      - {do: call, called: $answer}
      - do: release

  - name: timer-t1
    purpose: REL is repeated after T1.
    clause: Q.1902.4 §13.7.4, annex A
    steps:
      - {do: call, called: $hangup}
      - expect: REL
      - {do: released, since: REL, after: $t1_min, within: $t1_max}

  - name: timer-t5
    purpose: After T5 without RLC the CIC is reset.
    clause: Q.1902.4 §13.7.4, annex A
    steps:
      - {do: call, called: $hangup}
      - expect: REL
      - {expect: RSC, ignore: [REL], since: REL, after: $t5_min, within: $t5_max}
      - send: RLC

  - name: timer-t7
    purpose: A call that gets no ACM is released after T7.
    clause: Q.1902.4 §7.7, annex A
    steps:
      - do: reach
      - {do: released, leg: b, since: IAM, after: $t7_min, within: $t7_max}
      - {do: released, ignore: [ACM, CPG]}

  - name: timer-t8
    purpose: A call whose COT does not come is released after T8.
    clause: Q.1902.4 §7.6, annex A
    steps:
      - {do: offer, called: $answer, nature_of_connection.continuity: cot-expected}
      - do: connect
      - {do: released, ignore: [ACM], since: IAM, after: $t8_min, within: $t8_max}

  - name: timer-t9
    purpose: A call that rings unanswered is released after T9, with cause 19.
    clause: Q.1902.4 §7.7, annex A
    steps:
      - do: reach
      - {send: ACM, leg: b}
      - {do: released, leg: b, since: ACM, after: $t9_min, within: $t9_max}
      - {do: released, cause: 19, ignore: [ACM, CPG]}

  - name: timer-t16
    purpose: RSC is repeated after T16.
    clause: Q.1902.4 §13.7.1, annex A
    steps:
      - send: ANM
      - expect: RSC
      - {expect: RSC, since: RSC, after: $t16_min, within: $t16_max}
      - send: RLC

  - name: timer-t34
    purpose: An IAM whose second part does not come goes on after T34.
    clause: Q.1902.4 §8, annex A
    needs: [simple-segmentation]
    steps:
      - {do: offer, called: $answer, optional_forward_call_indicators.segmented: true}
      - {expect: APM|ACM|CON, after: $t34_min, within: $t34_max}

  - name: timer-t35
    purpose: A number that stays incomplete is released after T35, with cause 28.
    clause: Q.1902.4 §7.2, annex A
    needs: [overlap]
    steps:
      - {do: offer, called: $answer_start, called_number.st: false}
      - {do: released, cause: 28, ignore: [APM], after: $t35_min, within: $t35_max}

  - name: timer-ipbcp
    purpose: A call whose Request gets no answer is released.
    clause: Q.1970 §9
    protocol: bicc
    needs: [delayed-backward]
    steps:
      - {do: offer, called: $answer, with: {setup: delayed-backward}}
      - {expect: APM, bat.ipbcp: Request, ignore: [ACM]}
      - {do: released, ignore: [ACM], after: $ipbcp_min, within: $ipbcp_max}
