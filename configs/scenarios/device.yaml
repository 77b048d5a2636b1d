# A node to try profile.yaml on:
#   bicc-isn run -c configs/scenarios/device.yaml
#   bicc-isn scenario suite --profile configs/scenarios/profile.yaml
node: {name: device, point_code: 2}
admin: {listen: "127.0.0.1:7015"}
media: {ports: 28000-28999}
links:
  - {name: player, transport: tcp, listen: "127.0.0.1:2915"}
trunks:
  - {name: player, links: [player], point_code: 1, cics: 1-100, codecs: [PCMA, PCMU]}
lines:
  - {name: answer, media: tone}
  - {name: echo, media: echo}
  - {name: ring, manual: true}
  - {name: hangup, hold: 500ms}
  - {name: busy, release: 17}
routes:
  - {prefix: "1000", to: echo}
  - {prefix: "1001", to: answer}
  - {prefix: "1017", to: busy}
  - {prefix: "1019", to: ring}
  - {prefix: "1016", to: hangup}
  - {prefix: "2", to: player}
  # Stored profiles may name these, which mean other things in the labs.
  - {prefix: "1002", to: echo}
  - {prefix: "1003", to: ring}
  - {prefix: "1004", to: hangup}
  - {prefix: "1005", to: busy}
