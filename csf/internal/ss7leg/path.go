package ss7leg

import (
	"github.com/bicc-isn/bicc-isn/batase"
	"github.com/bicc-isn/bicc-isn/csf/internal/call"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/isup"
)

// path is a leg's way to its bearer.
type path interface {
	// receive takes the BAT data that follows the IAM's.
	receive(*batase.Data)
	// handle takes the partner's events about codecs, media and signals.
	handle(*call.Event)
	bearerEvent(bearer.Event)
	// ready reports whether the bearer is up, as far as COT must wait for it.
	ready() bool
	describe(*callinfo.Side)
	// stop stops the path's timers.
	stop()
}

// incomingPath is the path of a leg that receives the IAM.
type incomingPath interface {
	// accept prepares the call from its IAM and BAT data, and calls dial when it can go on.
	accept(iam *isup.Message, bat *batase.Data)
}

// outgoingPath is the path of a leg that sends the IAM.
type outgoingPath interface {
	// offer prepares the call, and returns the IAM's BAT data, if any.
	offer(*call.Setup) *batase.Data
	// progressing comes before the partner hears of alerting or an answer.
	progressing()
}

func (l *Leg) choosePath() {
	switch {
	case l.trunk.variant == isup.ISUP:
		l.path = &speech{leg: l}
	case l.Mode() == provision.ModeMediation:
		l.path = mediation{l}
	case l.IsCalling():
		l.path = newIncomingSetup(l)
	default:
		l.path = newOutgoingSetup(l)
	}
}

// servesBAT reports whether the leg is a user of the BAT context, and so a serving node.
func (l *Leg) servesBAT() bool {
	_, serves := l.path.(role)
	return serves
}
