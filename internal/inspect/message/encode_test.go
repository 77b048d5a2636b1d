package message

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/bicc-isn/bicc-isn/internal/testing/testpeer"
	"github.com/bicc-isn/bicc-isn/isup"
)

// judged pairs named fields with what tshark must read from their octets.
var judged = []struct{ fields, tshark string }{
	{`{type: IAM, cic: 4294967295, called: "0044", calling: 123}`,
		"bicc.cic=4294967295 isup.called=0044 isup.calling=123 isup.calling_partys_category=0x0a isup.screening_indicator=3"},
	{`{type: IAM, nature_of_connection: {satellites: 2, continuity: cot-expected, echo_control: yes}, calling_category: payphone,
		transmission_medium: 25x64k, called_number: {nature: international, no_internal: true, digits: "1*#", st: true}, hop_counter: 9,
		forward_call_indicators: {international: true, interworking: true, preference: required, isdn_access: false}}`,
		"isup.satellite_indicator=0x02 bicc.continuity_check_indicator=0x02 isup.echo_control_device_indicator=1 isup.calling_partys_category=0x0f " +
			"isup.transmission_medium_requirement=38 isup.called_party_nature_of_address_indicator=4 isup.inn_indicator=1 isup.called=1BCF isup.hop_counter=9 " +
			"isup.forw_call_natnl_inatnl_call_indicator=1 isup.forw_call_interworking_indicator=1 bicc.forw_call_preferences_indicator=0x0002 isup.forw_call_isdn_access_indicator=0"},
	{`{type: IAM, called: 1, original_called_number: {digits: 21}, redirecting_number: {digits: 345}, location_number: {digits: 6},
		generic_number: {digits: 78}, generic_number_2: {qualifier: additional-called, digits: 9}, propagation_delay: 300,
		redirection_information: {original_reason: busy, counter: 2, reason: not-reachable}, optional_forward_call_indicators: {connected_line_request: true}}`,
		"isup.original_called_number=21 isup.redirecting=345 isup.location_number=6 isup.generic_number=78,9 isup.number_qualifier_indicator=0x06,0x01 " +
			"isup.redirecting_ind=3 isup.original_redirection_reason=1 isup.redirection_counter=2 isup.redirection_reason=6 " +
			"isup.propagation_delay_counter=300 isup.connected_line_identity_request_ind=1"},
	{`{type: IAM, called: 1, user_service_information: {capability: 3.1khz-audio, layer1: a-law},
		access_transport: {high_layer_compatibility: {teleservice: fax-group-3}}}`,
		"q931.information_transfer_capability=0x10 q931.information_transfer_rate=0x10 q931.uil1=0x03 q931.high_layer_characteristics=0x04"},
	{`{type: SAM, subsequent_number: {digits: 567}}`, "isup.subsequent_number=567"},
	{`{type: ACM, backward_call_indicators: {charge: no-charge, category: payphone, echo_control: true},
		optional_backward_call_indicators: {in_band: true}, redirection_number: {digits: 44}}`,
		"isup.charge_indicator=0x0001 isup.called_partys_status_indicator=0x0001 isup.called_partys_category_indicator=0x0002 " +
			"isup.backw_call_echo_control_device_indicator=1 isup.inband_information_ind=1 isup.redirection_number=44"},
	{`{type: ANM, connected_number: {digits: 12, presentation: restricted}}`, "isup.connected_number=12 isup.address_presentation_restricted_indicator=1"},
	{`{type: CPG, event_information: {event: progress}, generic_notification: remote-hold}`, "isup.event_ind=2 isup.notification_indicator=121"},
	{`{type: REL, cause: user busy, cause_indicators: {location: transit}, automatic_congestion_level: 2}`,
		"isup.cause_indicator=17 q931.cause_location=3 isup.automatic_congestion_level=2"},
	{`{type: COT}`, "isup.continuity_indicator=1"},
	{`{type: SUS, suspend_resume: network}`, "isup.suspend_resume_indicator=1"},
	{`{type: CGB, range_and_status: {range: 3, status: "1101"}}`, "isup.range_indicator=4 isup.cgs_message_type=0 isup.bitbucket=11"},
	{`{type: CQR, range_and_status: {range: 0}, circuit_state: [{call: outgoing-busy, maintenance: local}]}`,
		"isup.call_processing_state=2 isup.mtc_blocking_state=1"},
	{`{type: FAC, parameter_0xf3: abcd, parameter_compatibility: [{code: 0xf3, notify: true, discard_parameter: true, if_not_passed: discard-message}]}`,
		"isup.upgraded_parameter=243 isup.Send_notification_ind=1 isup.Discard_parameter_ind=1 isup.Release_call_ind=0 isup.Pass_on_not_possible_ind=0x01"},
	{`{type: APM, bat: {action: modify-codec, codec: G729, bnc_id: "00001234", characteristics: ip-rtp, tunnelling: true, bcu_id: {local: 7},
		ipbcp: {type: Accepted, address: "::1", port: 4000, encoding: G729}}}`,
		"bicc.bat_ase_bat_ase_action_indicator_field=0x0b bat_ase.ITU_T_codec_type_subfield=0x0b bat_ase.bncid=0x00001234 bat_ase.char=0x04 " +
			"bat_ase.Local_BCU_ID=0x00000007 sdp.ipbcp.command=Accepted sdp.media.port=4000 sdp.connection_info.address=::1 isup.app_Release_call_indicator=1"},
	{`{type: APM, bat: {action: start-signal-notify, signal: {type: "dtmf-#", duration: 300}}}`, "bat_ase.signal_type=0x0b bat_ase.duration=300"},
	{`{type: APM, application_transport: {context: uceh, release_call: false, notifications: [{context: gat, reason: reassembly-error}]}}`,
		"isup.app_context_identifier=0 isup.app_Release_call_indicator=0"},
}

