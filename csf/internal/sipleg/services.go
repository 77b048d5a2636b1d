package sipleg

import (
	"github.com/bicc-isn/bicc-isn/csf/internal/offer"
	"github.com/bicc-isn/bicc-isn/csf/internal/sipmap"
	"github.com/bicc-isn/bicc-isn/isup"
)

// service is the interworking of one supplementary service (Q.1912.5 annex B).
// Its methods are the only points at which the leg calls it. A service has one
// file, embeds noService for the points that it leaves alone, and is listed in
// Leg.services.
type service interface {
	// relayed takes a message from the partner that neither sets the call up nor
	// ends it, and reports whether it has dealt with it.
	relayed(l *Leg, m *isup.Message) bool

	// direction returns the ways in which our next description may let media flow.
	direction(occasion) offer.Direction
	// offerReceived takes the offer in a request within the dialog, with that request's ISUP message or nil.
	offerReceived(l *Leg, d *offer.Description, m *isup.Message)
	// offerAccepted says that we have answered that offer.
	offerAccepted(l *Leg)
	// answeredInACK takes the answer to an offer that the peer has asked for.
	answeredInACK(l *Leg, d *offer.Description)
}

func (l *Leg) services() [2]service { return [...]service{&l.hold, enquiries{}} }

// occasion is why we send a description.
type occasion uint8

const (
	// unsolicited is an offer of our own accord.
	unsolicited occasion = iota
	// solicited is an answer, or the offer that a re-INVITE without one asks for.
	solicited
)

type noService struct{}

func (noService) relayed(*Leg, *isup.Message) bool                      { return false }
func (noService) direction(occasion) offer.Direction                    { return offer.Both }
func (noService) offerReceived(*Leg, *offer.Description, *isup.Message) {}
func (noService) offerAccepted(*Leg)                                    {}
func (noService) answeredInACK(*Leg, *offer.Description)                {}

func (l *Leg) allowedDirection(o occasion) offer.Direction {
	allowed := offer.Both
	for _, s := range l.services() {
		allowed &= s.direction(o)
	}
	return allowed
}

// forward takes a message that neither sets the call up nor ends it.
func (l *Leg) forward(m *isup.Message) {
	for _, s := range l.services() {
		if s.relayed(l, m) {
			return
		}
	}
	if l.tables.Encapsulates() && sipmap.Transparent(m.Type) {
		l.tunnel(l.encapsulate(m))
	}
}
