package ss7leg

import (
	"errors"
	"fmt"

	"github.com/bicc-isn/bicc-isn/apm"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/isup"
)

func (l *Leg) reportApplication(p *apm.Parameter, detail string) {
	l.Report(callinfo.Event{Kind: callinfo.ApplicationReceived, Detail: detail, Application: callinfo.Application{
		Context: p.Context, ReleaseCall: p.ReleaseCall, SendNotification: p.SendNotification,
		Origin: p.Origin.String(), Destination: p.Destination.String(), Data: p.Data,
	}})
}

// CheckApplication says what is wrong with an operator's application data.
func CheckApplication(app *callinfo.Application) error {
	_, err := parameterOf(app)
	return err
}

func parameterOf(app *callinfo.Application) (p apm.Parameter, err error) {
	p = apm.Parameter{Context: app.Context, Data: app.Data}
	p.ReleaseCall, p.SendNotification = app.ReleaseCall, app.SendNotification
	switch {
	case app.Context > apm.MaxContext:
		return p, fmt.Errorf("context %d is above %d", app.Context, apm.MaxContext)
	case len(app.Data) > apm.MaxData:
		return p, fmt.Errorf("%d octets of application data are more than the %d that Q.765 allows", len(app.Data), apm.MaxData)
	case !app.Context.HasAddresses() && app.Origin+app.Destination != "":
		return p, fmt.Errorf("context %d is an APM '98 user, which has no addresses", app.Context)
	}
	p.Origin, err = addressOf(app.Origin)
	if err != nil {
		return p, err
	}
	p.Destination, err = addressOf(app.Destination)
	return p, err
}

// SendApplication sends an operator's application data, in a PRI if the call is about to be released.
func (l *Leg) SendApplication(app *callinfo.Application) error {
	p, err := parameterOf(app)
	if err != nil {
		return err
	}
	if l.Released() || !l.inProgress() || l.unconfirmed() {
		return errors.New("the peer has not taken the call up, or it is being released")
	}
	if len(p.Destination) > 0 && len(p.Origin) == 0 {
		p.Origin = l.ownAddress() // or no notification could come back (Q.765 §10.2.1)
	}
	l.applications().served = remember(l.applications().served, p.Context)
	carrier := isup.APM
	if app.PreRelease {
		carrier = isup.PRI
	}
	return l.sendWith(l.trunk.sw.Scratch.Message(carrier), &p)
}
