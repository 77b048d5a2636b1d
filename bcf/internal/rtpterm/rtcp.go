package rtpterm

import (
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"net/netip"
	"time"

	"github.com/pion/rtcp"

	"github.com/bicc-isn/bicc-isn/bcf/internal/media"
)

const (
	// reportInterval is the mean time between reports (RFC 3550 §6.2).
	reportInterval = 5 * time.Second
	// The first report goes soon after media starts, and the peer's first sender
	// report is answered as soon, so that a call of one second learns its round trip.
	soon = 200 * time.Millisecond

	ntpEpochOffset = 2208988800 // seconds from 1900 to 1970
	// compactUnits is how many units of LSR and DLSR make a second.
	compactUnits = 1 << 16
	maxTotalLost = 1<<23 - 1
)

// reports is the state of RTCP.
type reports struct {
	remote netip.AddrPort
	// due is zero until media has flowed.
	due  time.Duration
	sent bool
	// packetsThen had been sent at the last report, and packetsEarlier at the one before.
	packetsThen, packetsEarlier uint64

	peerLost              uint64
	peerJitter, roundTrip time.Duration
	// unheard counts the peer's reports in a row that do not mention us although we send.
	unheard       int
	packetsAtPeer uint64
}

func (t *Termination) startReports() {
	if t.rtcp.due == 0 {
		t.rtcp.due = t.Now() + soon
		t.WakeAt(t.rtcp.due)
	}
}

func (t *Termination) tickReports() {
	if r := &t.rtcp; r.due != 0 && t.Now() >= r.due {
		r.due = t.Now() + reportInterval/2 + rand.N(reportInterval)
		t.sendReport(false)
	}
}

// sendBye sends BYE, which one that never reported must not (RFC 3550 §6.3.7).
func (t *Termination) sendBye() {
	if t.rtcp.sent {
		t.sendReport(true)
	}
}

func (t *Termination) ntpTime() uint64 {
	now := t.Loop.Epoch.Add(t.Now())
	return uint64(now.Unix()+ntpEpochOffset)<<32 | uint64(now.Nanosecond())<<32/uint64(time.Second)
}

func (t *Termination) sendReport(bye bool) {
	r := &t.rtcp
	if !t.remote.IsValid() || r.remote.Port() == 0 {
		return
	}
	var blocks []rtcp.ReceptionReport
	if t.in.source != 0 && t.in.received != t.in.receivedThen {
		blocks = []rtcp.ReceptionReport{t.receptionReport()}
	}
	// Marshal fails only on counts and sizes that these packets do not have.
	var part []byte
	if t.out.total != r.packetsEarlier { // RFC 3550 §6.4
		part, _ = rtcp.SenderReport{
			SSRC: t.out.ssrc, NTPTime: t.ntpTime(), RTPTime: t.timestamp(t.out.now(t.Now())),
			PacketCount: t.out.packets, OctetCount: t.out.octets, Reports: blocks,
		}.Marshal()
	} else {
		part, _ = rtcp.ReceiverReport{SSRC: t.out.ssrc, Reports: blocks}.Marshal()
	}
	packet := t.appendAsOurs(append(t.Loop.Packet[:0], part...), description)
	if bye {
		packet = t.appendAsOurs(packet, byePacket)
	}
	r.sent, r.packetsThen, r.packetsEarlier = true, t.out.total, r.packetsThen
	_ = t.sendTo(rtcpSocket, packet, r.remote) // a broken path shows in the RTP figures
}

// These packets differ only in their SSRC, so they are made once. The CNAME is
// random and lasts as long as the process (RFC 7022).
var (
	description, _ = rtcp.NewCNAMESourceDescription(0, fmt.Sprintf("%016x", rand.Uint64())).Marshal()
	byePacket, _   = rtcp.Goodbye{Sources: []uint32{0}}.Marshal()
)

