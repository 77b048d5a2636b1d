// Package fsm gives the state machines of call control their common form:
// named states, a table of legal successors, and one place where a transition
// happens and is logged.
package fsm

import (
	"slices"

	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"
)

// State is a row of a Table.
type State[S ~uint8] struct {
	Name string
	// Next are the legal successors. Staying in a state is always legal.
	Next []S
}

// Table describes one kind of machine.
type Table[S ~uint8] struct {
	// Machine names the kind in the log.
	Machine string
	// States is indexed by S. Every machine starts in the first.
	States []State[S]
}

// Owner is what a machine belongs to.
type Owner interface {
	// Logger returns the log, and is called at every transition.
	Logger() *zap.Logger
	// LogFields names the owner, and is called only when a line is written.
	LogFields() []zap.Field
}

// Machine holds a state, which only Table.Enter can change.
type Machine[S ~uint8] struct {
	state S
}

// State returns the current state.
func (m Machine[S]) State() S { return m.state }

// In reports whether the machine is in one of the states.
func (m Machine[S]) In(states ...S) bool { return slices.Contains(states, m.state) }

// Name returns the name of a state.
func (t *Table[S]) Name(s S) string { return t.States[s].Name }

// Enter moves a machine to the next state. A transition that the table lacks
// is a fault of ours. It is logged at zap's DPanic level, which fails a
// simulation, and is then made all the same, since refusing it would strand the call.
func (t *Table[S]) Enter(m *Machine[S], next S, owner Owner) {
	previous := m.state
	if next == previous {
		return
	}
	m.state = next

	switch {
	case !slices.Contains(t.States[previous].Next, next):
		t.log(zap.DPanicLevel, "illegal state transition", previous, next, owner)
	case owner.Logger().Core().Enabled(zap.DebugLevel):
		t.log(zap.DebugLevel, "state transition", previous, next, owner)
	}
}

func (t *Table[S]) log(level zapcore.Level, text string, from, to S, owner Owner) {
	owner.Logger().Log(level, text, append(owner.LogFields(),
		zap.String("machine", t.Machine), zap.String("from", t.Name(from)), zap.String("to", t.Name(to)))...)
}
