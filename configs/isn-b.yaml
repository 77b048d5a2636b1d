# The far end of the lab that isn-a.yaml describes.
#
#   bicc-isn call 2000 --admin 127.0.0.1:7003   # a call the other way

node:
  name: isn-b
  point_code: 3
  country_code: "44"

admin:
  listen: 127.0.0.1:7003

media:
  address: 127.0.0.1
  ports: 28000-31999

links:
  - name: to-tsn
    transport: tcp
    listen: 127.0.0.1:2906

trunks:
  - name: tsn
    protocol: bicc
    links: [to-tsn]
    point_code: 2
    cics: 1-1000
    codecs: [AMR-WB, PCMA, AMR]

lines:
  - {name: echo, media: echo}                # answers at once and returns what it hears
  - {name: ringing, media: echo, ring: 3s}
  - {name: busy, release: 17}
  - {name: tone, media: tone, hold: 5s}      # hangs up by itself
  - {name: desk, media: echo, manual: true}  # rings until "bicc-isn calls answer ID"
  - {name: hangup, hold: 500ms}
  - {name: unallocated, release: 1}

routes:
  - {prefix: "1000", to: echo}
  - {prefix: "1001", to: ringing}
  - {prefix: "1002", to: busy}
  - {prefix: "1003", to: tone}
  - {prefix: "1004", to: desk}
  - {prefix: "1017", to: busy}
  - {prefix: "1019", to: desk}
  - {prefix: "1016", to: hangup}
  - {prefix: "1", to: unallocated}
  - {prefix: "", to: tsn}
