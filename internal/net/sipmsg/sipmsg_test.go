package sipmsg

import (
	"bytes"
	"net/netip"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

const request = "INFO sip:1@[::1]:5060;x=y SIP/2.0\r\n" +
	"v: SIP / 2.0 / UDP [::1] : 5070 ; rport ; branch = z9hG4bKa , SIP/2.0/TCP b\r\n" +
	"Via: SIP/2.0/TCP c\r\n" +
	"f: \"A, \\\"the\\\" <first>;tag=no\" <sip:a@h;tag=no>;x=\"; tag=no\";TAG=yes\r\n" +
	"t: sip:b@h;tag=two\r\n" +
	"i: id@h\r\n" +
	"CSeq:  7\r\n\tINFO\r\n" +
	"k: timer,100REL\r\n" +
	"Record-Route: <sip:a,b@h;lr>, \"x,y\" <sip:c>\r\n"

func TestParseFindsWhatTheGrammarHides(t *testing.T) {
	var m Message
	if fault := m.Parse([]byte(request + "l: 2\r\n\r\nbody")); fault != nil {
		t.Fatal(fault)
	}
	if m.URI != "sip:1@[::1]:5060;x=y" || m.FromTag != "yes" || m.ToTag != "two" || m.CallID != "id@h" || m.CSeq != 7 || string(m.Body) != "bo" ||
		m.Via != (TopVia{"::1", 5070, "z9hG4bKa", true}) || !m.Supports("100rel") || m.Supports("precondition") {
		t.Errorf("got %+v", m)
	}
	if routes := slices.Collect(m.Values(RecordRoute)); !slices.Equal(routes, []string{"<sip:a,b@h;lr>", `"x,y" <sip:c>`}) {
		t.Errorf("got the routes %q", routes)
	}
}

func TestAnyReasonPhraseIsRead(t *testing.T) {
	_, headers, _ := strings.Cut(request, "\r\n")
	for _, phrase := range []string{" Busy Here", " SIP_BUSY", " sip-busy", " SIP user busy", " ", ""} {
		var m Message
		fault := m.Parse([]byte("SIP/2.0 486" + phrase + "\r\n" + headers + "\r\nbody"))
		if fault != nil || m.Status != 486 || m.Phrase != strings.TrimSpace(phrase) || string(m.Body) != "body" {
			t.Errorf("%q: got %+v, %v", phrase, m, fault)
		}
	}
}

func TestNumbersAsPeopleSendThem(t *testing.T) {
	for uri, want := range map[string]Number{
		"sip:1001@h":                               {Digits: "1001", Global: false},
		"sip:+44-20-7946.0000@h;user=phone":        {Digits: "442079460000", Global: true},
		"SIPS:%2B44(20)7946%200000@h":              {Digits: "442079460000", Global: true},
		"tel:+1-201-555-0123":                      {Digits: "12015550123", Global: true},
		"tel:863-1234;phone-context=+1-914-555":    {Digits: "8631234", Params: "phone-context=+1-914-555"},
		"tel:7042;phone-context=example.com":       {Digits: "7042", Params: "phone-context=example.com"},
		"sip:+441234;npdi;rn=+4499;isub=5@h":       {Digits: "441234", Global: true, Params: "npdi;rn=+4499;isub=5"},
		"sip:+441234%3Bcpc=payphone:secret@h:5060": {Digits: "441234", Global: true, Params: "cpc=payphone"},
		"sip:*21%2399@h":                           {Digits: "B21C99", Global: false},
	} {
		if got, fault := ParseNumber(uri); got != want || fault != nil {
			t.Errorf("%s: got %v, %v", uri, got, fault)
		}
	}
	for uri, want := range map[string]int{"sip:10.0.0.1": 404, "sip:ace@h": 404, "tel:+": 404, "tel:+4*": 404, "sip:1%@h": 400, "http://1": 416, "": 416} {
		if got, fault := ParseNumber(uri); fault == nil || fault.Status != want {
			t.Errorf("%s: got %v, %v", uri, got, fault)
		}
	}
}

func TestAnyBodiesAndNumbersSurviveARoundTrip(t *testing.T) {
	pieces := rapid.SampledFrom([]string{"\r\n", "\r", "\n", "\x00", "\xff", "--", "isup-boundary", "isup-0-boundary", "x"})
	rapid.Check(t, func(t *rapid.T) {
		content := Content{ISUP: []byte("\x01" + strings.Join(rapid.SliceOf(pieces).Draw(t, "isup"), ""))}
		if rapid.Bool().Draw(t, "with SDP") {
			content.SDP = []byte("v=0\r\n")
		}
		wire := Lines(request).Finish(content)
		var m Message
		if fault := m.Parse(wire); fault != nil {
			t.Fatal(fault)
		}
		parts, fault := m.Parts(true)
		if size, _ := Frame(append(wire, "next"...)); fault != nil || size != len(wire) || !bytes.Equal(parts.ISUP, content.ISUP) || !bytes.Equal(parts.SDP, content.SDP) {
			t.Fatalf("got %q, %v and a size of %d from %q", parts, fault, size, wire)
		}
		n := Number{Digits: rapid.StringMatching(`[0-9][0-9A-E]{0,20}`).Draw(t, "digits")}
		if got, _ := ParseNumber(n.URI("h")); got != n {
			t.Fatalf("%v came back as %v", n, got)
		}
	})
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(request + "\r\n"))
	f.Add([]byte(Lines(request).Finish(Content{SDP: []byte("v=0"), ISUP: []byte{1, 0}})))
	f.Add([]byte(strings.Replace(request, "INFO sip:1@[::1]:5060;x=y SIP/2.0", "SIP/2.0 200 OK", 1) + "\r\n"))
	f.Fuzz(func(t *testing.T, data []byte) {
		var m Message
		_ = m.Parse(data)
		_, _ = m.Parts(true)
		_, _ = ParseNumber(m.URI)
		_, _, _ = m.Acknowledges()
		Hop(m.URI, 5060)
		if size, _ := Frame(data); size > max(len(data), MaxSize) {
			t.Errorf("a frame of %d octets", size)
		}
		for line := range strings.Lines(string(Lines{}.Echo(&m, netip.MustParseAddrPort("127.0.0.1:1")).Repeat(&m, To))) {
			name, _, _ := strings.Cut(line, ": ")
			if hasControl(strings.TrimSuffix(line, "\r\n")) || !slices.Contains([]string{"Via", "From", "To", "Call-ID", "CSeq"}, name) {
				t.Errorf("a response would have the line %q", line)
			}
		}
	})
}

// A dialog repeats these values with a tag behind them, which must be found again.
func TestAnAddressThatLeavesAQuoteOpenIsRefused(t *testing.T) {
	for _, to := range []string{`"<sip:b@h>`, `"B <sip:b@h>`, `<sip:b@h>;x="y`, `<sip:b@h>;x="y\"`, `<sip:b@h>;x=<y`} {
		var m Message
		fault := m.Parse([]byte(strings.Replace(request, "sip:b@h;tag=two", to, 1) + "\r\n"))
		if fault == nil || fault.Status != 400 {
			t.Errorf("To: %s gave %v, want 400", to, fault)
		}
	}
}
