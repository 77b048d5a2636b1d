// Package player plays scenarios against a device, over one link.
//
// One mutex guards a player and all its runs. A run holds it except while it
// waits, so steps read as if they ran alone.
package player

import (
	"context"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"sync"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/lab/scenario"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/net/sigtran"
	"github.com/bicc-isn/bicc-isn/isup"
)

const (
	// quietAfterResets is how long a device must have sent no resets before the first case.
	quietAfterResets = 200 * time.Millisecond
	// maxEarly bounds the messages that are kept for the first case.
	maxEarly = 1024
)

// Player is the scripted end of one trunk.
type Player struct {
	profile     *scenario.Profile
	variant     isup.Variant
	recorder    *Recorder
	stack       *sigtran.Stack
	destination *sigtran.Destination
	closed      chan struct{}
	reading     sync.WaitGroup

	mu sync.Mutex
	// changed is closed and replaced whenever a waiter may have something to see.
	changed chan struct{}
	// down says why the device cannot be reached, and is empty when it can.
	down string
	// requests counts the device's resets and other maintenance messages.
	requests int
	// early holds what came before the first case, for that case to see.
	early   [][]byte
	started bool

	cics     allocator
	circuits map[uint32]*circuit
	// listener is the run, if any, that takes calls from the device.
	listener *run
}

// Open starts the profile's link. The recorder may be nil.
func Open(profile *scenario.Profile, recorder *Recorder) (*Player, error) {
	p := &Player{
		profile: profile, variant: profile.Variant(), recorder: recorder, stack: sigtran.New(sigtran.Options{}),
		closed: make(chan struct{}), changed: make(chan struct{}), down: "the link is starting",
		cics: newAllocator(profile.Trunk.CICs), circuits: map[uint32]*circuit{},
	}
	p.destination = p.stack.SetDestination(sigtran.TrunkRelation(profile.PointCode, profile.Trunk))
	if err := p.stack.SetLink(profile.Link); err != nil {
		p.stack.Close()
		return nil, err
	}
	p.reading.Go(p.read)
	return p, nil
}

// Listening returns the address of a link that listens.
func (p *Player) Listening() netip.AddrPort { return p.link().Listening }

func (p *Player) link() sigtran.LinkStatus {
	status, _ := p.stack.Link(p.profile.Link.Name)
	return status
}

// Close ends the link. No case may be running.
func (p *Player) Close() {
	close(p.closed)
	p.reading.Wait()
	p.stack.Close()
}

// Connect waits until the device can take a case: the link is up, the device
// has answered the reset of one CIC, and its own resets are over.
func (p *Player) Connect(ctx context.Context) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	deadline := time.Now().Add(p.profile.LinkTimeout)
	if !p.until(ctx, deadline, func() bool { return p.down == "" }) {
		return errors.Join(context.Cause(ctx), fmt.Errorf("the device cannot be reached: %s", p.down))
	}
	if p.profile.NoReset {
		return nil
	}
	// A device may pace its resets by our answers. Its RLC comes after any that those released.
	for deadline = time.Now().Add(p.profile.LinkTimeout); ; {
		before := p.requests
		if err := p.probe(ctx); err != nil {
			return err
		}
		p.until(ctx, time.Now().Add(quietAfterResets), func() bool { return p.requests != before })
		if p.requests == before || ctx.Err() != nil || time.Now().After(deadline) {
			return context.Cause(ctx)
		}
		p.until(ctx, time.Now().Add(quietAfterResets/4), never)
	}
}

