package node

import (
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/bicc-isn/bicc-isn/csf"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/node/trace"
)

// MaxWatchers bounds the streams of WatchEvents and WatchMessages together.
const MaxWatchers = 64

// LinkChanged reports a link's new state, which Detail words.
const LinkChanged callinfo.EventKind = "link-changed"

// Event is an event of call control or of a link.
type Event struct {
	callinfo.Event
	Link string
}

// Message is a message with the numbers of its call, if it has one.
type Message struct {
	trace.Message
	Called, Routed, Calling string
}

// watchers are the loop's open streams.
type watchers struct {
	eventStreams   []*Stream[Event]
	messageStreams []*Stream[Message]
	// followers watch one call each. placing is one whose call is about to start.
	followers map[uint64][]*Stream[Event]
	placing   *Stream[Event]

	// event is reused for the filters, so that what nobody wants is not copied.
	event Event
	// unpublished waits for the end of the batch, when the calls can be asked for their numbers.
	unpublished       []Message
	unpublishedOctets []byte
	endedNumbers      map[uint64]numbers
	described         callinfo.Call
	linksSeen         map[string]linkState
}

// WatchEvents streams the events that wants accepts, or all if it is nil. It
// runs on the event loop, so it must be quick and keep nothing.
func (n *Node) WatchEvents(ctx context.Context, wants func(*Event) bool) (*Stream[Event], error) {
	return ask(ctx, n, func(l *Loop) (*Stream[Event], error) {
		s, err := addStream(l, &l.eventStreams, wants)
		if err == nil && len(l.eventStreams) == 1 {
			l.linksSeen = linkStates(n.stack.Links())
		}
		return s, err
	})
}

// WatchMessages is WatchEvents for the messages that are sent and received.
func (n *Node) WatchMessages(ctx context.Context, wants func(*Message) bool) (*Stream[Message], error) {
	return ask(ctx, n, func(l *Loop) (*Stream[Message], error) { return addStream(l, &l.messageStreams, wants) })
}

func addStream[T any](l *Loop, streams *[]*Stream[T], wants func(*T) bool) (*Stream[T], error) {
	l.sweepStreams()
	if l.watching() >= MaxWatchers {
		return nil, fmt.Errorf("%w: the most is %d", ErrTooMany, MaxWatchers)
	}
	s := newStream(wants)
	*streams = append(*streams, s)
	return s, nil
}

// WatchCall streams the further events of a live call. It ends with io.EOF, after CallEnded.
func (n *Node) WatchCall(ctx context.Context, id uint64) (*Stream[Event], error) {
	return ask(ctx, n, func(l *Loop) (*Stream[Event], error) { return l.follow(id) })
}

func (l *Loop) follow(id uint64) (*Stream[Event], error) {
	if !l.CSF.Describe(id, &l.described) {
		return nil, fmt.Errorf("call %d: %w", id, csf.ErrNotFound)
	}
	others := slices.DeleteFunc(l.followers[id], (*Stream[Event]).ended)
	l.followers[id] = others
	if len(others) >= MaxWatchers {
		return nil, fmt.Errorf("%w: the most for one call is %d", ErrTooMany, MaxWatchers)
	}
	s := newStream[Event](nil)
	l.followers[id] = append(others, s)
	return s, nil
}

func (w *watchers) watching() int { return len(w.eventStreams) + len(w.messageStreams) }

func (w *watchers) sweepStreams() {
	w.eventStreams = slices.DeleteFunc(w.eventStreams, (*Stream[Event]).ended)
	w.messageStreams = slices.DeleteFunc(w.messageStreams, (*Stream[Message]).ended)
}

func (w *watchers) endStreams() {
	endAll(w.eventStreams, ErrStopped)
	endAll(w.messageStreams, ErrStopped)
	for _, streams := range w.followers {
		endAll(streams, ErrStopped)
	}
}

func endAll[T any](streams []*Stream[T], why error) {
	for _, s := range streams {
		s.end(why)
	}
}

// publish gives the streams that want an item one copy of it between them.
func publish[T any](l *Loop, streams []*Stream[T], item *T, octets int, clone func(*T) *T) {
	var shared *T
	for _, s := range streams {
		if s.wants != nil && !s.wants(item) {
			continue
		}
		if shared == nil {
			shared = clone(item)
		}
		if s.push(shared, octets) {
			l.stats.WatchersDropped++
			l.node.log.Warn("a watcher fell behind and was dropped")
		}
	}
}

func (l *Loop) publishEvent(e *callinfo.Event) {
	var followers []*Stream[Event]
	if e.Call != nil {
		if l.placing != nil && e.Kind == callinfo.CallStarted {
			l.followers[e.Call.ID], l.placing = []*Stream[Event]{l.placing}, nil
		}
		followers = l.followers[e.Call.ID]
	}
	if len(followers)+len(l.eventStreams) == 0 {
		return
	}
	l.event = Event{Event: *e}
	publish(l, l.eventStreams, &l.event, len(e.Application.Data), (*Event).clone)
	publish(l, followers, &l.event, len(e.Application.Data), (*Event).clone)
	if e.Kind == callinfo.CallEnded {
		endAll(followers, io.EOF)
		delete(l.followers, e.Call.ID)
	}
}

func (e *Event) clone() *Event {
	clone := *e
	if e.Call != nil {
		clone.Call = new(e.Call.Clone())
	}
	clone.Application.Data = slices.Clone(e.Application.Data)
	return &clone
}
