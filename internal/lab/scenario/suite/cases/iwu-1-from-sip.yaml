# The device as an incoming interworking unit: the player calls in SIP, and answers on the trunk.
version: 1
basis: text
variables: {caller: 5550100, other: 5550199, abroad: 2025550123}
define:
  dial:
    - {do: sip_offer, called: +$country_code$to_trunk}
  invite:
    - {send: INVITE, called: +$country_code$to_trunk}
  arrive:
    - do: dial
    - do: seized
    - do: accept
  ring:
    - do: arrive
    - send: ACM
    - {expect: 180, ignore: [183]}
  talk:
    - do: ring
    - send: ANM
    - do: sip_answered
  refuse:
    - do: arrive
    - {do: release, cause: $cause}
    - {do: sip_refused, with: {status: $status}}
  offer_preconditions:
    - do: dial
      headers: {Require: precondition, Supported: 100rel}
      sdp.attributes: [curr:qos local none, curr:qos remote none, des:qos mandatory local sendrecv, des:qos optional remote sendrecv]
  acknowledge_progress:
    - {expect: 183, sdp: any, headers.Require: {includes: 100rel}}
    - send: PRACK
    - {expect: 200, method: PRACK}
cases:
  - name: iwu-in-call
    purpose: An INVITE brings an IAM, ACM brings 180, and ANM brings 200 with an answer to the offer.
    clause: Q.1912.5 §6.1, §6.5, §6.7
    steps:
      - do: ring
      - send: ANM
      - {expect: 200, method: INVITE, sdp.port: not 0, ignore: [183]}
      - send: ACK
      - do: sip_release
      - do: released

  - name: iwu-in-speech
    purpose: After the answer, speech passes both ways between SIP and the trunk.
    clause: Q.1912.5 §6.8
    needs: [media]
    steps:
      - do: talk
      - {media: through, leg: sip, to: a}
      - {media: through, leg: a, to: sip}

  - name: iwu-in-early-media
    purpose: The caller hears the trunk before the answer, once it has a description.
    clause: Q.1912.5 §6.5 note 1, §6.8.2
    needs: [media, profile-ab]
    steps:
      - {do: invite, headers.Supported: 100rel, sdp: absent}
      - do: acknowledge_progress
      - do: seized
      - do: accept
      - {send: ACM, backward_call_indicators.status: no-indication, optional_backward_call_indicators.in_band: true}
      - {media: through, leg: a, to: sip}

  - name: iwu-in-called-number
    purpose: The Request-URI gives the called number, whatever To says, and routing to an internal number is not allowed.
    clause: Q.1912.5 §6.1.3.1
    steps:
      - {do: dial, headers.To: "<sip:+$country_code$other@example.invalid;user=phone>"}
      - {expect: IAM, called: {contains: $to_trunk}, called_number.no_internal: true}

  - name: iwu-in-category
    purpose: Without an encapsulated IAM, the caller is an ordinary subscriber.
    clause: Q.1912.5 §6.1.3.2
    needs: [profile-ab]
    steps:
      - do: dial
      - {expect: IAM, calling_category: ordinary}

  - name: iwu-in-satellite
    purpose: The IP network counts as one satellite circuit, and no continuity check is announced.
    clause: Q.1912.5 table 4
    needs: [profile-ab]
    protocol: isup
    steps:
      - do: dial
      - {expect: IAM, nature_of_connection: {satellites: 1, continuity: not-required}}

  - name: iwu-in-profile-a-indicators
    purpose: Profile A includes an echo control device, and says that the call has met interworking and no ISDN access.
    clause: Q.1912.5 tables 4 and 5
    needs: [profile-a]
    steps:
      - do: dial
      - expect: IAM
        nature_of_connection.echo_control: true
        forward_call_indicators: {interworking: true, isup_all_the_way: false, preference: not-required, isdn_access: false}

  - name: iwu-in-profile-a-medium
    purpose: Profile A asks for 3.1 kHz audio, and sends no user service information.
    clause: Q.1912.5 §6.1.3.5
    needs: [profile-a]
    steps:
      - do: dial
      - {expect: IAM, transmission_medium: 3.1khz-audio, user_service_information: absent}

  - name: iwu-in-profile-b-medium
    purpose: An offer of A-law becomes 3.1 kHz audio with that law in the user service information.
    clause: Q.1912.5 table 6
    needs: [profile-b, codec-mapping]
    steps:
      - {do: dial, with: {codecs: PCMA}}
      - {expect: IAM, transmission_medium: 3.1khz-audio, user_service_information: {capability: 3.1khz-audio, layer1: a-law}}

  - name: iwu-in-clearmode
    purpose: An offer of CLEARMODE becomes a call for 64 kbit/s unrestricted.
    clause: Q.1912.5 table 6
    needs: [profile-b, clearmode]
    steps:
      - {do: invite, sdp: {codecs: CLEARMODE, bandwidth: 64}}
      - {expect: IAM, transmission_medium: 64k-unrestricted, user_service_information.capability: unrestricted}

  - name: iwu-in-asserted-national
    purpose: An asserted identity of the device's country is a national calling number that the network provides.
    clause: Q.1912.5 table 9
    needs: [profile-ab]
    steps:
      - {do: invite, calling: anonymous, asserted: +$country_code$caller}
      - expect: IAM
        calling_number: {digits: $caller, nature: national, plan: e164, incomplete: false, screening: network, presentation: allowed}
        generic_number: absent

  - name: iwu-in-asserted-international
    purpose: An asserted identity of another country keeps its country code.
    clause: Q.1912.5 table 9
    needs: [profile-ab]
    steps:
      - {if: $country_code != 1, do: invite, asserted: +1$abroad}
      - {if: $country_code == 1, do: invite, asserted: +44$abroad}
      - {expect: IAM, calling_number: {digits: 1$abroad|44$abroad, nature: international}}

  - name: iwu-in-privacy-$privacy
    purpose: "Privacy: $privacy restricts the calling number."
    clause: Q.1912.5 table 9
    needs: [profile-ab]
    for_each: {privacy: [id, header, user]}
    steps:
      - {do: invite, asserted: +$country_code$caller, headers.Privacy: $privacy}
      - {expect: IAM, calling_number: {digits: $caller, presentation: restricted}}

  - name: iwu-in-privacy-none
    purpose: "Privacy: none allows the calling number to be shown."
    clause: Q.1912.5 table 9
    needs: [profile-ab]
    steps:
      - {do: invite, asserted: +$country_code$caller, headers.Privacy: none}
      - {expect: IAM, calling_number: {digits: $caller, presentation: allowed}}

  - name: iwu-in-privacy-none-and-id
    purpose: Of none and id in one Privacy header, id wins.
    clause: Q.1912.5 table 9 note 2
    needs: [profile-ab]
    steps:
      - {do: invite, asserted: +$country_code$caller, headers.Privacy: none;id}
      - {expect: IAM, calling_number.presentation: restricted}

  - name: iwu-in-from-is-not-believed
    purpose: Without an asserted identity, the number in From does not become the calling number.
    clause: Q.1912.5 table 7
    needs: [profile-ab]
    steps:
      - {do: invite, calling: +$country_code$other}
      - {expect: IAM, calling: not $other|$country_code$other}

  - name: iwu-in-no-identity
    purpose: A call with no number in From and none asserted has no generic number.
    clause: Q.1912.5 table 7
    needs: [profile-ab]
    steps:
      - {do: invite, calling: anonymous}
      - {expect: IAM, generic_number: absent}

  - name: iwu-in-generic-number
    purpose: A number in From beside an asserted one is an additional calling number that is not verified, with the same restriction.
    clause: Q.1912.5 table 10
    needs: [profile-ab, generic-number]
    steps:
      - {do: invite, calling: +$country_code$other, asserted: +$country_code$caller, headers.Privacy: id}
      - expect: IAM
        calling: $caller
        generic_number: {qualifier: additional-calling, digits: $other, nature: national, screening: not-verified, presentation: restricted}

  - name: iwu-in-hop-counter
    purpose: The hop counter comes from Max-Forwards, and is not greater.
    clause: Q.1912.5 §6.1.3.9
    needs: [profile-ab, hop-counter]
    steps:
      - {do: dial, headers.Max-Forwards: 20}
      - {expect: IAM, hop_counter: {at_least: 1, at_most: 20}}

  - name: iwu-in-no-offer-reliable
    purpose: Without an offer but with 100rel, the device offers in a 183, and the IAM waits for the answer.
    clause: Q.1912.5 §6.1.1 1)
    needs: [profile-ab]
    steps:
      - {do: invite, headers.Supported: 100rel, sdp: absent}
      - {expect: 183, sdp.port: not 0, headers.RSeq: any}
      - {silence: $quiet, leg: a}
      - send: PRACK
      - {expect: 200, method: PRACK}
      - expect: IAM

  - name: iwu-in-no-offer
    purpose: Without an offer or 100rel, the IAM goes at once, and the 200 carries the offer.
    clause: Q.1912.5 §6.1.1 2), §6.7
    needs: [profile-ab]
    steps:
      - {do: invite, sdp: absent}
      - do: seized
      - do: accept
      - send: CON
      - {expect: 200, sdp.port: not 0, ignore: [18x]}
      - send: ACK

  - name: iwu-in-preconditions
    purpose: Preconditions that are not met announce a COT, which follows when they are.
    clause: Q.1912.5 §6.1.2 2) a), §6.3
    needs: [preconditions]
    protocol: isup
    steps:
      - do: offer_preconditions
      - {expect: IAM, nature_of_connection.continuity: cot-expected|required}
      - do: acknowledge_progress
      - silence: $quiet
      - send: UPDATE
        sdp.attributes: [curr:qos local sendrecv, curr:qos remote none, des:qos mandatory local sendrecv, des:qos optional remote sendrecv]
      - {expect: 200, method: UPDATE, sdp.attributes: {includes: curr:qos remote sendrecv}}
      - {expect: COT, continuity: successful}

  - name: iwu-in-preconditions-bicc
    purpose: On BICC, preconditions that are not met say "COT to be expected".
    clause: Q.1912.5 §6.1.2 2) a) i), table 4
    needs: [preconditions]
    protocol: bicc
    steps:
      - do: offer_preconditions
      - {expect: IAM, nature_of_connection.continuity: cot-expected}

  - name: iwu-in-overlap
    purpose: A second INVITE with more digits brings a SAM with just those, and 484 for the first.
    clause: Q.1912.5 §6.2 a)
    needs: [sip-overlap]
    steps:
      - do: dial
      - {do: seized, called_number.st: false}
      - do: accept
      - {do: sip_offer, called: "+$country_code${to_trunk}78"}
      - {expect: SAM, subsequent_number.digits: 78}
      - {do: sip_refused, with: {status: 484}}
      - send: ACM
      - {expect: 180, ignore: [183]}

  - name: iwu-in-overlap-fewer-digits
    purpose: A second INVITE with fewer digits gets 484, and brings no SAM.
    clause: Q.1912.5 §6.2 b)
    needs: [sip-overlap]
    steps:
      - {do: sip_offer, called: "+$country_code${to_trunk}78"}
      - do: seized
      - do: accept
      - do: dial
      - {do: sip_refused, with: {status: 484}, headers.CSeq: 2 INVITE}
      - silence: $quiet

  - name: iwu-in-con
    purpose: CON brings 200.
    clause: Q.1912.5 §6.4
    steps:
      - do: arrive
      - send: CON
      - do: sip_answered

  - name: iwu-in-early-dialog
    purpose: The first response after 100 has a To tag.
    clause: Q.1912.5 §6
    steps:
      - do: arrive
      - send: ACM
      - {expect: 18x, headers.To: {contains: tag=}}

  - name: iwu-in-acm-no-indication
    purpose: An ACM that does not say "subscriber free" brings no 180. A later alerting does.
    clause: Q.1912.5 tables 13 and 14
    needs: [profile-ab]
    steps:
      - do: arrive
      - {send: ACM, backward_call_indicators.status: no-indication}
      - {silence: $quiet, leg: sip, ignore: [183]}
      - {send: CPG, event_information.event: alerting}
      - {expect: 180, ignore: [183]}

  - name: iwu-in-cpg-$event
    purpose: A CPG with the event $event is not passed on.
    clause: Q.1912.5 §6.6
    needs: [profile-ab]
    for_each: {event: [progress, in-band]}
    steps:
      - do: ring
      - {send: CPG, event_information.event: $event}
      - {silence: $quiet, leg: sip}

  - name: iwu-in-network-suspend
    purpose: The network's SUS and RES are not passed on.
    clause: Q.1912.5 §6.9, §6.10
    needs: [profile-ab]
    steps:
      - do: talk
      - {send: SUS, suspend_resume: network}
      - {send: RES, suspend_resume: network}
      - {silence: $quiet, leg: sip}

  - name: iwu-in-bye
    purpose: BYE brings cause 16, from beyond the interworking point.
    clause: Q.1912.5 §6.11.1, table 19
    needs: [profile-ab]
    steps:
      - do: talk
      - do: sip_release
      - {do: released, cause: 16, cause_indicators.location: beyond-interworking}

  - name: iwu-in-cancel
    purpose: CANCEL brings cause 31, from beyond the interworking point.
    clause: Q.1912.5 §6.11.1, table 19
    steps:
      - do: ring
      - do: sip_cancel
      - {do: released, cause: 31, cause_indicators.location: beyond-interworking}

  - name: iwu-in-bye-reason
    purpose: The cause in a BYE's Reason header is the release's.
    clause: Q.1912.5 table 18
    needs: [profile-ab, reason-header]
    steps:
      - do: talk
      - {send: BYE, cause: 41}
      - expect: 200
      - {do: released, cause: 41, cause_indicators.location: beyond-interworking}

  - name: iwu-in-cancel-reason
    purpose: The cause in a CANCEL's Reason header is the release's.
    clause: Q.1912.5 table 18
    needs: [reason-header]
    steps:
      - do: ring
      - {do: sip_cancel, cause: 19}
      - {do: released, cause: 19}

  - name: iwu-in-release-after-answer
    purpose: REL after the answer brings BYE.
    clause: Q.1912.5 §6.11.2
    steps:
      - do: talk
      - do: release
      - do: sip_released

  - name: iwu-in-release-reason
    purpose: The final response has the release's cause in a Reason header.
    clause: Q.1912.5 table 20
    needs: [reason-header]
    steps:
      - do: ring
      - {do: release, cause: 21}
      - {do: sip_refused, cause: 21}

  - name: iwu-in-cause-$cause
    purpose: Cause $cause before the answer is 404.
    clause: Q.1912.5 table 21
    for_each: {cause: [1, 5, 91]}
    steps: [{do: refuse, with: {status: 404}}]

  - name: iwu-in-cause-$cause
    purpose: Cause $cause before the answer is 480.
    clause: Q.1912.5 table 21
    for_each: {cause: [18, 19, 20, 21, 25, 31, 102, 127]}
    steps: [{do: refuse, with: {status: 480}}]

  - name: iwu-in-cause-$cause
    purpose: Cause $cause before the answer is 500.
    clause: Q.1912.5 table 21
    for_each: {cause: [2, 3, 4, 29, 47, 50, 57, 63, 65, 79, 88, 95, 111]}
    steps: [{do: refuse, with: {status: 500}}]

  - name: iwu-in-cause-17
    purpose: A busy user is 486.
    clause: Q.1912.5 table 21
    steps: [{do: refuse, with: {cause: 17, status: 486}}]

  - name: iwu-in-cause-22
    purpose: A changed number is 410.
    clause: Q.1912.5 table 21
    steps: [{do: refuse, with: {cause: 22, status: 410}}]

  - name: iwu-in-cause-27
    purpose: A destination out of order is 502.
    clause: Q.1912.5 table 21
    steps: [{do: refuse, with: {cause: 27, status: 502}}]

  - name: iwu-in-cause-28
    purpose: An incomplete number is 484.
    clause: Q.1912.5 table 21
    steps: [{do: refuse, with: {cause: 28, status: 484}}]

  - name: iwu-in-cause-34
    purpose: No circuit is 480. The release follows ACM, so that the device tries no other route.
    clause: Q.1912.5 table 21
    steps:
      - do: ring
      - {do: release, cause: 34}
      - {do: sip_refused, with: {status: 480}}

  - name: iwu-in-cause-of-class
    purpose: A cause that the table lacks maps as its class's default does, so 81 is 500.
    clause: Q.1912.5 §6.11.2
    steps: [{do: refuse, with: {cause: 81, status: 500}}]

  - name: iwu-in-t7
    purpose: When T7 runs out, the caller gets 484.
    clause: Q.1912.5 table 22
    needs: [profile-ab]
    steps:
      - do: arrive
      - {do: released, since: IAM, after: $t7_min, within: $t7_max}
      - {do: sip_refused, with: {status: 484}}

  - name: iwu-in-t9
    purpose: When T9 runs out, the caller gets 480.
    clause: Q.1912.5 table 22
    steps:
      - do: ring
      - {do: released, since: ACM, after: $t9_min, within: $t9_max}
      - {do: sip_refused, with: {status: 480}}

  - name: iwu-in-compatibility
    purpose: An unknown message whose instruction is to release gives the caller 500.
    clause: Q.1912.5 §6.11.3
    needs: [profile-ab]
    steps:
      - do: ring
      - {send: 0xe5, message_compatibility: {end_node: true, release: true}}
      - do: released
      - {do: sip_refused, with: {status: 500}}

  - name: iwu-in-reset-before-answer
    purpose: RSC before the answer brings 500.
    clause: Q.1912.5 §6.11.4 c), §6.11.5 c)
    steps:
      - do: ring
      - send: RSC
      - expect: RLC
      - {do: sip_refused, with: {status: 500}}

  - name: iwu-in-reset-after-answer
    purpose: RSC after the ACK brings BYE.
    clause: Q.1912.5 §6.11.4 a), §6.11.5 a)
    steps:
      - do: talk
      - send: RSC
      - expect: RLC
      - do: sip_released

  - name: iwu-in-reset-before-ack
    purpose: After an RSC between 200 and ACK, the BYE waits for the ACK.
    clause: Q.1912.5 §6.11.4 b), §6.11.5 b)
    steps:
      - do: ring
      - send: ANM
      - {expect: 200, ignore: [183]}
      - send: RSC
      - expect: RLC
      - {silence: $quiet, leg: sip}
      - send: ACK
      - do: sip_released

  - name: iwu-in-hold
    purpose: An offer of sendonly is a remote hold, and one of sendrecv a retrieval.
    clause: Q.1912.5 table B.10-1
    needs: [profile-ab, hold]
    protocol: isup
    steps:
      - do: talk
      - {send: INVITE, sdp.direction: sendonly}
      - {do: sip_answered, sdp.direction: recvonly|inactive}
      - {expect: CPG, event_information.event: progress, generic_notification: remote-hold}
      - {send: INVITE, sdp.direction: sendrecv}
      - do: sip_answered
      - {expect: CPG, event_information.event: progress, generic_notification: remote-retrieval}

  - name: iwu-in-held-by-called
    purpose: The called party's remote hold brings an offer of sendonly or inactive.
    clause: Q.1912.5 table B.10-1
    needs: [profile-ab, hold]
    steps:
      - do: talk
      - {send: CPG, event_information.event: progress, generic_notification: remote-hold}
      - {expect: INVITE, sdp.direction: sendonly|inactive}
      - do: sip_accept
