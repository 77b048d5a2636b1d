# The far end of the lab that aal1-a.yaml describes.

node:
  name: aal1-b
  point_code: 2

admin:
  listen: 127.0.0.1:7002

media:
  address: 127.0.0.2               # also the IWF address that this node signals
  aal1:
    peers:
      - iwf_address: 127.0.0.1    # its bearer control is at port 2763 there

links:
  - name: to-a
    transport: tcp
    listen: 127.0.0.1:2905

trunks:
  - name: a
    protocol: bicc
    links: [to-a]
    point_code: 1
    bearer: aal1

lines:
  - {name: echo, media: echo}
  - {name: busy, release: 17}

routes:
  - {prefix: "1000", to: echo}
  - {prefix: "1002", to: busy}
  - {prefix: "1017", to: busy}
  - {prefix: "2", to: a}
