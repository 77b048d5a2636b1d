package csf

import (
	"strings"
	"testing"

	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
)

// Q.1912.5 §6.5 note 1 and §7.6: neither waits for an ACM, which a 183 does not bring about.
func TestTheBackwardPathOpensOnceThePreconditionsAreMet(t *testing.T) {
	const met, unmet = "a=curr:qos local sendrecv\r\n", "a=curr:qos local none\r\n"
	const wanted = "a=des:qos mandatory local sendrecv\r\n"
	for status, want := range map[string]bearer.Flow{met: bearer.Backward, unmet: bearer.Closed} {
		b := newSIPBench(t, provision.SIP{})
		b.reply(addHeader(edited(sipInvite, "sip:1001", "sip:2001"), "Supported: 100rel") + status + wanted)
		if b.flow != want {
			t.Errorf("from SIP with %q: the flow is %d", status, b.flow)
		}
	}
	b := newSIPBench(t, provision.SIP{})
	if _, err := b.Place(&Placement{Called: "2"}); err != nil {
		t.Fatal(err)
	}
	b.reply(responseTo(b.sent[0].text, "183 Session Progress", sipSDP+sipOffer))
	if b.flow != bearer.Backward {
		t.Errorf("to SIP: the flow is %d", b.flow)
	}
}

func TestMediaGoesToTheLatestDescriptionOfTheForkThatAnswers(t *testing.T) {
	for _, c := range []struct {
		steps string
		want  uint16
	}{{"183:p:4000 UPDATE:p:4002 183:q:4004", 4002}, {"183:q:4004 183:p:4000 UPDATE:q:4006", 4000}} {
		b := newSIPBench(t, provision.SIP{})
		out := b.reply(edited(sipInvite, "sip:1001", "sip:2001"))
		messages := map[string]string{
			"183": responseTo(out, "183 Session Progress", "Require: 100rel\r\nRSeq: 1\r\n"+sipSDP+sipOffer),
			"UPDATE": edited(sipInvite, "INVITE", "UPDATE", "<sip:1001@127.0.0.1>", sipHeader(out, "From"), "tag=c", "tag=p",
				"Call-ID: one", "Call-ID: "+sipHeader(out, "Call-ID")),
		}
		for step := range strings.FieldsSeq(c.steps) {
			words := strings.Split(step, ":")
			b.reply(edited(messages[words[0]], "tag=p", "tag="+words[1], "audio 4000", "audio "+words[2]))
		}
		b.reply(responseTo(out, "200 OK", "\r\n"))
		if got := b.terminations[2].Remote; got.Port() != c.want {
			t.Errorf("after %s, media goes to %v", c.steps, got)
		}
	}
}

// Q.1912.5 tables 6 and 26.
func TestT38PassesFromEndToEndAsAFaxCall(t *testing.T) {
	const service, teleservice = "\x1d\x02\x90\x90", "\x03\x04\x7d\x02\x91\x84"
	for _, transport := range []string{"udptl", "tcptl"} {
		b := newSIPBench(t, provision.SIP{}, provision.SIP{Profile: "C", Peer: "127.0.0.3:5060"})
		b.routes['3'].Mode = provision.ModeDirect
		got := b.reply(edited(sipInvite, "sip:1001", "sip:3001", "audio 4000 RTP/AVP 8", "image 4000 "+transport+" t38\r\na=T38FaxVersion:0"))
		for _, want := range []string{"m=image 4000 " + transport + " t38\r\nb=AS:64\r\na=T38FaxVersion:0\r\n", service, teleservice} {
			if !strings.Contains(got, want) {
				t.Errorf("want %q in %q", want, got)
			}
		}
	}
}

// RFC 4733 §2.4.1 and §2.5.1.1. Our own list says what we take, whatever the peer's is.
func TestThePeersListOfEventsReachesTheBearer(t *testing.T) {
	for list, want := range map[string]uint16{
		"0-15": 0, "0-16,32-255": 0, "0-11": 0xf000, "0-9, 11,15": 0x7400, "32-41": 0xffff, "all": 0, "9-0": 0,
	} {
		b := newSIPBench(t, provision.SIP{})
		answer := b.reply(edited(sipInvite, "AVP 8", "AVP 8 101\r\na=rtpmap:101 telephone-event/8000\r\na=fmtp:101 "+list))
		if got := b.terminations[1]; got.EventType != 101 || got.UnlistedEvents != want || !strings.Contains(answer, "a=fmtp:101 0-15\r\n") {
			t.Errorf("%s: got %+v, and the answer %q", list, got, answer)
		}
	}
}

// Q.1912.5 §5.3 and §6.1.3.2.
func TestOnlyATrustedPeersCategoryAndRedirectingNumberPass(t *testing.T) {
	const priority, redirecting = "\x60\x01\x0b\x00", "\x0b\x04\x03\x10\x21\x43"
	for _, trusted := range []bool{true, false} {
		b := newSIPBench(t, provision.SIP{Profile: "C", Trusted: trusted}, provision.SIP{Profile: "C", Trusted: true, Peer: "127.0.0.3:5060"})
		got := b.reply(edited(withISUP("\x01\x00"+priority+"\x02\x06\x04\x03\x10\x03\x10"+redirecting+"\x00"), "sip:1001", "sip:3001"))
		if !strings.HasPrefix(got, "INVITE") || strings.Contains(got, priority) != trusted || strings.Contains(got, redirecting) != trusted {
			t.Errorf("trusted %v: %q", trusted, got)
		}
	}
}
