# What the survey asks a device. $number is the one that is tried.
version: 1
ignore: [ACM, CPG]
define:
  # A transit node may pass the call on before it has set up the caller's bearer.
  await_return:
    - one_of:
        - {expect: IAM, leg: b, save: {returned: called}}
        - {if: $sip == true, expect: INVITE, save: {returned: called, body: isup}}
        - {silence: $quiet, leg: b}
  await_outcome:
    - ignore: [APM]
      one_of:
        - {expect: IAM, leg: b, save: {returned: called}}
        - {if: $sip == true, expect: INVITE, save: {returned: called, body: isup}}
        - [{expect: REL, save: {refusal: cause}}, send: RLC]
        - [expect: ANM|CON, {expect: REL, optional: true, within: $patience, save: {hung_up: cause}}]
        - silence: $patience
cases:
  - name: number
    steps:
      - {do: offer, called: $number}
      - do: await_return
      - if: $returned == absent
        steps:
          - {do: connect, until: REL}
          - do: await_outcome

  - name: echo
    steps:
      - {do: call, called: $number}
      - {media: echo, within: 1s}

  - name: audio
    steps:
      - {do: call, called: $number}
      - {media: receive, within: 1s}

  - name: codec
    steps:
      - {do: call, called: $number, with: {codecs: $offered, selected: $offered}}

  - name: codec-refused
    steps:
      - {do: refused, called: $number, with: {codecs: $offered}}

  - name: from-sip
    steps:
      - {do: sip_offer, called: +$country_code$number}
      - expect: IAM
