package ss7leg

import (
	"fmt"
	"net/netip"

	"github.com/bicc-isn/bicc-isn/batase"
	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/csf/internal/call"
	"github.com/bicc-isn/bicc-isn/csf/internal/timer"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/net/sdptext"
	"github.com/bicc-isn/bicc-isn/ipbcp"
	"github.com/bicc-isn/bicc-isn/isup"
)

// directTunnel maps IPBCP to the partner's offers and answers, so that media
// flows end to end (Q.1912.5 §A.3.1). The codec is settled by those alone.
type directTunnel struct {
	ipbcpEntity
	// iam waits for the Request of a delayed forward set-up (Q.1912.5 §A.2.2.2.1.3).
	iam *isup.Message
	// next is what advance must send, if it has a type.
	next ipbcp.Message
}

func (t *directTunnel) accept(iam *isup.Message, d *batase.Data) {
	if t.method.callerRequests {
		t.iam = iam.Clone()
		t.receive(d)
	} else {
		t.leg.dial(iam, call.Setup{})
	}
}

// offer follows the partner: its offer goes in the IAM, and without one the peer must make it (Q.1912.5 §A.2.2.1.1).
func (t *directTunnel) offer(o *call.Setup, d *batase.Data) {
	d.Characteristics, d.Tunnelling = batase.IPRTP, true
	t.method = methodFor(o.Offer.Addr.IsValid(), o.Offer.Addr.IsValid())
	if t.method.fast && !t.prepareRequest(&o.Offer) {
		t.failSetup(fmt.Sprintf("no common codec: trunk %q carries nothing that the caller offers", t.leg.trunk.config.Name))
	}
	t.advance(d)
}

func (*directTunnel) selection(*batase.Data) bool { return true }
func (*directTunnel) addBinding(*batase.Data)     {}

// prepareRequest takes the first payload that the trunk carries, since a Request has only one.
func (t *directTunnel) prepareRequest(m *call.Media) bool {
	for _, payload := range m.Payloads {
		if t.carried(payload) {
			t.next = ipbcp.Message{Type: ipbcp.Request, Addr: m.Addr, Payload: payload, Ptime: int(m.Ptime)}
			return true
		}
	}
	return false
}

func (t *directTunnel) carried(payload codec.Payload) bool {
	c, ok := payload.Codec()
	if ok && c != codec.ClearMode {
		_, ok = t.leg.trunk.plain.Match(c)
	}
	return ok || sdptext.IsFaxPayload(payload)
}

// answered returns the payload of an answer to the Request. An audio format is
// the Request's own, but each end states its T.38 attributes (Q.1912.5 §A.3.1.1.2, §A.3.1.2.2).
func (t *directTunnel) answered(answer codec.Payload) codec.Payload {
	if sdptext.IsFaxPayload(answer) {
		return answer
	}
	return t.request.payload
}

func mediaOf(m *ipbcp.Message, payload codec.Payload) *call.Media {
	return &call.Media{Addr: m.Addr, Payloads: []codec.Payload{payload}, Ptime: uint8(min(m.Ptime, 255))}
}

func (t *directTunnel) receive(d *batase.Data) bool {
	l := t.leg
	switch d.Action {
	case batase.ModifyCodec, batase.ModifyToSelectedCodec:
		l.sendAction(batase.CodecModificationFailure)
	case batase.MidCallNegotiation:
		l.sendAction(batase.MidCallNegotiationFailure)
	}
	o := t.read(d)
	faxRejected := o.kind == rejected && sdptext.IsFaxPayload(t.request.payload)
	switch {
	case faxRejected && !l.IsCalling():
		l.Tell(call.Event{Kind: call.Refuse, Reason: o.reason}) // a 488 lets the caller try G.711
	case o.kind == rejected && t.established():
		l.Tell(call.Event{Kind: call.Refuse, Reason: o.reason, Media: &call.Media{}})
	case o.reason != "":
		t.refused(o.reason)
	}
	switch o.kind {
	case requested:
		t.passRequest()
	case accepted:
		t.enter(ipbcpEstablished)
		t.agree(o.answer.Addr)
		l.Tell(call.Event{Kind: call.Accept, Media: mediaOf(&o.answer, t.answered(o.answer.Payload))})
	}
	return o.kind != nothing
}

func (t *directTunnel) passRequest() {
	request := t.request.message()
	l, offer := t.leg, mediaOf(&request, request.Payload)
	switch iam := t.iam; {
	case !t.carried(t.request.payload) && !t.established():
		t.failSetup(l.peer("asked for the payload %s, which cannot go end to end on this trunk", t.request.payload.Name))
	case !t.carried(t.request.payload):
		t.next = request.Reject()
	case iam != nil:
		t.iam = nil
		setup := call.Setup{Offer: *offer}
		if c := t.request.codec; !c.IsZero() {
			setup.Codecs = codec.List{c}
		}
		l.dial(iam, setup)
	default:
		l.Tell(call.Event{Kind: call.Offer, Media: offer})
	}
}

func (t *directTunnel) agree(peer netip.AddrPort) {
	t.leg.Remote, t.codec = peer, t.request.codec
}

func (t *directTunnel) refused(reason string) {
	if t.established() {
		t.leg.Tell(call.Event{Kind: call.Refuse, Reason: reason})
	} else {
		t.failSetup(reason)
	}
}

func (t *directTunnel) handle(e *call.Event) {
	switch {
	case e.Kind == call.Offer:
		crossed := t.awaitsAnswer() || t.owesAnswer()
		if crossed || !t.prepareRequest(e.Media) {
			t.refused("the offer crossed another, or the trunk carries none of its codecs")
		}
	case e.Kind == call.Accept && t.owesAnswer():
		t.agree(t.request.addr)
		t.next = t.request.message().Accept(e.Media.Addr)
		t.next.Payload = t.answered(e.Media.Payloads[0])
	case e.Kind == call.Refuse && t.owesAnswer():
		t.next = t.request.message().Reject()
	}
}

func (t *directTunnel) advance(d *batase.Data) {
	switch next := t.next; next.Type {
	case ipbcp.Request:
		t.ask(d, next, t)
	case ipbcp.Accepted, ipbcp.Rejected:
		t.answer(d, next)
	}
	t.next = ipbcp.Message{}
}

// Expired ends the wait for an answer to our Request.
func (t *directTunnel) Expired(*timer.Timer) { t.refused(t.timedOut()) }

func (t *directTunnel) describe(info *callinfo.Side) {
	info.Bearer, info.Framing = provision.BearerRTP, provision.FramingRTP
}
