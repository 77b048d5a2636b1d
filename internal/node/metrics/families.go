package metrics

import (
	"strconv"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/net/sigtran"
	"github.com/bicc-isn/bicc-isn/internal/node/buildinfo"
	"github.com/bicc-isn/bicc-isn/isup"
)

func (p page) node(s *Snapshot) {
	p.gauge("bicc_info", "Always 1; names the node and its version.", "node", "version")(1, s.Node, buildinfo.Read().Version)
	p.gauge("bicc_overload_level", "The node's own congestion level, 0 to 2.")(float64(s.Totals.Overload))
	p.gauge("bicc_draining", "1 while the node is stopping.")(oneIf(s.Totals.Draining))
	p.gauge("bicc_timers_running", "Timers of call control that run.")(float64(s.Totals.TimersRunning))
	p.gauge("bicc_reassembly_bytes", "Memory held by unfinished APP sequences.")(float64(s.Totals.ReassemblyBytes))
	p.counter("bicc_loop_batches_total", "Batches that the event loop has handled.")(float64(s.Loop.Batches))
	p.counter("bicc_loop_inputs_total", "Messages and events in those batches.")(float64(s.Loop.Inputs))
	depth := p.gauge("bicc_queue_depth", "Items that wait in a queue.", "queue")
	depth(float64(s.Loop.Depth), "input")
	depth(float64(s.Loop.Requests), "admin")
	depth(float64(s.Records.Queued), "records")
	p.gauge("bicc_watchers", "Open streams of events and messages.")(float64(s.Loop.Watchers))
	p.counter("bicc_watchers_dropped_total", "Streams ended because their reader fell behind.")(float64(s.Loop.WatchersDropped))
	records := p.counter("bicc_records_total", "Call records, by what became of them.", "result")
	records(float64(s.Records.Written), "written")
	records(float64(s.Records.Dropped), "dropped")
	p.gauge("bicc_records_failing", "1 while call records cannot be written.")(oneIf(s.Records.Problem != ""))
}

func (p page) calls(s *Snapshot) {
	t := s.Tally
	p.gauge("bicc_calls_active", "Calls that hold anything.")(float64(s.Totals.CallsActive))
	p.counter("bicc_calls_started_total", "Calls that arrived or were placed.")(float64(s.Totals.CallsStarted))
	p.counter("bicc_calls_shed_total", "Calls refused for overload, a limit or shutdown.")(float64(s.Totals.CallsShed))
	p.counter("bicc_calls_transcoded_total", "Calls that have had a transcoder.")(float64(s.Totals.CallsTranscoded))
	p.gauge("bicc_calls_transcoding", "Calls that have a transcoder now.")(float64(s.Totals.CallsTranscoding))
	released := p.counter("bicc_calls_released_total", "Released calls, by whether they had been answered and by Q.850 cause.", "result", "cause")
	for cause := range causes {
		if n := t.answered[cause]; n > 0 || cause == int(isup.CauseNormalClearing) {
			released(float64(n), "answered", strconv.Itoa(cause))
		}
		if n := t.failed[cause]; n > 0 || cause == int(isup.CauseNormalClearing) {
			released(float64(n), "failed", strconv.Itoa(cause))
		}
	}
	byName := map[string]uint64{"other": 0}
	for c, n := range t.codecs {
		if c.IsZero() {
			byName["other"] += n
		} else {
			byName[c.Name()] += n
		}
	}
	answered := p.counter("bicc_calls_answered_total", "Answered calls, by the codec at the answer.", "codec")
	for name, n := range byName {
		answered(float64(n), name)
	}
	changes := p.counter("bicc_codec_changes_total", "Mid-call codec changes.", "result")
	changes(float64(t.codecChanges), "changed")
	changes(float64(t.changeFailures), "failed")
	p.counter("bicc_call_talk_seconds_total", "Time from answer to release, of released calls.")(t.talk.Seconds())
	count, buckets := t.setup.cumulative()
	setup := prometheus.NewDesc("bicc_call_setup_seconds", "Time from a call's start to its alerting, or to an answer without alerting.", nil, nil)
	p <- prometheus.MustNewConstHistogram(setup, count, t.setup.sum.Seconds(), buckets)
}

