# The device as an outgoing interworking unit: the player calls on the trunk, and answers in SIP.
version: 1
basis: text
variables: {caller: 5550100, other: 5550199, abroad: 12025550123}
define:
  dial:
    - {do: offer, called: $to_sip}
    - do: connect
  arrive:
    - do: dial
    - expect: INVITE
  ring:
    - do: arrive
    - do: sip_ring
    - expect: ACM
  talk:
    - do: ring
    - do: sip_accept
    - {expect: ANM, ignore: [CPG]}
  refuse:
    - do: arrive
    - send: $status
    - expect: ACK
    - {do: released, cause: $cause}
cases:
  - name: iwu-out-call
    purpose: An IAM brings an INVITE with an offer, 180 brings ACM, and 200 brings ANM.
    clause: Q.1912.5 §7.1, §7.3.1, §7.5
    steps:
      - do: dial
      - {expect: INVITE, sdp: {media: audio, port: not 0}}
      - do: sip_ring
      - {expect: ACM, backward_call_indicators.status: subscriber-free}
      - do: sip_accept
      - expect: ANM
      - do: release
      - do: sip_released

  - name: iwu-out-speech
    purpose: After the answer, speech passes both ways between the trunk and SIP.
    clause: Q.1912.5 §7.6
    needs: [media]
    steps:
      - do: talk
      - {media: through, leg: a, to: sip}
      - {media: through, leg: sip, to: a}

  - name: iwu-out-ringing-tone
    purpose: After 180 from a phone that sends nothing, the device plays ringing tone.
    clause: Q.1912.5 §7.6.1
    needs: [media, profile-ab, ringing-tone]
    steps:
      - do: ring
      - media: receive

  - name: iwu-out-request-uri
    purpose: Request-URI and To have the called number in international form, marked as a telephone number.
    clause: Q.1912.5 §7, §7.1.2
    steps:
      - do: dial
      - expect: INVITE
        called: +$country_code$to_sip
        uri: {matches: "(?i)^tel:|user=phone"}
        headers.To: {contains: +$country_code$to_sip, matches: "(?i)tel:|user=phone"}

  - name: iwu-out-a-law
    purpose: A call for speech in A-law offers PCMA at 64 kbit/s.
    clause: Q.1912.5 table 26
    protocol: isup
    needs: [codec-mapping]
    steps:
      - {do: dial, user_service_information: {capability: speech, layer1: a-law}}
      - {expect: INVITE, sdp: {media: audio, codecs: {includes: PCMA}, bandwidth: 64}}

  - name: iwu-out-clearmode
    purpose: A call for 64 kbit/s unrestricted offers CLEARMODE.
    clause: Q.1912.5 table 26
    protocol: isup
    needs: [clearmode]
    steps:
      - {do: dial, transmission_medium: 64k-unrestricted, user_service_information.capability: unrestricted}
      - {expect: INVITE, sdp: {codecs: [CLEARMODE], bandwidth: 64}}

  - name: iwu-out-calling-allowed
    purpose: A national calling number that may be shown is in P-Asserted-Identity, with the country code and without privacy.
    clause: Q.1912.5 tables 27, 29 and 31
    steps:
      - {do: dial, calling: $caller}
      - expect: INVITE
        asserted: +$country_code$caller
        headers:
          Privacy: {excludes: id}
          P-Asserted-Identity: {matches: "(?i)tel:|user=phone"}

  - name: iwu-out-calling-in-from
    purpose: A calling number that may be shown is in From too, in international form.
    clause: Q.1912.5 tables 27 and 30
    needs: [calling-in-from]
    steps:
      - {do: dial, calling: $caller}
      - {expect: INVITE, calling: +$country_code$caller, headers.From: {matches: "(?i)tel:|user=phone"}}

  - name: iwu-out-calling-international
    purpose: An international calling number gets no second country code.
    clause: Q.1912.5 table 29
    steps:
      - {do: dial, calling: $abroad, calling_number.nature: international}
      - {expect: INVITE, asserted: +$abroad}

  - name: iwu-out-calling-restricted
    purpose: A restricted calling number is asserted with privacy id, and From is anonymous.
    clause: Q.1912.5 tables 27 and 31
    steps:
      - {do: dial, calling: $caller, calling_number.presentation: restricted}
      - {expect: INVITE, calling: anonymous, asserted: +$country_code$caller, headers.Privacy: {includes: id}}

  - name: iwu-out-no-calling
    purpose: Without a calling number, From is "unavailable", and nothing is asserted.
    clause: Q.1912.5 table 27
    steps:
      - {do: dial, calling: absent}
      - {expect: INVITE, calling: unavailable, asserted: absent, headers.Privacy: absent}

  - name: iwu-out-calling-not-verified
    purpose: A calling number that the network has not screened is not asserted.
    clause: Q.1912.5 table 27
    steps:
      - {do: dial, calling: $caller, calling_number.screening: not-verified}
      - {expect: INVITE, asserted: absent}

  - name: iwu-out-calling-incomplete
    purpose: An incomplete calling number is not asserted.
    clause: Q.1912.5 table 27
    steps:
      - {do: dial, calling: 555, calling_number.incomplete: true}
      - {expect: INVITE, asserted: absent}

  - name: iwu-out-generic-number
    purpose: A verified additional calling number goes in From, and the calling number is asserted.
    clause: Q.1912.5 tables 27 and 28
    steps:
      - {do: dial, calling: $caller, generic_number: {qualifier: additional-calling, digits: $other, screening: passed}}
      - {expect: INVITE, calling: +$country_code$other, asserted: +$country_code$caller}

  - name: iwu-out-max-forwards
    purpose: Max-Forwards comes from the hop counter, so a low count gives less than the usual 70.
    clause: Q.1912.5 §7.1.4
    needs: [profile-ab, hop-counter]
    steps:
      - {do: dial, hop_counter: 4}
      - {expect: INVITE, headers.Max-Forwards: {at_least: 1, at_most: 69}}

  - name: iwu-out-awaits-cot
    purpose: Without preconditions, the INVITE waits for a COT that is announced.
    clause: Q.1912.5 §7.1 A), C)
    needs: [without-originates-preconditions]
    steps:
      - {do: dial, nature_of_connection.continuity: cot-expected}
      - {silence: $quiet, leg: sip}
      - send: COT
      - expect: INVITE

  - name: iwu-out-continuity-fails
    purpose: After a COT that reports a failure, no INVITE is sent.
    clause: Q.1912.5 §7.1 A)
    protocol: isup
    needs: [without-originates-preconditions]
    steps:
      - {do: dial, nature_of_connection.continuity: required}
      - {send: COT, continuity: failed}
      - {silence: $quiet, leg: sip}
      - send: RSC
      - {expect: RLC, ignore: [REL]}

  - name: iwu-out-awaits-bearer
    purpose: Without preconditions, the INVITE waits for the BICC bearer.
    clause: Q.1912.5 §7.1 C) 2)
    protocol: bicc
    needs: [delayed-forward, without-originates-preconditions]
    variables: {setup: delayed-forward}
    steps:
      - {do: offer, called: $to_sip}
      - {silence: $quiet, leg: sip}
      - do: connect
      - expect: INVITE

  - name: iwu-out-preconditions
    purpose: With preconditions the INVITE goes before the COT, and they are confirmed only after it.
    clause: Q.1912.5 §7.1 B), D)
    needs: [originates-preconditions]
    steps:
      - {do: dial, nature_of_connection.continuity: cot-expected}
      - {expect: INVITE, sdp.attributes: {includes: curr:qos local none}}
      - send: 183
        reliable: true
        headers.Require: 100rel, precondition
        sdp.attributes: [curr:qos local sendrecv, curr:qos remote none, des:qos mandatory local sendrecv, des:qos mandatory remote sendrecv, conf:qos remote sendrecv]
      - expect: PRACK
      - send: 200
      - {silence: $quiet, leg: sip}
      - send: COT
      - {expect: UPDATE, sdp.attributes: {includes: curr:qos local sendrecv}}

  - name: iwu-out-preconditions-fail
    purpose: 580 to the UPDATE of an early dialog releases the call with cause 127.
    clause: Q.1912.5 §7.7.6.2.2
    needs: [originates-preconditions]
    steps:
      - {do: dial, nature_of_connection.continuity: cot-expected}
      - expect: INVITE
      - send: 183
        reliable: true
        headers.Require: 100rel, precondition
        sdp.attributes: [curr:qos local sendrecv, curr:qos remote none, des:qos mandatory local sendrecv, des:qos mandatory remote sendrecv, conf:qos remote sendrecv]
      - expect: PRACK
      - send: 200
      - send: COT
      - expect: UPDATE
      - send: 580
      - {do: released, cause: 127}
      - expect: BYE

  - name: iwu-out-en-bloc
    purpose: Digits that come in overlap are collected into one INVITE, which goes at the end of pulsing.
    clause: Q.1912.5 §7.1 1) a)
    needs: [overlap, profile-a, open-numbers]
    protocol: isup
    steps:
      - {do: dial, called_number.st: false}
      - {send: SAM, subsequent_number: {digits: 78, st: true}}
      - {expect: INVITE, called: "+$country_code${to_sip}78"}

  - name: iwu-out-toiw1
    purpose: Without an end of pulsing, the INVITE goes when TOIW1 runs out, and an ACM goes back.
    clause: Q.1912.5 §7.1 1) d), §7.4
    needs: [overlap, profile-a, open-numbers]
    protocol: isup
    steps:
      - {do: dial, called_number.st: false}
      - {expect: INVITE, after: $toiw1_min, within: $toiw1_max}
      - {expect: ACM, backward_call_indicators.status: no-indication}

  - name: iwu-out-overlap
    purpose: A SAM brings a new INVITE with all digits, and the same Call-ID and From.
    clause: Q.1912.5 §7.2.1
    needs: [sip-overlap]
    steps:
      - {do: dial, called_number.st: false}
      - {expect: INVITE, save: {first_from: headers.From}}
      - send: 484
      - expect: ACK
      - {send: SAM, subsequent_number.digits: 78}
      - expect: INVITE
        called: "+$country_code${to_sip}78"
        sdp: any
        headers: {From: $first_from, To: {contains: "${to_sip}78"}}
      - do: sip_ring
      - expect: ACM

  - name: iwu-out-toiw3
    purpose: In overlap, 484 releases the call only when TOIW3 has run out, with cause 28.
    clause: Q.1912.5 §7.7.6.1, table 41
    needs: [sip-overlap]
    steps:
      - {do: dial, called_number.st: false}
      - expect: INVITE
      - send: 484
      - expect: ACK
      - {do: released, cause: 28, after: $toiw3_min, within: $toiw3_max}

  - name: iwu-out-toiw2
    purpose: A slow peer brings an early ACM without an indication, and its 180 then a CPG with alerting.
    clause: Q.1912.5 §7.4, §7.3.1.2
    needs: [profile-ab]
    steps:
      - do: arrive
      - send: 100
      - {expect: ACM, backward_call_indicators.status: no-indication, after: $toiw2_min, within: $toiw2_max}
      - send: 180
      - {expect: CPG, event_information.event: alerting}

  - name: iwu-out-profile-a-indicators
    purpose: Profile A says in the ACM that the call has met interworking and no ISDN access.
    clause: Q.1912.5 table 34
    needs: [profile-a]
    steps:
      - do: arrive
      - send: 180
      - {expect: ACM, backward_call_indicators: {status: subscriber-free, interworking: true, isup_all_the_way: false, isdn_access: false}}

  - name: iwu-out-183
    purpose: A 183 without an ISUP body brings nothing.
    clause: Q.1912.5 §7.3.2
    steps:
      - do: arrive
      - {send: 183, sdp: {}}
      - silence: $quiet

  - name: iwu-out-con
    purpose: 200 without any ringing brings a CON without an indication.
    clause: Q.1912.5 §7.5, §7.5.1
    needs: [profile-ab]
    steps:
      - do: arrive
      - do: sip_accept
      - {expect: CON, backward_call_indicators.status: no-indication}

  - name: iwu-out-release-awaits-response
    purpose: A REL before any response is held back, and then brings CANCEL.
    clause: Q.1912.5 §7.7.1 2), 3)
    steps:
      - do: arrive
      - do: release
      - {silence: $quiet, leg: sip}
      - send: 100
      - expect: CANCEL
      - send: 200
      - send: 487
      - expect: ACK

  - name: iwu-out-release-crosses-answer
    purpose: A 200 that crosses the CANCEL gets ACK and then BYE.
    clause: Q.1912.5 §7.7.1 3)
    steps:
      - do: arrive
      - send: 100
      - do: release
      - expect: CANCEL
      - send: 200
      - do: sip_accept
      - do: sip_released

  - name: iwu-out-release-ringing
    purpose: REL during ringing brings CANCEL or BYE.
    clause: Q.1912.5 §7.7.1 4)
    steps:
      - do: ring
      - do: release
      - do: sip_abandoned

  - name: iwu-out-release-reason
    purpose: The BYE has the release's cause in a Reason header.
    clause: Q.1912.5 §7.7.1, table 20
    needs: [reason-header]
    steps:
      - do: talk
      - {do: release, cause: 41}
      - {do: sip_released, cause: 41}

  - name: iwu-out-bye
    purpose: The called party's BYE brings cause 16.
    clause: Q.1912.5 §7.7.2, table 36
    needs: [profile-ab]
    steps:
      - do: talk
      - do: sip_release
      - {do: released, cause: 16}

  - name: iwu-out-status-$status
    purpose: $status is cause 127, from beyond the interworking point.
    clause: Q.1912.5 §7.7.6, table 40
    for_each: {status: [400, 402, 403, 405, 406, 408, 423, 481, 482, 483, 485, 487, 488, 493, 500, 501, 502, 504, 580, 606]}
    steps:
      - do: arrive
      - send: $status
      - expect: ACK
      - {do: released, cause: 127, cause_indicators.location: beyond-interworking}

  - name: iwu-out-status-$status
    purpose: $status is cause 1.
    clause: Q.1912.5 table 40
    for_each: {status: [404, 604]}
    steps: [{do: refuse, with: {cause: 1}}]

  - name: iwu-out-status-$status
    purpose: $status is cause 17.
    clause: Q.1912.5 table 40
    for_each: {status: [486, 600]}
    steps: [{do: refuse, with: {cause: 17}}]

  - name: iwu-out-status-410
    purpose: 410 is cause 22.
    clause: Q.1912.5 table 40
    steps: [{do: refuse, with: {status: 410, cause: 22}}]

  - name: iwu-out-status-480
    purpose: 480 is cause 20.
    clause: Q.1912.5 table 40
    steps: [{do: refuse, with: {status: 480, cause: 20}}]

  - name: iwu-out-status-484
    purpose: 484 for a number that has ended is cause 28.
    clause: Q.1912.5 table 40
    steps: [{do: refuse, with: {status: 484, cause: 28}}]

  - name: iwu-out-status-603
    purpose: 603 is cause 21.
    clause: Q.1912.5 table 40
    steps: [{do: refuse, with: {status: 603, cause: 21}}]

  - name: iwu-out-status-reason
    purpose: The cause in a final response's Reason header comes before the table.
    clause: Q.1912.5 §7.7.6, table 18
    steps:
      - do: arrive
      - {send: 480, cause: 19}
      - expect: ACK
      - {do: released, cause: 19}

  - name: iwu-out-reset-ringing
    purpose: RSC during ringing brings CANCEL or BYE.
    clause: Q.1912.5 tables 38 and 39
    steps:
      - do: ring
      - send: RSC
      - expect: RLC
      - do: sip_abandoned

  - name: iwu-out-group-reset
    purpose: GRS after the answer brings BYE.
    clause: Q.1912.5 tables 38 and 39
    cics: 2
    steps:
      - do: talk
      - {send: GRS, range_and_status.range: 1}
      - expect: GRA
      - do: sip_released

  - name: iwu-out-hardware-blocking
    purpose: A blocking for a hardware failure brings BYE.
    clause: Q.1912.5 table 38
    protocol: isup
    cics: 2
    steps:
      - do: talk
      - {send: CGB, group_supervision_type: hardware}
      - expect: CGBA
      - do: sip_released

  - name: iwu-out-hold
    purpose: A remote hold brings an offer of sendonly, and a retrieval one of sendrecv.
    clause: Q.1912.5 table B.10-1
    needs: [profile-ab, hold]
    protocol: isup
    steps:
      - do: talk
      - {send: CPG, event_information.event: progress, generic_notification: remote-hold}
      - {expect: INVITE, sdp.direction: sendonly|inactive}
      - do: sip_accept
      - {send: CPG, event_information.event: progress, generic_notification: remote-retrieval}
      - {expect: INVITE, sdp.direction: sendrecv}
      - do: sip_accept

  - name: iwu-out-terminal-portability
    purpose: A subscriber's SUS and RES are a hold and a retrieval.
    clause: Q.1912.5 §B.13
    protocol: isup
    needs: [profile-ab, hold]
    steps:
      - do: talk
      - {send: SUS, suspend_resume: subscriber}
      - {expect: INVITE, sdp.direction: sendonly|inactive}
      - do: sip_accept
      - {send: RES, suspend_resume: subscriber}
      - {expect: INVITE, sdp.direction: sendrecv}
      - do: sip_accept
