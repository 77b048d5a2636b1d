package sipleg

import (
	"strconv"
	"strings"
	"time"

	"go.uber.org/zap"

	"github.com/bicc-isn/bicc-isn/batase"
	"github.com/bicc-isn/bicc-isn/csf/internal/call"
	"github.com/bicc-isn/bicc-isn/csf/internal/sipmap"
	"github.com/bicc-isn/bicc-isn/csf/internal/siptx"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/net/sipmsg"
	"github.com/bicc-isn/bicc-isn/isup"
)

// infoQueue sends one INFO at a time, which keeps ISUP messages in order.
type infoQueue struct {
	bodies [][]byte
	// tx is the INFO that awaits its response.
	tx *siptx.Client
}

// tunnel follows Q.1912.5 §5.4.3.2.
func (l *Leg) tunnel(body []byte) {
	switch {
	case body == nil:
	case l.in != nil && !l.answered():
		l.in.enqueue(response{status: 183, isup: body})
	case len(l.infos.bodies) < maxQueued:
		l.infos.bodies = append(l.infos.bodies, body)
	default:
		l.Warn("dropped an ISUP message, as the peer does not keep up with our INFO requests", zap.Stringer("type", isup.Type(body[0])))
	}
}

func (l *Leg) sendInfo() {
	q := &l.infos
	hasDialog := l.dialog != nil && l.in == nil
	if len(q.bodies) == 0 || q.tx != nil || !hasDialog {
		return
	}
	q.tx = l.send(l.dialog, sipmsg.INFO, sipmsg.Content{ISUP: q.bodies[0]})
	q.bodies = q.bodies[1:]
}

// takeInfo passes on what an INFO holds. The other messages of Q.1912.5 table 1 are discarded.
func (l *Leg) takeInfo(b *body) {
	if signal, ok := readDTMF(string(b.dtmf)); ok {
		l.Tell(call.Event{Kind: call.Signal, Signal: signal})
	}
	if b.isup == nil || !sipmap.Transparent(b.isup.Type) {
		return
	}
	switch m := l.screened(b.isup); {
	case m == nil:
	case m.Type == isup.CPG && l.awaitsAnswer():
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
		key, value, named := strings.Cut(line, "=")
		if !named { // application/dtmf has the key alone
			key, value = "signal", line
		}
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
