# The first of three nodes that run as they are, on any machine:
#
#   isn-a ---- M3UA ---- tsn ---- M3UA ---- isn-b
#   2xxx                                    1xxx
#
# Start each in a terminal of its own, in any order:
#
#   bicc-isn run -c configs/isn-a.yaml
#   bicc-isn run -c configs/tsn.yaml
#   bicc-isn run -c configs/isn-b.yaml
#
# Then, from a fourth:
#
#   bicc-isn status
#   bicc-isn call 1000                  # isn-b's echo line
#   bicc-isn call 1017                  # busy
#   bicc-isn call 1000 --codecs AMR-WB  # fails: tsn does not carry it
#
# The console is at http://127.0.0.1:7001. docs/configuration.md has every key.

node:
  name: isn-a
  point_code: 1
  country_code: "44"
  # state_dir: ./state/isn-a  # keeps call records, and changes made over the API

admin:
  listen: 127.0.0.1:7001  # where client commands look by default

media:
  address: 127.0.0.1  # peers are told to send RTP here
  record_dir: recordings  # beside this file
  ports: 20000-23999  # two ports for each side of a call that is on a trunk

links:
  - name: to-tsn
    transport: tcp           # a real switch wants sctp; tcp needs nothing of the kernel
    connect: 127.0.0.1:2905  # the side that connects sends ASP Up and ASP Active

trunks:
  - name: tsn
    protocol: bicc
    links: [to-tsn]
    point_code: 2           # the peer's
    cics: 1-1000            # the same at both ends
    setup: delayed-forward  # of outgoing calls; all four are accepted on incoming ones
    codecs: [AMR-WB, PCMA, AMR]  # offered in this order

lines:  # built-in subscribers
  - {name: echo, media: echo}
  - {name: unallocated, release: 1}

routes:  # the longest prefix wins
  - {prefix: "2000", to: echo}
  - {prefix: "2", to: unallocated}
  - {prefix: "", to: tsn}
