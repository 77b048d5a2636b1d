# Q.784 3 and 4: release, suspension, and calls that are refused. "Outgoing" and "incoming" are as the device sees them.
version: 1
basis: second-hand
define:
  # SUS and RES go in on leg $from and come out on leg $to.
  suspended_and_resumed:
    - do: transit
    - {send: SUS, leg: $from, suspend_resume: $by}
    - {expect: SUS, leg: $to, suspend_resume: $by}
    - {send: RES, leg: $from, suspend_resume: $by}
    - {expect: RES, leg: $to, suspend_resume: $by}
    - do: hang_up
  far_end_refuses:
    - {do: release, leg: b, cause: $cause}
    - {do: released, cause: $cause, ignore: [ACM, CPG]}
    - {do: usable, leg: b}
cases:
  - name: q784-3.1-cleared-before-acm-outgoing
    purpose: The device releases an outgoing call whose caller gives up before any backward message.
    clause: Q.784 3.1
    steps:
      - {do: offer, called: $loop}
      - {do: seized, leg: b}
      - {do: release, ignore: [APM]}
      - {do: released, leg: b}
      - {do: usable, leg: b}

  - name: q784-3.1-cleared-before-acm-incoming
    purpose: REL straight after the IAM gets RLC, and frees the CIC.
    clause: Q.784 3.1
    steps:
      - {do: offer, called: $ring}
      - {do: release, ignore: [APM, ACM, CPG]}
      - do: usable

  - name: q784-3.2-cleared-before-answer-outgoing
    purpose: The device releases an outgoing call whose caller gives up while it rings.
    clause: Q.784 3.2
    steps:
      - do: reach
      - {send: ACM, leg: b}
      - expect: ACM
      - {do: hang_up, ignore: [CPG]}
      - {do: usable, leg: b}

  - name: q784-3.2-cleared-before-answer-incoming
    purpose: REL for a ringing call gets RLC, and frees the CIC.
    clause: Q.784 3.2
    steps:
      - {do: offer, called: $ring}
      - do: connect
      - expect: ACM
      - {do: release, ignore: [CPG]}
      - do: usable

  - name: q784-3.3-caller-clears-outgoing
    purpose: The device releases an answered outgoing call with its caller's cause.
    clause: Q.784 3.3
    steps:
      - do: transit
      - do: release
      - {do: released, leg: b, cause: 16}
      - {do: usable, leg: b}

  - name: q784-3.3-caller-clears-incoming
    purpose: REL from the caller of an answered call gets RLC, and frees the CIC.
    clause: Q.784 3.3
    steps:
      - {do: usable, repeat: 2}

  - name: q784-3.4-called-clears-outgoing
    purpose: REL from the called side of an answered call gets RLC, and reaches the caller.
    clause: Q.784 3.4
    steps:
      - do: transit
      - {do: release, leg: b}
      - {do: released, cause: 16}
      - {do: usable, leg: b}

  - name: q784-3.4-called-clears-incoming
    purpose: The device sends REL when its subscriber hangs up, and RLC frees the CIC.
    clause: Q.784 3.4
    steps:
      - {do: call, called: $hangup}
      - {do: released, cause: 16}
      - do: usable

  - name: q784-3.5-network-suspends
    purpose: SUS and RES from the called side's network are passed back, and the call stays.
    clause: Q.784 3.5
    steps:
      - {do: suspended_and_resumed, with: {from: b, to: a, by: network}}

  - name: q784-3.6-caller-suspends-outgoing
    purpose: SUS and RES from the calling subscriber are passed forward, and the call stays.
    clause: Q.784 3.6
    steps:
      - {do: suspended_and_resumed, with: {from: a, to: b, by: subscriber}}

  - name: q784-3.6-caller-suspends-incoming
    purpose: A call that ends at the device outlasts its caller's SUS and RES.
    clause: Q.784 3.6
    steps:
      - {do: call, called: $answer}
      - {send: SUS, suspend_resume: subscriber}
      - {send: RES, suspend_resume: subscriber}
      - silence: $quiet
      - do: release

  - name: q784-3.7-called-suspends
    purpose: SUS and RES from the called subscriber are passed back, and the call stays.
    clause: Q.784 3.7
    steps:
      - {do: suspended_and_resumed, with: {from: b, to: a, by: subscriber}}

  - name: q784-3.8-releases-cross-outgoing
    purpose: A REL that crosses the device's on an outgoing call gets RLC, and the CIC becomes free.
    clause: Q.784 3.8
    steps:
      - do: transit
      - do: release
      - {leg: b, steps: [expect: REL, send: REL, send: RLC, expect: RLC, do: usable]}

  - name: q784-3.8-releases-cross-incoming
    purpose: A REL that crosses the device's on an incoming call gets RLC, and the CIC becomes free.
    clause: Q.784 3.8
    steps:
      - {do: call, called: $hangup}
      - steps: [expect: REL, send: REL, send: RLC, expect: RLC, do: usable]

  - name: q784-4.1-refused-before-acm-cause-$cause
    for_each: {cause: [1, 34, 42]}
    purpose: REL with cause $cause in place of ACM gets RLC, and the caller hears that cause.
    clause: Q.784 4.1
    steps: [do: reach, do: far_end_refuses]

  - name: q784-4.1-refused-after-acm-cause-$cause
    for_each: {cause: [1, 34, 42]}
    purpose: REL with cause $cause after ACM gets RLC, and the caller hears that cause.
    clause: Q.784 4.1
    steps:
      - do: reach
      - {send: ACM, leg: b, backward_call_indicators.status: no-indication}
      - do: far_end_refuses
