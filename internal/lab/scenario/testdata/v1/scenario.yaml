# Format 1, with every key and fragment. Later releases must open and play it unchanged.
version: 1
timeout: 10s
ignore: [CRG]
variables: {digit: dtmf-5}
define:
  press:
    variables: {length: 60}
    steps:
      - {send: APM, bat: {action: start-signal-notify, signal: {type: $digit, duration: $length}}}
      - {expect: APM, bat.action: start-signal-acknowledge}
cases:
  - name: by-hand
    purpose: A call without fragments.
    clause: Q.765.5 §11.1
    basis: text
    protocol: bicc
    needs: [media, signals]
    steps:
      - send: IAM
        segments: 2
        called: $echo
        calling: 0044
        bat: {action: connect-forward, codecs: [PCMA, PCMU], characteristics: ip-rtp, tunnelling: true, ipbcp: {type: Request, address: $address, port: $port}}
      - any_order:
          - {expect: APM, merged: true, bat: {codec: any, codecs: {includes: PCMA, excludes: G729, only: [PCMA, PCMU]}}, save: {chosen: bat.codec}}
          - {expect: APM, merged: true, bat.ipbcp: Accepted, leave: [ACM]}
      - {expect: ACM, optional: true}
      - {expect: ANM|CON, since: IAM, after: 0s, within: 20s, cause: absent}
      - {media: echo, if: $chosen == PCMA|PCMU}
      - {do: press, with: {length: 40}}
      - pause: 10ms
      - hex: $cic_octets 0c 02 00 02 80 90
      - one_of: [expect: RLC, silence: 10s]

  - name: fragments-$setup
    for_each: {setup: [fast-forward, delayed-backward]}
    steps:
      - {do: refused, called: $busy, with: {cause: not 16}}
      - {do: offer, called: $answer, with: {codecs: $codec}}
      - {do: connect, with: {codecs: $codec, selected: $codec}, until: REL}
      - do: answered
      - {media: receive, within: 10s}
      - do: release

  - name: transit
    raw_segments: true
    steps:
      - parallel: [{do: call, called: $loop}, {do: answer, leg: b, with: {notify: true}}]
      - {media: through, to: b}
      - do: hang_up
      - {media: none, within: 20ms}

  - name: groups
    cics: 2
    steps:
      - {repeat: 2, steps: [{send: GRS, raw: 17 01 01 01}, expect: GRA]}
      - {send: RSC, cic: +1}
      - {expect: RLC, cic: +1}
      - silence: $quiet
