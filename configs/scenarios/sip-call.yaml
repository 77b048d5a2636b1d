# yaml-language-server: $schema=../../docs/scenario.schema.json
# A call in SIP, answered and ended. Without flags it is played against a built-in node.
version: 1
name: sip-call
variables: {called: 1000}
steps:
  - {send: INVITE, called: $called, calling: 5550100}
  - {expect: 200, ignore: [18x]}
  - send: ACK
  - send: BYE
  - expect: 200
