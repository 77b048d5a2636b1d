package ss7leg

import (
	"errors"

	"go.uber.org/zap"

	"github.com/bicc-isn/bicc-isn/batase"
	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/csf/internal/timer"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/net/sdptext"
	"github.com/bicc-isn/bicc-isn/ipbcp"
	"github.com/bicc-isn/bicc-isn/isup"
)

// exchange is IPBCP's request and answer (Q.1970), of which one runs at a time.
type exchange struct {
	*setup
	// request is the one that is open, or was last.
	request ipbcp.Message
	open    turn
	wait    timer.Timer
}

// turn says whose Request awaits its answer.
type turn uint8

const (
	nobodys turn = iota
	ours
	theirs
)

// outcome is what a tunnelled message came to.
type outcome struct {
	kind outcomeKind
	// answer is the peer's Accepted.
	answer ipbcp.Message
	// reason says why our Request failed.
	reason string
}

type outcomeKind uint8

const (
	nothing outcomeKind = iota
	// requested leaves the peer's Request in exchange.request. With a reason, it has displaced ours.
	requested
	accepted
	// rejected refuses the payload, so that another might do. After failed, none would.
	rejected
	failed
)

func (x *exchange) ask(d *batase.Data, request ipbcp.Message, owner timer.Owner) {
	x.request, x.open = request, ours
	x.put(d, request)
	x.leg.trunk.sw.StartTimer(&x.wait, provision.TIPBCP, owner)
}

func (x *exchange) answer(d *batase.Data, m ipbcp.Message) {
	x.open = nobodys
	x.put(d, m)
}

func (x *exchange) put(d *batase.Data, m ipbcp.Message) {
	t := x.leg.trunk
	t.ipbcp = m.Append(t.ipbcp[:0])
	d.BearerControl = t.ipbcp
}

func (x *exchange) close() {
	x.open = nobodys
	x.stop()
}

func (x *exchange) stop()                    { x.leg.trunk.sw.StopTimer(&x.wait) }
func (x *exchange) bearerEvent(bearer.Event) {}

// timedOut closes our Request and says why.
func (x *exchange) timedOut() string {
	x.close()
	return x.leg.timeoutReason(provision.TIPBCP, "did not answer the IPBCP Request")
}

// read takes the tunnelled message of some BAT data, if it has one.
func (x *exchange) read(d *batase.Data) outcome {
	if len(d.BearerControl) == 0 {
		return outcome{}
	}
	l := x.leg
	var m ipbcp.Message
	if err := m.Decode(d.BearerControl); err != nil {
		return x.unreadable(d.BearerControl, &m, err)
	}
	if m.Type == ipbcp.Request {
		return x.requested(&m)
	}
	if x.open != ours {
		l.Warn("IPBCP answer without a Request", zap.Stringer("type", m.Type))
		return outcome{}
	}
	x.close()
	switch {
	case m.Type == ipbcp.Rejected:
		return outcome{kind: rejected, reason: l.peer("rejected the IPBCP Request for %s", payloadName(x.request.Payload))}
	case m.Type == ipbcp.Confused:
		return outcome{kind: failed, reason: l.peer("speaks IPBCP version %d, not %d", m.Version, ipbcp.Version)}
	case !m.Answers(x.request):
		return outcome{kind: failed, reason: l.peer("accepted another payload than the IPBCP Request asked for")}
	}
	return outcome{kind: accepted, answer: m}
}

func payloadName(p codec.Payload) string {
	if sdptext.IsFaxPayload(p) {
		return "T.38"
	}
	return p.Name
}

// requested settles a crossing in favour of the side that set the bearer up.
func (x *exchange) requested(m *ipbcp.Message) outcome {
	o := outcome{kind: requested}
	if x.open == ours {
		if x.method.callerRequests != x.leg.IsCalling() {
			return outcome{}
		}
		x.close()
		o.reason = x.leg.peer("sent an IPBCP Request that crossed ours, and prevails")
	}
	x.request, x.open = *m, theirs
	return o
}

// unreadable answers as BCTP and IPBCP prescribe. After a refused Request the
// peer may try again, so only the bearer's own timer ends that call.
func (x *exchange) unreadable(unit []byte, m *ipbcp.Message, err error) outcome {
	l := x.leg
	l.Warn("tunnelled message not understood", zap.Error(err))
	if errors.Is(err, ipbcp.ErrMalformed) {
		l.trunk.malformedCount++
	}
	if refusal := ipbcp.AppendRefusal(nil, unit); len(refusal) > 0 {
		d := l.trunk.newBAT()
		d.BearerControl = refusal
		l.sendBAT(d)
	}
	if x.open != ours || m.Type == ipbcp.Request {
		return outcome{}
	}
	x.close()
	return outcome{kind: failed, reason: l.peer("did not answer the IPBCP Request properly: %v", err)}
}

// failSetup ends a call whose bearer cannot be set up.
func (x *exchange) failSetup(reason string) { x.leg.Fail(isup.CauseResourceUnavailable, reason) }
