package bench

import (
	"context"
	"encoding/binary"
	"errors"
	"time"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
	"github.com/bicc-isn/bicc-isn/internal/lab/load"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/net/sigtran"
	"github.com/bicc-isn/bicc-isn/isup"
)

// Flooder takes the place of a lab's first node, and replays its messages to the
// next. It costs so little that it can offer a node more than that can carry,
// and it pays no heed to congestion.
type Flooder struct {
	player
	// Vary, unless nil, may change the octets of the message that carries a call's IPBCP Request.
	Vary   func(message []byte, call uint64)
	varied uint64
	// after has what the first node sent on receiving each type of message for the first time.
	after map[isup.Type][]scriptMessage
	rlc   []scriptMessage
	calls []floodCall // by CIC
	idle  []uint32
}

type floodCall struct {
	due     time.Time
	replied bool
}

// Flood is how a flood went.
type Flood struct {
	Offered, Answered uint64
	// Refused counts the releases by cause.
	Refused map[isup.CauseValue]uint64
	Setup   load.Histogram
	// Elapsed lasts until every call had ended.
	Elapsed time.Duration
}

// Flooder replaces the first node of a new lab with delayed forward calls.
func (l *Lab) Flooder(ctx context.Context) (*Flooder, error) {
	scripts, err := l.recordCall(ctx)
	if err != nil {
		return nil, err
	}
	link, err := l.Clients[0].GetLink(ctx, &biccv1.GetLinkRequest{Name: sides[forth]})
	if err != nil {
		return nil, err
	}
	l.processes[0].close()
	l.Clients, l.Names, l.processes = l.Clients[1:], l.Names[1:], l.processes[1:]

	f := &Flooder{after: map[isup.Type][]scriptMessage{}, calls: make([]floodCall, defaultCICs+1)}
	f.rlc = []scriptMessage{{forth, true, []byte{ordinalAt: byte(isup.RLC), 0}}}
	for cic := range uint32(defaultCICs) {
		f.idle = append(f.idle, defaultCICs-cic)
	}
	var latest isup.Type // none, before the IAM
	for _, m := range scripts[0] {
		if m.Sent {
			f.after[latest] = append(f.after[latest], m)
		} else {
			latest = isup.Type(m.Data[ordinalAt])
		}
	}
	f.Transport, f.stack = l.options.Transport, sigtran.New(sigtran.Options{})
	if err := errors.Join(f.join(forth, 2, provision.Link{Connect: link.GetLink().GetConnect()}), f.awaitPeer()); err != nil {
		f.Close()
		return nil, err
	}
	return f, l.Settle(ctx)
}

// Close ends its link.
func (f *Flooder) Close() { f.stack.Close() }

// Run offers calls at a rate for some time, with at most window of them under way.
func (f *Flooder) Run(ctx context.Context, rate float64, window int, length time.Duration) (*Flood, error) {
	ctx, cancel := context.WithTimeoutCause(ctx, length+stallTimeout, errStalled)
	defer cancel()
	tick := time.NewTicker(time.Millisecond)
	defer tick.Stop()
	r, began := &Flood{Refused: map[isup.CauseValue]uint64{}}, time.Now()
	for r.Elapsed < length || len(f.idle) < defaultCICs {
		select {
		case <-ctx.Done():
			return nil, context.Cause(ctx)
		case <-tick.C:
		case <-f.stack.Ready():
		}
		now := time.Now()
		for _, in := range f.stack.Receive() {
			if in.Kind == sigtran.Message {
				f.hear(in.Payload, now, r)
			}
		}
		r.Elapsed = now.Sub(began)
		for r.Elapsed < length && float64(r.Offered) < rate*r.Elapsed.Seconds() && f.hasRoom(window) {
			cic := f.idle[len(f.idle)-1]
			f.idle, f.calls[cic] = f.idle[:len(f.idle)-1], floodCall{due: began.Add(time.Duration(float64(r.Offered) / rate * float64(time.Second)))}
			f.send(cic, f.after[0])
			r.Offered++
		}
		f.stack.Flush()
	}
	return r, nil
}

// hasRoom keeps half of the link's queue for the calls under way, which a lost message would leave hanging.
func (f *Flooder) hasRoom(window int) bool {
	return defaultCICs-len(f.idle) < min(window, defaultCICs) && f.peers[forth].Backlog() < sigtran.MaxBacklog/2
}

func (f *Flooder) vary(messages []scriptMessage) {
	if f.Vary == nil {
		return
	}
	f.varied++
	for _, m := range messages {
		f.Vary(m.Data, f.varied)
	}
}

func (f *Flooder) hear(message []byte, now time.Time, r *Flood) {
	cic, kind := binary.LittleEndian.Uint32(message), isup.Type(message[ordinalAt])
	switch c := &f.calls[cic]; kind {
	case isup.APM:
		if !c.replied {
			c.replied = true
			f.vary(f.after[kind])
			f.send(cic, f.after[kind])
		}
	case isup.ANM:
		r.Answered++
		r.Setup.Record(now.Sub(c.due))
		f.send(cic, f.after[kind])
	case isup.REL:
		const causeAt = ordinalAt + 5 // after two pointers, a length and the location
		r.Refused[isup.CauseValue(message[causeAt]&0x7f)]++
		f.send(cic, f.rlc)
		f.idle = append(f.idle, cic)
	case isup.RLC:
		f.idle = append(f.idle, cic)
	}
}
