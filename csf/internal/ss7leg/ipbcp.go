package ss7leg

import (
	"errors"

	"go.uber.org/zap"

	"github.com/bicc-isn/bicc-isn/batase"
	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/csf/internal/fsm"
	"github.com/bicc-isn/bicc-isn/csf/internal/timer"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/net/sdptext"
	"github.com/bicc-isn/bicc-isn/ipbcp"
	"github.com/bicc-isn/bicc-isn/isup"
)

// ipbcpEntity is one end of IPBCP (Q.1970 §8), which has one Request open at a time.
type ipbcpEntity struct {
	*setup
	// request is the one that is open, or was last.
	request request
	wait    timer.Timer
	state   fsm.Machine[ipbcpState]
}

func newIPBCPEntity(s *setup) ipbcpEntity {
	return ipbcpEntity{setup: s, request: request{format: &s.leg.trunk.formats.none}}
}

type ipbcpState uint8

// A Request sets the bearer up (Q.1970 §8.1) or, once that is done, modifies it (§8.2).
const (
	ipbcpIdle ipbcpState = iota
	ipbcpSetupSent
	ipbcpSetupReceived
	ipbcpEstablished
	ipbcpModifySent
	ipbcpModifyReceived
)

var ipbcpStates = fsm.Table[ipbcpState]{Machine: "IPBCP", States: []fsm.State[ipbcpState]{
	ipbcpIdle:           {Name: "idle", Next: []ipbcpState{ipbcpSetupSent, ipbcpSetupReceived}},
	ipbcpSetupSent:      {Name: "set-up-sent", Next: []ipbcpState{ipbcpEstablished, ipbcpIdle}},
	ipbcpSetupReceived:  {Name: "set-up-received", Next: []ipbcpState{ipbcpEstablished, ipbcpIdle}},
	ipbcpEstablished:    {Name: "established", Next: []ipbcpState{ipbcpModifySent, ipbcpModifyReceived, ipbcpIdle}},
	ipbcpModifySent:     {Name: "modify-sent", Next: []ipbcpState{ipbcpEstablished, ipbcpSetupSent}},
	ipbcpModifyReceived: {Name: "modify-received", Next: []ipbcpState{ipbcpEstablished, ipbcpSetupReceived}},
}}

func (x *ipbcpEntity) enter(next ipbcpState) { ipbcpStates.Enter(&x.state, next, x.leg) }

func (x *ipbcpEntity) established() bool {
	return x.state.In(ipbcpEstablished, ipbcpModifySent, ipbcpModifyReceived)
}

func (x *ipbcpEntity) awaitsAnswer() bool { return x.state.In(ipbcpSetupSent, ipbcpModifySent) }
func (x *ipbcpEntity) owesAnswer() bool   { return x.state.In(ipbcpSetupReceived, ipbcpModifyReceived) }

// enterEither enters the state that belongs to a set-up or the one that belongs to a modification.
func (x *ipbcpEntity) enterEither(setUp, modification ipbcpState) {
	if x.established() {
		x.enter(modification)
	} else {
		x.enter(setUp)
	}
}

// restart gives up a bearer whose payload does not suit the call, so that it is set up again.
func (x *ipbcpEntity) restart() {
	switch x.state.State() {
	case ipbcpEstablished:
		x.enter(ipbcpIdle)
	case ipbcpModifySent:
		x.enter(ipbcpSetupSent)
	case ipbcpModifyReceived:
		x.enter(ipbcpSetupReceived)
	}
}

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
	// requested leaves the peer's Request in ipbcpEntity.request. With a reason, it has displaced ours.
	requested
	// accepted leaves our Request open, until the bearer is connected or not.
	accepted
	// rejected refuses the payload, so that another might do. After failed, none would.
	rejected
	failed
)

func (x *ipbcpEntity) ask(d *batase.Data, m ipbcp.Message, owner timer.Owner) {
	x.request = x.leg.trunk.formats.keep(&m)
	x.enterEither(ipbcpSetupSent, ipbcpModifySent)
	x.put(d, m)
	x.leg.trunk.sw.StartTimer(&x.wait, provision.TIPBCP, owner)
}

func (x *ipbcpEntity) answer(d *batase.Data, m ipbcp.Message) {
	if m.Type == ipbcp.Accepted {
		x.enter(ipbcpEstablished)
	} else {
		x.close()
	}
	x.put(d, m)
}

func (x *ipbcpEntity) put(d *batase.Data, m ipbcp.Message) {
	t := x.leg.trunk
	t.ipbcp = m.Append(t.ipbcp[:0])
	d.BearerControl = t.ipbcp
}

// close ends the open Request without effect on the bearer.
func (x *ipbcpEntity) close() {
	x.enterEither(ipbcpIdle, ipbcpEstablished)
	x.stop()
}

func (x *ipbcpEntity) stop()                  { x.leg.trunk.sw.StopTimer(&x.wait) }
func (*ipbcpEntity) bearerEvent(bearer.Event) {}
func (*ipbcpEntity) awaitsUserPlane() bool    { return false }
func (*ipbcpEntity) progressing()             {}

// timedOut closes our Request and says why.
func (x *ipbcpEntity) timedOut() string {
	x.close()
	return x.leg.timeoutReason(provision.TIPBCP, "did not answer the IPBCP Request")
}

// read takes the tunnelled message of some BAT data, if it has one.
func (x *ipbcpEntity) read(d *batase.Data) outcome {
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
	if !x.awaitsAnswer() {
		l.Warn("IPBCP answer without a Request", zap.Stringer("type", m.Type))
		return outcome{}
	}
	if m.Type == ipbcp.Accepted && m.Answers(x.request.message()) {
		x.stop()
		return outcome{kind: accepted, answer: m}
	}
	x.close()
	switch m.Type {
	case ipbcp.Rejected:
		return outcome{kind: rejected, reason: l.peer("rejected the IPBCP Request for %s", payloadName(x.request.payload))}
	case ipbcp.Confused:
		return outcome{kind: failed, reason: l.peer("speaks IPBCP version %d, not %d", m.Version, ipbcp.Version)}
	}
	return outcome{kind: failed, reason: l.peer("accepted another payload than the IPBCP Request asked for")}
}

func payloadName(p codec.Payload) string {
	if sdptext.IsFaxPayload(p) {
		return "T.38"
	}
	return p.Name
}

// requested settles a crossing in favour of the side that set the bearer up.
func (x *ipbcpEntity) requested(m *ipbcp.Message) outcome {
	o := outcome{kind: requested}
	if x.awaitsAnswer() {
		if x.role.requestsBearer() {
			return outcome{}
		}
		x.close()
		o.reason = x.leg.peer("sent an IPBCP Request that crossed ours, and prevails")
	}
	x.request = x.leg.trunk.formats.keep(m)
	x.enterEither(ipbcpSetupReceived, ipbcpModifyReceived)
	return o
}

// unreadable answers as BCTP and IPBCP prescribe. After a refused Request the
// peer may try again, so only the bearer's own timer ends that call.
func (x *ipbcpEntity) unreadable(unit []byte, m *ipbcp.Message, err error) outcome {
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
	if !x.awaitsAnswer() || m.Type == ipbcp.Request {
		return outcome{}
	}
	x.close()
	return outcome{kind: failed, reason: l.peer("did not answer the IPBCP Request properly: %v", err)}
}

// failSetup ends a call whose bearer cannot be set up.
func (x *ipbcpEntity) failSetup(reason string) { x.leg.Fail(isup.CauseResourceUnavailable, reason) }
