package sipleg

import (
	"strconv"
	"strings"
	"time"

	"go.uber.org/zap"

	"github.com/bicc-isn/bicc-isn/batase"
	"github.com/bicc-isn/bicc-isn/csf/internal/call"
	"github.com/bicc-isn/bicc-isn/csf/internal/offer"
	"github.com/bicc-isn/bicc-isn/csf/internal/sipmap"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/net/sipmsg"
	"github.com/bicc-isn/bicc-isn/isup"
)

// infoQueue sends one INFO at a time, which keeps ISUP messages in order.
type infoQueue struct {
	bodies [][]byte
	busy   bool
}

// forward takes a message that neither sets the call up nor ends it.
func (l *Leg) forward(m *isup.Message) {
	hold, isHold := sipmap.HoldRequest(m)
	encapsulates := l.tables.Encapsulates()
	switch {
	// Before the answer only the caller can hold (§B.10). Profile C carries SUS and RES as they are (§B.13).
	case isHold && hold != l.holding && (l.answered || l.out != nil) && (!encapsulates || m.Type == isup.CPG):
		l.holding, l.wanted, l.notice = hold, true, l.encapsulate(m)
	case encapsulates && sipmap.Transparent(m.Type):
		l.tunnel(l.encapsulate(m))
	case m.Type == isup.IDR: // §B.4: the caller's side has nothing to add
		irs := l.Switch().Scratch.Message(isup.IRS)
		irs.Add(isup.ParamMCIDResponse, []byte{0})
		l.Tell(call.Event{Kind: call.Relay, Message: irs})
	case m.Type == isup.INR: // the IAM had all that we know, but the asker waits for an INF (Q.763 §3.28, §3.29)
		const addressAsked = 0x01 // and in an INF, "not available"
		asked, _ := m.Get(isup.ParamInformationRequestIndicators)
		if len(asked) > 0 {
			inf := l.Switch().Scratch.Message(isup.INF)
			inf.Add(isup.ParamInformationIndicators, []byte{asked[0] & addressAsked, 0})
			l.Tell(call.Event{Kind: call.Relay, Message: inf})
		}
	}
}

// tunnel follows §5.4.3.2.
func (l *Leg) tunnel(body []byte) {
	switch {
	case body == nil:
	case l.in != nil && !l.answered:
		l.in.enqueue(183, body)
	case len(l.infos.bodies) < maxQueued:
		l.infos.bodies = append(l.infos.bodies, body)
	default:
		l.Warn("dropped an ISUP message, as the peer does not keep up with our INFO requests", zap.Stringer("type", isup.Type(body[0])))
	}
}

func (l *Leg) sendInfo() {
	q := &l.infos
	if len(q.bodies) > 0 && !q.busy && l.dialog != nil && l.in == nil {
		l.send(l.dialog, sipmsg.INFO, sipmsg.Content{ISUP: q.bodies[0]})
		q.bodies, q.busy = q.bodies[1:], true
	}
}

// takeInfo passes on what an INFO holds. Table 1's other messages are discarded.
func (l *Leg) takeInfo(b *body) {
	if signal, ok := readDTMF(string(b.dtmf)); ok {
		l.Tell(call.Event{Kind: call.Signal, Signal: signal})
	}
	switch m := b.isup; {
	case m == nil || !sipmap.Transparent(m.Type):
	case m.Type == isup.CPG && l.out != nil && !l.confirmed:
		l.tellProgress(m)
	default:
		l.tellBack(call.Relay, m)
	}
}

// readDTMF reads "Signal=5" and "Duration=160", as many phones send them in INFO.
func readDTMF(text string) (signal bearer.Signal, ok bool) {
	const shortest, usual, longest = 40, 100, 5000
	milliseconds := usual
	for line := range strings.Lines(text) {
		key, value, _ := strings.Cut(line, "=")
		key, value = strings.ToLower(strings.TrimSpace(key)), strings.TrimSpace(value)
		number, err := strconv.Atoi(value)
		switch {
		case key == "duration" && err == nil:
			milliseconds = min(max(number, shortest), longest)
		case key == "signal" && len(value) == 1:
			signal.Type, ok = batase.DTMF(rune(value[0]))
		case key == "signal" && err == nil && number >= 10 && number <= 15:
			signal.Type, ok = batase.SignalType(number), true
		}
	}
	signal.Duration = time.Duration(milliseconds) * time.Millisecond
	return signal, ok
}

// noteHold reads the direction of the peer's offer. In profile C the request's own CPG, m, says it onwards (table B.10-2).
func (l *Leg) noteHold(d *offer.Description, m *isup.Message) {
	// A stream that was never active, as before its preconditions are met, is not being held.
	active := l.remote != nil && l.remote.Direction&offer.Receive != 0 && (l.confirmed || l.IsCalling())
	l.holdOffered = d.Direction&offer.Receive == 0 && (l.held || active)
	if m == nil {
		return
	}
	if _, says := sipmap.HoldRequest(m); says {
		l.held = l.holdOffered
	}
	l.takeInfo(&body{isup: m})
}

// setHeld maps a hold or a retrieval by the peer to a CPG (table B.10-1).
func (l *Leg) setHeld(held bool) {
	if held == l.held {
		return
	}
	notification := isup.NotifyRemoteRetrieval
	l.held = held
	if held {
		notification = isup.NotifyRemoteHold
	}
	cpg := l.Switch().Scratch.Message(isup.CPG)
	cpg.Add(isup.ParamEventInformation, isup.EventInformation{Event: isup.EventProgress}.Append(nil))
	cpg.Add(isup.ParamGenericNotification, notification.Append(nil))
	l.tellBack(call.Relay, cpg)
}
