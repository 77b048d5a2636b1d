package player

import (
	"context"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/inspect/message"
	"github.com/bicc-isn/bicc-isn/internal/lab/scenario"
	"github.com/bicc-isn/bicc-isn/internal/net/sigtran"
	"github.com/bicc-isn/bicc-isn/isup"
)

const (
	// quietAfterResets is how long a device must have sent no resets before the first case.
	quietAfterResets = 200 * time.Millisecond
	// maxEarly bounds the messages that are kept for the first case.
	maxEarly = 1024
)

// trunk is the player's end of a BICC or ISUP trunk.
type trunk struct {
	p       *Player
	link    Link
	variant isup.Variant
	local   netip.Addr

	// down says why the device cannot be reached, and is empty when it can.
	down string
	// requests counts the device's resets and other maintenance messages.
	requests int
	// early holds what came before the first case, for that case to see.
	early   [][]byte
	started bool

	cics     allocator
	circuits map[uint32]*circuit
	// builders hold what each step of a load has last sent.
	builders map[*scenario.Step]*message.Builder
}

func newTrunk(p *Player, link Link) *trunk {
	t := &trunk{
		p: p, link: link, variant: p.profile.Variant(), down: "the link is starting",
		cics: newAllocator(p.profile.Trunk.CICs), circuits: map[uint32]*circuit{}, builders: map[*scenario.Step]*message.Builder{},
	}
	if p.profile.Borrowed {
		t.cics.usable = nil
	}
	return t
}

// connect waits until the link is up, the device has answered the reset of one CIC, and its own resets are over.
func (t *trunk) connect(ctx context.Context) error {
	p := t.p
	deadline := time.Now().Add(p.profile.LinkTimeout)
	if !p.until(ctx, &p.changed, deadline, func() bool { return t.down == "" }) {
		return errors.Join(context.Cause(ctx), fmt.Errorf("the device cannot be reached: %s", t.down))
	}
	if p.profile.NoReset || p.profile.Borrowed {
		return nil
	}
	// A device may pace its resets by our answers. Its RLC comes after any that those released.
	for deadline = time.Now().Add(p.profile.LinkTimeout); ; {
		before := t.requests
		if err := t.probe(ctx); err != nil {
			return err
		}
		p.until(ctx, &p.changed, time.Now().Add(quietAfterResets), func() bool { return t.requests != before })
		if t.requests == before || ctx.Err() != nil || time.Now().After(deadline) {
			return context.Cause(ctx)
		}
		p.until(ctx, &p.changed, time.Now().Add(quietAfterResets/4), never)
	}
}

// probe tells a trunk that is set up wrongly from a case that fails.
func (t *trunk) probe(ctx context.Context) error {
	profile := t.p.profile
	r := t.p.newRun(&scenario.Case{Scenario: &scenario.Scenario{}})
	c := r.claim(profile.Trunk.CICs[0].First)
	r.closing = true
	r.register()
	defer r.leave()
	for end := time.Now().Add(profile.Timeout); time.Now().Before(end) && ctx.Err() == nil; {
		r.answer(&isup.Message{Type: isup.RSC, CIC: c.cic})
		if r.until(ctx, time.Now().Add(time.Second), c.idle) {
			return nil
		}
		t.cics.next = uint64(c.cic) + 1 // so that a second RLC meets no case
	}
	hint := ""
	if fault := t.link.Status().LastFault; fault != "" {
		hint = " (the link says: " + fault + ")"
	}
	return errors.Join(context.Cause(ctx), fmt.Errorf(
		"the link is up, but the device did not answer RSC on CIC %d%s; check that it has this CIC for %v, that its point code is %v and the player's %v, and that the network is %s",
		c.cic, hint, t.variant, profile.Trunk.PointCode, profile.PointCode, profile.Trunk.NetworkIndicator))
}

func (t *trunk) deliver(events []Event) {
	t.p.mu.Lock()
	defer t.p.unlock()
	for _, e := range events {
		switch e.Kind {
		case Received:
			t.p.recorder.message(t.p.profile, false, e.Message)
			t.receive(e.Message)
		case Up:
			t.down, t.local = "", t.link.Status().Local
		case Down:
			t.down = e.Reason
			t.p.wakeAll()
		case Lent:
			t.cics.usable = t.cics.usable.Union(e.CICs)
		case Recalled:
			t.recall(e)
		}
	}
	t.p.raise(&t.p.changed)
}

// recall gives CICs up without a word to the device, which has other calls on them now.
func (t *trunk) recall(e Event) {
	t.cics.usable = t.cics.usable.Without(e.CICs)
	for cic, c := range t.circuits {
		if contains(e.CICs, cic) {
			c.forget()
			c.run.lost = fmt.Errorf("the node took CIC %d back: %s", cic, e.Reason)
			c.run.wake()
		}
	}
}

// receive gives a message to the run that owns its CIC or that waits for a
// call. What no run wants gets the answer of an idle peer.
func (t *trunk) receive(b []byte) {
	m := t.decode(b)
	isRequest := m.Type == isup.RSC || slices.Contains(supervisionTypes, m.Type)
	if isRequest {
		t.requests++
	}
	if c := t.circuits[m.CIC]; c != nil {
		c.receive(m, b)
		return
	}
	concernsFirstCase := t.p.profile.NoReset || !isRequest && m.Type != isup.RLC
	if !t.started && concernsFirstCase && len(t.early) < maxEarly {
		t.early = append(t.early, b)
		return
	}
	if r := t.p.listenerFor(m.Type.String(), numbersOf(m)); r != nil {
		c := r.claim(m.CIC)
		r.adopt(c)
		c.receive(m, b)
		return
	}
	t.cics.note(m)
	if reply := t.replyTo(m); reply != nil {
		_ = t.transmit(t.encode(reply)) // with the link down, the device asks again
	}
}

// controls reports whether the player wins a dual seizure: the higher point code has the even CICs.
func (t *trunk) controls(cic uint32) bool {
	return (t.p.profile.PointCode > t.p.profile.Trunk.PointCode) == (cic%2 == 0)
}

// start shows the first case what came before it.
func (t *trunk) start() {
	early := t.early
	t.started, t.early = true, nil
	for _, b := range early {
		t.receive(b)
	}
}

// decode returns as much as can be read: a damaged message has a CIC and a type too.
func (t *trunk) decode(b []byte) *isup.Message {
	m := new(isup.Message)
	_ = m.Decode(t.variant, b)
	return m
}

// encode is for the player's own messages. One that repeats a damaged request is empty, and is not sent.
func (t *trunk) encode(m *isup.Message) []byte {
	b, _ := m.Append(nil, t.variant)
	return b
}

func (t *trunk) transmit(b []byte) error {
	if len(b) == 0 {
		return sigtran.ErrSize
	}
	if err := t.link.Send(b); err != nil {
		return err
	}
	t.p.recorder.message(t.p.profile, true, b)
	return nil
}
