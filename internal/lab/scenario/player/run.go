package player

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/bicc-isn/bicc-isn/apm"
	"github.com/bicc-isn/bicc-isn/internal/inspect/ladder"
	"github.com/bicc-isn/bicc-isn/internal/lab/scenario"
	"github.com/bicc-isn/bicc-isn/isup"
)

// The limits of a run, against a device that floods it.
const (
	maxCircuits = 1024
	maxQueued   = 1024
	maxArrows   = 2000
)

// run is one case being played.
type run struct {
	*scenario.Case
	p       *Player
	timeout time.Duration

	first    uint32
	circuits []*circuit
	legs     map[string]*circuit
	// unclaimed holds the CICs that the device has seized and no leg has yet.
	unclaimed []*circuit
	variables scenario.Variables
	arrows    []arrow
	// closing says that the steps are over, and the player answers by itself.
	closing bool
}

type arrow struct {
	ladder.Arrow
	cic uint32
}

// failure is a step that did not get what it wanted.
type failure struct {
	step   *scenario.Step
	text   string
	fields []scenario.Comparison
	// unwanted is the type of the message that came instead, if one did.
	unwanted string
}

func (f *failure) Error() string { return f.text }

func (p *Player) newRun(c *scenario.Case) *run {
	return &run{Case: c, p: p, timeout: cmp.Or(c.Timeout, p.profile.Timeout), legs: map[string]*circuit{}, variables: scenario.Variables{}}
}

// Play plays one case and clears its CICs, even after ctx has ended. Cases may
// be played at the same time unless they are Alone.
func (p *Player) Play(ctx context.Context, c *scenario.Case) scenario.Result {
	p.mu.Lock()
	defer p.mu.Unlock()
	r, began := p.newRun(c), time.Now()
	err := r.enter(ctx)
	if err == nil {
		err = r.steps(ctx, c.Steps)
		err = errors.Join(err, r.clear(context.WithoutCancel(ctx)))
		r.leave()
	}
	result := scenario.Result{Scenario: c.Scenario, Status: scenario.Passed, Began: began, Elapsed: time.Since(began), Ladder: r.ladder()}
	for _, used := range r.circuits {
		result.CICs = append(result.CICs, used.cic)
	}
	if err != nil {
		result.Status, result.Reason = scenario.Failed, err.Error()
	}
	if f, ok := errors.AsType[*failure](err); ok {
		result.Step, result.Fields = f.step, f.fields
	}
	return result
}

// enter takes the case's CICs, waiting for other cases to end if need be.
func (r *run) enter(ctx context.Context) error {
	p, taken := r.p, false
	for !taken {
		p.until(ctx, time.Now().Add(r.timeout), func() bool {
			r.first, taken = p.cics.take(r.Span)
			return taken
		})
		if !taken && (len(p.circuits) == 0 || ctx.Err() != nil) {
			return cmp.Or(context.Cause(ctx), fmt.Errorf("no %d consecutive CICs are free: the device has blocked %d, and %d could not be cleared",
				r.Span, len(p.cics.blocked), len(p.cics.taken)))
		}
	}
	for name, leg := range r.Legs {
		if leg.Absolute {
			r.legs[name] = r.claim(leg.CIC)
		} else if !leg.Incoming {
			r.legs[name] = r.claim(r.first + leg.CIC)
		}
	}
	if len(r.Opens) > 0 {
		p.listener = r
	}
	early := p.early
	p.started, p.early = true, nil
	for _, b := range early {
		p.receive(b)
	}
	return nil
}

// claim returns the circuit of a CIC, which becomes the run's if it is nobody's.
func (r *run) claim(cic uint32) *circuit {
	if c := r.p.circuits[cic]; c != nil {
		return c
	}
	c := &circuit{run: r, cic: cic, latest: map[string]time.Time{}, variables: scenario.Variables{}, blocks: map[string]*isup.Message{}}
	r.p.circuits[cic], r.circuits = c, append(r.circuits, c)
	return c
}

// leave gives the CICs back, but for those that were not cleared.
func (r *run) leave() {
	for i := range uint32(r.Span) {
		delete(r.p.cics.taken, r.first+i)
	}
	for _, c := range r.circuits {
		delete(r.p.circuits, c.cic)
		c.bearer.close()
		if !c.idle() && r.p.cics.has(c.cic) {
			r.p.cics.taken[c.cic] = true
		}
	}
	if r.p.listener == r {
		r.p.listener = nil
	}
	r.p.wake()
}