func (p page) messages(t *Tally) {
	messages := p.counter("bicc_messages_total", "BICC and ISUP messages, by type.", "direction", "type")
	for direction, counts := range map[string]*[256]uint64{"sent": &t.sent, "received": &t.received} {
		var unknown uint64
		for code, n := range counts {
			if kind := isup.Type(code); !kind.Known() {
				unknown += n
			} else if n > 0 {
				messages(float64(n), direction, kind.String())
			}
		}
		messages(float64(unknown), direction, "unknown")
	}
}

func (p page) media(s *Snapshot) {
	m := &s.Tally.media
	p.gauge("bicc_media_ports_in_use", "RTP and AAL1 terminations that are reserved.")(float64(s.PortsInUse))
	packets := p.counter("bicc_media_packets_total", "Media packets on the trunks of released calls.", "fate")
	packets(float64(m.PacketsSent), "sent")
	packets(float64(m.PacketsReceived), "received")
	packets(float64(m.Lost), "lost")
	packets(float64(m.Strangers), "stranger")
	packets(float64(m.Discarded), "discarded")
}

func (p page) trunks(trunks []callinfo.Trunk) {
	reachable := p.gauge("bicc_trunk_reachable", "1 if the trunk's peer can be reached.", "trunk")
	usable := p.gauge("bicc_trunk_usable", "1 if a call could leave on the trunk.", "trunk")
	calls := p.gauge("bicc_trunk_calls", "Calls on the trunk.", "trunk")
	congestion := p.gauge("bicc_trunk_congestion_level", "The peer's congestion level, 0 to 2.", "trunk")
	cics := p.gauge("bicc_trunk_cics", "CICs by state. The states overlap.", "trunk", "state")
	messages := p.counter("bicc_trunk_messages_total", "Messages on the trunk.", "trunk", "fate")
	dual := p.counter("bicc_trunk_dual_seizures_total", "CICs seized by both ends at once.", "trunk")
	for _, t := range trunks {
		reachable(oneIf(t.Reachable), t.Name)
		usable(oneIf(t.Usable), t.Name)
		calls(float64(t.Calls), t.Name)
		congestion(float64(t.Congestion), t.Name)
		messages(float64(t.MessagesSent), t.Name, "sent")
		messages(float64(t.MessagesReceived), t.Name, "received")
		messages(float64(t.MessagesMalformed), t.Name, "malformed")
		if t.CICs == 0 {
			continue
		}
		dual(float64(t.DualSeizures), t.Name)
		for state, n := range map[string]int{
			"configured": t.CICs, "idle": t.CICsIdle, "busy": t.CICsBusy, "resetting": t.CICsResetting, "unequipped": t.CICsUnequipped,
			"blocked_locally": t.CICsBlockedLocally, "blocked_remotely": t.CICsBlockedRemotely,
		} {
			cics(float64(n), t.Name, state)
		}
	}
}

func (p page) links(links []sigtran.LinkStatus) {
	active := p.gauge("bicc_link_active", "1 if the link carries traffic.", "link")
	backlog := p.gauge("bicc_link_backlog_bytes", "Octets that wait to be sent.", "link")
	messages := p.counter("bicc_link_messages_total", "Messages on the link.", "link", "fate")
	octets := p.counter("bicc_link_bytes_total", "Octets on the link, with those of M3UA.", "link", "direction")
	connections := p.counter("bicc_link_connections_total", "Associations that the link has had.", "link")
	for _, l := range links {
		active(oneIf(l.State == sigtran.StateActive), l.Name)
		backlog(float64(l.Backlog), l.Name)
		for fate, n := range map[string]uint64{
			"sent": l.Sent, "received": l.Received, "dropped": l.Dropped, "malformed": l.Malformed, "unrouted": l.Unrouted,
		} {
			messages(float64(n), l.Name, fate)
		}
		octets(float64(l.OctetsSent), l.Name, "sent")
		octets(float64(l.OctetsReceived), l.Name, "received")
		connections(float64(l.Connections), l.Name)
	}
}
