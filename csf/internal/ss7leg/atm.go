package ss7leg

import (
	"github.com/bicc-isn/bicc-isn/batase"
	"github.com/bicc-isn/bicc-isn/csf/internal/call"
	"github.com/bicc-isn/bicc-isn/csf/internal/fsm"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/isup"
)

// atmConnector has bearer control set an AAL1 bearer up, bound by BNC-ID and IWF
// address. Codec information is not used (Supplement 24 §5.2).
type atmConnector struct {
	*setup
	// own is our IWF address, and peer that of the side that waits for the bearer.
	own, peer  batase.NSAP
	structured bool
	state      fsm.Machine[atmState]
}

type atmState uint8

const (
	atmIdle atmState = iota
	atmRequested
	atmEstablished
)

var atmStates = fsm.Table[atmState]{Machine: "AAL1 bearer", States: []fsm.State[atmState]{
	atmIdle:        {Name: "idle", Next: []atmState{atmRequested, atmEstablished}},
	atmRequested:   {Name: "requested", Next: []atmState{atmEstablished}},
	atmEstablished: {Name: "established"},
}}

func (a *atmConnector) established() bool         { return a.state.In(atmEstablished) }
func (*atmConnector) selection(*batase.Data) bool { return true }

func (a *atmConnector) open(iam *isup.Message) bool {
	l := a.leg
	spec := bearer.Spec{Kind: bearer.AAL1, TMR: uint8(call.Medium(iam)), Awaits: a.role.assignsBNCID()}
	termination, ok := a.reserve(spec)
	if !ok {
		return false
	}
	a.own = termination.IWFAddress
	if a.own.IsZero() {
		a.own = batase.NSAPFromIP(termination.Local.Addr())
	}
	if err := l.Connect(bearer.Stream{Codec: a.codec}); err != nil {
		l.FailWith(err)
	}
	return !l.Released()
}

func (a *atmConnector) accept(iam *isup.Message, d *batase.Data) {
	codecs, ok := a.leg.unnegotiated(iam)
	if !ok {
		return
	}
	a.codec, a.structured = codecs[0], d.Characteristics == batase.StructuredAAL1
	a.receive(d)
	if a.open(iam) {
		a.leg.dial(iam, call.Setup{Codecs: codecs})
	}
}

func (a *atmConnector) offer(o *call.Setup, d *batase.Data) {
	l := a.leg
	codecs := l.trunk.offer(o)
	a.method = methodFor(a.method.forward, false)
	a.codec, a.structured = codecs[0], l.trunk.config.Bearer == provision.BearerStructuredAAL1
	d.Characteristics = batase.AAL1
	if a.structured {
		d.Characteristics = batase.StructuredAAL1
	}
	if a.open(&o.IAM) {
		l.Offering(codecs)
		l.Tell(call.Event{Kind: call.Selected, Codec: a.codec, Codecs: codecs})
	}
}

func (a *atmConnector) addBinding(d *batase.Data) {
	d.BNCID, d.IWFAddress = batase.NewBNCID(a.bncID), a.own
}

func (a *atmConnector) receive(d *batase.Data) bool {
	hasBinding := !d.IWFAddress.IsZero() && !d.BNCID.IsZero()
	if hasBinding && a.state.In(atmIdle) {
		a.peer = d.IWFAddress
	}
	return false // AAL1 bearer control is not tunnelled
}

func (a *atmConnector) advance(*batase.Data) {
	if !a.role.requestsBearer() || !a.state.In(atmIdle) {
		return
	}
	l := a.leg
	atmStates.Enter(&a.state, atmRequested, l)
	if a.peer.IsZero() {
		l.Fail(isup.CauseProtocolError, l.peer("gave no BNC-ID or no IWF address for the AAL1 bearer"))
	} else if err := l.Connect(bearer.Stream{Codec: a.codec, IWFAddress: a.peer, BNCID: a.bncID}); err != nil {
		l.FailWith(err)
	}
}

func (a *atmConnector) bearerEvent(e bearer.Event) {
	if e.Kind != bearer.Up {
		return
	}
	atmStates.Enter(&a.state, atmEstablished, a.leg)
	if !a.leg.IsCalling() {
		a.leg.confirmed = true // in a backward set-up the bearer is the peer's only reply
	}
}

func (a *atmConnector) handle(e *call.Event) { a.leg.keepCodec(e, a.codec) }
func (*atmConnector) stop()                  {}

func (a *atmConnector) describe(info *callinfo.Side) {
	info.Bearer = provision.BearerAAL1
	if a.structured {
		info.Bearer = provision.BearerStructuredAAL1
	}
}

func (*atmConnector) awaitsUserPlane() bool { return false }
func (*atmConnector) progressing()          {}
