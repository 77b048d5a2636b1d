# Profile C, in which SIP carries the ISUP messages.
version: 1
basis: text
needs: [profile-c]
variables: {caller: 5550100, other: 5550199}
define:
  invite:
    - {send: INVITE, called: +$country_code$to_trunk, isup: {type: IAM, called: $to_trunk}}
  arrive_from_sip:
    - do: invite
    - do: seized
    - do: accept
  ring_from_sip:
    - do: arrive_from_sip
    - send: ACM
    - {expect: 180, ignore: [183]}
  talk_from_sip:
    - do: ring_from_sip
    - send: ANM
    - do: sip_answered
  dial:
    - {do: offer, called: $to_sip}
    - do: connect
  ring_in_sip:
    - do: dial
    - expect: INVITE
    - do: sip_ring
    - expect: ACM
  talk_in_sip:
    - do: ring_in_sip
    - do: sip_accept
    - expect: ANM
cases:
  - name: sipi-in-indicators
    purpose: The category, the forward call indicators and the medium come from the encapsulated IAM.
    clause: Q.1912.5 §6.1.3.2, §6.1.3.4, §6.1.3.5
    steps:
      - do: invite
        isup: {calling_category: payphone, transmission_medium: speech, forward_call_indicators: {isdn_access: true, preference: preferred}}
      - expect: IAM
        calling_category: payphone
        transmission_medium: speech
        forward_call_indicators: {isdn_access: true, preference: preferred, interworking: false}

  - name: sipi-in-request-uri-wins
    purpose: Where the Request-URI and the encapsulated IAM differ, the URI gives the called number.
    clause: Q.1912.5 §5.4.2.1.1
    steps:
      - {do: invite, isup.called: $other}
      - {expect: IAM, called: {contains: $to_trunk}}

  - name: sipi-in-asserted-wins
    purpose: Where the asserted identity and the encapsulated calling number differ, the header gives it.
    clause: Q.1912.5 §5.4.2.1.1, §6.1.3.6
    steps:
      - {do: invite, asserted: +$country_code$caller, isup.calling: $other}
      - {expect: IAM, calling: $caller}

  - name: sipi-in-stricter-privacy
    purpose: A number that the body restricts stays so, though no header asks for privacy.
    clause: Q.1912.5 §6.1.3.6
    steps:
      - {do: invite, asserted: +$country_code$caller, isup.calling_number: {digits: $caller, presentation: restricted}}
      - {expect: IAM, calling_number: {digits: $caller, presentation: restricted}}

  - name: sipi-in-continuity-ignored
    purpose: The continuity indicator of the encapsulated IAM is not passed on.
    clause: Q.1912.5 table 4 note
    protocol: isup
    steps:
      - {do: invite, isup.nature_of_connection.continuity: cot-expected}
      - {expect: IAM, nature_of_connection.continuity: not-required}

  - name: sipi-in-hop-counter
    purpose: The encapsulated hop counter is lowered as at any exchange.
    clause: Q.1912.5 §6.1.3.9
    needs: [profile-c, hop-counter]
    steps:
      - {do: invite, isup.hop_counter: 9}
      - {expect: IAM, hop_counter: 8}

  - name: sipi-in-backward-messages
    purpose: ACM travels in 180, and ANM in 200.
    clause: Q.1912.5 §6.5, §6.7
    steps:
      - do: arrive_from_sip
      - send: ACM
      - {expect: 180, isup: ACM, isup.backward_call_indicators.status: subscriber-free, ignore: [183]}
      - send: ANM
      - {do: sip_answered, isup: ANM}

  - name: sipi-in-con
    purpose: CON travels in 200.
    clause: Q.1912.5 §6.4
    steps:
      - do: arrive_from_sip
      - send: CON
      - {do: sip_answered, isup: CON}

  - name: sipi-in-progress
    purpose: An ACM without an indication and a CPG with in-band information travel in 183, and alerting in 180.
    clause: Q.1912.5 tables 13 and 14
    steps:
      - do: arrive_from_sip
      - {send: ACM, backward_call_indicators.status: no-indication}
      - {expect: 183, isup: ACM, ignore: [183]}
      - {send: CPG, event_information.event: in-band}
      - {expect: 183, isup: CPG, isup.event_information.event: in-band}
      - {send: CPG, event_information.event: alerting}
      - {expect: 180, isup: CPG}

  - name: sipi-in-early-media
    purpose: An announcement before the answer reaches the caller.
    clause: Q.1912.5 §6.5, §6.8
    needs: [profile-c, media, early-sdp]
    steps:
      - do: arrive_from_sip
      - {send: ACM, backward_call_indicators.status: no-indication, optional_backward_call_indicators.in_band: true}
      - {expect: 183, sdp: any, ignore: [183]}
      - {media: through, leg: a, to: sip}

  - name: sipi-in-suspend
    purpose: The network's SUS and RES travel in INFO.
    clause: Q.1912.5 tables 16 and 17
    steps:
      - do: talk_from_sip
      - {send: SUS, suspend_resume: network}
      - {expect: INFO, isup: SUS, isup.suspend_resume: network}
      - send: 200
      - {send: RES, suspend_resume: network}
      - {expect: INFO, isup: RES}
      - send: 200

  - name: sipi-in-transparent-before-answer
    purpose: Before the answer, a message from end to end goes back in 183.
    clause: Q.1912.5 §5.4.3.2 a)
    steps:
      - do: ring_from_sip
      - {send: USR, user_to_user_information.data: c0ffee}
      - {expect: 183, isup: USR, isup.user_to_user_information.data: c0ffee}

  - name: sipi-in-bye
    purpose: The REL in a BYE passes unchanged, and the 200 carries RLC.
    clause: Q.1912.5 §6.11.1, §5.4.3.4
    steps:
      - do: talk_from_sip
      - {send: BYE, isup: {type: REL, cause: 41, cause_indicators.location: private-local}}
      - {do: released, cause: 41, cause_indicators.location: private-local}
      - {expect: 200, isup: RLC}

  - name: sipi-in-refusal
    purpose: A REL before the answer travels in the final response that table 21 gives.
    clause: Q.1912.5 §6.11.2
    steps:
      - do: arrive_from_sip
      - {do: release, cause: 17}
      - {do: sip_refused, with: {status: 486}, isup: REL, isup.cause: 17}

  - name: sipi-in-reset
    purpose: After an RSC, the BYE carries a REL and not the RSC.
    clause: Q.1912.5 §6.11.4, §6.11.5
    steps:
      - do: talk_from_sip
      - send: RSC
      - expect: RLC
      - {do: sip_released, isup: REL}

  - name: sipi-in-circuit-message-discarded
    purpose: An encapsulated message of circuit supervision is discarded, and the call goes on.
    clause: Q.1912.5 §5.4.3.1
    steps:
      - do: talk_from_sip
      - {send: INFO, isup: RSC}
      - {expect: 2xx|4xx, method: INFO}
      - silence: $quiet
      - do: sip_release
      - do: released

  - name: sipi-out-invite
    purpose: The INVITE carries the IAM, with the content type and disposition that are prescribed.
    clause: Q.1912.5 §5.4.1.2, §7.1
    steps:
      - {do: dial, calling: $caller, calling_category: payphone}
      - expect: INVITE
        isup: {type: IAM, calling: $caller, calling_category: payphone}
        body: {matches: "(?is)application/ISUP; *version= *itu-t92\\+.*signal; *handling *= *required|signal; *handling *= *required.*application/ISUP"}

  - name: sipi-out-satellite
    purpose: The encapsulated IAM has one more satellite circuit.
    clause: Q.1912.5 §7.1.5.1
    steps:
      - {do: dial, nature_of_connection.satellites: 1}
      - {expect: INVITE, isup.nature_of_connection.satellites: 2}

  - name: sipi-out-propagation-delay
    purpose: The encapsulated IAM has a longer propagation delay.
    clause: Q.1912.5 §7.1.5.2
    needs: [profile-c, propagation-delay]
    steps:
      - {do: dial, propagation_delay: 10}
      - {expect: INVITE, isup.propagation_delay: {at_least: 11}}

  - name: sipi-out-hop-counter
    purpose: The encapsulated IAM has a lower hop counter.
    clause: Q.1912.5 §7.1.4
    needs: [profile-c, hop-counter]
    steps:
      - {do: dial, hop_counter: 9}
      - {expect: INVITE, isup.hop_counter: 8}

  - name: sipi-out-progress
    purpose: The ACM in a 183 and the CPG in a 180 are passed on with their parameters.
    clause: Q.1912.5 §7.3.1, §7.3.2
    steps:
      - do: dial
      - expect: INVITE
      - {send: 183, isup: {type: ACM, backward_call_indicators: {status: no-indication, charge: no-charge}}}
      - {expect: ACM, backward_call_indicators: {status: no-indication, charge: no-charge}}
      - {send: 180, isup: CPG}
      - {expect: CPG, event_information.event: alerting}

  - name: sipi-out-early-media
    purpose: Speech passes both ways as soon as the offer is answered.
    clause: Q.1912.5 §7.6
    needs: [profile-c, media]
    steps:
      - do: dial
      - expect: INVITE
      - {send: 183, sdp: {}, isup: {type: ACM, backward_call_indicators.status: no-indication}}
      - expect: ACM
      - {media: through, leg: sip, to: a}
      - {media: through, leg: a, to: sip}

  - name: sipi-out-answer
    purpose: The ANM in a 200 is passed on with its parameters.
    clause: Q.1912.5 §7.5
    steps:
      - do: ring_in_sip
      - {send: 200, isup: {type: ANM, connected_number.digits: $other}}
      - expect: ACK
      - {expect: ANM, connected_number.digits: $other}

  - name: sipi-out-release
    purpose: The REL travels in the BYE.
    clause: Q.1912.5 §7.7.1
    steps:
      - do: talk_in_sip
      - {do: release, cause: 41}
      - {do: sip_released, isup: REL, isup.cause: 41}

  - name: sipi-out-release-ringing
    purpose: In an early dialog the REL travels in a BYE, since CANCEL is for profiles A and B alone.
    clause: Q.1912.5 §7.7.1 4)
    steps:
      - do: ring_in_sip
      - {do: release, cause: 19}
      - {expect: BYE, isup: REL, isup.cause: 19}

  - name: sipi-out-refusal
    purpose: The REL in a final response passes unchanged, whatever table 40 says of the status.
    clause: Q.1912.5 §7.7.6
    steps:
      - do: dial
      - expect: INVITE
      - {send: 500, isup: {type: REL, cause: 88, cause_indicators.location: private-remote}}
      - expect: ACK
      - {do: released, cause: 88, cause_indicators.location: private-remote}

  - name: sipi-out-user-to-user
    purpose: A message from end to end travels in INFO, in both directions.
    clause: Q.1912.5 §5.4.3.2 b)
    steps:
      - do: talk_in_sip
      - {send: USR, user_to_user_information.data: c0ffee}
      - {expect: INFO, isup: USR, isup.user_to_user_information.data: c0ffee}
      - send: 200
      - {send: INFO, isup: {type: USR, user_to_user_information.data: beef}}
      - expect: 200
      - {expect: USR, user_to_user_information.data: beef}

  - name: sipi-out-hold
    purpose: A remote hold brings an offer of sendonly with the CPG in it.
    clause: Q.1912.5 table B.10-2
    needs: [profile-c, hold]
    protocol: isup
    steps:
      - do: talk_in_sip
      - {send: CPG, event_information.event: progress, generic_notification: remote-hold}
      - {expect: INVITE, sdp.direction: sendonly|inactive, isup: CPG, isup.generic_notification: remote-hold}
      - send: 200
      - expect: ACK

  - name: sipi-out-reset
    purpose: After an RSC, the BYE carries a REL and not the RSC.
    clause: Q.1912.5 §7.7.4, §7.7.5
    steps:
      - do: talk_in_sip
      - send: RSC
      - expect: RLC
      - {do: sip_released, isup: REL}
