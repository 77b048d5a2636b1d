package rtpterm

import (
	"net/netip"

	"github.com/pion/rtp"

	"github.com/bicc-isn/bicc-isn/bcf/internal/media"
	"github.com/bicc-isn/bicc-isn/internal/model/speech/amr"
)

// Send takes a frame from the partner, unless a signal or a continuity check has the line.
func (t *Termination) Send(f *media.Frame) bool {
	checking := t.stream.Loop || t.check != nil
	signalling := t.player != nil && t.player.Sounding()
	if checking || signalling {
		return false
	}
	return t.send(f)
}

func (t *Termination) maySend() bool {
	return !t.stream.Hold && t.remote.IsValid() && (t.nb == nil || t.nb.Ready())
}

func (t *Termination) send(f *media.Frame) bool {
	switch {
	case !t.maySend():
		return false
	case t.Format.Class == media.Octets:
		return t.sendOctets(f)
	}
	return t.Emit(f)
}

// Emit sends a frame as one packet.
func (t *Termination) Emit(f *media.Frame) bool {
	if t.nb != nil {
		return t.emitNb(f)
	}
	seq, position, marker, ok := t.out.place(f, t.Format.Ticks(f), t.Now())
	if !ok {
		t.faults.discarded++
		return false
	}
	if t.Format.Class != media.AMR {
		clearMode := t.Format.Class == media.Octets && t.Format.Law == nil
		marker = marker && !clearMode // RFC 4040 §3
		return t.transmit(append(t.header(t.stream.PayloadType, marker, seq, position), f.Data...))
	}
	// The marker is for the first speech frame of a talkspurt (RFC 4867 §4.1).
	speech := f.Type < t.Format.Band.SID()
	marker, t.inTalkspurt = speech && (marker || !t.inTalkspurt), speech
	request := f.Request
	if request != amr.NoData {
		request = t.Format.Mode(request)
	}
	header := t.header(t.stream.PayloadType, marker, seq, position)
	return t.transmit(t.packing().Append(header, request, amr.Frame{Type: f.Type, Bad: f.Bad, Data: f.Data}))
}

// header starts a packet in the loop's buffer.
func (t *Termination) header(payloadType uint8, marker bool, seq uint16, position int64) []byte {
	h := rtp.Header{
		Version: rtpVersion, Marker: marker, PayloadType: payloadType,
		SequenceNumber: seq, Timestamp: t.timestamp(position), SSRC: t.out.ssrc,
	}
	n, _ := h.MarshalTo(t.Loop.Packet[:]) // the buffer is long enough
	return t.Loop.Packet[:n]
}

func (t *Termination) timestamp(position int64) uint32 {
	return t.out.base + uint32(position>>(t.unitTicks-1))
}

func (t *Termination) transmit(packet []byte) bool {
	if err := t.sendTo(rtpSocket, packet, t.remote); err != nil {
		t.faults.unsent++
		t.faults.sendError = err
		return false
	}
	t.out.total++
	t.out.packets++
	t.out.octets += uint32(len(packet) - rtpHeaderSize)
	t.startReports()
	return true
}

func (t *Termination) sendTo(socket int, packet []byte, to netip.AddrPort) error {
	t.Show(true, netip.AddrPortFrom(t.local.Addr(), t.local.Port()+uint16(socket)), to, packet)
	return t.Socket(socket).Send(packet, to)
}
