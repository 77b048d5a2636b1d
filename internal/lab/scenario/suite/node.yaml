# The node that the suite tests when it is given no device.
node: {name: bench, point_code: 2}
media: {address: 127.0.0.1, ports: 24000-27999}
links:
  - {name: player, transport: tcp, listen: "127.0.0.1:0"}
trunks:
  - {name: player, links: [player], point_code: 1, cics: 1-1000, codecs: [PCMA, PCMU, AMR], overlap: true, propagation_delay: 10, echo_control: true}
lines:
  - {name: answer, media: tone}
  - {name: echo, media: echo}
  - {name: ring, manual: true}
  - {name: hangup, hold: 100ms}
  - {name: busy, release: 17}
routes:
  - {prefix: "1000", to: echo}
  - {prefix: "1001", to: answer}
  - {prefix: "1017", to: busy}
  - {prefix: "1019", to: ring}
  - {prefix: "1016", to: hangup}
  - {prefix: "2", to: player}
  # Stored scenarios may call these, which mean other things in the labs.
  - {prefix: "1002", to: echo}
  - {prefix: "1003", to: ring}
  - {prefix: "1004", to: hangup}
  - {prefix: "1005", to: busy}
timers: {t1: 2s, t5: 3s, t7: 3s, t9: 3s, t16: 2s, t34: 2s, t35: 2s, t4: 1s, t6: 1s, t27: 3s,
  # A case tells the slow repeats from the fast ones only if they differ by more than a second.
  t12: 1s, t13: 2200ms, t14: 1s, t15: 2200ms, t17: 3200ms, t18: 1s, t19: 2200ms, t20: 1s, t21: 2200ms, t22: 1s, t23: 2200ms,
  # These outlast a step's time-out, so that their expiry cannot pass for an answer that is due at once.
  t8: 6s, reassembly: 6s, ipbcp: 6s}
