package screen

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
	owner       *Procedures
	reassembler apm.Reassembler
	timer       timer.Timer
	reference   uint8
	// unacknowledged is the sequence that began in our IAM, until the peer lets the rest go.
	unacknowledged []apm.Parameter
	// served are contexts that an operator has used on the call, and passedOn
	// the APM '98 contexts for which this node is a transit node.
	served, passedOn []apm.Context
}

func (s *Procedures) applications() *applications {
	if s.apps == nil {
		s.apps = &applications{owner: s}
		s.apps.reassembler.Timeout, s.apps.reassembler.Budget = s.shared.sw.Timers.Get(provision.TReassembly), s.shared.budget
	}
	return s.apps
}

// Stop gives up what is unfinished.
func (s *Procedures) Stop() {
	if s.apps != nil {
		s.apps.reassembler.Reset()
		s.shared.sw.StopTimer(&s.apps.timer)
	}
}

// Reassembling reports whether a sequence of segments is unfinished.
func (s *Procedures) Reassembling() bool { return s.apps != nil && s.apps.reassembler.Pending() > 0 }

// NextReference returns the local reference of a new sequence.
func (s *Procedures) NextReference() uint8 {
	const mask = 0x7f
	a := s.applications()
	a.reference = (a.reference + 1) & mask
	return a.reference
}

func remember(contexts []apm.Context, c apm.Context) []apm.Context {
	if len(contexts) == maxContexts || slices.Contains(contexts, c) {
		return contexts
	}
	return append(contexts, c)
}

// NotePassedOn records the APM '98 contexts of an IAM that goes through (Q.765 §10.2.2.1).
func (s *Procedures) NotePassedOn(iam *isup.Message) {
	for _, p := range iam.Params {
		var app apm.Parameter
		if p.Code == isup.ParamApplicationTransport && app.Decode(p.Value) == nil && !app.Context.HasAddresses() && app.Context != apm.UCEH {
			s.applications().passedOn = remember(s.applications().passedOn, app.Context)
		}
	}
}

// apmNode says what this node is for one context of the call.
func (s *Procedures) apmNode(c apm.Context) apm.Node {
	node := apm.Node{End: !s.side.PassesOn()}
	if c == apm.BAT {
		node.Supports = s.link.ServesBAT()
		node.End = s.side.Mode() != provision.ModeMediation
		return node
	}
	node.Supports = slices.Contains(s.shared.sw.Node.APMContexts, uint16(c))
	if s.apps != nil {
		node.Supports = node.Supports || slices.Contains(s.apps.served, c)
		node.PassOn = slices.Contains(s.apps.passedOn, c)
	}
	return node
}

func (s *Procedures) ownAddress() apm.Address {
	address, err := addressOf(s.shared.sw.Node.APMAddress)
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
	sw := a.owner.shared.sw
	if due, pending := a.reassembler.Deadline(); pending {
		sw.StartTimerFor(&a.timer, provision.TReassembly, max(due.Sub(sw.Now()), time.Millisecond), a)
	} else {
		sw.StopTimer(&a.timer)
	}
}

// Expired is T-reass (Q.765 §10.2.4.2 h).
func (a *applications) Expired(*timer.Timer) {
	faults := a.reassembler.Expire(a.owner.shared.sw.Now())
	a.schedule()
	a.owner.handleFaults(faults)
	a.owner.link.ReassemblyExpired()
}

// AwaitAcknowledgement keeps a sequence whose first segment went in the IAM (Q.765 §10.2.4.1 d).
func (s *Procedures) AwaitAcknowledgement(segments []apm.Parameter) {
	kept := slices.Clone(segments)
	for i := range kept {
		kept[i].Data = slices.Clone(kept[i].Data)
	}
	s.applications().unacknowledged = kept
}

// RequireAcknowledgement releases a call that went on without its BAT data (Q.765 §7.2.1, note).
func (s *Procedures) RequireAcknowledgement() {
	if s.apps != nil && len(s.apps.unacknowledged) > 0 {
		s.side.Fail(isup.CauseProtocolError, s.peer("went on without acknowledging the first segment of the BAT data"))
	}
}

// SendSegments sends each parameter in an APM of its own.
func (s *Procedures) SendSegments(segments []apm.Parameter) {
	for i := range segments {
		m := s.shared.sw.Scratch.Message(isup.APM)
		m.Add(isup.ParamApplicationTransport, segments[i].Append(s.shared.sw.Scratch.Buffer()))
		s.shared.SetCompatibility(m)
		s.link.SendToPeer(m)
	}
}

// SetCompatibility tells a node without application transport what to do with
// a message's APPs, after the strictest of them (Q.765 §9.2, appendix II).
func (s *Shared) SetCompatibility(m *isup.Message) {
	var strictest apm.Instructions
	carries := false
	for _, p := range m.Params {
		var app apm.Parameter
		if p.Code == isup.ParamApplicationTransport && app.Decode(p.Value) == nil {
			strictest, carries = strictest.Stricter(app.Instructions), true
		}
	}
	old, had := m.Get(isup.ParamParameterCompatibility)
	if (!had && !carries) || m.Body != nil {
		return
	}
	value := s.sw.Scratch.Buffer()
	if had && s.instructions.Decode(old) == nil {
		if _, named := s.instructions.Get(isup.ParamApplicationTransport); !named && !carries {
			return
		}
		s.instructions = slices.DeleteFunc(s.instructions, func(i isup.Instruction) bool { return i.Code == isup.ParamApplicationTransport })
		value = s.instructions.Append(value)
	}
	if carries {
		value = append(value, byte(isup.ParamApplicationTransport), strictest.ParameterCompatibility())
	}
	if len(value) == 0 {
		m.Remove(isup.ParamParameterCompatibility)
		return
	}
	m.Set(isup.ParamParameterCompatibility, value)
	if carries && (m.Type == isup.APM || m.Type == isup.PRI) {
		m.Set(isup.ParamMessageCompatibility, []byte{strictest.MessageCompatibility()})
	}
}
