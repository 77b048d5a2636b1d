package rtpterm

import (
	"net/netip"
	"time"

	"github.com/pion/rtp"

	"github.com/bicc-isn/bicc-isn/bcf/internal/media"
	"github.com/bicc-isn/bicc-isn/bcf/internal/nbup"
	"github.com/bicc-isn/bicc-isn/internal/model/speech/amr"
)

const (
	rtpVersion    = 2
	rtpHeaderSize = 12
	// relatchAfter is how long a latched source must be silent before another may take its place.
	relatchAfter = 2 * time.Second
)

// earlyPacket is an Nb initialisation that overtook the signalling. Answering
// it at Connect saves waiting for the peer's repeat.
type earlyPacket struct {
	from netip.AddrPort
	size int
	data [160]byte
}

// Receive takes a datagram from the RTP socket.
func (t *Termination) Receive(packet []byte, from netip.AddrPort) {
	t.Show(false, t.local, from, packet)
	if t.Format.Class != media.NoClass {
		t.accept(packet, from)
		return
	}
	if len(packet) > rtpHeaderSize && len(packet) <= len(earlyPacket{}.data) && nbup.IsInitialisation(packet[rtpHeaderSize:]) {
		if t.early == nil {
			t.early = new(earlyPacket)
		}
		t.early.from, t.early.size = from, copy(t.early.data[:], packet)
	}
}

func (t *Termination) accept(packet []byte, from netip.AddrPort) {
	if !t.remote.IsValid() { // on hold, with no address to compare
		return
	}
	if from != t.remote && !t.mayLatch(from) {
		t.faults.stranger(from)
		return
	}
	if len(packet) <= 1 {
		t.faults.discard(faultEmpty, 0)
		return
	}
	p := &t.Loop.RTP
	if p.Unmarshal(packet) != nil || p.Version != rtpVersion {
		t.faults.discard(faultMalformed, 0)
		return
	}
	if t.previous.continuedBy(p.SSRC, p.SequenceNumber, t.Now()) {
		t.faults.strangers++
		return
	}
	if t.Shortcut != nil {
		t.Shortcut.Reclaim()
	}
	payload, agreed := t.payloadOf(p.PayloadType)
	event := payload.EventClockRate != 0
	if !agreed || (!event && !t.adopt(payload, p.Payload)) {
		t.otherPayload(p, from)
		return
	}
	if from != t.remote {
		t.remote, t.rtcp.remote = from, rtcpAddress(from)
	}
	t.latched, t.heardAt = true, t.Now()
	t.startReports()

	step, fresh := t.in.count(p.SSRC, p.SequenceNumber, t.Loop, t.Now())
	t.frame = media.Frame{Data: p.Payload, Source: t.in.source, Time: p.Timestamp * t.unitTicks, Step: step, Request: amr.NoData}
	switch {
	case t.nb != nil:
		t.receiveNb(&t.frame, fresh)
	case !fresh || len(p.Payload) == 0: // a duplicate, or a keep-alive
	case event:
		t.receiveEvents(&t.frame, media.TickRate/uint32(payload.EventClockRate))
	case t.Format.Class == media.AMR:
		t.in.measure(t.frame.Time, t.Now())
		t.receiveAMR(&t.frame, payload.OctetAlign)
	default:
		t.in.measure(t.frame.Time, t.Now())
		t.hear(&t.frame)
	}
	if t.Loop.Forwarder != nil {
		t.offerToKernel(p, len(packet))
	}
}

// otherPayload drops comfort noise, or a codec from before or after a change.
// It shares the stream's sequence numbers, and must not look like a loss.
func (t *Termination) otherPayload(p *rtp.Packet, from netip.AddrPort) {
	t.faults.discard(faultPayloadType, int(p.PayloadType))
	ofCurrentSource := from == t.remote && t.in.source != 0 && p.SSRC == t.in.ssrc
	if ofCurrentSource {
		t.in.count(p.SSRC, p.SequenceNumber, t.Loop, t.Now())
		t.heardAt = t.Now()
	}
}

func (t *Termination) mayLatch(from netip.AddrPort) bool {
	return t.latching && (!t.latched || t.Now()-t.in.arrivedAt > relatchAfter) && t.Loop.Settings.Allows(from.Addr())
}

type amrReader struct {
	amr.Reader
	// next is the time after the newest frame of source.
	source, next uint32
}

func (t *Termination) receiveAMR(f *media.Frame, octetAlign bool) {
	r := t.amr
	if !r.Reset(amr.Packing{Band: t.Format.Band, OctetAlign: octetAlign}, f.Data) {
		if other := (amr.Packing{Band: t.Format.Band, OctetAlign: !octetAlign}); r.Reset(other, f.Data) {
			t.faults.discard(faultAMRPacking, 0)
		} else {
			t.faults.discard(faultAMR, 0)
		}
		return
	}
	late := f.Step < 1
	for speech, ok := r.Next(); ok; speech, ok = r.Next() {
		// A sender may repeat frames of earlier packets before the new (RFC 4867 §3.7.1).
		behind := int32(r.next - f.Time)
		repeated := r.More() && f.Source == r.source && int(behind) > media.AMRTicks/2 && int(behind) <= amr.MaxFrames*media.AMRTicks
		if len(speech.Data) > 0 && (late || !repeated) {
			f.Data, f.Type, f.Bad, f.Request = speech.Data, speech.Type, speech.Bad, r.Request
			t.hear(f)
			if late { // its other frames would have no sequence numbers
				return
			}
			f.Step, r.source, r.next = 1, f.Source, f.Time+uint32(media.AMRTicks)
		}
		f.Time += uint32(media.AMRTicks)
	}
}

// hear takes a frame of the peer's speech.
func (t *Termination) hear(f *media.Frame) {
	t.faults.heard(t.Now(), f.Bad)
	t.noteFlowing()
	if t.Format.Class == media.AMR && f.Type < t.Format.Band.SID() && !t.Format.Codec.Modes().Has(int(f.Type)) {
		t.faults.outside++
		t.faults.outsideMode = f.Type
	}
	switch {
	case t.stream.Loop:
		t.send(f)
	case t.check != nil:
		t.hearCheck(f)
	default:
		if t.stream.DetectDigits && t.Format.Law != nil {
			t.hearTones(f)
		}
		if !t.Pass(f) && t.Blocked() {
			t.faults.discarded++
		}
	}
}
