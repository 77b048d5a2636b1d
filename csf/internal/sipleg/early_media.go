package sipleg

import (
	"github.com/bicc-isn/bicc-isn/batase"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/net/sipmsg"
	"github.com/bicc-isn/bicc-isn/isup"
)

// earlyMedia decides whether the caller hears the peer or our ringing tone.
type earlyMedia struct {
	// watched says that bearer control tells whether the peer's speech flows.
	watched, flows bool
	// barred is the peer's word that its early media is not to be heard (RFC 5009 §8).
	barred bool
	// told says that the caller knows of in-band information, and timedOut that an ACM went without any response.
	told, timedOut bool
	playsTone      bool
}

// sendEarlyACM follows Q.1912.5 §7.4.
func (l *Leg) sendEarlyACM() {
	l.out.earlyMedia.timedOut = true
	l.tellProgress(l.newACM(isup.StatusNoIndication))
}

// noteEarlyMedia reports whether a provisional response says that there is something to hear.
func (l *Leg) noteEarlyMedia(m *sipmsg.Message, described bool) bool {
	authorized := m.Lists(sipmsg.EarlyMedia, "sendrecv") || m.Lists(sipmsg.EarlyMedia, "sendonly")
	if authorized || m.Lists(sipmsg.EarlyMedia, "inactive") || m.Lists(sipmsg.EarlyMedia, "recvonly") {
		l.out.earlyMedia.barred = !authorized
		return authorized && l.session.Remote() != nil
	}
	return m.Status == 183 && described && l.config.EarlyMedia
}

// updateRingingTone follows Q.1912.5 §7.4 and §7.6.1: the tone plays while the peer sends nothing (RFC 3960 §3.2).
func (l *Leg) updateRingingTone() {
	e := &l.out.earlyMedia
	rings := (l.out.progress.In(alerting) || e.timedOut) && !l.confirmed()
	peerPlays := e.flows
	if !e.watched {
		peerPlays = l.session.Remote() != nil
	}
	if wanted := rings && (!peerPlays || e.barred) && !l.tables.Encapsulates(); wanted != e.playsTone {
		e.playsTone = wanted
		l.PlayToCaller(bearer.Signal{Type: batase.RingingTone, Stop: !wanted})
	}
}
