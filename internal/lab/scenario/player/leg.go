package player

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/inspect/message"
	"github.com/bicc-isn/bicc-isn/internal/lab/scenario"
	"github.com/bicc-isn/bicc-isn/internal/lab/scenario/media"
)

// leg is a CIC or a SIP dialog that a run owns.
type leg interface {
	inbox() *mailbox
	send(context.Context, *scenario.Step) error
	// taken says that a step has had a message.
	taken(*arrival)
	// variable returns one that the leg's protocol defines, or "".
	variable(name string) string
	// speech returns the leg's media port, connected as far as signalling has agreed.
	speech() (*media.Endpoint, error)
	// clear does what can be done now to leave the leg idle.
	clear()
	idle() bool
	// close gives up the leg's CIC or Call-ID, its timers and its port.
	close()
}

// mailbox is what steps see of any leg.
type mailbox struct {
	run *run
	// queue holds the messages that no step has taken.
	queue []*arrival
	// last is what the latest step took, until the player sends; a merged step may take it again.
	last *arrival
	// optional holds the steps that may be satisfied before the next that must.
	optional []*scenario.Step
	// history says when each type was last sent or taken.
	history   []passage
	variables scenario.Variables
	port      port
}

type passage struct {
	messageType string
	at          time.Time
}

func (b *mailbox) inbox() *mailbox { return b }

func (b *mailbox) enqueue(messageType string, c content) (queued bool) {
	if len(b.queue) == maxQueued {
		return false
	}
	b.queue = append(b.queue, &arrival{content: c, kind: messageType, at: time.Now()})
	return true
}

func (b *mailbox) remove(a *arrival) {
	b.queue = slices.DeleteFunc(b.queue, func(other *arrival) bool { return other == a })
}

func (b *mailbox) note(messageType string, at time.Time) {
	b.history = slices.DeleteFunc(b.history, func(p passage) bool { return p.messageType == messageType })
	b.history = append(b.history, passage{messageType, at})
}

func (b *mailbox) latest(messageType string) (at time.Time, ok bool) {
	i := slices.IndexFunc(b.history, func(p passage) bool { return p.messageType == messageType })
	if i < 0 {
		return at, false
	}
	return b.history[i].at, true
}

// arrival is a message from the device.
type arrival struct {
	content
	kind string
	at   time.Time
}

// content gives a message's fields when a step asks for them, since most steps of a load ask for none.
type content interface {
	// field returns nil for one that the message lacks.
	field(name string) *message.Field
	summary() string
}

// fields returns those that a pattern names, and any error.
func (a *arrival) fields(want *message.Field) *message.Field {
	got := &message.Field{Kind: message.Group, Fields: make([]*message.Field, 0, len(want.Fields)+1)}
	add := func(name string) {
		if f := a.field(name); f != nil {
			got.Fields = append(got.Fields, f)
		}
	}
	for _, w := range want.Fields {
		add(w.Name)
	}
	add("error")
	return got
}

// bound returns a leg that must have begun by now.
func (r *run) bound(name string) (leg, error) {
	if l := r.legs[name]; l != nil {
		return l, nil
	}
	if r.Legs[name].SIP {
		return nil, fmt.Errorf("leg %s has no dialog, because the device has sent nothing on it", name)
	}
	return nil, fmt.Errorf("leg %s has no CIC, because the device has sent nothing on it", name)
}
