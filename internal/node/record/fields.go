// Package record writes a line of JSON for each ended call to rotated files,
// without ever holding a call up, and reads those files back.
package record

import (
	"time"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/isup"
)

// Version is that of the format. New fields do not raise it; a change of meaning would.
const Version = 1

// encode writes a call's fields. It is the one list of them: Columns comes from it too.
func (e *encoder) encode(node string, c *callinfo.Call) {
	e.origin.write(e, node, (*encoder).originFields)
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
	e.handling.write(e, handling{c.Restricted, c.Mode}, (*encoder).handlingFields)
	e.codecs("offered_codecs", c.Offered)
	e.outcome.write(e, outcome{c.Codec, c.Cause, c.ReleasedBy, c.Reason}, (*encoder).outcomeFields)
	e.side("from", &c.From, &e.from)
	e.side("to", &c.To, &e.to)
	e.flag("cut_off", c.Reason == cutOffReason)
	e.flag("transcoded", c.Transcoded)
	e.end()
}

// phrases are those of a record.
type phrases struct {
	origin   phrase[string]
	second   phrase[int64]
	handling phrase[handling]
	outcome  phrase[outcome]
	from, to sidePhrases
}

type sidePhrases struct {
	party   phrase[party]
	carrier phrase[carrier]
}

func (e *encoder) originFields(node string) {
	e.begin()
	e.text("node", node)
}

type handling struct {
	restricted bool
	mode       provision.RouteMode
}

func (e *encoder) handlingFields(h handling) {
	e.flag("restricted", h.restricted)
	e.text("mode", string(h.mode))
}

type outcome struct {
	codec      codec.Codec
	cause      isup.CauseValue
	releasedBy callinfo.Party
	reason     string
}

func (e *encoder) outcomeFields(o outcome) {
	e.text("codec", o.codec.String())
	e.number("cause", uint64(o.cause))
	e.text("released_by", string(o.releasedBy))
	e.text("reason", o.reason)
}

type party struct {
	name     string
	protocol provision.Protocol
}

func (e *encoder) partyFields(p party) {
	e.text("", p.name)
	e.text("_protocol", string(p.protocol))
}

type carrier struct {
	setup   provision.Setup
	bearer  provision.Bearer
	framing provision.Framing
	codec   codec.Codec
}

func (e *encoder) carrierFields(c carrier) {
	e.text("_setup", string(c.setup))
	e.text("_bearer", string(c.bearer))
	e.text("_framing", string(c.framing))
	e.text("_codec", c.codec.String())
}

func (e *encoder) side(name string, s *callinfo.Side, last *sidePhrases) {
	e.prefix = name
	last.party.write(e, party{s.Name, s.Protocol}, (*encoder).partyFields)
	e.count("_cic", uint64(s.CIC))
	e.text("_sip_call_id", s.CallID)
	last.carrier.write(e, carrier{s.Setup, s.Bearer, s.Framing, s.Codec}, (*encoder).carrierFields)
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
