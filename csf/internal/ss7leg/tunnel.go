package ss7leg

import (
	"cmp"
	"net/netip"

	"go.uber.org/zap"

	"github.com/bicc-isn/bicc-isn/batase"
	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/csf/internal/call"
	"github.com/bicc-isn/bicc-isn/csf/internal/timer"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/net/sdptext"
	"github.com/bicc-isn/bicc-isn/ipbcp"
	"github.com/bicc-isn/bicc-isn/isup"
)

// tunnel connects an RTP termination of ours by IPBCP, and negotiates its codec.
type tunnel struct {
	ipbcpEntity
	// codecs are those on offer, and once one is selected, those available.
	codecs codec.List
	change *change
	// provisional is there while the peer may still select another codec than the one in use.
	provisional *provisionalCodec
	// agreed is the payload of the last accepted Request, and ptime its packet time.
	agreed *format
	ptime  uint8
	nb     bool
	// nbPending says that bearer control has yet to report an initialised user plane.
	nbPending bool
	// negotiated says that both sides take part in codec negotiation, as far as is known.
	negotiated bool
	// callersLaw is what the IAM named for a call without negotiation, or zero.
	callersLaw codec.Codec
}

func (t *tunnel) accept(iam *isup.Message, d *batase.Data) {
	l, trunk := t.leg, t.leg.trunk
	t.nb = trunk.framesNb()
	hasRequest := t.read(d).kind == requested
	if hasRequest {
		t.nb = t.request.nb
	}
	medium := call.Medium(iam)
	speech := medium.Channels() == 1 && !call.IsData(medium)
	multimedia := medium == isup.Medium64kUnrestricted && trunk.selectsMuMe(d.Codecs, t.nb)
	t.negotiated = (speech || multimedia) && len(d.Codecs) > 0 && !trunk.config.SkipCodecNegotiation
	// After T.38 is rejected, the peer may ask for G.711.
	namesCodec := hasRequest && !t.nb && !sdptext.IsFaxPayload(t.request.payload)
	var offered, carried codec.List
	switch {
	case t.negotiated:
		offered, carried = d.Codecs, trunk.carried(t.nb)
	case speech && namesCodec:
		offered, carried = append(trunk.sw.Scratch.Codecs(), t.request.codec), trunk.plain
	default:
		var ok bool
		offered, ok = l.unnegotiated(iam)
		if !ok {
			return
		}
		if speech {
			t.callersLaw, _ = call.Law(iam)
		}
		carried = offered
	}
	l.Offering(offered)
	usable := codec.Intersect(trunk.sw.Scratch.Codecs(), offered, carried)
	if len(usable) == 0 {
		l.Fail(isup.CauseResourceUnavailable, trunk.noCommonCodec(offered, carried))
		return
	}
	if termination, ok := t.reserve(bearer.Spec{Latching: trunk.config.Latching}); ok {
		t.nbPending = termination.ReportsNb && !trunk.config.NbLateInitialisation
		t.codecs = trunk.sw.Lists.Keep(usable).Codecs()
		l.dial(iam, call.Setup{Codecs: t.codecs})
	}
}

func (t *tunnel) offer(o *call.Setup, d *batase.Data) {
	trunk := t.leg.trunk
	t.nb, t.codecs = trunk.framesNb(), trunk.sw.Lists.Keep(trunk.offer(o)).Codecs()
	t.leg.Offering(t.codecs)
	t.negotiated = trunk.negotiates() && t.codecs[0] != codec.ClearMode
	d.Characteristics, d.Tunnelling = batase.IPRTP, true
	if t.negotiated {
		d.Codecs = t.codecs
	}
	if _, ok := t.reserve(bearer.Spec{Latching: trunk.config.Latching}); ok && t.method.fast {
		t.requestFor(d, t.codecs[0])
	}
}

func (t *tunnel) addBinding(d *batase.Data) {
	d.BNCID, d.IWFAddress = batase.NewBNCID(t.bncID), batase.NSAPFromIP(t.leg.Local.Addr())
}

func (t *tunnel) handle(e *call.Event) {
	switch {
	case e.Kind == call.Selected:
		t.partnerSelected(e)
	case !t.negotiated:
		t.leg.keepCodec(e, t.codec)
	default:
		t.changes().handle(e)
	}
}

func (t *tunnel) receive(d *batase.Data) bool {
	l := t.leg
	switch d.Action {
	case batase.ModifyCodec, batase.CodecModified, batase.CodecModificationFailure,
		batase.MidCallNegotiation, batase.ModifyToSelectedCodec, batase.MidCallNegotiationFailure:
		t.changes().receive(d)
	default:
		if t.isSelection(d.Codec) {
			t.peerSelected(d.Codec, d.Codecs)
		}
	}
	o := t.read(d)
	if o.kind == nothing || l.Released() {
		return false
	}
	if t.awaitsSelection() && o.kind != failed {
		t.selectWithoutNegotiation(o.kind != rejected)
	}
	if o.kind == accepted {
		o.reason = t.accepted(&o.answer)
	}
	refused := o.reason != "" && o.kind != requested
	switch {
	case t.followsChange():
		t.change.requestEnded(o)
	case o.kind == failed, refused && t.requestFits():
		t.failSetup(o.reason)
	}
	return true
}

