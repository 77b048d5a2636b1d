package ss7leg

import (
	"fmt"
	"net/netip"

	"go.uber.org/zap"

	"github.com/bicc-isn/bicc-isn/batase"
	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/csf/internal/call"
	"github.com/bicc-isn/bicc-isn/csf/internal/timer"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/isup"
)

// speech is the path of an ISUP call. With no TDM hardware, a circuit is an RTP
// stream between ports that both ends derive from its CIC.
type speech struct {
	leg    *Leg
	stream bearer.Stream
	t24    timer.Timer
}

// hasSpeech is false of an ISUP trunk that only signals.
func (t *Trunk) hasSpeech() bool { return t.config.SpeechLocal.IsValid() }

// circuitStream returns a circuit's local address and its stream.
func (t *Trunk) circuitStream(cic uint32, c codec.Codec) (netip.AddrPort, bearer.Stream) {
	at := func(base netip.AddrPort) netip.AddrPort {
		return netip.AddrPortFrom(base.Addr(), base.Port()+2*uint16(cic-t.config.CICs[0].First))
	}
	payload, _ := c.Payload()
	return at(t.config.SpeechLocal), bearer.Stream{Remote: at(t.config.SpeechRemote), Codec: c, PayloadType: payload.Type}
}

// openCircuit connects a circuit that has no call, for a continuity check. It returns zero if it cannot.
func (t *Trunk) openCircuit(cic uint32, prepare func(*bearer.Stream)) bearer.Handle {
	local, stream := t.circuitStream(cic, t.g711[0])
	prepare(&stream)
	termination, err := t.sw.Bearers.Reserve(&bearer.Spec{Local: local})
	if err == nil {
		err = t.sw.Bearers.Connect(termination.Handle, &stream)
	}
	if err != nil {
		t.sw.Log.Warn("cannot open a circuit for its continuity check", zap.String("trunk", t.config.Name), zap.Uint32("cic", cic), zap.Error(err))
	}
	return termination.Handle
}

func (t *Trunk) closeCircuit(h bearer.Handle) {
	if h != 0 {
		t.sw.Bearers.Release(h, isup.CauseNormalUnspecified, new(bearer.Stats))
	}
}

func (s *speech) open(c codec.Codec, loop, check bool) bool {
	l := s.leg
	var local netip.AddrPort
	local, s.stream = l.trunk.circuitStream(l.cic, c)
	s.stream.Loop, s.stream.Check, s.stream.DetectDigits = loop, check, c != codec.ClearMode
	if !l.trunk.hasSpeech() {
		s.stream.Check, l.Codec = false, c
		return true
	}
	if _, ok := l.Reserve(bearer.Spec{Local: local, Latching: l.trunk.config.Latching}); !ok {
		return false
	}
	return s.connect()
}

func (s *speech) connect() bool {
	err := s.leg.Connect(s.stream)
	if err != nil {
		s.leg.FailWith(err)
	}
	return err == nil
}

func (s *speech) openIncoming(iam *isup.Message, loop bool) bool {
	codecs, ok := s.leg.unnegotiated(iam)
	return ok && s.open(codecs[0], loop, false)
}

func (s *speech) accept(iam *isup.Message, _ *batase.Data) {
	if looped := !s.stream.Codec.IsZero(); looped || s.openIncoming(iam, false) {
		s.leg.dial(iam, call.Setup{Codecs: append(s.leg.trunk.sw.Scratch.Codecs(), s.stream.Codec)})
	}
}

func (s *speech) offer(setup *call.Setup) *batase.Data {
	l := s.leg
	codecs := l.trunk.offer(setup)
	if s.open(codecs[0], false, l.trunk.config.ContinuityCheck) {
		if s.stream.Check {
			l.trunk.sw.StartTimer(&s.t24, provision.T24, s)
		}
		l.Offering(codecs)
		l.Tell(call.Event{Kind: call.Selected, Codec: codecs[0], Codecs: codecs})
	}
	return nil
}

