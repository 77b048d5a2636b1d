package rtpterm

import (
	"errors"
	"fmt"
	"time"

	"github.com/bicc-isn/bicc-isn/bcf/internal/media"
	"github.com/bicc-isn/bicc-isn/bcf/internal/nbup"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/speech/amr"
	"github.com/bicc-isn/bicc-isn/isup"
)

const (
	// nbOctetsPtime is the length of a 64 kbit/s frame unless both sides agree on another.
	nbOctetsPtime = 5 * time.Millisecond
	// noEVSRequest is the trailer of an EVS frame that asks for no mode (TS 26.454 §6.2).
	// A frame keeps its trailer XORed with this, so that zero asks for none.
	noEVSRequest = 0xfe
	// nbLongestOpaque is the longest payload of an opaque codec that gets an RFCI.
	nbLongestOpaque = 40 * time.Millisecond
)

type nbState struct {
	nbup.Session
	in, out nbup.Frame
	// request is the last mode request of the partner's side.
	request uint8
	// initialiseAt is when we stop waiting for the peer to initialise for a new codec, or zero.
	initialiseAt time.Duration
	// peerInitialisedAt is zero unless the table is the peer's.
	peerInitialisedAt time.Duration
	reportedUp        bool
	// trailed is room for a payload with its trailer.
	trailed []byte
	// The time that follows the peer's newest frame, and what is added to its timestamps.
	source, next, shift uint32
}

// SendControl sends a control frame, even while media is held or not through-connected.
func (t *Termination) SendControl(f *nbup.Frame) {
	if t.remote.IsValid() {
		t.transmit(f.Append(t.header(t.stream.PayloadType, false, t.out.next(), t.out.now(t.Now()))))
	}
}

func (t *Termination) tickNb() {
	if t.nb == nil {
		return
	}
	if due := t.nb.initialiseAt; due != 0 && t.Now() >= due {
		t.initialiseNb()
	}
	t.passLimitOn()
	if failed := t.nb.Tick(t.Now()); !failed {
		return
	}
	reason := fmt.Sprintf("%v did not acknowledge the Nb initialisation within %v", t.remote, nbup.ProcedureTimeout)
	if why := t.nbSilence(); why != "" {
		reason += ": " + why
	}
	t.Report(bearer.Event{Kind: bearer.Failed, Cause: isup.CauseResourceUnavailable, Reason: reason})
}

func (t *Termination) nbSilence() string {
	if t.nb.Complaint != "" {
		return t.nb.Complaint
	}
	return t.explainSilence()
}

// receiveNb takes an RTP payload. Control frames count even with a used
// sequence number, since a peer may repeat one packet as it is.
func (t *Termination) receiveNb(f *media.Frame, fresh bool) {
	in := &t.nb.in
	switch err := in.Parse(f.Data); {
	case errors.Is(err, nbup.ErrHeaderCRC):
		t.faults.discard(faultNbHeader, 0)
	case err != nil:
		t.faults.discard(faultMalformed, 0)
	case in.Type == nbup.Control:
		t.receiveNbControl(in)
	case fresh && t.nb.Ready():
		t.receiveNbData(f, in)
	}
}

func (t *Termination) receiveNbData(f *media.Frame, in *nbup.Frame) {
	bits, known := t.nb.Table.Bits(in.RFCI)
	size, suits := (bits+7)/8, bits%8 == t.Format.NbTrailerBits()
	if t.Format.Class == media.AMR {
		f.Type, suits = t.Format.Band.TypeOf(bits)
	}
	switch {
	case !known || len(in.Payload) < size: // it may be longer, by a spare extension
		t.faults.discard(faultNbRFCI, int(in.RFCI))
	case !suits:
		t.faults.discard(faultNbSize, bits)
	case bits < 8:
	case in.Corrupt && t.Format.Class != media.AMR:
		t.faults.discard(faultNbPayload, 0)
	default:
		f.Data, f.Bad = in.Payload[:size], in.Corrupt || in.Quality != nbup.Good
		if t.Format.Class == media.AMR {
			amr.ClearPadding(f.Data, bits)
			f.Request = t.Format.Request()
		}
		if t.Format.NbTrailerBits() > 0 {
			f.Data, f.Request = f.Data[:size-1], f.Data[size-1]^noEVSRequest
		}
		t.retime(f)
		t.in.measure(f.Time, t.Now())
		t.hear(f)
	}
}

