# The first of two nodes that put BICC between two SIP phones:
#
#   phone ---- SIP ---- sip-a ---- BICC ---- sip-b ---- SIP ---- phone
#   :5060               :5062                :5064               :5070
#   2xxx                                     1xxx                3xxx
#
#   bicc-isn run -c configs/sip-a.yaml
#   bicc-isn run -c configs/sip-b.yaml
#
# From a softphone on this machine, without an account or registration, call
#
#   sip:1000@127.0.0.1:5062   an echo behind the BICC trunk
#   sip:1001@127.0.0.1:5062   ringing, then a tone
#   sip:1017@127.0.0.1:5062   busy
#   sip:3000@127.0.0.1:5062   the second phone
#
# "bicc-isn calls show last" then draws the call. docs/sip.md says more.

node:
  name: sip-a
  point_code: 1

admin:
  listen: 127.0.0.1:7001

media:
  address: 127.0.0.1  # for a phone on another machine, this machine's address
  ports: 20000-23999

links:
  - {name: to-b, transport: tcp, connect: 127.0.0.1:2905}

trunks:
  - name: phone
    protocol: sip
    listen: 127.0.0.1:5062
    peer: 127.0.0.1:5060  # calls go here, and may come from any port of this host
    codecs: [PCMA, PCMU, G722, AMR-WB, AMR]
    early_media: true     # lets the caller hear announcements before the answer
    mapping:
      calling_number: "2000"  # a phone asserts no number of its own
  - {name: b, protocol: bicc, links: [to-b], point_code: 2, cics: 1-1000, codecs: [PCMA, PCMU, G722, AMR-WB, AMR]}

routes:
  - {prefix: "2", to: phone}
  - {prefix: "", to: b}
