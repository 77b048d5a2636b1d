package player

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/bicc-isn/bicc-isn/apm"
	"github.com/bicc-isn/bicc-isn/internal/lab/scenario"
	"github.com/bicc-isn/bicc-isn/isup"
)

func (r *run) send(ctx context.Context, s *scenario.Step) error {
	c, err := r.bound(s.Leg)
	if err != nil {
		return err
	}
	f := scenario.Message(s.Value, scenario.WithoutAbsent(r.lookup(s.Leg).Fields(s.Fields)))
	if err := cmp.Or(r.completeTunnel(c, f), c.bearer.err); err != nil {
		return err
	}
	cut := scenario.Segmentation{Size: r.p.profile.Trunk.MaxMessageSize, Segments: s.Segments, Reference: c.reference}
	first, rest, err := scenario.Encode(r.p.variant, c.cic, f, cut)
	if err != nil {
		return err
	}
	if err := r.transmit(c, first); err != nil {
		return err
	}
	c.last = nil
	r.followSent(c, append([][]byte{first}, rest...))
	if len(rest) == 0 {
		return nil
	}
	c.reference = (c.reference + 1) & 0x7f
	if m := r.p.decode(first); m.Type == isup.IAM {
		err = r.awaitAcknowledgement(ctx, c, m)
	}
	for i := 0; i < len(rest) && err == nil; i++ {
		err = r.transmit(c, rest[i])
	}
	return err
}

// followSent reads back what was sent, with the encoder's defaults in it.
func (r *run) followSent(c *circuit, messages [][]byte) {
	var j scenario.Reassembler
	for _, b := range messages {
		ready, _ := j.Join(j.Decode(r.p.variant, b))
		for _, f := range ready {
			r.follow(c, f, true)
		}
	}
}

// awaitAcknowledgement holds segments back until the IAM has reached its end (Q.765 §10.2.4.1 d).
func (r *run) awaitAcknowledgement(ctx context.Context, c *circuit, iam *isup.Message) error {
	var first apm.Parameter
	value, _ := iam.Get(isup.ParamApplicationTransport)
	if err := first.Decode(value); err != nil {
		return err
	}
	acknowledges := func(a *arrival) bool {
		return slices.ContainsFunc(a.wire.Params, func(param isup.Parameter) bool {
			var p apm.Parameter
			return param.Code == isup.ParamApplicationTransport && p.Decode(param.Value) == nil && p.Acknowledges(&first)
		})
	}
	if !r.p.until(ctx, time.Now().Add(r.timeout), func() bool { return slices.ContainsFunc(c.queue, acknowledges) }) {
		return cmp.Or(context.Cause(ctx), errors.New("the device did not acknowledge the IAM's first segment with an empty APP"))
	}
	if a := c.queue[slices.IndexFunc(c.queue, acknowledges)]; a.wire.Type == isup.APM {
		c.remove(a)
	}
	return nil
}

// sendOctets makes the CIC in them the run's, so that it is cleared afterwards.
func (r *run) sendOctets(s *scenario.Step) error {
	c, err := r.bound(s.Leg)
	if err != nil {
		return err
	}
	b, err := scenario.Octets(r.lookup(s.Leg).Text(s.Value))
	if err != nil {
		return err
	}
	if len(b) > r.p.variant.CICSize() {
		c = r.claim(r.p.decode(b).CIC)
	}
	c.last = nil
	return r.transmit(c, b)
}