func TestTsharkReadsWhatTheFieldsSay(t *testing.T) {
	var wires [][]byte
	names := []string{"_ws.malformed"}
	for _, c := range judged {
		b, err := Encode(isup.BICC, parse(t, c.fields))
		if err != nil {
			t.Fatalf("%s: %v", c.fields, err)
		}
		for _, d := range Diff(parse(t, strings.ReplaceAll(c.fields, "1*#", "1BC")), Decode(isup.BICC, b)) {
			t.Errorf("%s decodes with %s = %s", c.fields, d.Path, d.Got.Inline())
		}
		wires = append(wires, b)
		for pair := range strings.FieldsSeq(c.tshark) {
			if name, _, _ := strings.Cut(pair, "="); !slices.Contains(names, name) {
				names = append(names, name)
			}
		}
	}
	rows := testpeer.Fields(t, testpeer.Pcap(t, isup.BICC, wires...), "", names...)
	for i, c := range judged {
		for pair := range strings.FieldsSeq(c.tshark + " _ws.malformed=") {
			name, want, _ := strings.Cut(pair, "=")
			if got := rows[i][slices.Index(names, name)]; got != want {
				t.Errorf("%x: tshark's %s is %q, want %q", wires[i], name, got, want)
			}
		}
	}
}

func TestRawOctetsAtEveryLevel(t *testing.T) {
	for fields, want := range map[string]string{
		`{hex: "05 00"}`:                                     "0500",
		`{cic: 5, raw: 0c09}`:                                "050000000c09",
		`{type: REL, cause_indicators_raw: "80"}`:            "000000000c02000180",
		`{type: 0xe5, message_compatibility: {release: on}}`: "00000000e50138018200",
		`{type: ANM, empty_optional_part: true}`:             "00000000090100",
		`{type: RSC, trailing: ff}`:                          "0000000012ff",
		`{type: APM, bat: {action_raw: "0102"}}`:             "000000004101780a8581c00000018383010200",
		`{type: APM, bat: {element_0xe5: aa, element_0xe5_compatibility: 84, data: "01"}}`: "000000004101780a8581c00000e58284aa0100",
		`{type: APM, bat: {ipbcp: {bctp: {version_error: true}}}}`:                         "000000004101780a8581c00000088383602000",
		`{type: APM, bat: {segment: {remaining: 1, reference: 9}, data: "01"}}`:            "00000000410178078581418900000100",
		`{type: GRS}`: "0000000017010101", `{type: GRA}`: "000000002901020100", `{type: CGU}`: "00000000190001020103",
	} {
		b, err := Encode(isup.BICC, parse(t, fields))
		if got := fmt.Sprintf("%x", b); err != nil || got != want {
			t.Errorf("%s is %s, %v; want %s", fields, got, err, want)
		}
		roundTrip(t, isup.BICC, b)
	}
}

func TestEveryTypeHasDefaults(t *testing.T) {
	for code := range 256 {
		b, err := Encode(isup.ISUP, parse(t, fmt.Sprintf("{type: %d}", code)))
		if got := Decode(isup.ISUP, b); err != nil || got.Text("error") != "" || got.Get("raw") != nil {
			t.Errorf("%v: %x, %v\n%v", isup.Type(code), b, err, got)
		}
	}
}

