// Package metrics counts what a node does and serves it to Prometheus.
//
// The event loop counts in a Tally, with plain additions, and a scrape copies
// it. No label takes its values from a peer's text, so their number is bounded.
package metrics

import (
	"maps"
	"time"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/isup"
)

const causes = 128

// Tally holds the counts that call control does not keep itself. The zero value is ready.
type Tally struct {
	answered, failed [causes]uint64
	// codecs has known codecs without their configuration, and the zero codec for all others.
	codecs                       map[codec.Codec]uint64
	codecChanges, changeFailures uint64
	setup                        histogram
	talk                         time.Duration
	media                        bearer.Stats
	// The messages of BICC and ISUP, by type.
	sent, received [256]uint64
}

// Event counts an event.
func (t *Tally) Event(e *callinfo.Event) {
	switch c := e.Call; e.Kind {
	case callinfo.CallAlerting:
		t.setup.add(c.AlertedAt.Sub(c.StartedAt))
	case callinfo.CallAnswered:
		if c.AlertedAt.IsZero() {
			t.setup.add(c.AnsweredAt.Sub(c.StartedAt))
		}
		t.countCodec(c.Codec)
	case callinfo.CallReleased:
		t.released(c)
	case callinfo.CodecChanged:
		t.codecChanges++
	case callinfo.CodecChangeFailed:
		t.changeFailures++
	}
}

func (t *Tally) countCodec(c codec.Codec) {
	if t.codecs == nil {
		t.codecs = map[codec.Codec]uint64{}
	}
	if !c.Known() {
		c = codec.Codec{}
	}
	t.codecs[c.Base()]++
}

func (t *Tally) released(c *callinfo.Call) {
	if c.AnsweredAt.IsZero() {
		t.failed[c.Cause%causes]++
	} else {
		t.answered[c.Cause%causes]++
		t.talk += c.ReleasedAt.Sub(c.AnsweredAt)
	}
	t.countMedia(&c.From)
	t.countMedia(&c.To)
}

func (t *Tally) countMedia(s *callinfo.Side) {
	if s.Protocol == provision.ProtocolLine {
		return
	}
	t.media.PacketsSent += s.Media.PacketsSent
	t.media.PacketsReceived += s.Media.PacketsReceived
	t.media.Lost += s.Media.Lost
	t.media.Strangers += s.Media.Strangers
	t.media.Discarded += s.Media.Discarded
}

// Message counts a BICC or ISUP message.
func (t *Tally) Message(m *callinfo.Message) {
	at := isup.BICC.CICSize()
	if m.Protocol == provision.ProtocolISUP {
		at = isup.ISUP.CICSize()
	}
	switch {
	case m.Protocol == provision.ProtocolSIP || len(m.Data) <= at:
	case m.Sent:
		t.sent[m.Data[at]]++
	default:
		t.received[m.Data[at]]++
	}
}

// Clone returns a copy for another goroutine.
func (t *Tally) Clone() *Tally {
	clone := *t
	clone.codecs = maps.Clone(t.codecs)
	return &clone
}

const ms = time.Millisecond

var setupBounds = [...]time.Duration{
	ms / 2, ms, 2 * ms, 5 * ms, 10 * ms, 20 * ms, 50 * ms, 100 * ms, 200 * ms, 500 * ms, 1000 * ms, 2000 * ms, 5000 * ms, 10000 * ms,
}

type histogram struct {
	// counts has a last entry for what lies beyond the bounds.
	counts [len(setupBounds) + 1]uint64
	sum    time.Duration
}

func (h *histogram) add(d time.Duration) {
	i := 0
	for i < len(setupBounds) && d > setupBounds[i] {
		i++
	}
	h.counts[i]++
	h.sum += d
}

func (h *histogram) cumulative() (count uint64, buckets map[float64]uint64) {
	buckets = make(map[float64]uint64, len(setupBounds))
	for i, bound := range setupBounds {
		count += h.counts[i]
		buckets[bound.Seconds()] = count
	}
	return count + h.counts[len(setupBounds)], buckets
}
