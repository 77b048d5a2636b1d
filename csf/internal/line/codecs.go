package line

import (
	"fmt"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/csf/internal/call"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
)

// accepted returns the codecs that the subscriber can use. A caller's list is
// only its offer: it takes what the network gives it, such as G.711 from a
// peer that does not negotiate.
func (l *subscriber) accepted() codec.List {
	if len(l.codecs) == 0 {
		return allCodecs
	}
	if l.IsCalling() && l.codecs[0] != codec.ClearMode {
		return allCodecs
	}
	return l.codecs
}

func (l *subscriber) carry(offer codec.List) codec.List {
	return call.Carry(l.Switch().Scratch.Codecs(), offer, l.accepted())
}

func (l *subscriber) use(c codec.Codec) error { return l.Connect(bearer.Stream{Codec: c}) }

func (l *subscriber) selected(c codec.Codec) {
	if err := l.use(c); err != nil {
		l.FailWith(err)
	}
}

func (l *subscriber) changeCodec(e *call.Event) {
	selecting := l.selecting
	l.selecting = codec.Codec{}
	switch e.Kind {
	case call.ChangeDone:
		if !selecting.IsZero() {
			l.selected(selecting)
		}
	case call.Negotiate:
		if available := l.carry(e.Codecs); len(available) > 0 {
			l.selecting = available[0]
			l.Tell(call.Event{Kind: call.Change, Codec: available[0], Codecs: available})
			return
		}
		l.Tell(call.Event{Kind: call.ChangeFailed, Reason: fmt.Sprintf("the line takes none of %v", e.Codecs)})
	case call.Change:
		answer := call.Event{Kind: call.ChangeDone}
		if available := l.carry(append(l.Switch().Scratch.Codecs(), e.Codec)); len(available) == 0 {
			answer = call.Event{Kind: call.ChangeFailed, Reason: fmt.Sprintf("the line does not take %v", e.Codec)}
		} else if err := l.use(available[0]); err != nil {
			answer = call.Event{Kind: call.ChangeFailed, Reason: err.Error()}
		}
		l.Tell(answer)
	}
}
