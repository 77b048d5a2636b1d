package node

import (
	"slices"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
)

// Agent lives inside the event loop, as a load generator does, and so places
// and follows calls without a lock or an allocation. Neither method may block.
type Agent interface {
	// Event hears the events of the calls that were placed with one of the attachment's
	// tags, and the number given to Tag. It must not use call control or keep e:
	// to act on an event, call WakeAt with the present time.
	Event(number uint64, e *callinfo.Event)
	// Wake runs in the first batch at or after the time given to WakeAt, and may
	// use call control. Long work should return and ask to be woken at once.
	Wake(*Loop)
}

// A tag is an attachment's id above the agent's own number.
const tagNumberBits = 40

// Attachment is an agent's place in the loop. Its methods may be used only there.
type Attachment struct {
	agent  Agent
	id     uint64
	wakeAt time.Time
	left   bool
}

type agents struct {
	attachments    []*Attachment
	lastAttachment uint64
}

// Attach adds an agent to the loop.
func (l *Loop) Attach(a Agent) *Attachment {
	l.lastAttachment = l.lastAttachment%(1<<(64-tagNumberBits)-1) + 1
	s := &Attachment{agent: a, id: l.lastAttachment}
	l.attachments = append(l.attachments, s)
	return s
}

// Tag returns a value for Placement.Tag. The number has 40 bits.
func (s *Attachment) Tag(number uint64) uint64 {
	return s.id<<tagNumberBits | number&(1<<tagNumberBits-1)
}

// WakeAt asks for one Wake, in place of any that was asked for before.
func (s *Attachment) WakeAt(t time.Time) { s.wakeAt = t }

// Detach ends the agent's events and wakes. Its calls go on.
func (s *Attachment) Detach() { s.left, s.wakeAt = true, time.Time{} }

// Done is closed once the loop has ended, after which no agent runs.
func (n *Node) Done() <-chan struct{} { return n.loop.stopped }

func (l *Loop) tellAgent(e *callinfo.Event) {
	for _, s := range l.attachments {
		if s.id == e.Call.Tag>>tagNumberBits && !s.left {
			s.agent.Event(e.Call.Tag&(1<<tagNumberBits-1), e)
		}
	}
}

func (l *Loop) wakeAgents() {
	for _, s := range l.attachments {
		if !s.wakeAt.IsZero() && !l.now.Before(s.wakeAt) {
			s.wakeAt = time.Time{}
			s.agent.Wake(l)
		}
	}
	l.attachments = slices.DeleteFunc(l.attachments, func(s *Attachment) bool { return s.left })
}

func (l *Loop) earliestAgent(due time.Time) time.Time {
	for _, s := range l.attachments {
		if !s.wakeAt.IsZero() && s.wakeAt.Before(due) {
			due = s.wakeAt
		}
	}
	return due
}
