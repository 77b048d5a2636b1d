package sipua

import (
	"math/rand/v2"
	"net/netip"
	"slices"
	"strconv"
	"time"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/inspect/message"
	"github.com/bicc-isn/bicc-isn/internal/net/sipmsg"
)

// maxTransactions bounds what a dialog remembers of each role.
const maxTransactions = 64

const allowed = "INVITE, ACK, BYE, CANCEL, OPTIONS, PRACK, UPDATE, INFO"

// Agent is what all dialogs with one device have in common. They must be used one at a time.
type Agent struct {
	// Flow leads to the device. Own and Domain are the hosts in the player's URIs and in the device's.
	Flow        sipmsg.Flow
	Own, Domain string
	Codecs      codec.List

	scratch draft
}

// state is that of the call, which the dialog may outlast (RFC 3261 §12).
type state uint8

const (
	// unconfirmed lasts until an INVITE succeeds. Another INVITE is then a new attempt, as in overlap.
	unconfirmed state = iota
	confirmed
	terminated
)

// Dialog is the player's end of one Call-ID.
type Dialog struct {
	*Agent
	// Flow is the agent's, or the way back to a device that has called.
	Flow sipmsg.Flow
	// Media returns the address for RTP.
	Media  func() (netip.AddrPort, error)
	CallID string

	state state
	// number makes the dialog's identifiers unique, and branches counts its transactions.
	number   uint64
	branches int
	tag      string
	// ours and theirs are From and To of our requests.
	ours, theirs string
	target       string
	routes       []string
	cseq, rseq   uint32

	clients []*client
	servers []*server
	session
}

// NewDialog returns a dialog that either side may begin.
func (a *Agent) NewDialog(media func() (netip.AddrPort, error)) *Dialog {
	d := &Dialog{Agent: a, Flow: a.Flow, Media: media, number: rand.Uint64()}
	d.tag = strconv.FormatUint(d.number, 36)
	d.CallID = d.tag + "@player"
	return d
}

// Packet is a message to send.
type Packet struct {
	*Message
	// awaited says that the device has yet to show that it has the message.
	awaited bool
	once    bool
	// interval is the time before its latest repeat, and waited that since it was first sent.
	interval, waited time.Duration
}

// The timers of RFC 3261 §17.
const (
	t1 = 500 * time.Millisecond
	t2 = 4 * time.Second
)

// Repeats reports whether the message is still to be sent again.
func (p *Packet) Repeats() bool { return p.awaited && !p.once && p.waited < 64*t1 }

// NextRepeat returns the time until the next repeat. It doubles, and but for
// an INVITE and a provisional response stops at T2.
func (p *Packet) NextRepeat() time.Duration {
	p.interval = max(2*p.interval, t1)
	if p.isFinal() || p.Status == 0 && p.Method != sipmsg.INVITE {
		p.interval = min(p.interval, t2)
	}
	p.waited += p.interval
	return p.interval
}

func (p *Packet) settle() {
	if p != nil {
		p.awaited = false
	}
}

// Send returns the message of a step, whose fields may be nil.
func (d *Dialog) Send(messageType string, step *message.Field) (*Packet, error) {
	if err := checkLines(step); err != nil {
		return nil, err
	}
	if status, err := strconv.Atoi(messageType); err == nil {
		return d.respond(status, step)
	}
	return d.request(messageType, step)
}

var changingFields = []string{"headers", "text", "body"}

// pack reads the message back if the step may have replaced what the dialog goes by.
func (d *Dialog) pack(w *draft, flow sipmsg.Flow) (*Packet, error) {
	wire, err := w.finish(d.Own)
	if err != nil {
		return nil, err
	}
	p := new(Packet)
	if isPlainRequest := w.written.Method != "" && !slices.ContainsFunc(changingFields, func(name string) bool { return w.step.Child(name) != nil }); isPlainRequest {
		p.Message = &Message{Message: w.written, Wire: wire, Flow: flow, parts: sipmsg.Parts{SDP: w.sdp}}
	} else {
		p.Message = Parse(flow, wire)
	}
	// The user agent repeats a success or a reliable response over any transport (RFC 3261 §13.3.1.4, RFC 3262 §3).
	endToEnd := p.Answers() || p.isReliable()
	p.once = !isSet(w.step, "retransmit", endToEnd || !flow.Reliable())
	return p, nil
}

// Receive takes a message from the device. isNew is false for a repeat, to
// which reply, unless nil, is what the player had answered.
func (d *Dialog) Receive(m *Message) (isNew bool, reply *Packet) {
	if m.Status != 0 {
		return d.receiveResponse(m)
	}
	return d.receiveRequest(m)
}

func (d *Dialog) contact(w *draft) {
	if d.Flow.Reliable() {
		w.add("Contact", "<sip:player@", d.Own, ";transport=", d.Flow.Transport, ">")
	} else {
		w.add("Contact", "<sip:player@", d.Own, ">")
	}
}

// refreshTarget follows the Contact of a message that may change it (RFC 3261 §12.2).
func (d *Dialog) refreshTarget(m *Message) {
	if contact, ok := sipmsg.SplitAddress(m.Get(sipmsg.Contact)); ok && refreshesTarget(m.Method) {
		d.target = contact.URI
	}
}

func refreshesTarget(method string) bool { return method == sipmsg.INVITE || method == sipmsg.UPDATE }

func remember[T any](list []T, item T) []T {
	if len(list) == maxTransactions {
		list = slices.Delete(list, 0, 1)
	}
	return append(list, item)
}

func latest[T any](list []*T, fits func(*T) bool) *T {
	for _, item := range slices.Backward(list) {
		if fits(item) {
			return item
		}
	}
	return nil
}

func earliest[T any](list []*T, fits func(*T) bool) *T {
	if i := slices.IndexFunc(list, fits); i >= 0 {
		return list[i]
	}
	return nil
}
