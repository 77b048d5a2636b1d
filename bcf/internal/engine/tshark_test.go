package engine_test

import (
	"fmt"
	"maps"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/bicc-isn/bicc-isn/bcf/internal/nbup"
	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/inspect/capture"
	"github.com/bicc-isn/bicc-isn/internal/testing/testpeer"
)

// writeCapture saves what the node has sent to its peers.
func (l *lab) writeCapture(path string) {
	file, err := os.Create(path)
	l.must(err)
	defer file.Close()
	w, err := capture.NewWriter(file)
	l.must(err)
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, d := range l.wire {
		if d.from.Addr() == netip.AddrFrom4([4]byte{127, 0, 0, 1}) {
			l.must(w.UDP(d.at, d.from, d.to, d.data))
		}
	}
}

// dissected is each kind of packet, after its destination port.
var dissected = []string{
	"4002 iuup.pdu_type=0 iuup.rfci=0x00",
	"4002 iuup.pdu_type=14 iuup.ack=0 iuup.procedure=0 iuup.rfci.0.flow.0.len=72 iuup.rfci.0.flow.1.len=181 iuup.rfci.3.flow.0.len=40 iuup.rfci.2=2",
	"4003 rtcp.pt=200,202",
	"4003 rtcp.pt=200,202,203",
	"4004 iuup.pdu_type=0 iuup.rfci=0x00",
	"4004 iuup.pdu_type=14 iuup.ack=0 iuup.procedure=0 iuup.rfci.0.flow.0.len=320",
	"4005 rtcp.pt=200,202",
	"4005 rtcp.pt=200,202,203",
	"4006 iuup.pdu_type=0 iuup.rfci=0x03",
	"4006 iuup.pdu_type=14 iuup.ack=0 iuup.procedure=1 iuup.rfci.2=1 iuup.rfci.7=1",
	"4006 iuup.pdu_type=14 iuup.ack=1 iuup.procedure=0",
	"4006 iuup.pdu_type=14 iuup.ack=1 iuup.procedure=1 iuup.rfci.2=0 iuup.rfci.7=0",
	"4006 iuup.pdu_type=14 iuup.ack=2 iuup.procedure=2 iuup.error_cause=47 _ws.expert.message=Error response",
	"4007 rtcp.pt=200,202",
	"4007 rtcp.pt=200,202,203",
	"4008 amr.nb.cmr=4 amr.nb.toc.ft=4",
	"4008 rtpevent.event_id=10 rtpevent.end_of_event=0 rtpevent.duration=160",
	"4008 rtpevent.event_id=10 rtpevent.end_of_event=1 rtpevent.duration=320",
	"4009 rtcp.pt=200,202",
	"4009 rtcp.pt=200,202,203",
}

func TestTsharkReadsWhatWeSend(t *testing.T) {
	testpeer.Need(t, "tshark")
	pcap := filepath.Join(t.TempDir(), "media.pcapng")
	run(t, func(l *lab) {
		for _, c := range []codec.Codec{codec.AMRWB, codec.PCMA} { // to ports 4002 and 4004
			p := l.peer(with(nb(c), initiator))
			l.join(l.line(tone, c), p.term)
			p.deliver(p.next(nbControl(nbup.Ack, nbup.Initialisation, 1), 0))
		}
		gateway, phone := l.relay(nb(codec.AMR), with(plain(codec.AMR), events)) // 4006 and 4008
		gateway.deliver(
			gateway.next(amrInitialisation(3), 0), gateway.next(nbControl(nbup.Request, nbup.RateControl, 1, 8, 0x01), 0),
			gateway.next(nbControl(nbup.Request, nbup.TimeAlignment, 1, 5), 0), gateway.next(nbData(2, make([]byte, 19)), 320),
		)
		phone.deliver(phone.next(append([]byte{0x00, 0x40}, make([]byte, 12)...), 160))
		l.must(l.Signal(phone.term.Handle, digit(10, 40*ms)))
		l.wait(300 * ms)
		l.close()
		l.writeCapture(pcap)
	})

	fields := []string{
		"iuup.pdu_type", "iuup.ack", "iuup.procedure", "iuup.error_cause", "iuup.rfci", "iuup.rfci.0.flow.0.len", "iuup.rfci.0.flow.1.len",
		"iuup.rfci.3.flow.0.len", "iuup.rfci.2", "iuup.rfci.7", "amr.nb.cmr", "amr.nb.toc.ft", "rtpevent.event_id", "rtpevent.end_of_event",
		"rtpevent.duration", "rtcp.pt", "_ws.expert.message", "_ws.malformed",
	}
	args := []string{
		"-r", pcap, "-d", "udp.port==4002-4008,rtp", "-d", "rtp.pt==96,iuup", "-d", "rtp.pt==97,amr", "-d", "rtp.pt==101,rtpevent",
		"-o", "amr.encoding.version:RFC 3267 BW-efficient", "-o", "iuup.dissect_payload:TRUE", "-T", "fields", "-e", "udp.dstport",
	}
	for _, field := range fields {
		args = append(args, "-e", field)
	}
	seen := map[string]bool{}
	for line := range strings.Lines(testpeer.Tshark(t, args...)) {
		values := strings.Split(strings.TrimSuffix(line, "\n"), "\t")
		summary := values[0]
		for i, value := range values[1:] {
			if value != "" && value != "Undecoded payload" {
				summary += fmt.Sprintf(" %s=%s", fields[i], value)
			}
		}
		seen[summary] = true
	}
	if diff := cmp.Diff(dissected, slices.Sorted(maps.Keys(seen))); diff != "" {
		t.Error(diff)
	}
}
