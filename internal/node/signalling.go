package node

import (
	"time"

	"github.com/bicc-isn/bicc-isn/csf"
	"github.com/bicc-isn/bicc-isn/internal/inspect/capture"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/model/lending"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/net/sigtran"
)

const (
	// A trunk counts as congested from this backlog on, which leaves room for its releases.
	congestedBacklog = sigtran.MaxBacklog / 8
	// userPartRetry is how long a peer that lacks BICC is left alone.
	userPartRetry = 5 * time.Second
	slsMask       = 0x0f
	maxCongestion = 2
)

// relation joins a BICC or ISUP trunk to its links.
type relation struct {
	sigtran.Relation
	destination *sigtran.Destination
	removed     bool
	// reachable and congestion are what the links last reported.
	reachable  bool
	congestion uint8
	// unconfirmed says that the next news of its being reachable needs proof.
	unconfirmed bool
	// retryAt is set while the peer's user part is unavailable.
	retryAt time.Time
}

// signalling is call control's network.
type signalling struct {
	relations map[string]*relation
	// latest saves most look-ups, since a trunk's name comes several times in a row.
	latest *relation
	// receivedSLS is that of the message that is being handled.
	receivedSLS uint8
	// Lend is call control's.
	Lend lending.Lend
}

func (s *signalling) LendWith(lend lending.Lend) { s.Lend = lend }

func (s *signalling) relation(trunk string) *relation {
	if s.latest == nil || s.latest.Name != trunk {
		s.latest = s.relations[trunk]
	}
	return s.latest
}

// Send leaves a refused message to the protocol's timers, like one lost on the way. The link counts it.
func (s *signalling) Send(trunk string, _ uint8, message []byte) {
	if r := s.relation(trunk); r != nil && r.destination != nil {
		_ = r.destination.Send(sigtran.CICOf(r.ServiceIndicator, message), message)
	}
}

func (s *signalling) labelOf(m *callinfo.Message) capture.Label {
	r := s.relation(m.Trunk)
	switch {
	case r == nil || len(m.Data) == 0:
		return capture.Label{}
	case m.Sent:
		return capture.Label{OPC: uint32(r.Local), DPC: uint32(r.Remote), NI: r.NetworkIndicator, SLS: m.Data[0] & slsMask}
	}
	return capture.Label{OPC: uint32(r.Remote), DPC: uint32(r.Local), NI: r.NetworkIndicator, SLS: s.receivedSLS}
}

func (l *Loop) receive(in *sigtran.Input) {
	r := in.Destination.User.(*relation)
	switch {
	case r.removed:
	case in.Kind != sigtran.Message:
		l.publishLinkChanges()
		l.networkEvent(r, in)
	default:
		if !r.retryAt.IsZero() {
			l.resume(r) // the user part has just spoken
		}
		l.latest, l.receivedSLS = r, in.SLS
		l.CSF.Receive(r.Name, in.Payload)
	}
}

func (l *Loop) networkEvent(r *relation, in *sigtran.Input) {
	switch in.Kind {
	case sigtran.Unconfirmed:
		r.unconfirmed = true
	case sigtran.Reachable:
		r.reachable = true
		l.resume(r)
		l.confirmByReset(r)
	case sigtran.Unreachable:
		r.reachable, r.retryAt = false, time.Time{}
		l.pause(r, in.Reason)
	case sigtran.PeerRestarted:
		// With several links, the peer may never have been out of reach, yet it has lost its calls.
		if r.reachable {
			l.pause(r, in.Reason)
			l.resume(r)
		}
	case sigtran.UserPartUnavailable:
		if r.reachable {
			l.awaitUserPart(r, in.Reason)
		}
	case sigtran.Congestion:
		r.congestion = min(in.Level, maxCongestion)
		l.reportCongestion(r)
	}
}

// awaitUserPart has an ISUP trunk test its peer. BICC has no UPT, so it tries again after a while.
func (l *Loop) awaitUserPart(r *relation, reason string) {
	if l.CSF.TestUserPart(r.Name, reason) != nil {
		r.retryAt = l.now.Add(userPartRetry)
		l.pause(r, reason)
	}
}

// Call control refuses these four only for a trunk that it does not have, and a relation has one.

func (l *Loop) pause(r *relation, reason string) { _ = l.CSF.SetReachable(r.Name, false, reason) }

func (l *Loop) resume(r *relation) {
	r.retryAt = time.Time{}
	_ = l.CSF.SetReachable(r.Name, true, "")
}

// confirmByReset resets the CICs of a peer that may well be dead, which keeps calls off them until it answers.
func (l *Loop) confirmByReset(r *relation) {
	if r.unconfirmed {
		r.unconfirmed = false
		_ = l.CSF.Supervise(r.Name, csf.ResetCICs, nil)
	}
}

// reportCongestion is repeated while congestion lasts, since call control lets it wear off.
// A peer that reads slowly thus loses new calls on its own trunk, and no other does.
func (l *Loop) reportCongestion(r *relation) {
	level := r.congestion
	if r.destination.Backlog() >= congestedBacklog {
		level = maxCongestion
	}
	if level > 0 {
		_ = l.CSF.SetCongestion(r.Name, level)
	}
}

func (l *Loop) superviseRelations() {
	for _, r := range l.relations {
		if !r.retryAt.IsZero() && l.now.After(r.retryAt) {
			l.resume(r)
		}
		l.reportCongestion(r)
	}
}

// Backlogged reports whether some link has so much to send that more should wait.
func (s *signalling) Backlogged() bool {
	for _, r := range s.relations {
		if r.destination.Backlog() >= congestedBacklog {
			return true
		}
	}
	return false
}

// setDestinations tells the links of some trunks' relations, all at once.
func (l *Loop) setDestinations(trunks []provision.Trunk) {
	var relations []sigtran.Relation
	for _, t := range trunks {
		if r := l.relations[t.Name]; r != nil {
			relations = append(relations, r.Relation)
		}
	}
	for _, d := range l.node.stack.SetDestinations(relations) {
		r := l.relations[d.Name()]
		r.destination, d.User = d, r
	}
}

func (l *Loop) removeRelation(name string) {
	if r := l.relations[name]; r != nil {
		r.removed, l.latest = true, nil
		delete(l.relations, name)
		l.node.stack.RemoveDestination(name)
	}
}
