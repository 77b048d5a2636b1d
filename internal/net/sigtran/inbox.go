package sigtran

import "sync"

// Kind says what an Input reports.
type Kind uint8

// The kinds of input. All concern one destination.
const (
	// Message has SLS and Payload.
	Message Kind = iota
	// Reachable says that Send now has a way to the destination (MTP-RESUME).
	Reachable
	// Unreachable has a Reason (MTP-PAUSE). It is repeated when the reason changes.
	Unreachable
	// Congestion has a Level from 1 to 3, or 0 when it has passed.
	Congestion
	// UserPartUnavailable has a Reason: the point code answers, but not for BICC or ISUP.
	UserPartUnavailable
	// PeerRestarted has a Reason: the far end of a link, which may be a gateway, lost its state.
	PeerRestarted
	// Rumoured comes before a Reachable that rests only on the answer to an audit.
	// osmo-stp gives that answer for every point code that it has a route to, dead or alive.
	Rumoured
)

var kindNames = [...]string{"message", "reachable", "unreachable", "congestion", "user part unavailable", "peer restarted", "rumoured"}

func (k Kind) String() string { return kindNames[k] }

// Input is a received message or an event.
type Input struct {
	Kind        Kind
	SLS, Level  uint8
	Destination *Destination
	// Payload starts at the CIC. It is valid until the next Receive.
	Payload []byte
	Reason  string
}

// Ready yields when Receive has something to return.
func (s *Stack) Ready() <-chan struct{} { return s.inbox.ready }

// Receive returns what has arrived, in order, without blocking. The result is
// valid until the next call. While nobody receives, the links stop reading.
func (s *Stack) Receive() []Input { return s.inbox.take() }

// Readers wait once the inbox holds this much. Each may overshoot by one burst.
const (
	inboxInputs = 1024
	inboxOctets = 256 << 10
)

type inputs struct {
	list     []Input
	payloads []byte
}

// inbox has two sets of buffers: readers fill one while the user holds the other.
type inbox struct {
	ready chan struct{}

	mu            sync.Mutex
	filling, lent inputs
	// emptied is closed by the next take. It exists only while a reader waits.
	emptied chan struct{}
}

func (b *inbox) addMessage(d *Destination, sls uint8, payload []byte) {
	b.mu.Lock()
	f := &b.filling
	start := len(f.payloads)
	f.payloads = append(f.payloads, payload...)
	f.list = append(f.list, Input{Destination: d, SLS: sls, Payload: f.payloads[start:len(f.payloads):len(f.payloads)]})
	b.mu.Unlock()
}

// addEvent never waits, since the user's own calls cause events.
func (b *inbox) addEvent(event Input) {
	b.mu.Lock()
	b.filling.list = append(b.filling.list, event)
	b.mu.Unlock()
	signal(b.ready)
}

// announce wakes the user. If the inbox is full, it returns a channel to wait on.
// All who waited then go on together, so a busy link cannot starve a quiet one.
func (b *inbox) announce() <-chan struct{} {
	b.mu.Lock()
	defer b.mu.Unlock()
	if len(b.filling.list) > 0 {
		signal(b.ready)
	}
	if len(b.filling.list) < inboxInputs && len(b.filling.payloads) < inboxOctets {
		return nil
	}
	if b.emptied == nil {
		b.emptied = make(chan struct{})
	}
	return b.emptied
}

func (b *inbox) take() []Input {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.lent, b.filling = b.filling, inputs{b.lent.list[:0], b.lent.payloads[:0]}
	if b.emptied != nil {
		close(b.emptied)
		b.emptied = nil
	}
	return b.lent.list
}

func signal(c chan<- struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}
