package ss7leg

import (
	"fmt"
	"slices"

	"go.uber.org/zap"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/csf/internal/call"
	"github.com/bicc-isn/bicc-isn/csf/internal/circuit"
	"github.com/bicc-isn/bicc-isn/csf/internal/timer"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/isup"
)

// Trunk is a BICC or ISUP trunk.
type Trunk struct {
	*Stack
	config   provision.Trunk
	variant  isup.Variant
	circuits *circuit.Pool
	loans    []*loan
	// plain and nb are the trunk's codecs that each framing can carry, and g711 its laws.
	plain, nb, g711 codec.List

	reachable   bool
	unreachable string
	outage      timer.Timer
	congestion  congestion
	userPart    userPartTest

	sentCount, receivedCount, malformedCount, dualSeizures uint64
}

// NewTrunk returns a trunk that cannot be reached yet.
func (s *Stack) NewTrunk(config provision.Trunk) *Trunk {
	t := &Trunk{Stack: s, unreachable: "no link has come up yet"}
	if config.Protocol == provision.ProtocolISUP {
		t.variant = isup.ISUP
	}
	t.configure(config)
	t.circuits = circuit.NewPool(t.poolOptions())
	s.trunks[t] = struct{}{}
	return t
}

func (t *Trunk) configure(config provision.Trunk) {
	t.config = config
	t.plain, t.nb, t.g711 = nil, nil, nil
	for _, c := range config.Codecs {
		if c == codec.PCMA || c == codec.PCMU {
			t.g711 = append(t.g711, c)
		}
		if c.FitsNb() {
			t.nb = append(t.nb, c)
		}
		if _, ok := c.Payload(); ok && c.HasCodePoint() {
			t.plain = append(t.plain, c)
		}
	}
}

func (t *Trunk) poolOptions() circuit.Options {
	return circuit.Options{
		Switch: t.sw, Trunk: t.config.Name, Variant: t.variant, CICs: t.config.CICs,
		ControlsEven: t.sw.Node.PointCode > t.config.PointCode,
		SkipAudit:    t.config.SkipAudit, SkipUCIC: t.config.SkipUCIC,
		Send: func(m *isup.Message) { t.send(m, 0) },
	}
}

// Name returns the trunk's name.
func (t *Trunk) Name() string { return t.config.Name }

// Logger returns the node's log.
func (t *Trunk) Logger() *zap.Logger { return t.sw.Log }

// LogFields names the trunk.
func (t *Trunk) LogFields() []zap.Field { return []zap.Field{zap.String("trunk", t.config.Name)} }

// Circuits returns the trunk's CICs.
func (t *Trunk) Circuits() *circuit.Pool { return t.circuits }

// Traits describes the trunk to routing.
func (t *Trunk) Traits() call.Traits {
	return call.Traits{
		Trunk: t.config.Name, Protocol: t.config.Protocol, CarriesISUP: true, Direct: t.variant == isup.BICC && !t.usesATM(),
		Transcodes: t.config.Transcode, Codecs: t.config.Codecs,
	}
}

func (t *Trunk) usesATM() bool {
	return t.config.Bearer == provision.BearerAAL1 || t.config.Bearer == provision.BearerStructuredAAL1
}

// Update takes a new configuration, unless that names another peer or protocol.
func (t *Trunk) Update(config provision.Trunk) bool {
	if config.Protocol != t.config.Protocol || config.PointCode != t.config.PointCode {
		return false
	}
	t.configure(config)
	options := t.poolOptions()
	if slices.Equal(options.CICs, t.circuits.CICs) && options.ControlsEven == t.circuits.ControlsEven {
		t.circuits.Reconfigure(options)
		return true
	}
	t.endLoans("the trunk's CICs were changed")
	var gone []occupant
	for _, h := range t.circuits.Holders() {
		o := h.(occupant)
		if !slices.ContainsFunc(config.CICs, func(r provision.CICRange) bool { return r.First <= o.code() && o.code() <= r.Last }) {
			t.circuits.Free(o.code())
			gone = append(gone, o)
		}
	}
	t.circuits = t.circuits.Resize(options)
	for _, o := range gone {
		o.drop("the CIC was taken off the trunk")
	}
	return true
}

