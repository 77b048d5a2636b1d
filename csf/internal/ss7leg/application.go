package ss7leg

import (
	"slices"
	"strings"
	"time"

	"github.com/bicc-isn/bicc-isn/apm"
	"github.com/bicc-isn/bicc-isn/csf/internal/timer"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/isup"
)

// maxContexts bounds the contexts that one leg remembers.
const maxContexts = 32

// applications is a leg's APM ASE (Q.765 §10). A call with only whole BAT data never needs one.
type applications struct {
	leg         *Leg
	reassembler apm.Reassembler
	timer       timer.Timer
	reference   uint8
	// unacknowledged is the sequence that began in our IAM, until the peer lets the rest go.
	unacknowledged []apm.Parameter
	// served are contexts that an operator has used on the call, and passedOn
	// the APM '98 contexts for which this node is a transit node.
	served, passedOn []apm.Context
}

func (l *Leg) applications() *applications {
	if l.apps == nil {
		l.apps = &applications{leg: l}
		l.apps.reassembler.Timeout, l.apps.reassembler.Budget = l.trunk.sw.Timers.Get(provision.TReassembly), l.trunk.budget
	}
	return l.apps
}

func (l *Leg) stopApplications() {
	if l.apps != nil {
		l.apps.reassembler.Reset()
		l.trunk.sw.StopTimer(&l.apps.timer)
	}
}

func (a *applications) nextReference() uint8 {
	const mask = 0x7f
	a.reference = (a.reference + 1) & mask
	return a.reference
}

func remember(contexts []apm.Context, c apm.Context) []apm.Context {
	if len(contexts) == maxContexts || slices.Contains(contexts, c) {
		return contexts
	}
	return append(contexts, c)
}

// notePassedOn records the APM '98 contexts of an IAM that goes through (Q.765 §10.2.2.1).
func (l *Leg) notePassedOn(iam *isup.Message) {
	for _, p := range iam.Params {
		var app apm.Parameter
		if p.Code == isup.ParamApplicationTransport && app.Decode(p.Value) == nil && !app.Context.HasAddresses() && app.Context != apm.UCEH {
			l.applications().passedOn = remember(l.applications().passedOn, app.Context)
		}
	}
}

// role says what this node is for one context of the call.
func (l *Leg) role(c apm.Context) apm.Node {
	node := apm.Node{End: !l.PassesOn()}
	if c == apm.BAT {
		_, node.Supports = l.path.(*setup)
		node.End = l.Mode() != provision.ModeMediation
		return node
	}
	node.Supports = slices.Contains(l.trunk.sw.Node.APMContexts, uint16(c))
	if l.apps != nil {
		node.Supports = node.Supports || slices.Contains(l.apps.served, c)
		node.PassOn = slices.Contains(l.apps.passedOn, c)
	}
	return node
}

func (l *Leg) ownAddress() apm.Address {
	address, err := addressOf(l.trunk.sw.Node.APMAddress)
	if err != nil {
		return nil
	}
	return address
}

func addressOf(digits string) (apm.Address, error) {
	if digits == "" {
		return nil, nil
	}
	if international, ok := strings.CutPrefix(digits, "+"); ok {
		return apm.NewAddress(apm.International, international)
	}
	return apm.NewAddress(apm.National, digits)
}

func (a *applications) schedule() {
	sw := a.leg.trunk.sw
	if due, pending := a.reassembler.Deadline(); pending {
		sw.StartTimerFor(&a.timer, provision.TReassembly, max(due.Sub(sw.Now()), time.Millisecond), a)
	} else {
		sw.StopTimer(&a.timer)
	}
}

// Expired is T-reass (Q.765 §10.2.4.2 h).
func (a *applications) Expired(*timer.Timer) {
	faults := a.reassembler.Expire(a.leg.trunk.sw.Now())
	a.schedule()
	a.leg.handleFaults(faults)
	a.leg.resumeIfReassembled()
}

// awaitAcknowledgement keeps a sequence whose first segment went in the IAM (Q.765 §10.2.4.1 d).
func (l *Leg) awaitAcknowledgement(segments []apm.Parameter) {
	kept := slices.Clone(segments)
	for i := range kept {
		kept[i].Data = slices.Clone(kept[i].Data)
	}
	l.applications().unacknowledged = kept
}

// requireAcknowledgement releases a call that went on without its BAT data (Q.765 §7.2.1, note).
func (l *Leg) requireAcknowledgement() {
	if l.apps != nil && len(l.apps.unacknowledged) > 0 {
		l.Fail(isup.CauseProtocolError, l.peer("went on without acknowledging the first segment of the BAT data"))
	}
}
