package sipleg

import (
	"fmt"
	"strings"
	"time"

	"github.com/bicc-isn/bicc-isn/csf/internal/timer"
	"github.com/bicc-isn/bicc-isn/internal/net/sipmsg"
	"github.com/bicc-isn/bicc-isn/isup"
)

// These are in seconds. usualMinSE is the shortest interval of RFC 4028 §4, and
// shortestInterval the shortest that we keep to when we cannot refuse it.
const usualMinSE, shortestInterval = 90, 2

// refresher is the party that refreshes the session.
type refresher uint8

const (
	peerRefreshes refresher = iota
	weRefresh
)

// inRequest and inResponse return the parameter of Session-Expires in a message of ours.
func (r refresher) inRequest() string {
	if r == weRefresh {
		return ";refresher=uac"
	}
	return ";refresher=uas"
}

func (r refresher) inResponse() string {
	if r == weRefresh {
		return ";refresher=uas"
	}
	return ";refresher=uac"
}

// sessionTimer follows RFC 4028. With a peer that has none we refresh on our
// own, so that a call never outlives its peer for good.
type sessionTimer struct {
	timer timer.Timer
	// interval and least are in seconds; least is the highest Min-SE that the peer has sent.
	interval, least uint32
	refresher       refresher
	// due says that our refresh waits for its turn.
	due bool
	// asked is what the peer's latest request comes to, if it succeeds.
	asked struct {
		interval   uint32
		refresher  refresher
		understood bool
	}
}

func (r *sessionTimer) period() time.Duration {
	return min(time.Duration(r.interval)*time.Second, 24*time.Hour)
}

func (s *settings) wantedInterval() uint32 { return uint32(s.config.SessionExpires / time.Second) }

func (s *settings) leastInterval() uint32 { return min(usualMinSE, s.wantedInterval()) }

func (s *settings) checkInterval(m *sipmsg.Message) *sipmsg.Fault {
	asked, named := m.Number(sipmsg.SessionExpires)
	if tooShort := named && asked < s.leastInterval(); tooShort && m.Supports(optionTimer) {
		return sipmsg.Faultf(422, "Session-Expires must be at least %d", s.leastInterval())
	}
	return nil
}

func refresherOf(m *sipmsg.Message) string {
	role, _ := sipmsg.Param(m.Get(sipmsg.SessionExpires), "refresher")
	return strings.ToLower(role)
}

// agreeInterval reads the peer's request (RFC 4028 §9).
func (l *Leg) agreeInterval(m *sipmsg.Message) {
	a := &l.refresh.asked
	least, _ := m.Number(sipmsg.MinSE)
	l.refresh.least = max(l.refresh.least, least)
	a.interval = max(l.wantedInterval(), least)
	interval, named := m.Number(sipmsg.SessionExpires)
	if named {
		a.interval = max(min(a.interval, interval), shortestInterval)
	}
	a.understood = m.Supports(optionTimer)
	a.refresher = weRefresh
	if peerChooses := a.understood && named; peerChooses && refresherOf(m) != "uas" {
		a.refresher = peerRefreshes
	}
}

// confirmInterval completes the 2xx to that request, which refreshes the session.
func (l *Leg) confirmInterval(headers sipmsg.Lines) sipmsg.Lines {
	r := &l.refresh
	r.interval, r.refresher = r.asked.interval, r.asked.refresher
	l.startRefresh()
	if r.asked.understood {
		headers = headers.Add("Require", optionTimer)
	}
	return headers.AddNumber("Session-Expires", r.interval, r.refresher.inResponse())
}

// askInterval completes a request of ours (RFC 4028 §7.1, §7.4).
func (l *Leg) askInterval(headers sipmsg.Lines, role string) sipmsg.Lines {
	if l.refresh.least != 0 {
		headers = headers.AddNumber("Min-SE", l.refresh.least)
	}
	return headers.AddNumber("Session-Expires", max(l.refresh.interval, l.refresh.least), role)
}

// takeInterval reads its 2xx (RFC 4028 §7.2).
func (l *Leg) takeInterval(m *sipmsg.Message) {
	r := &l.refresh
	if granted, ok := m.Number(sipmsg.SessionExpires); ok {
		r.interval = max(granted, shortestInterval)
	}
	r.refresher = weRefresh
	if refresherOf(m) == "uas" {
		r.refresher = peerRefreshes
	}
	l.startRefresh()
}

// raiseInterval reports whether a response is a 422 that we can satisfy.
func (l *Leg) raiseInterval(m *sipmsg.Message) bool {
	least, ok := m.Number(sipmsg.MinSE)
	if longer := ok && least > l.refresh.interval; m.Status != 422 || !longer {
		return false
	}
	l.refresh.interval, l.refresh.least = least, least
	return true
}

// startRefresh follows RFC 4028 §10.
func (l *Leg) startRefresh() {
	const margin = 32 * time.Second
	r := &l.refresh
	interval := r.period()
	wait := interval - min(margin, interval/3)
	r.due = false
	if r.refresher == weRefresh {
		wait = interval / 2
	}
	l.Switch().StartTimerFor(&r.timer, timer.Unlisted, wait, l)
}

// retryRefresh follows a refused request, which extends no session (RFC 4028 §10).
// If it was our refresh, half of the time that is left passes before the next.
func (l *Leg) retryRefresh() {
	if r := &l.refresh; !r.timer.Running() {
		l.Switch().StartTimerFor(&r.timer, timer.Unlisted, r.period()/4, l)
	}
}

func (l *Leg) refreshExpired() {
	if l.refresh.refresher == weRefresh {
		l.refresh.due = true
	} else {
		l.Fail(isup.CauseTimerExpiry, fmt.Sprintf("the peer on trunk %q did not refresh the session within %d s", l.config.Name, l.refresh.interval))
	}
}