// occupant is what holds a CIC: a leg, or a continuity recheck.
type occupant interface {
	circuit.Holder
	code() uint32
	receive(*isup.Message)
	// drop ends it without waiting for the peer.
	drop(reason string)
}

// Close releases the trunk's calls without waiting.
func (t *Trunk) Close() {
	t.endLoans("the trunk was removed")
	t.circuits.SetReachable(false)
	for _, h := range t.circuits.Holders() {
		h.(occupant).drop("the trunk was removed")
	}
	t.sw.StopTimer(&t.outage)
	t.sw.StopTimer(&t.congestion.timer)
	t.sw.StopTimer(&t.userPart.t4)
	delete(t.trunks, t)
}

// SetReachable follows the state of the trunk's links, which overrides a test of the user part.
func (t *Trunk) SetReachable(reachable bool, reason string) {
	t.sw.StopTimer(&t.userPart.t4)
	t.setReachable(reachable, reason)
}

// setReachable lets ringing and answered calls outlast a short outage. A call
// that is still being set up has lost messages that it cannot do without.
func (t *Trunk) setReachable(reachable bool, reason string) {
	t.unreachable = reason
	if reachable == t.reachable {
		return
	}
	t.reachable = reachable
	t.circuits.SetReachable(reachable)
	t.tellLoansOfReach()
	if reachable {
		t.sw.StopTimer(&t.outage)
		t.sw.Log.Info("trunk reachable", zap.String("trunk", t.config.Name))
		t.sw.Report(callinfo.Event{Kind: callinfo.TrunkChanged, Trunk: t.config.Name, Detail: "reachable"})
		return
	}
	t.sw.Log.Warn("trunk unreachable", zap.String("trunk", t.config.Name), zap.String("reason", reason))
	t.sw.Report(callinfo.Event{Kind: callinfo.TrunkChanged, Trunk: t.config.Name, Detail: "unreachable: " + reason})
	t.clearCalls(func(h circuit.Holder) bool { return !h.Established() })
	if t.circuits.Busy() > 0 {
		t.sw.StartTimer(&t.outage, provision.TOutage, t)
	}
}

// Expired ends an outage's wait, or lowers the peer's congestion level.
func (t *Trunk) Expired(expired *timer.Timer) {
	if expired == &t.outage {
		t.clearCalls(func(circuit.Holder) bool { return true })
	} else {
		t.congestionAbated()
	}
}

func (t *Trunk) clearCalls(which func(circuit.Holder) bool) {
	reason := t.downReason()
	for _, h := range t.circuits.Holders() {
		if which(h) {
			t.circuits.Recover(h.(occupant).code(), reason)
		}
	}
}

func (t *Trunk) downReason() string {
	return fmt.Sprintf("trunk %q cannot be reached: %s", t.config.Name, t.unreachable)
}

// Status returns the trunk's state.
func (t *Trunk) Status() callinfo.Trunk {
	s := callinfo.Trunk{
		Name: t.config.Name, Protocol: t.config.Protocol, Reachable: t.reachable, Calls: t.circuits.Busy(),
		Congestion: t.congestion.level, DualSeizures: t.dualSeizures,
		MessagesSent: t.sentCount, MessagesReceived: t.receivedCount, MessagesMalformed: t.malformedCount,
	}
	t.circuits.Count(&s)
	switch {
	case !t.reachable:
		s.Reason = t.unreachable
	case t.isFull():
		s.Reason = "it holds as many calls as max_calls allows"
	case s.CICsIdle == 0:
		s.Reason = "no CIC is free: " + describeCICs(&s)
	default:
		s.Usable = true
	}
	return s
}

func (t *Trunk) isFull() bool { return t.config.MaxCalls > 0 && t.circuits.Busy() >= t.config.MaxCalls }

func describeCICs(s *callinfo.Trunk) string {
	text := fmt.Sprintf("of %d, %d are busy", s.CICs, s.CICsBusy)
	for _, part := range []struct {
		count int
		state string
	}{
		{s.CICsResetting, "await the peer's answer to a reset"},
		{s.CICsBlockedLocally, "are blocked here"},
		{s.CICsBlockedRemotely, "are blocked by the peer"},
		{s.CICsUnequipped, "are unknown to the peer"},
	} {
		if part.count > 0 {
			text += fmt.Sprintf(", %d %s", part.count, part.state)
		}
	}
	return text
}
