package screen

import (
	"slices"

	"github.com/bicc-isn/bicc-isn/apm"
	"github.com/bicc-isn/bicc-isn/isup"
)

// intake is what the APPs of one message come to.
type intake struct {
	bats   [][]byte
	faults []*apm.Fault
	// acknowledgements answer the sequences that began, in case the message is an IAM.
	acknowledgements []apm.Parameter
	relay            []apm.Notification
}

// TakeApplications leaves in m only the APPs that go on to the partner
// (Q.765 §10.2.2). It appends the whole BAT data to bats, and reports whether a sequence began.
func (s *Procedures) TakeApplications(m *isup.Message, bats [][]byte) (_ [][]byte, began bool) {
	if m.Type == isup.IAM && s.side.PassesOn() {
		s.NotePassedOn(m)
	}
	in := intake{bats: bats}
	kept := m.Params[:0]
	for _, p := range m.Params {
		if p.Code != isup.ParamApplicationTransport || s.takeApplication(p.Value, &in) {
			kept = append(kept, p)
		}
	}
	m.Params = kept
	if len(in.relay) > 0 {
		relayed := apm.NewUCEH(in.relay...)
		m.Add(isup.ParamApplicationTransport, relayed.Append(nil))
	}
	s.shared.SetCompatibility(m)
	s.handleFaults(in.faults)
	if m.Type == isup.IAM && !s.side.Released() {
		s.SendSegments(in.acknowledgements)
	}
	return in.bats, len(in.acknowledgements) > 0 && s.apps.reassembler.Pending() > 0
}

// takeApplication reports whether the parameter goes on to the partner.
func (s *Procedures) takeApplication(value []byte, in *intake) (transit bool) {
	var p apm.Parameter
	err := p.Decode(value)
	node := s.apmNode(p.Context)
	if len(p.Destination) > 0 {
		node.Address = s.ownAddress()
	}
	route := p.Route(node)
	if err != nil && route != apm.Transit { // a transit node does not check what it passes on
		s.link.CountMalformed()
		in.faults = append(in.faults, &apm.Fault{Context: p.Context, Instructions: p.Instructions, Reason: apm.ReassemblyError, Detail: err.Error()})
		return false
	}
	forUsers := p.IsWhole() && len(p.Data) > 0 && !internalContext(p.Context)
	if forUsers && route != apm.Deliver {
		s.reportApplication(&p, "seen, but not served here")
	}
	switch route {
	case apm.Refuse:
		in.faults = append(in.faults, p.Unidentified())
	case apm.Deliver:
		s.reassemble(&p, in)
	}
	return route == apm.Transit
}

func internalContext(c apm.Context) bool { return c == apm.BAT || c == apm.UCEH || c == apm.EUCEH }

func (s *Procedures) reassemble(p *apm.Parameter, in *intake) {
	if a := s.apps; a != nil && len(a.unacknowledged) > 0 && p.Acknowledges(&a.unacknowledged[0]) {
		rest := a.unacknowledged[1:]
		a.unacknowledged = nil
		s.SendSegments(rest)
		return
	}
	whole := *p
	// A whole one may displace an unfinished sequence (Q.765 §10.2.4.2 g).
	if !p.IsWhole() || (p.HasReference && s.Reassembling()) {
		a := s.applications()
		var done bool
		var fault *apm.Fault
		whole, done, fault = a.reassembler.Add(s.shared.sw.Now(), p)
		a.schedule()
		if fault != nil {
			in.faults = append(in.faults, fault)
		}
		if !done {
			if !p.Subsequent && !slices.ContainsFunc(in.acknowledgements, func(ack apm.Parameter) bool { return ack.Acknowledges(p) }) {
				in.acknowledgements = append(in.acknowledgements, p.Acknowledgement())
			}
			return
		}
	}
	switch {
	case len(whole.Data) == 0:
	case whole.Context == apm.BAT:
		in.bats = append(in.bats, whole.Data)
	case internalContext(whole.Context):
		in.relay = append(in.relay, s.notified(&whole)...)
	default:
		s.reportApplication(&whole, "")
	}
}
