package callflow

import (
	"slices"

	"github.com/bicc-isn/bicc-isn/isup"
)

// Hop is one use of a CIC between two parties: a call from IAM to RLC, or a
// procedure such as a group reset.
type Hop struct {
	// Seized says that the hop began with an IAM, whose numbers follow.
	Seized          bool
	Called, Calling string
	// From sent the first message.
	From, To string

	circuit  circuit
	answered bool
	// seizedBy is the sender of the last message, if that was an IAM.
	seizedBy string
}

// circuit is a CIC between two parties, a before b.
type circuit struct {
	a, b    string
	variant isup.Variant
	cic     uint32
}

// Placement says where a message belongs.
type Placement struct {
	Hop *Hop
	// First and Last say that the message begins or ends the hop.
	First, Last bool
	// Superseded is a hop whose end was not seen before this IAM took its CIC.
	Superseded *Hop
}

// Hops sorts BICC and ISUP messages into hops. Its zero value is ready for use.
type Hops struct{ open map[circuit]*Hop }

// acknowledgements end a procedure that is not part of a call.
var acknowledgements = []isup.Type{isup.GRA, isup.CGBA, isup.CGUA, isup.CQR, isup.BLA, isup.UBA, isup.UPA, isup.UCIC}

// Place takes the next message. One that is damaged belongs to its hop too.
func (all *Hops) Place(from, to string, variant isup.Variant, m *isup.Message) Placement {
	c := circuit{min(from, to), max(from, to), variant, m.CIC}
	p := Placement{Hop: all.open[c]}
	if m.Type == isup.IAM && p.Hop != nil && !p.Hop.isDualSeizure(to) {
		p.Superseded, p.Hop = p.Hop, nil
	}
	if p.Hop == nil {
		p.Hop, p.First = all.begin(c, from, to, m), true
	}
	p.Last = p.Hop.take(from, m.Type)
	if p.Last {
		all.Forget(p.Hop)
	}
	return p
}

// Forget gives a hop up, so that the next message on its CIC begins another.
func (all *Hops) Forget(h *Hop) {
	if all.open[h.circuit] == h {
		delete(all.open, h.circuit)
	}
}

func (all *Hops) begin(c circuit, from, to string, m *isup.Message) *Hop {
	h := &Hop{Seized: m.Type == isup.IAM, From: from, To: to, circuit: c}
	if h.Seized {
		h.Called = digitsOf(m, isup.ParamCalledNumber)
		h.Calling = digitsOf(m, isup.ParamCallingNumber)
	}
	if all.open == nil {
		all.open = map[circuit]*Hop{}
	}
	all.open[c] = h
	return h
}

// isDualSeizure reports whether an IAM for this receiver crosses its own.
func (h *Hop) isDualSeizure(receiver string) bool { return h.seizedBy != "" && h.seizedBy == receiver }

// take reports whether the message ends the hop.
func (h *Hop) take(from string, t isup.Type) (last bool) {
	h.seizedBy = ""
	switch t {
	case isup.IAM:
		h.seizedBy = from
	case isup.ANM, isup.CON:
		h.answered = true
	}
	isCall := h.Seized || h.answered
	return t == isup.RLC || !isCall && slices.Contains(acknowledgements, t)
}

func digitsOf(m *isup.Message, code isup.Code) string {
	value, _ := m.Get(code)
	digits, _ := isup.AppendDigits(nil, code, value)
	return string(digits)
}
