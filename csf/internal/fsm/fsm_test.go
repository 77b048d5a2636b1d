package fsm

import (
	"testing"

	"github.com/google/go-cmp/cmp"
	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"
)

type phase uint8

const (
	idle phase = iota
	busy
	done
)

var phases = Table[phase]{Machine: "test", States: []State[phase]{
	idle: {Name: "idle", Next: []phase{busy}},
	busy: {Name: "busy", Next: []phase{done}},
	done: {Name: "done"},
}}

type owner struct{ log *zap.Logger }

func (o owner) Logger() *zap.Logger    { return o.log }
func (o owner) LogFields() []zap.Field { return []zap.Field{zap.String("call", "7")} }

func TestEveryTransitionIsLoggedAndAnIllegalOneLoudly(t *testing.T) {
	core, logs := observer.New(zap.DebugLevel)
	var m Machine[phase]
	for _, next := range []phase{busy, busy, idle} {
		phases.Enter(&m, next, owner{zap.New(core)})
		if m.State() != next {
			t.Errorf("the state is %d, not %d", m.State(), next)
		}
	}

	var got []map[string]any
	for _, entry := range logs.All() {
		fields := entry.ContextMap()
		fields["level"] = entry.Level.String()
		got = append(got, fields)
	}
	want := []map[string]any{
		{"level": "debug", "call": "7", "machine": "test", "from": "idle", "to": "busy"},
		{"level": "dpanic", "call": "7", "machine": "test", "from": "busy", "to": "idle"},
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}