// endCheck takes the loop or the check tone away.
func (s *speech) endCheck() {
	if (s.stream.Loop || s.stream.Check) && s.leg.trunk.hasSpeech() {
		s.stream.Loop, s.stream.Check = false, false
		s.connect()
	}
}

func (s *speech) bearerEvent(e bearer.Event) {
	if e.Kind == bearer.Up && s.stream.Check {
		s.stop()
		s.endCheck()
		s.leg.checkContinuity()
	}
}

// Expired reports a failed check, and repeats the call on another circuit.
func (s *speech) Expired(*timer.Timer) {
	l := s.leg
	reason := l.timeoutReason(provision.T24, "did not return the continuity check tone")
	l.Warn("continuity check failed")
	l.sendCOT(isup.ContinuityFailed)
	if l.Established() { // the peer went on without the check, so only REL ends its call
		l.Fail(isup.CauseTemporaryFailure, reason)
		return
	}
	// The circuit is out of use before the repeat attempt chooses one.
	l.trunk.circuits.Free(l.cic)
	l.trunk.startRecheck(l.cic)
	l.Retry(isup.CauseTemporaryFailure, reason)
	l.finish()
}

func (s *speech) handle(e *call.Event) {
	if e.Kind == call.Signal {
		s.leg.PlaySignal(e)
		return
	}
	s.leg.keepCodec(e, s.stream.Codec)
}

func (s *speech) ready() bool        { return !s.stream.Check }
func (s *speech) stop()              { s.leg.trunk.sw.StopTimer(&s.t24) }
func (*speech) receive(*batase.Data) {}
func (*speech) progressing()         {}
func (*speech) describe(info *callinfo.Side) {
	info.Bearer, info.Framing = provision.BearerRTP, provision.FramingRTP
}

// unnegotiated returns the one codec of an incoming call that has no codec
// list. If there is none it fails the call.
func (l *Leg) unnegotiated(iam *isup.Message) (codec.List, bool) {
	t, medium := l.trunk, call.Medium(iam)
	switch {
	case !t.carriesMedium(medium):
		l.Fail(isup.CauseBearerNotImplemented, fmt.Sprintf("trunk %q cannot carry transmission medium %d", t.config.Name, medium))
	case call.IsData(medium):
		return clearMode, true
	case len(t.g711) == 0:
		l.Fail(isup.CauseResourceUnavailable, t.noG711())
	default:
		return t.g711[:1], true
	}
	return nil, false
}

func (t *Trunk) noG711() string {
	return fmt.Sprintf("no common codec: the peer does not negotiate, which needs G.711, and trunk %q carries only %v", t.config.Name, t.config.Codecs)
}

// keepCodec answers the partner's events about codecs for a leg that cannot change its own.
func (l *Leg) keepCodec(e *call.Event, own codec.Codec) {
	refusal := call.Event{Kind: call.ChangeFailed}
	switch e.Kind {
	case call.Selected:
		if !bearer.CanJoin(e.Codec, own) {
			l.Fail(isup.CauseResourceUnavailable, l.trunk.cannotJoin(e.Codec, codec.List{own}))
		}
		return
	case call.Change:
		if bearer.CanJoin(e.Codec, own) {
			l.Tell(call.Event{Kind: call.ChangeDone})
			return
		}
	case call.Negotiate:
		if c, ok := call.Joinable(own, e.Codecs); ok {
			l.Tell(call.Event{Kind: call.Change, Codec: c, Codecs: append(l.trunk.sw.Scratch.Codecs(), c)})
			return
		}
	default:
		return
	}
	refusal.Reason = fmt.Sprintf("the call on trunk %q has no codec negotiation, and stays with %v", l.trunk.config.Name, own)
	l.Tell(refusal)
}

func (t *Trunk) cannotJoin(selected codec.Codec, own codec.List) string {
	return fmt.Sprintf("no common codec: the called side took %v, and the call on trunk %q can use only %v", selected, t.config.Name, own)
}