func (r *run) receive(c *circuit, m *isup.Message, b []byte) {
	f := c.reassembler.Decode(r.p.variant, b)
	r.draw(c.cic, scenario.Device, scenario.Player, f.Text("summary"))
	c.noteReceived(m)
	r.p.cics.note(m)
	if r.closing || slices.Contains(supervisionTypes, m.Type) && !r.Expects[m.Type.String()] {
		if reply := r.p.replyTo(m); reply != nil {
			r.answer(reply)
		}
		return
	}
	if r.RawSegments {
		c.enqueue(f, m)
		return
	}
	r.acknowledgeSegments(m)
	ready, _ := c.reassembler.Join(f)
	for _, whole := range ready {
		c.enqueue(whole, m)
	}
}

// acknowledgeSegments lets the device send what follows the first segment in an IAM (Q.765 §10.2.3).
func (r *run) acknowledgeSegments(m *isup.Message) {
	for _, param := range m.Params {
		var p apm.Parameter
		if m.Type == isup.IAM && param.Code == isup.ParamApplicationTransport && p.Decode(param.Value) == nil && p.Remaining > 0 {
			reply, ack := &isup.Message{Type: isup.APM, CIC: m.CIC}, p.Acknowledgement()
			reply.Add(isup.ParamApplicationTransport, ack.Append(nil))
			r.answer(reply)
		}
	}
}

// answer sends a message of the player's own. If the link is down, the next wait says so.
func (r *run) answer(m *isup.Message) { _ = r.transmit(r.claim(m.CIC), r.p.encode(m)) }

func (r *run) transmit(c *circuit, b []byte) error {
	if err := r.p.transmit(b); err != nil {
		return fmt.Errorf("cannot send: %w", err)
	}
	r.draw(c.cic, scenario.Player, scenario.Device, c.sent.Summary("", "", r.p.variant, b))
	m := r.p.decode(b)
	c.noteSent(m)
	c.latest[m.Type.String()] = time.Now()
	return nil
}

// draw keeps the end of a long ladder, where the failure is.
func (r *run) draw(cic uint32, from, to, text string) {
	if len(r.arrows) == maxArrows {
		r.arrows = slices.Delete(r.arrows, 0, maxArrows/2)
	}
	r.arrows = append(r.arrows, arrow{ladder.Arrow{At: time.Now(), From: from, To: to, Text: text}, cic})
}

// ladder names the CIC at the first arrow, or at each if there are several.
func (r *run) ladder() (arrows []ladder.Arrow) {
	names := map[uint32]string{}
	for name, c := range r.legs {
		names[c.cic] = "leg=" + name + " "
	}
	for _, a := range r.arrows {
		if label, details, _ := strings.Cut(a.Text, "  "); len(r.circuits) > 1 && a.To != "" {
			a.Text = fmt.Sprintf("%s  %scic=%d %s", label, names[a.cic], a.cic, details)
		} else if len(arrows) == 0 {
			a.Text = fmt.Sprintf("%s  cic=%d %s", label, a.cic, details)
		}
		arrows = append(arrows, a.Arrow)
	}
	return arrows
}

// lookup gives the variables as a leg sees them: what was saved on it comes first.
func (r *run) lookup(leg string) scenario.Lookup {
	return func(name string) string {
		c := r.legs[leg]
		if c == nil {
			return cmp.Or(r.variables[name], scenario.ValueOf(nil))
		}
		switch name {
		case "cic":
			return strconv.FormatUint(uint64(c.cic), 10)
		case "cic_octets":
			return fmt.Sprintf("%x", binary.LittleEndian.AppendUint32(nil, c.cic)[:r.p.variant.CICSize()])
		case "address":
			return r.p.mediaAddress().String()
		case "port":
			local, _ := r.local(c) // a step that sends it reports the failure
			return strconv.Itoa(int(local.Port()))
		case "controller": // of a dual seizure: the higher point code has the even CICs
			if (r.p.profile.PointCode > r.p.profile.Trunk.PointCode) == (c.cic%2 == 0) {
				return scenario.Player
			}
			return scenario.Device
		}
		return cmp.Or(c.variables[name], r.variables[name], scenario.ValueOf(nil))
	}
}
