# libss7 2.0, in the exchange of internal/testing/testss7. The test adds the link's
# address and the operations, and gives libss7 these timers.
version: 1
name: libss7
link: {transport: tcp, connect: "127.0.0.1:1"}
trunk: {protocol: isup, point_code: 2, cics: 1-63}
supports: [overlap, unrestricted]
numbers: {answer: 1001, ring: 1003, hangup: 1004, loop: 2001, calling: 5550100}
unequipped_cic: 2000
quiet: 200ms
timers: {t1: 2s, t5: 3s, t6: 2s, t7: 3s, t8: 3s, t27: 3s, t12: 1s, t13: 2200ms, t14: 1s, t15: 2200ms, t16: 1s, t17: 2200ms,
  t18: 1s, t19: 2200ms, t20: 1s, t21: 2200ms, t22: 1s, t23: 2200ms}
# It has no T4, T9 or T34. Nor does it have the features that are missing above: compatibility
# instructions, CFN, SGM, FOT, UPT, fallback and the propagation delay counter. It leaves it to its
# user to add echo control and to refuse a multirate call.
skip:
  - q784-1.2.5-group-reset-range-0        # It answers with GRA.
  - q784-1.3.1.1-group-blocking-range-0   # It answers with CGBA and CGUA.
  - q784-1.3.1.1-hardware-blocking-range-0   # It does so for this type too.
  - q784-1.5.1-release-complete-on-idle   # It resets the CIC, and does not just discard the RLC.
  - q784-1.5.1-release-complete-in-call   # It ignores the RLC, and keeps the call.
  - q784-2.2.2-overlap-outgoing           # It cannot send SAM.
  - q784-2.3.4-satellite-outgoing         # It neither reports nor sets the satellite indicator.
  - q784-5.2.10-t20                       # When T20 runs out it sends CGU, but also a GRS that nobody asked for.
  - q784-5.2.10-t21                       # T20 runs out first, with the same result.
  - q784-6.1.2-check-passed-on            # It cannot send COT.
  - q784-6.2.5-repeat-after-unexpected-message   # It takes RES before ACM as valid.
