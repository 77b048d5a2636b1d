package player

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/bicc-isn/bicc-isn/apm"
	"github.com/bicc-isn/bicc-isn/internal/inspect/message"
	"github.com/bicc-isn/bicc-isn/internal/lab/scenario"
	"github.com/bicc-isn/bicc-isn/isup"
)

func (c *circuit) send(ctx context.Context, s *scenario.Step) error {
	if s.Kind == scenario.Hex {
		return c.sendOctets(s)
	}
	r := c.run
	f := scenario.Message(s.Value, message.WithoutAbsent(r.lookup(s.Leg).Fields(s.Fields)))
	if err := cmp.Or(c.completeTunnel(f), c.port.err); err != nil {
		return err
	}
	cut := scenario.Segmentation{Size: r.p.profile.Trunk.MaxMessageSize, Segments: s.Segments, Reference: c.reference}
	if r.inLoad {
		cut.Builder = c.trunk.builderFor(s)
	}
	first, rest, err := scenario.Encode(c.trunk.variant, c.cic, f, cut)
	if err != nil {
		return err
	}
	if err := c.transmit(first); err != nil {
		return err
	}
	c.last = nil
	if r.hearsMedia() {
		c.followSent(append([][]byte{first}, rest...))
	}
	if len(rest) == 0 {
		return nil
	}
	c.reference = (c.reference + 1) & 0x7f
	if m := c.trunk.decode(first); m.Type == isup.IAM {
		err = c.awaitAcknowledgement(ctx, m)
	}
	for i := 0; i < len(rest) && err == nil; i++ {
		err = c.transmit(rest[i])
	}
	return err
}

func (t *trunk) builderFor(s *scenario.Step) *message.Builder {
	if t.builders[s] == nil {
		t.builders[s] = new(message.Builder)
	}
	return t.builders[s]
}

// followSent reads back what was sent, with the encoder's defaults in it.
func (c *circuit) followSent(messages [][]byte) {
	var j scenario.Reassembler
	for _, b := range messages {
		ready, _ := j.Join(j.Decode(c.trunk.variant, b))
		for _, f := range ready {
			c.follow(f.Text("type"), f.Child("bat"), true)
		}
	}
}

// awaitAcknowledgement holds segments back until the IAM has reached its end (Q.765 §10.2.4.1 d).
func (c *circuit) awaitAcknowledgement(ctx context.Context, iam *isup.Message) error {
	var first apm.Parameter
	value, _ := iam.Get(isup.ParamApplicationTransport)
	if err := first.Decode(value); err != nil {
		return err
	}
	acknowledges := func(a *arrival) bool {
		return slices.ContainsFunc(wireOf(a).Params, func(param isup.Parameter) bool {
			var p apm.Parameter
			return param.Code == isup.ParamApplicationTransport && p.Decode(param.Value) == nil && p.Acknowledges(&first)
		})
	}
	if !c.run.until(ctx, time.Now().Add(c.run.timeout), func() bool { return slices.ContainsFunc(c.queue, acknowledges) }) {
		return cmp.Or(context.Cause(ctx), errors.New("the device did not acknowledge the IAM's first segment with an empty APP"))
	}
	if a := c.queue[slices.IndexFunc(c.queue, acknowledges)]; wireOf(a).Type == isup.APM {
		c.remove(a)
	}
	return nil
}

// sendOctets makes the CIC in them the run's, so that it is cleared afterwards.
func (c *circuit) sendOctets(s *scenario.Step) error {
	b, err := scenario.Octets(c.run.lookup(s.Leg).Text(s.Value))
	if err != nil {
		return err
	}
	addressed := c
	if len(b) > c.trunk.variant.CICSize() {
		addressed = c.run.claim(c.trunk.decode(b).CIC)
	}
	addressed.last = nil
	return addressed.transmit(b)
}
