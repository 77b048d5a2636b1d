# yaml-language-server: $schema=../../docs/scenario.schema.json
# The player on both sides of an MGCF: it sends an IAM, and answers the INVITE.
version: 1
name: mgcf
steps:
  - {do: offer, called: $to_sip, calling: 5550100, calling_number.presentation: restricted}
  - do: connect
  - expect: INVITE
    called: +$country_code$to_sip
    asserted: +${country_code}5550100
    headers: {Privacy: {includes: id}, From: {contains: anonymous}}
  - send: 180
  - {expect: ACM, backward_call_indicators.status: subscriber-free}
  - send: 200
  - expect: ACK
  - expect: ANM
  - {media: through, to: sip}
  - {send: BYE, cause: 31}
  - expect: 200
  - {do: released, cause: 31}