// retime puts frames a whole number of frame lengths apart. Some gateways stamp
// a packet with the time at which it leaves, or at the codec's 8 kHz instead of 16.
func (t *Termination) retime(f *media.Frame) {
	// 64 kbit/s has no pauses, so only a loss or a long gap separates its frames.
	const longGap = int32(100 * time.Millisecond / media.Tick)
	nb := t.nb
	f.Time += nb.shift
	if f.Step < 1 {
		return
	}
	length := int32(t.Format.Ticks(f))
	if gap := int32(f.Time - nb.next); f.Source == nb.source && gap >= -length {
		exact := max(0, gap+length/2) / length * length
		if t.Format.Class == media.Octets && f.Step == 1 && gap < longGap {
			exact = 0
		}
		f.Time, nb.shift = f.Time+uint32(exact-gap), nb.shift+uint32(exact-gap)
	}
	nb.source, nb.next = f.Source, f.Time+uint32(length)
}

// passLimitOn asks our peer to keep to the limit of the other side's, without
// waiting for a frame to bring that request (TS 23.153 §5.7).
func (t *Termination) passLimitOn() {
	if !t.nb.Ready() || t.Format.Class != media.AMR || t.nb.request != amr.NoData {
		return
	}
	if other := t.JoinedFormat(); other != nil && other.Class == media.AMR && other.Request() != amr.NoData {
		t.requestMode(other.Request())
	}
}

// requestMode turns a codec mode request into rate control. The lowest mode is never barred.
func (t *Termination) requestMode(request uint8) {
	t.nb.request = request
	var barred uint64
	lowestRFCI, lowest := uint8(0), uint8(amr.NoData)
	for _, rfci := range t.nb.Table.RFCIs() {
		mode, speech := t.modeOf(rfci)
		if speech && mode > request {
			barred |= 1 << rfci
		}
		if speech && mode < lowest {
			lowestRFCI, lowest = rfci, mode
		}
	}
	t.nb.Bar(barred&^(1<<lowestRFCI), t.Now())
	t.WakeAt(t.nb.Deadline())
}

func (t *Termination) modeOf(rfci uint8) (mode uint8, speech bool) {
	bits, _ := t.nb.Table.Bits(rfci)
	mode, ok := t.Format.Band.TypeOf(bits)
	return mode, ok && mode < t.Format.Band.SID()
}

func (t *Termination) emitNb(f *media.Frame) bool {
	bits := 8*len(f.Data) + t.Format.NbTrailerBits()
	if t.Format.Class == media.AMR {
		bits = t.Format.Band.Bits(f.Type)
		if f.Request != t.nb.request && f.Step > 0 {
			t.requestMode(f.Request)
		}
	}
	rfci, ok := t.nb.Table.Find(bits)
	if !ok && t.nb.initialiseAt != 0 {
		return false // the table is still the old codec's
	}
	if !ok {
		t.faults.unfit++
		t.faults.unfitBits = bits
		return false
	}
	length := t.Format.Ticks(f)
	seq, position, _, ok := t.out.place(f, length, t.Now())
	if !ok {
		t.faults.discarded++
		return false
	}
	// Frame numbers count time, not frames.
	t.nb.out = nbup.Frame{Type: t.nb.DataType(), Number: uint8(position / int64(length)), RFCI: rfci, Payload: f.Data}
	if t.Format.NbTrailerBits() > 0 {
		t.nb.trailed = append(append(t.nb.trailed[:0], f.Data...), f.Request^noEVSRequest)
		t.nb.out.Payload = t.nb.trailed
	}
	if f.Bad {
		t.nb.out.Quality = nbup.Bad
	}
	return t.transmit(t.nb.out.Append(t.header(t.stream.PayloadType, false, seq, position)))
}
