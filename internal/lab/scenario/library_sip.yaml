  # The player calls in SIP. Under profile C the messages carry their ISUP counterparts.
  sip_offer:
    variables: {codecs: absent}
    steps:
      - {if: $sip_profile != C, send: INVITE, calling: $calling, asserted: $calling, sdp.codecs: $codecs}
      - if: $sip_profile == C
        send: INVITE
        calling: $calling
        asserted: $calling
        sdp.codecs: $codecs
        isup: {type: IAM, called: 0}

  sip_answered:
    - {expect: 200, method: INVITE, ignore: [18x]}
    - send: ACK

  sip_call:
    - do: sip_offer
    - do: sip_answered

  # The player's INVITE fails with $status.
  sip_refused:
    variables: {status: 3xx|4xx|5xx|6xx}
    steps:
      - {expect: $status, method: INVITE, ignore: [18x]}
      - send: ACK

  sip_cancel:
    - send: CANCEL
    - ignore: [18x]
      any_order:
        - {expect: 200, method: CANCEL}
        - [{expect: 487, method: INVITE}, send: ACK]

  # The device calls in SIP.
  sip_ring:
    - {if: $sip_profile != C, send: 180}
    - {if: $sip_profile == C, send: 180, isup: ACM}

  sip_accept:
    - {if: $sip_profile != C, send: 200}
    - {if: $sip_profile == C, send: 200, isup: ANM}
    - expect: ACK

  sip_answer:
    - expect: INVITE
    - do: sip_ring
    - do: sip_accept

  # The device gives its INVITE up, in either of the ways of Q.1912.5 §7.7.1.
  sip_abandoned:
    - expect: CANCEL|BYE
    - send: 200
    - send: 487
    - expect: ACK

  # Either side ends an answered call.
  sip_release:
    - {if: $sip_profile != C, send: BYE}
    - {if: $sip_profile == C, send: BYE, isup: REL}
    - {expect: 200, method: BYE}

  sip_released:
    - expect: BYE
    - {if: $sip_profile != C, send: 200}
    - {if: $sip_profile == C, send: 200, isup: RLC}

  # A call through an interworking unit, from the trunk to SIP or the other way.
  call_to_sip:
    - parallel:
        - {do: call, called: $to_sip}
        - do: sip_answer

  call_from_sip:
    - parallel:
        - {do: sip_call, called: +$country_code$to_trunk}
        - do: answer