func (t *Termination) appendAsOurs(packet, template []byte) []byte {
	const headerSize = 4
	packet = binary.BigEndian.AppendUint32(append(packet, template[:headerSize]...), t.out.ssrc)
	return append(packet, template[headerSize+4:]...)
}

// receptionReport follows RFC 3550 A.3.
func (t *Termination) receptionReport() rtcp.ReceptionReport {
	in := &t.in
	block := rtcp.ReceptionReport{
		SSRC: in.ssrc, TotalLost: uint32(min(in.lost(), maxTotalLost)),
		LastSequenceNumber: uint32(in.highest), Jitter: uint32(in.jitter/media.Tick) / t.unitTicks,
	}
	expected := in.expected() - in.expectedThen
	if lost := expected - (in.received - in.receivedThen); expected > 0 && lost > 0 {
		block.FractionLost = uint8(min(lost<<8/expected, 0xff))
	}
	in.expectedThen, in.receivedThen = in.expected(), in.received
	if in.lastSRAt != 0 {
		block.LastSenderReport = in.lastSR
		block.Delay = uint32((t.Now() - in.lastSRAt).Seconds() * compactUnits)
	}
	return block
}

// rtcpReceiver is a termination as its second socket sees it.
type rtcpReceiver Termination

// Receive takes a compound packet from any port of the peer's host.
func (receiver *rtcpReceiver) Receive(packet []byte, from netip.AddrPort) {
	t := (*Termination)(receiver)
	t.Show(false, rtcpAddress(t.local), from, packet)
	if !t.remote.IsValid() {
		return
	}
	if from.Addr() != t.remote.Addr() && from.Addr() != t.rtcp.remote.Addr() {
		t.faults.strangers++
		return
	}
	var header rtcp.Header
	for header.Unmarshal(packet) == nil && 4*(int(header.Length)+1) <= len(packet) {
		part := packet[:4*(int(header.Length)+1)]
		packet = packet[len(part):]
		var sender rtcp.SenderReport
		var plain rtcp.ReceiverReport
		switch {
		case header.Type == rtcp.TypeSenderReport && sender.Unmarshal(part) == nil:
			if sender.SSRC == t.in.ssrc {
				t.noteSenderReport(sender.NTPTime)
			}
			t.readReports(sender.SSRC, sender.Reports, from)
		case header.Type == rtcp.TypeReceiverReport && plain.Unmarshal(part) == nil:
			t.readReports(plain.SSRC, plain.Reports, from)
		}
	}
}

func (t *Termination) noteSenderReport(ntp uint64) {
	r := &t.rtcp
	if t.in.lastSRAt == 0 && r.due != 0 {
		r.due = min(r.due, t.Now()+soon)
		t.WakeAt(r.due)
	}
	t.in.lastSR, t.in.lastSRAt = uint32(ntp>>16), t.Now()
}

func (t *Termination) readReports(reporter uint32, blocks []rtcp.ReceptionReport, from netip.AddrPort) {
	r := &t.rtcp
	ofLastCall := t.Now() < t.previous.until && reporter == t.previous.ssrc && reporter != t.in.ssrc
	if ofLastCall {
		return
	}
	t.heardAt = t.Now()
	if t.latching && reporter == t.in.ssrc {
		r.remote = from
	}
	if t.out.total > r.packetsAtPeer+1 {
		r.unheard++
	}
	r.packetsAtPeer = t.out.total
	for _, block := range blocks {
		if block.SSRC != t.out.ssrc {
			continue
		}
		r.unheard, r.peerLost = 0, 0
		if block.TotalLost <= maxTotalLost { // above that it is negative, through duplicates
			r.peerLost = uint64(block.TotalLost)
		}
		r.peerJitter = time.Duration(block.Jitter) * time.Duration(t.unitTicks) * media.Tick
		if trip := int32(uint32(t.ntpTime()>>16) - block.LastSenderReport - block.Delay); block.LastSenderReport != 0 && trip >= 0 {
			r.roundTrip = time.Duration(max(trip, 1)) * time.Second / compactUnits
		}
	}
}