// requestFits reports whether the last Request was for the codec in use. If
// not, as in a fast set-up that guessed wrong, another follows.
func (t *tunnel) requestFits() bool { return t.request.nb || t.request.carries(t.codec) }

// accepted connects the termination, or says why it could not.
func (t *tunnel) accepted(answer *ipbcp.Message) (reason string) {
	c := t.codec
	if t.followsChange() {
		c = t.change.codec
	} else if !t.requestFits() {
		t.close()
		return ""
	}
	if err := t.connect(c, answer); err != nil {
		t.close()
		return err.Error()
	}
	t.enter(ipbcpEstablished)
	return ""
}

// connect points the termination at the peer's message, in the payload of the Request.
func (t *tunnel) connect(c codec.Codec, peer *ipbcp.Message) error {
	nb, ptime := t.request.nb, peer.Ptime
	if nb {
		c = cmp.Or(t.callersLaw, c)
		ptime = min(t.request.message().PCMPtime(), peer.PCMPtime())
	}
	const maxPtime = 200
	if ptime > maxPtime {
		ptime = 0
	}
	if err := t.leg.Connect(t.stream(c, peer.Addr, t.request.format, nb, uint8(ptime))); err != nil {
		return err
	}
	t.codec, t.agreed, t.nb, t.ptime = c, t.request.format, nb, uint8(ptime)
	return nil
}

func (t *tunnel) stream(c codec.Codec, remote netip.AddrPort, f *format, nb bool, ptime uint8) bearer.Stream {
	if nb && !c.IsG711() && !bearer.IsData(c) {
		ptime = 0
	}
	return bearer.Stream{
		Remote: remote, Codec: c, PayloadType: f.payload.Type, Ptime: ptime,
		OctetAlign: f.octetAligned, Nb: nb, Initiator: !t.leg.IsCalling(),
	}
}

// carries reports whether a codec can be used without a new Request.
func (t *tunnel) carries(c codec.Codec) bool { return t.nb || t.agreed.carries(c) }

// reconnect applies a codec that the agreed payload carries.
func (t *tunnel) reconnect() {
	if err := t.leg.Connect(t.stream(t.codec, t.leg.Remote, t.agreed, t.nb, t.ptime)); err != nil {
		t.leg.FailWith(err)
	}
}

func (t *tunnel) advance(d *batase.Data) {
	l := t.leg
	// The answer to the Request of a fast set-up may still bring the selection.
	mayYetSelect := t.awaitsAnswer() && l.state.In(awaitingACM)
	if t.awaitsSelection() && !mayYetSelect {
		t.selectWithoutNegotiation(t.awaitsAnswer())
	}
	switch {
	case l.Released():
	case t.changing(gotModify): // a Request for the new codec waits until the partner has agreed
	case t.owesAnswer():
		t.answerRequest(d)
	case t.state.In(ipbcpIdle) && t.role.requestsBearer():
		t.requestFor(d, cmp.Or(t.codec, t.codecs[0]))
	}
}

func (t *tunnel) requestFor(d *batase.Data, c codec.Codec) {
	const longFrames = 20
	request := ipbcp.NewNbRequest(t.leg.Local, t.leg.trunk.config.NbPtime == longFrames)
	if !t.nb {
		request, _ = ipbcp.NewRequest(t.leg.Local, c) // a trunk carries only codecs that have a payload format
	}
	t.ask(d, request, t)
}

func (t *tunnel) answerRequest(d *batase.Data) {
	c, ok := t.codec, t.requestFits()
	request, named := t.request.message(), t.request.codec
	peerChooses := !named.IsZero() && !t.negotiated && bearer.CanJoin(named, c)
	if !ok && peerChooses {
		c, ok = t.leg.trunk.plain.Match(named)
	}
	if !ok {
		if sdptext.IsFaxPayload(t.request.payload) {
			t.leg.Warn("IPBCP Request rejected", zap.Error(call.ErrFax))
		}
		t.answer(d, request.Reject())
		return
	}
	if err := t.connect(c, &request); err != nil {
		t.leg.Warn("IPBCP Request rejected", zap.Error(err))
		t.answer(d, request.Reject())
		if !t.established() {
			t.leg.sendBAT(d)
			t.leg.FailWith(err)
		}
		return
	}
	t.answer(d, request.Accept(t.leg.Local))
}

// Expired ends the wait for an answer to our Request.
func (t *tunnel) Expired(*timer.Timer) {
	reason := t.timedOut()
	if t.followsChange() {
		t.change.bearerFollowed(reason)
		return
	}
	t.leg.Fail(isup.CauseTimerExpiry, reason)
}

func (t *tunnel) awaitsUserPlane() bool { return t.nb && t.nbPending }

func (t *tunnel) bearerEvent(e bearer.Event) {
	if e.Kind == bearer.Up {
		t.nbPending = false
	}
}

func (t *tunnel) describe(info *callinfo.Side) {
	info.Bearer, info.Framing = provision.BearerRTP, provision.FramingRTP
	if t.nb {
		info.Framing = provision.FramingNb
	}
}

func (t *tunnel) stop() {
	t.ipbcpEntity.stop()
	t.endProvisional()
	if t.change != nil {
		t.leg.trunk.sw.StopTimer(&t.change.guard)
	}
}
