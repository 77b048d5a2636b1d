// Package record writes a line of JSON for each ended call to rotated files,
// without ever holding a call up, and reads those files back.
package record

import (
	"time"

	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
)

// Version is that of the format. New fields do not raise it; a change of meaning would.
const Version = 1

// encode writes a call's fields. It is the one list of them: Columns comes from it too.
func (e *encoder) encode(node string, c *callinfo.Call) {
	e.begin()
	e.text("node", node)
	e.number("id", c.ID)
	e.time("started_at", c.StartedAt)
	e.time("alerted_at", c.AlertedAt)
	e.time("answered_at", c.AnsweredAt)
	e.time("released_at", c.ReleasedAt)
	e.flag("answered", !c.AnsweredAt.IsZero())
	e.milliseconds("answer_delay_ms", between(c.StartedAt, c.AnsweredAt))
	e.milliseconds("duration_ms", between(c.AnsweredAt, c.ReleasedAt))
	e.text("called", c.Called)
	e.text("routed", c.Routed)
	e.text("calling", c.Calling)
	e.flag("restricted", c.Restricted)
	e.text("mode", string(c.Mode))
	e.codecs("offered_codecs", c.Offered)
	e.text("codec", c.Codec.String())
	e.number("cause", uint64(c.Cause))
	e.text("released_by", string(c.ReleasedBy))
	e.text("reason", c.Reason)
	e.side("from", &c.From)
	e.side("to", &c.To)
	e.flag("cut_off", c.Reason == cutOffReason)
	e.flag("transcoded", c.Transcoded)
	e.end()
}

func (e *encoder) side(name string, s *callinfo.Side) {
	e.text(name, s.Name)
	e.prefix = name
	e.text("_protocol", string(s.Protocol))
	e.count("_cic", uint64(s.CIC))
	e.text("_sip_call_id", s.CallID)
	e.text("_setup", string(s.Setup))
	e.text("_bearer", string(s.Bearer))
	e.text("_framing", string(s.Framing))
	e.text("_codec", s.Codec.String())
	e.address("_local_address", s.Local)
	e.address("_remote_address", s.Remote)
	if e.listing || s.Media != (bearer.Stats{}) {
		e.media(&s.Media)
	}
	e.prefix = ""
}

func (e *encoder) media(m *bearer.Stats) {
	e.count("_packets_sent", m.PacketsSent)
	e.count("_packets_received", m.PacketsReceived)
	e.count("_packets_lost", m.Lost)
	e.count("_packets_reordered", m.Reordered)
	e.milliseconds("_jitter_ms", m.Jitter)
	e.count("_peer_packets_lost", m.PeerLost)
	e.milliseconds("_peer_jitter_ms", m.PeerJitter)
	e.milliseconds("_round_trip_ms", m.RoundTrip)
	e.count("_packets_from_strangers", m.Strangers)
	e.count("_packets_discarded", m.Discarded)
	e.text("_pattern", m.Pattern)
	e.text("_problem", m.Problem)
	e.text("_recording", m.Recording)
}

func between(from, to time.Time) time.Duration {
	if from.IsZero() || to.IsZero() {
		return 0
	}
	return to.Sub(from)
}

// Columns returns the names of a record's fields in order, after its version.
func Columns() []string {
	e := encoder{listing: true}
	e.encode("", &callinfo.Call{})
	return e.names
}
