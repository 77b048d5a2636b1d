package ss7leg

import (
	"errors"

	"github.com/bicc-isn/bicc-isn/csf/internal/screen"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/isup"
)

// screenLink is a leg as its screening procedures see it.
type screenLink struct{ *Leg }

func (l screenLink) TrunkName() string { return l.trunk.config.Name }

func (l screenLink) SendToPeer(m *isup.Message) {
	if m.Type != isup.CFN {
		l.send(m)
		return
	}
	m.CIC = l.cic
	l.trunk.send(m, l.CallID()) // a CFN does not take the call up
}

func (l screenLink) DiscardCall(cause isup.CauseValue, reason string) {
	l.Abandon(cause, reason)
	l.finish()
}

func (l screenLink) CountMalformed() { l.trunk.malformedCount++ }

func (l screenLink) ServesBAT() bool { return l.servesBAT() }

func (l screenLink) ReassemblyExpired() { l.resumeIfReassembled() }

// CheckApplication says what is wrong with an operator's application data.
func CheckApplication(app *callinfo.Application) error { return screen.CheckApplication(app) }

// SendApplication sends an operator's application data, in a PRI if the call is about to be released.
func (l *Leg) SendApplication(app *callinfo.Application) error {
	if takenUp := l.inProgress() && !l.unconfirmed(); !takenUp || l.Released() {
		return errors.New("the peer has not taken the call up, or it is being released")
	}
	p, err := l.screen.OperatorData(app)
	if err != nil {
		return err
	}
	carrier := isup.APM
	if app.PreRelease {
		carrier = isup.PRI
	}
	return l.sendWith(l.trunk.sw.Scratch.Message(carrier), &p)
}