func TestEncodeSaysWhatIsWrongAndWhere(t *testing.T) {
	for fields, want := range map[string]string{
		"cic: 1":                     `1 a message needs a type`,
		"type: IAN":                  `1 type: unknown value "IAN"`,
		"type: IAM\ncic: -1":         `2 cic: "-1" is not a whole number from 0 to 4294967295`,
		"type: IAM\nhop_countr: 1":   `2 unknown field "hop_countr" (did you mean "hop_counter"?)`,
		"type: IAM\nhop_counter: 32": `2 hop_counter: 32 cannot be sent here: it would arrive as 0`,
		"type: IAM\ncalled: +44":     `2 called_number.digits: +44 cannot be sent here`,
		"type: IAM\ncalled: 1\ncalled_number: {digits: 2}":          `2 called: is 1, but called_number.digits is 2`,
		"type: IAM\nbat:\n  codecs:\n   - PCMA\n   - G999":          `5 bat.codecs.1: codec "G999": unknown name`,
		"type: IAM\nbat:\n  action: conect-forward":                 `3 bat.action: unknown value "conect-forward" (did you mean "connect-forward"?)`,
		"type: APM\nbat: {ipbcp: {port: 1, sdp: x}}":                `2 bat.ipbcp.port: is 1, but absent in sdp`,
		"type: APM\nbat: {data: " + strings.Repeat("aa", 251) + "}": `1 APM: application_transport has 256 octets`,
		"type: REL\ncause: 17\ncause_indicators_raw: 8090":          `2 cause_indicators.value: is 17, but 16 (normal call clearing) in cause_indicators_raw`,
		"cause: 17\nraw: 0c0200028090":                              `1 cause: is 17, but 16 (normal call clearing) in raw`,
		"type: RSC\ncause: 17":                                      `1 RSC: the type has no optional part`,
		"type: ANM\nccss: 01\nccss: 02":                             `3 ccss: is given twice; call a second one "ccss_2"`,
		"type: CGB\nrange_and_status: {range: 2, status: '1'}":      `2 range_and_status: range 2 needs a status of 3 digits`,
	} {
		var e *Error
		_, err := Encode(isup.BICC, parse(t, fields))
		if !errors.As(err, &e) || !strings.HasPrefix(fmt.Sprintf("%d %v", e.Line, e), want) {
			t.Errorf("%q: got %#v, want %s", fields, err, want)
		}
	}
}

func TestFaultsAreMarkedWithTheirOffset(t *testing.T) {
	for wire, want := range map[string]string{
		"0500":                  "2 the message ends inside its CIC",
		"05000000 0c 0200 0380": "7 cause_indicators: runs past the end",
		"05000000 0c 0200 0180": "9 cause_indicators: is too short",
		"05000000 41 01 780c 8581c00000 01828302 078983 00": "17 bat: bearer network connection characteristics: length is 9",
		"05000000 41 01 780a 8581c00000 0183830102 00":      "16 bat: action: has 2 octets, and must have 1",
	} {
		b := testpeer.Hex(t, wire)
		if f := Decode(isup.BICC, b); !strings.HasPrefix(f.Text("offset")+" "+f.Text("error"), want) {
			t.Errorf("%s: offset %s: %s; want %s", wire, f.Text("offset"), f.Text("error"), want)
		}
		roundTrip(t, isup.BICC, b)
	}
}

func seeds(t testing.TB) (wires [][]byte) {
	for _, b := range testpeer.Vectors(t) {
		wires = append(wires, b)
	}
	for _, c := range judged {
		b, _ := Encode(isup.BICC, parse(t, c.fields))
		wires = append(wires, b)
	}
	slices.SortFunc(wires, slices.Compare)
	return wires
}

func TestDamagedMessagesRoundTrip(t *testing.T) {
	wires := seeds(t)
	rapid.Check(t, func(t *rapid.T) {
		b := slices.Clone(rapid.SampledFrom(wires).Draw(t, "message"))
		for range rapid.IntRange(0, 3).Draw(t, "changes") {
			b[rapid.IntRange(0, len(b)-1).Draw(t, "at")] = rapid.Byte().Draw(t, "octet")
		}
		roundTrip(t, isup.BICC, b)
		roundTrip(t, isup.ISUP, b[2:])
	})
}

func FuzzDecode(f *testing.F) {
	for _, b := range seeds(f) {
		f.Add(b)
	}
	f.Fuzz(func(t *testing.T, b []byte) {
		roundTrip(t, isup.BICC, b)
		var s Stream
		if text := s.Decode("a", "b", isup.BICC, b).String() + Summary(isup.ISUP, b); strings.ContainsAny(text, "\x1b\r\x00") {
			t.Fatalf("control characters in %q", text)
		}
	})
}

func FuzzEncode(f *testing.F) {
	for _, c := range judged {
		f.Add(c.fields)
	}
	f.Add(`{"type": "REL"} {"raw": "10"}`)
	f.Fuzz(func(t *testing.T, text string) {
		_ = ReadAll(strings.NewReader(text), func(fields *Field) error { // most text is refused
			b, err := Encode(isup.BICC, fields)
			if err == nil {
				roundTrip(t, isup.BICC, b)
			}
			return err
		})
	})
}
