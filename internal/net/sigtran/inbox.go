package sigtran

import "github.com/bicc-isn/bicc-isn/internal/model/queue"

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
	// Unconfirmed comes before a Reachable that rests only on the answer to an audit.
	// osmo-stp gives that answer for every point code that it has a route to, dead or alive.
	Unconfirmed
)

var kindNames = [...]string{"message", "reachable", "unreachable", "congestion", "user part unavailable", "peer restarted", "unconfirmed"}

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
func (s *Stack) Ready() <-chan struct{} { return s.ready }

// Receive returns what has arrived, in order, without blocking. The result is
// valid until the next call. While nobody receives, the links stop reading.
func (s *Stack) Receive() []Input { return s.inbox.Take() }

// Readers wait once the inbox holds this much. Each may overshoot by one burst.
const (
	inboxInputs = 1024
	inboxOctets = 256 << 10
)

func newInbox() *queue.Queue[Input] {
	return queue.New(queue.Options[Input]{
		MaxItems: inboxInputs, MaxOctets: inboxOctets, Data: func(in *Input) *[]byte { return &in.Payload },
	})
}

// addEvent never waits, since the user's own calls cause events.
func (s *Stack) addEvent(event Input) {
	s.inbox.Put(event)
	s.ready.Raise()
}
