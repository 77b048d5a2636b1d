# Q.784 1.1 to 1.4: reset, blocking and the continuity check of idle circuits.
version: 1
basis: second-hand
define:
  group_acknowledged:
    - {send: $request, group_supervision_type: $kind, range_and_status: {range: 3, status: $status}}
    - {expect: "${request}A", group_supervision_type: $kind, range_and_status: {range: 3, status: $status}}
  group_requested:
    - {expect: $request, group_supervision_type: $kind, range_and_status: {range: 3, status: "1111"}}
    - {send: "${request}A", group_supervision_type: $kind, range_and_status: {range: 3, status: "1111"}}
  group_discarded:
    - {send: CGB, group_supervision_type: $kind, range_and_status.range: $range}
    - {send: CGU, group_supervision_type: $kind, range_and_status.range: $range}
    - {silence: $quiet, ignore: [CFN]}
  device_calls:
    - operate: call-on-cic
    - do: answer
    - do: release
  device_cannot_call:
    - operate: call-on-cic
    - silence: $quiet
variables: {kind: maintenance, status: "1111"}
cases:
  - name: q784-1.1-unequipped-cic
    purpose: An IAM on a CIC that the device lacks starts no call. UCIC is the only answer allowed.
    clause: Q.784 1.1
    steps:
      - cic: $unequipped_cic
        steps:
          - {do: offer, called: $answer}
          - {silence: $quiet, ignore: [UCIC]}

  - name: q784-1.2.1-reset-received
    purpose: RSC on an idle CIC gets RLC, and the CIC stays usable.
    clause: Q.784 1.2.1
    steps: [send: RSC, expect: RLC, do: usable]

  - name: q784-1.2.2-reset-sent
    purpose: The device resets an idle CIC with RSC, and takes a call on it after RLC.
    clause: Q.784 1.2.2
    steps:
      - {operate: reset, with: {count: 1}}
      - expect: RSC
      - send: RLC
      - do: usable

  - name: q784-1.2.3-reset-of-locally-blocked
    purpose: RSC on a CIC that the device has blocked gets RLC, and the blocking is announced again.
    clause: Q.784 1.2.3
    cics: 2
    steps:
      - {operate: block, with: {count: 1}}
      - do: blocked
      - send: RSC
      - any_order: [do: blocked, expect: RLC]
      - {operate: unblock, with: {count: 1}}
      - do: unblocked

  - name: q784-1.2.4-reset-of-remotely-blocked
    purpose: RSC on a CIC that the player has blocked gets RLC and nothing else.
    clause: Q.784 1.2.4
    cics: 2
    steps: [do: block, send: RSC, expect: RLC, silence: $quiet]

  - name: q784-1.2.4-reset-lifts-blocking
    purpose: After RSC the device calls on a CIC that the player had blocked.
    clause: Q.784 1.2.4
    cics: 2
    steps: [do: block, send: RSC, expect: RLC, do: device_calls]

  - name: q784-1.2.5-group-reset-received
    purpose: GRS gets one GRA of the same range, which shows no CIC as blocked.
    clause: Q.784 1.2.5
    cics: 4
    steps:
      - {send: GRS, range_and_status.range: 3}
      - {expect: GRA, range_and_status: {range: 3, status: "0000"}}
      - silence: $quiet
      - {do: usable, cic: +3}

  - name: q784-1.2.5-group-reset-range-0
    purpose: GRS with range 0 is discarded.
    clause: Q.784 1.2.5
    steps:
      - {send: GRS, range_and_status.range: 0}
      - {silence: $quiet, ignore: [CFN]}

  - name: q784-1.2.5-group-reset-range-32
    purpose: GRS for 33 CICs is discarded.
    clause: Q.784 1.2.5
    cics: 33
    steps:
      - {send: GRS, range_and_status.range: 32}
      - {silence: $quiet, ignore: [CFN]}

  - name: q784-1.2.5-group-reset-of-locally-blocked
    purpose: GRA marks the CICs that the device has blocked for maintenance.
    clause: Q.784 1.2.5; Q.763 §3.43
    cics: 4
    steps:
      - {operate: block, cic: +1, with: {count: 1}}
      - {do: blocked, cic: +1}
      - {send: GRS, range_and_status.range: 3}
      - {expect: GRA, range_and_status: {range: 3, status: "0100"}}
      - {operate: unblock, cic: +1, with: {count: 1}}
      - {do: unblocked, cic: +1}

  - name: q784-1.2.6-group-reset-sent
    purpose: The device resets a group with GRS, and takes a call in it after GRA.
    clause: Q.784 1.2.6
    cics: 4
    steps:
      - {operate: reset, with: {count: 4}}
      - {expect: GRS, range_and_status.range: 3}
      - {send: GRA, range_and_status.range: 3}
      - do: usable

  - name: q784-1.2.7-group-reset-of-remotely-blocked
    purpose: GRA does not mark the CICs that only the player had blocked.
    clause: Q.784 1.2.7
    cics: 4
    steps:
      - {do: block, cic: +1}
      - {do: block, cic: +2}
      - {send: GRS, range_and_status.range: 3}
      - {expect: GRA, range_and_status: {range: 3, status: "0000"}}

  - name: q784-1.2.7-group-reset-lifts-blocking
    purpose: After GRS the device calls on a CIC that the player had blocked.
    clause: Q.784 1.2.7
    cics: 4
    steps:
      - {do: block, cic: +1}
      - {send: GRS, range_and_status.range: 3}
      - expect: GRA
      - {do: device_calls, cic: +1}

  - name: q784-1.3.1.1-group-blocking-received
    purpose: CGB and CGU for maintenance are acknowledged with the same type, range and status.
    clause: Q.784 1.3.1.1
    cics: 4
    steps:
      - {do: group_acknowledged, with: {request: CGB}}
      - {do: group_acknowledged, with: {request: CGU}}
      - do: usable

  - name: q784-1.3.1.1-group-blocking-stops-calls
    purpose: Between CGB and CGU the device calls only on the CICs whose status bit is clear.
    clause: Q.784 1.3.1.1
    cics: 4
    variables: {status: "1011"}
    steps:
      - {do: group_acknowledged, with: {request: CGB}}
      - {do: device_cannot_call, cic: +2}
      - {do: device_calls, cic: +1}
      - {do: group_acknowledged, with: {request: CGU}}
      - {do: device_calls, cic: +2}

  # BICC has no BLO, so some of its nodes block one CIC with range 0.
  - name: q784-1.3.1.1-group-blocking-range-0
    purpose: CGB and CGU for maintenance with range 0 are discarded.
    clause: Q.784 1.3.1.1
    protocol: isup
    steps:
      - {do: group_discarded, with: {range: 0}}

  - name: q784-1.3.1.1-group-blocking-range-32
    purpose: CGB and CGU for the maintenance of 33 CICs are discarded.
    clause: Q.784 1.3.1.1
    cics: 33
    steps:
      - {do: group_discarded, with: {range: 32}}

  - name: q784-1.3.1.1-hardware-blocking-received
    purpose: CGB and CGU for a hardware failure are acknowledged with the same type, range and status.
    clause: Q.784 1.3.1.1
    protocol: isup
    cics: 4
    variables: {kind: hardware}
    steps:
      - {do: group_acknowledged, with: {request: CGB}}
      - {do: group_acknowledged, with: {request: CGU}}
      - do: usable

  - name: q784-1.3.1.1-hardware-blocking-range-$range
    for_each: {range: [0, 32]}
    purpose: CGB and CGU for a hardware failure with range $range are discarded.
    clause: Q.784 1.3.1.1
    protocol: isup
    cics: 33
    variables: {kind: hardware}
    steps: [do: group_discarded]

  - name: q784-1.3.1.2-group-blocking-sent
    purpose: The device blocks a group for maintenance with CGB, and unblocks it with CGU.
    clause: Q.784 1.3.1.2
    cics: 4
    steps:
      - {operate: block, with: {count: 4}}
      - {do: group_requested, with: {request: CGB}}
      - {operate: unblock, with: {count: 4}}
      - {do: group_requested, with: {request: CGU}}
      - do: usable

  - name: q784-1.3.1.2-hardware-blocking-sent
    purpose: The device blocks a group for a hardware failure with CGB, and unblocks it with CGU.
    clause: Q.784 1.3.1.2
    protocol: isup
    cics: 4
    variables: {kind: hardware}
    steps:
      - {operate: hardware-block, with: {count: 4}}
      - {do: group_requested, with: {request: CGB}}
      - {operate: hardware-unblock, with: {count: 4}}
      - {do: group_requested, with: {request: CGU}}
      - do: usable

  - name: q784-1.3.2.1-blocking-received
    purpose: The blocking of one CIC and its unblocking are acknowledged.
    clause: Q.784 1.3.2.1
    cics: 2
    steps: [do: block, do: unblock, do: usable]

  - name: q784-1.3.2.1-blocking-stops-calls
    purpose: The device does not call on a CIC that the player has blocked, until it is unblocked.
    clause: Q.784 1.3.2.1
    cics: 2
    steps: [do: block, do: device_cannot_call, do: unblock, do: device_calls]

  - name: q784-1.3.2.2-blocking-sent
    purpose: The device blocks and unblocks one CIC, and then either side can call on it.
    clause: Q.784 1.3.2.2
    cics: 2
    steps:
      - {operate: block, with: {count: 1}}
      - do: blocked
      - {operate: unblock, with: {count: 1}}
      - do: unblocked
      - do: usable
      - do: device_calls

  - name: q784-1.3.2.3-blocking-from-both-ends
    purpose: When both ends have blocked a CIC, the device's unblocking leaves the player's in force.
    clause: Q.784 1.3.2.3
    cics: 2
    steps:
      - {operate: block, with: {count: 1}}
      - do: blocked
      - do: block
      - {operate: unblock, with: {count: 1}}
      - do: unblocked
      - do: device_cannot_call
      - do: unblock
      - do: device_calls

  - name: q784-1.3.2.4-call-on-remotely-blocked
    purpose: The device takes a call on a CIC that the caller itself has blocked.
    clause: Q.784 1.3.2.4
    cics: 2
    steps: [do: block, do: usable]

  - name: q784-1.3.2.4-call-lifts-blocking
    purpose: After such a call the CIC is no longer blocked, and the device calls on it.
    clause: Q.784 1.3.2.4
    cics: 2
    steps: [do: block, do: usable, do: device_calls]

  - name: q784-1.3.2.5-one-of-a-group-unblocked
    purpose: Unblocking one CIC of a group that CGB blocked frees that CIC and no other.
    clause: Q.784 1.3.2.5
    cics: 4
    steps:
      - {do: group_acknowledged, with: {request: CGB}}
      - {do: unblock, cic: +1}
      - {do: device_calls, cic: +1}
      - {do: device_cannot_call, cic: +2}
      - {do: group_acknowledged, with: {request: CGU}}

  # LPA is for national use.
  - name: q784-1.4.1-check-received
    purpose: A continuity check that CCR asks for is ended by REL, and the CIC can be used.
    clause: Q.784 1.4.1
    protocol: isup
    ignore: [LPA]
    steps: [send: CCR, silence: $quiet, do: release, do: usable]

  - name: q784-1.4.3-check-received-fails
    purpose: After a check has failed, the device awaits the next CCR in silence.
    clause: Q.784 1.4.3
    protocol: isup
    ignore: [LPA]
    steps:
      - repeat: 2
        steps: [send: CCR, {send: COT, continuity: failed}, silence: $quiet]
      - send: CCR
      - do: release
      - do: usable

  - name: q784-1.4.5-t27
    purpose: If no CCR follows a failed check within T27, the CIC is reset.
    clause: Q.784 1.4.5
    protocol: isup
    ignore: [LPA]
    steps:
      - {do: offer, called: $answer, nature_of_connection.continuity: required}
      - {send: COT, continuity: failed}
      - {expect: RSC, since: COT, after: $t27_min, within: $t27_max}
      - send: RLC
      - do: usable
