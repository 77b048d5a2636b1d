package csf

import (
	"cmp"
	"fmt"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/isup"
)

var (
	sipOwn  = netip.MustParseAddrPort("127.0.0.1:5060")
	sipPeer = netip.MustParseAddrPort("127.0.0.2:5070")
)

// sipBench is a node with an echo line at 1, and SIP trunks that numbers from 2 on lead to in turn.
type sipBench struct {
	*Node
	t    testing.TB
	now  time.Time
	sent []sentSIP
	// terminations holds the latest stream of each.
	terminations map[bearer.Handle]bearer.Stream
	last         bearer.Handle
	flow         bearer.Flow
	routes       map[byte]*Route
}

type sentSIP struct {
	flow SIPFlow
	text string
}

func newSIPBench(t testing.TB, trunks ...provision.SIP) *sipBench {
	b := &sipBench{t: t, now: time.Unix(0, 0), terminations: map[bearer.Handle]bearer.Stream{}, routes: map[byte]*Route{'1': {To: "echo"}}}
	b.Node = New(Options{Settings: Settings{Node: provision.Node{CountryCode: "44"}}, Router: b, SIP: b, Bearers: sipBearers{b}, Now: b.now})
	b.PutLine(Line{Name: "echo"})
	for i, config := range trunks {
		config.Listen, config.Peer = sipOwn.String(), cmp.Or(config.Peer, sipPeer.String())
		trunk := Trunk{Name: fmt.Sprint("trunk", i), Protocol: provision.ProtocolSIP, SIP: config}.WithDefaults()
		if err := cmp.Or(trunk.Validate(), b.PutTrunk(trunk)); err != nil {
			t.Fatal(err)
		}
		b.routes['2'+byte(i)] = &Route{To: trunk.Name}
	}
	return b
}

func (b *sipBench) Route(digits string) *Route { return b.routes[(digits + " ")[0]] }
func (b *sipBench) HasLonger(string) bool      { return false }

func (b *sipBench) SendSIP(flow SIPFlow, message []byte) {
	b.sent = append(b.sent, sentSIP{flow, string(message)})
}

// from hands the node a message, and returns what it sends.
func (b *sipBench) from(source netip.AddrPort, text string) []sentSIP {
	b.sent = nil
	b.ReceiveSIP(SIPFlow{Transport: "udp", Local: sipOwn, Remote: source}, []byte(text))
	return b.sent
}

// reply returns the last message that one from the peer brings about, or "".
func (b *sipBench) reply(text string) string {
	if sent := b.from(sipPeer, text); len(sent) > 0 {
		return sent[len(sent)-1].text
	}
	return ""
}

func (b *sipBench) wait(d time.Duration) {
	for end := b.now.Add(d); b.now.Before(end); b.Advance(b.now) {
		b.now, _ = b.NextDeadline()
		if b.Totals().TimersRunning == 0 || b.now.After(end) {
			b.now = end
		}
	}
}

func (b *sipBench) wantNothingHeld() {
	b.t.Helper()
	b.wait(2 * time.Hour)
	if totals := b.Totals(); totals.CallsActive+totals.TimersRunning+b.SIPHeld()+len(b.terminations) > 0 {
		b.t.Errorf("left over: %+v, %d dialogs and transactions, %d terminations", totals, b.SIPHeld(), len(b.terminations))
	}
}

type sipBearers struct{ *sipBench }

func (b sipBearers) Reserve(*bearer.Spec) (bearer.Termination, error) {
	b.last++
	b.terminations[b.last] = bearer.Stream{}
	return bearer.Termination{Handle: b.last, Local: netip.AddrPortFrom(sipOwn.Addr(), 20000+2*uint16(b.last%1000))}, nil
}

func (b sipBearers) Connect(h bearer.Handle, s *bearer.Stream) error {
	b.terminations[h] = *s
	return nil
}

func (b sipBearers) Join(_, _ bearer.Handle, flow bearer.Flow) { b.flow = flow }

func (sipBearers) Signal(bearer.Handle, bearer.Signal) error { return nil }
func (sipBearers) Stats(bearer.Handle, *bearer.Stats)        {}

func (b sipBearers) Release(h bearer.Handle, _ isup.CauseValue, _ *bearer.Stats) {
	delete(b.terminations, h)
}

const (
	sipOffer = "v=0\r\no=- 1 1 IN IP4 127.0.0.2\r\ns=-\r\nc=IN IP4 127.0.0.2\r\nt=0 0\r\nm=audio 4000 RTP/AVP 8\r\n"
	sipHead  = "INVITE sip:1001@127.0.0.1 SIP/2.0\r\n" +
		"Via: SIP/2.0/UDP 127.0.0.2:5070;branch=z9hG4bK1\r\n" +
		"From: <sip:caller@127.0.0.2>;tag=c\r\n" +
		"To: <sip:1001@127.0.0.1>\r\n" +
		"Call-ID: one\r\n" +
		"CSeq: 1 INVITE\r\n" +
		"Contact: <sip:caller@127.0.0.2:5070>\r\n" +
		"Max-Forwards: 70\r\n"
	sipSDP    = "Content-Type: application/sdp\r\n\r\n"
	sipInvite = sipHead + sipSDP + sipOffer
)

// edited returns a message with pairs of old and new text replaced.
func edited(text string, edits ...string) string { return strings.NewReplacer(edits...).Replace(text) }

// withISUP returns the INVITE with an ISUP part beside its offer.
func withISUP(body string) string {
	return sipHead + "Content-Type: multipart/mixed; boundary=\"b 1\"\r\n\r\n--b 1\r\nContent-Type: application/sdp\r\n\r\n" + sipOffer +
		"\r\n--b 1\r\nContent-Type: application/ISUP; version=itu-t92+\r\n\r\n" + body + "\r\n--b 1--\r\n"
}

func sipHeader(message, name string) string {
	_, rest, _ := strings.Cut(message, "\r\n"+name+": ")
	value, _, _ := strings.Cut(rest, "\r\n")
	return value
}

// within returns a request in the dialog that a response made.
func within(response, method string, cseq int) string {
	return edited(sipHead, "1 INVITE", fmt.Sprint(cseq, " ", method), "INVITE", method, "<sip:1001@127.0.0.1>", sipHeader(response, "To"),
		"z9hG4bK1", fmt.Sprint("z9hG4bK", method, cseq)) + "\r\n"
}

// responseTo returns a response with the rest of its headers and its body.
func responseTo(request, status, rest string) string {
	text := "SIP/2.0 " + status + "\r\n"
	for _, name := range []string{"Via", "From", "Call-ID", "CSeq", "To"} {
		text += name + ": " + sipHeader(request, name) + "\r\n"
	}
	if !strings.Contains(sipHeader(request, "To"), "tag=") {
		text = strings.TrimSuffix(text, "\r\n") + ";tag=p\r\n"
	}
	return text + rest
}
