package player

import (
	"cmp"
	"context"
	"net/netip"

	"github.com/bicc-isn/bicc-isn/internal/lab/scenario"
	"github.com/bicc-isn/bicc-isn/internal/lab/scenario/media"
)

// port is a leg's pair of media ports, which is opened when it is first needed.
type port struct {
	endpoint *media.Endpoint
	err      error
}

func (p *port) close() {
	if p.endpoint != nil {
		p.endpoint.Close()
	}
}

// hearsMedia is false for a call of a load that checks none. Such calls all name one port, whose packets are dropped.
func (r *run) hearsMedia() bool { return !r.inLoad || r.ChecksMedia }

// openPort returns a leg's port, at a fixed address or else at any.
func (r *run) openPort(own *port, fixed netip.AddrPort) (e *media.Endpoint, err error) {
	p := r.p
	anyPort := func() netip.AddrPort { return netip.AddrPortFrom(p.mediaAddress(), 0) }
	if !r.hearsMedia() {
		if p.sharedPort == nil {
			p.sharedPort, err = media.Open(anyPort(), nil)
		}
		return p.sharedPort, err
	}
	if own.endpoint == nil && own.err == nil {
		own.endpoint, own.err = media.Open(cmp.Or(fixed, anyPort()), p.recorder.packet)
	}
	return own.endpoint, own.err
}

// portOf is 0 if the port cannot be opened, which the step that sends it reports.
func portOf(l leg) uint16 {
	e, err := l.speech()
	if err != nil {
		return 0
	}
	return e.Local().Port()
}

func (r *run) checkMedia(ctx context.Context, s *scenario.Step) (err error) {
	var ends []*media.Endpoint
	for _, name := range []string{s.Leg, s.To} {
		l, err := r.bound(name)
		if err != nil {
			return err
		}
		e, err := l.speech()
		if err != nil {
			return err
		}
		ends = append(ends, e)
	}
	var seen string
	r.aside(func() {
		switch s.Value {
		case scenario.MediaReceive:
			seen, err = media.Receive(ctx, ends[0], cmp.Or(s.Within, r.timeout))
		case scenario.MediaNone:
			seen, err = media.None(ctx, ends[0], cmp.Or(s.Within, r.p.profile.Quiet))
		default:
			seen, err = media.Tone(ctx, ends[0], ends[1], cmp.Or(s.Within, r.timeout))
		}
	})
	if err == nil {
		r.drawEvent(scenario.Player, "media  "+seen)
	}
	return err
}
