package screen

import (
	"fmt"

	"github.com/bicc-isn/bicc-isn/apm"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
)

func (s *Procedures) reportApplication(p *apm.Parameter, detail string) {
	s.side.Report(callinfo.Event{Kind: callinfo.ApplicationReceived, Detail: detail, Application: callinfo.Application{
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

// OperatorData returns the parameter for an operator's data. From then on the
// call's data of that context ends at this node.
func (s *Procedures) OperatorData(app *callinfo.Application) (apm.Parameter, error) {
	p, err := parameterOf(app)
	if err != nil {
		return p, err
	}
	if len(p.Destination) > 0 && len(p.Origin) == 0 {
		p.Origin = s.ownAddress() // or no notification could come back (Q.765 §10.2.1)
	}
	s.applications().served = remember(s.applications().served, p.Context)
	return p, nil
}
