package sipleg

import "github.com/bicc-isn/bicc-isn/isup"

// screenLink is a leg as the procedures for received ISUP see it (Q.1912.5 §5.4.2.1.3).
type screenLink struct{ *Leg }

func (l screenLink) TrunkName() string { return l.config.Name }
func (l screenLink) CountMalformed()   { l.trunk.malformed++ }
func (screenLink) ServesBAT() bool     { return false }
func (screenLink) ReassemblyExpired()  {}

func (l screenLink) SendToPeer(m *isup.Message) { l.tunnel(l.encapsulate(m)) }

// DiscardCall refuses the INVITE, since SIP cannot leave one unanswered.
func (l screenLink) DiscardCall(cause isup.CauseValue, reason string) { l.Fail(cause, reason) }

// screened returns an encapsulated message as it may go on, or nil if it has been dealt with.
func (l *Leg) screened(m *isup.Message) *isup.Message {
	switch {
	case m == nil || l.Released():
		return nil
	case !m.Type.Known():
		l.screen.UnknownMessage(m)
		return nil
	case m.Type == isup.CFN:
		l.screen.Confused(m)
		return nil
	case m.Type == isup.IAM:
		l.screen.RefuseSpareValues(m)
	}
	if l.Released() || !l.screen.Passes(m) {
		return nil
	}
	l.screen.TakeApplications(m, nil)
	if emptied := m.Type == isup.APM && !m.Has(isup.ParamApplicationTransport); emptied || l.Released() {
		return nil
	}
	return m
}