// probe tells a trunk that is set up wrongly from a case that fails.
func (p *Player) probe(ctx context.Context) error {
	r := p.newRun(&scenario.Case{Scenario: &scenario.Scenario{}})
	c := r.claim(p.profile.Trunk.CICs[0].First)
	r.closing = true
	defer r.leave()
	for end := time.Now().Add(p.profile.Timeout); time.Now().Before(end) && ctx.Err() == nil; {
		r.answer(&isup.Message{Type: isup.RSC, CIC: c.cic})
		if p.until(ctx, time.Now().Add(time.Second), c.idle) {
			return nil
		}
		p.cics.next = uint64(c.cic) + 1 // so that a second RLC meets no case
	}
	hint := ""
	if fault := p.link().LastFault; fault != "" {
		hint = " (the link says: " + fault + ")"
	}
	return errors.Join(context.Cause(ctx), fmt.Errorf(
		"the link is up, but the device did not answer RSC on CIC %d%s; check that it has this CIC for %v, that its point code is %v and the player's %v, and that the network is %s",
		c.cic, hint, p.variant, p.profile.Trunk.PointCode, p.profile.PointCode, p.profile.Trunk.NetworkIndicator))
}

func never() bool { return false }

// until waits for a condition, without the lock meanwhile, and reports whether it came true.
func (p *Player) until(ctx context.Context, deadline time.Time, done func() bool) bool {
	timer := time.NewTimer(time.Until(deadline))
	defer timer.Stop()
	for !done() {
		if ctx.Err() != nil || !time.Now().Before(deadline) {
			return false
		}
		changed := p.changed
		p.mu.Unlock()
		select {
		case <-changed:
		case <-timer.C:
		case <-ctx.Done():
		}
		p.mu.Lock()
	}
	return true
}

func (p *Player) wake() {
	close(p.changed)
	p.changed = make(chan struct{})
}

func (p *Player) read() {
	for {
		select {
		case <-p.stack.Ready():
		case <-p.closed:
			return
		}
		p.mu.Lock()
		for _, in := range p.stack.Receive() {
			switch in.Kind {
			case sigtran.Message:
				p.recorder.message(p.profile, false, in.Payload)
				p.receive(slices.Clone(in.Payload))
			case sigtran.Reachable:
				p.down = ""
			case sigtran.Unreachable:
				p.down = in.Reason
			default:
			}
		}
		p.wake()
		p.mu.Unlock()
	}
}

// receive gives a message to the run that owns its CIC or that waits for a
// call. What no run wants gets the answer of an idle peer.
func (p *Player) receive(b []byte) {
	m := p.decode(b)
	c := p.circuits[m.CIC]
	isRequest := m.Type == isup.RSC || slices.Contains(supervisionTypes, m.Type)
	if isRequest {
		p.requests++
	}
	concernsFirstCase := p.profile.NoReset || !isRequest && m.Type != isup.RLC
	switch {
	case c != nil:
		c.run.receive(c, m, b)
	case !p.started && concernsFirstCase && len(p.early) < maxEarly:
		p.early = append(p.early, b)
	case p.listener != nil && p.listener.Opens[m.Type.String()] && len(p.listener.circuits) < maxCircuits:
		c = p.listener.claim(m.CIC)
		p.listener.unclaimed = append(p.listener.unclaimed, c)
		p.listener.receive(c, m, b)
	default:
		p.cics.note(m)
		if reply := p.replyTo(m); reply != nil {
			_ = p.transmit(p.encode(reply)) // with the link down, the device asks again
		}
	}
}

// decode returns as much as can be read: a damaged message has a CIC and a type too.
func (p *Player) decode(b []byte) *isup.Message {
	m := new(isup.Message)
	_ = m.Decode(p.variant, b)
	return m
}

// encode is for the player's own messages. One that repeats a damaged request is empty, and is not sent.
func (p *Player) encode(m *isup.Message) []byte {
	b, _ := m.Append(nil, p.variant)
	return b
}

func (p *Player) transmit(b []byte) error {
	if len(b) == 0 {
		return sigtran.ErrSize
	}
	if err := p.destination.Send(sigtran.CICOf(p.variant.ServiceIndicator(), b), b); err != nil {
		return err
	}
	p.recorder.message(p.profile, true, b)
	p.stack.Flush()
	return nil
}

// mediaAddress is the profile's, or else the one from which the link reaches the device.
func (p *Player) mediaAddress() netip.Addr {
	for _, a := range []netip.Addr{p.profile.MediaAddress, p.link().Local.Addr()} {
		if a.IsValid() && !a.IsUnspecified() {
			return a.Unmap()
		}
	}
	return provision.Media{}.WithDefaults().Address
}
