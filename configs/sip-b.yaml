# The second node of the SIP lab; sip-a.yaml describes it.

node:
  name: sip-b
  point_code: 2

admin:
  listen: 127.0.0.1:7002

media:
  address: 127.0.0.1
  ports: 24000-27999

links:
  - {name: to-a, transport: tcp, listen: 127.0.0.1:2905}

trunks:
  - name: phone
    protocol: sip
    listen: 127.0.0.1:5064
    peer: 127.0.0.1:5070
    codecs: [PCMA, PCMU, G722, AMR-WB, AMR]
    early_media: true
    mapping:
      calling_number: "3000"
  - {name: a, protocol: bicc, links: [to-a], point_code: 1, cics: 1-1000, codecs: [PCMA, PCMU, G722, AMR-WB, AMR], transcode: true}

lines:
  - {name: echo, media: echo}
  - {name: tone, media: tone, ring: 4s}
  - {name: mobile, media: echo, codecs: [AMR]}  # a phone without AMR is transcoded
  - {name: busy, release: 17}
  - {name: desk, media: echo, manual: true}
  - {name: hangup, hold: 500ms}
  - {name: unallocated, release: 1}

routes:
  - {prefix: "1006", to: mobile}
  - {prefix: "1000", to: echo}
  - {prefix: "1001", to: tone}
  - {prefix: "1002", to: busy}
  - {prefix: "1017", to: busy}
  - {prefix: "1019", to: desk}
  - {prefix: "1016", to: hangup}
  - {prefix: "2", to: a}
  - {prefix: "3", to: phone}
  - {prefix: "", to: unallocated}
