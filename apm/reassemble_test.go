package apm

import (
	"slices"
	"strings"
	"testing"
	"time"
)

var start = time.Unix(1000, 0)

// first and later differ in their instructions, to show whose a fault carries.
func first(reference, remaining uint8, data string) Parameter {
	return Parameter{Context: BAT, Instructions: release, HasReference: true, Reference: reference, Remaining: remaining, Data: []byte(data)}
}

func later(reference, remaining uint8, data string) Parameter {
	p := first(reference, remaining, data)
	p.Subsequent, p.Instructions = true, notify
	return p
}

func from(origin Address, p Parameter) Parameter { p.Origin = origin; return p }
func of(context Context, p Parameter) Parameter  { p.Context = context; return p }

func TestQ765_10_2_4_2_Reassembly(t *testing.T) {
	tooLong := []Parameter{first(1, 9, strings.Repeat("x", 249))}
	for remaining := uint8(8); remaining > 0; remaining-- {
		tooLong = append(tooLong, later(1, remaining, strings.Repeat("x", 249)))
	}
	for _, tc := range []struct {
		name     string
		segments []Parameter
		data     []string
		clause   string // of the one fault expected
		rules    Instructions
	}{
		{name: "a to d", segments: []Parameter{first(1, 2, ""), later(1, 1, "ab"), later(1, 0, "c")}, data: []string{"abc"}},
		{name: "whole data in between", segments: []Parameter{first(0, 1, "a"), {Context: BAT, Data: []byte("x")}, later(0, 0, "b")}, data: []string{"x", "ab"}},
		{name: "several at once", segments: []Parameter{
			first(1, 1, "a"), first(2, 1, "b"), from(nodeA, first(1, 1, "c")), of(GAT, first(1, 1, "d")),
			of(GAT, later(1, 0, "D")), later(2, 0, "B"), later(1, 0, "A"), from(nodeA, later(1, 0, "C")),
		}, data: []string{"dD", "bB", "aA", "cC"}},
		{name: "e, no first segment", segments: []Parameter{later(1, 0, "a")}, clause: "4.2 e", rules: notify},
		{name: "e, ten to follow", segments: []Parameter{first(1, 10, "a")}, clause: "4.2 e", rules: release},
		{name: "e, another reference", segments: []Parameter{first(1, 1, "a"), later(2, 0, "x"), later(1, 0, "b")}, data: []string{"ab"}, clause: "4.2 e", rules: notify},
		{name: "f and i, repeated", segments: []Parameter{first(1, 2, "a"), later(1, 2, "b")}, clause: "4.2 f", rules: release},
		{name: "f and i, missing", segments: []Parameter{first(1, 2, "a"), later(1, 0, "c")}, clause: "4.2 f", rules: release},
		{name: "g", segments: []Parameter{first(1, 2, "a"), first(1, 1, "x"), later(1, 0, "y")}, data: []string{"xy"}, clause: "4.2 g", rules: release},
		{name: "g, by whole data", segments: []Parameter{first(1, 2, "a"), first(1, 0, "x")}, data: []string{"x"}, clause: "4.2 g", rules: release},
		{name: "over 2048 octets", segments: tooLong, clause: "4.1 a", rules: release},
	} {
		t.Run(tc.name, func(t *testing.T) {
			r := Reassembler{Budget: NewBudget(1 << 20)}
			var data []string
			var faults []*Fault
			for _, p := range tc.segments {
				whole, done, fault := r.Add(start, &p)
				if done {
					data = append(data, string(whole.Data))
				}
				if fault != nil {
					faults = append(faults, fault)
				}
			}
			if !slices.Equal(data, tc.data) || r.Pending() != 0 || r.Budget.Used() != 0 {
				t.Errorf("delivered %q, with %d pending in %d octets", data, r.Pending(), r.Budget.Used())
			}
			if len(faults) != min(len(tc.clause), 1) {
				t.Fatalf("faults: %v", faults)
			}
			for _, f := range faults {
				if !strings.Contains(f.Detail, tc.clause) || f.Context != BAT || f.Reason != ReassemblyError || f.Instructions != tc.rules {
					t.Errorf("fault is %v with %+v", f, f.Instructions)
				}
			}
		})
	}
}

func TestQ765_10_2_4_2_h_Timer(t *testing.T) {
	var r Reassembler
	for i, p := range []Parameter{from(nodeA, first(1, 2, "a")), first(2, 1, "b"), from(nodeA, later(1, 1, "c"))} {
		r.Add(start.Add(time.Duration(i)*time.Second), &p)
	}
	due, ok := r.Deadline()
	if !ok || due.Sub(start) != 15*time.Second { // a later segment does not restart it
		t.Fatalf("due after %v", due.Sub(start))
	}
	if faults := r.Expire(due.Add(-1)); faults != nil {
		t.Fatalf("early: %v", faults)
	}
	faults := r.Expire(due)
	if len(faults) != 1 || !faults[0].Origin.Equal(nodeA) || faults[0].Instructions != release || faults[0].Cause() != 111 {
		t.Fatalf("faults: %v", faults)
	}
	due, _ = r.Deadline()
	if due.Sub(start) != 16*time.Second || len(r.Expire(due)) != 1 {
		t.Errorf("the second sequence is due after %v", due.Sub(start))
	}
	if _, ok := r.Deadline(); ok {
		t.Error("a deadline is left")
	}
}

func TestReassemblyIsBounded(t *testing.T) {
	budget := NewBudget((MaxSequences + 2) * MaxData)
	one, other := Reassembler{Budget: budget}, Reassembler{Budget: budget}
	fill := func(r *Reassembler) (last *Fault) {
		for reference := range uint8(20) {
			p := first(reference, 9, "x")
			_, _, last = r.Add(start, &p)
		}
		return last
	}
	if fault := fill(&one); one.Pending() != MaxSequences || !strings.Contains(fault.Detail, "the call") {
		t.Errorf("%d pending; %v", one.Pending(), fault)
	}
	if fault := fill(&other); other.Pending() != 2 || !strings.Contains(fault.Detail, "the node") {
		t.Errorf("%d pending; %v", other.Pending(), fault)
	}
	one.Reset()
	other.Reset()
	if budget.Used() != 0 {
		t.Errorf("%d octets are still taken", budget.Used())
	}
}

// Each three octets of the input are a segment's indicators, reference and size.
func FuzzReassembler(f *testing.F) {
	f.Add([]byte{0x42, 1, 200, 0x01, 1, 200, 0x00, 1, 9})
	f.Fuzz(func(t *testing.T, script []byte) {
		const limit = 3 * MaxData
		r, now := Reassembler{Budget: NewBudget(limit)}, start
		for ; len(script) >= 3; script, now = script[3:], now.Add(time.Second) {
			p := first(script[1]&lowBits, script[0]&0x0f, strings.Repeat("x", int(script[2])))
			p.Subsequent = script[0]&newSequenceBit == 0
			r.Expire(now)
			if whole, _, _ := r.Add(now, &p); len(whole.Data) > MaxData || r.Pending() > MaxSequences || r.Budget.Used() > limit {
				t.Fatalf("%d octets delivered, %d pending in %d octets", len(whole.Data), r.Pending(), r.Budget.Used())
			}
		}
		r.Expire(now.Add(DefaultTimeout))
		if r.Pending() != 0 || r.Budget.Used() != 0 {
			t.Fatalf("%d pending in %d octets", r.Pending(), r.Budget.Used())
		}
	})
}
