# yaml-language-server: $schema=../../docs/scenario.schema.json
version: 1
variables: {number: 1000}
steps:
  - send: IAM
    called: $number
    bat: {action: connect-forward, characteristics: ip-rtp, tunnelling: true, ipbcp: Request}
  - {expect: APM, bat.ipbcp: Accepted, ignore: APM}
  - {expect: ANM|CON, ignore: [ACM, CPG]}
  - media: echo
  - send: REL
  - expect: RLC
