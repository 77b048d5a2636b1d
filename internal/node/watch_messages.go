package node

import (
	"slices"

	"github.com/bicc-isn/bicc-isn/internal/inspect/capture"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/node/trace"
)

type numbers struct{ called, routed, calling string }

func numbersOf(c *callinfo.Call) numbers { return numbers{c.Called, c.Routed, c.Calling} }

func (w *watchers) holdMessage(m *callinfo.Message, label capture.Label) {
	start := len(w.unpublishedOctets)
	w.unpublishedOctets = append(w.unpublishedOctets, m.Data...)
	held := Message{Message: trace.Message{Message: *m, Label: label}}
	held.Data = w.unpublishedOctets[start:]
	w.unpublished = append(w.unpublished, held)
}

func (l *Loop) publishMessages() {
	for i := range l.unpublished {
		m := &l.unpublished[i]
		known, ended := l.endedNumbers[m.Call]
		if !ended && l.CSF.Describe(m.Call, &l.described) {
			known = numbersOf(&l.described)
		}
		m.Called, m.Routed, m.Calling = known.called, known.routed, known.calling
		publish(l, l.messageStreams, m, len(m.Data), (*Message).clone)
	}
	l.unpublished, l.unpublishedOctets = l.unpublished[:0], l.unpublishedOctets[:0]
	clear(l.endedNumbers)
}

func (m *Message) clone() *Message {
	clone := *m
	clone.Data = slices.Clone(m.Data)
	return &clone
}
