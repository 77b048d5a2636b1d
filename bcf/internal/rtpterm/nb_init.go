package rtpterm

import (
	"cmp"
	"slices"
	"time"

	"github.com/bicc-isn/bicc-isn/bcf/internal/media"
	"github.com/bicc-isn/bicc-isn/bcf/internal/nbup"
	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/speech/amr"
)

// After a codec change either end may initialise (TS 25.415 §6.5.2.1), and peers
// differ on which should. So a fitting table from the peer is taken, and we
// initialise only if none comes soon. The two waits differ so that two of our nodes do not cross.
const (
	initiatorWait = 80 * time.Millisecond
	responderWait = 400 * time.Millisecond
	// recentInitialisation is how far the peer's initialisation may overtake its signalling.
	recentInitialisation = 2 * time.Second
)

// connectNb starts the user plane, and has it initialised again for a new codec or peer.
func (t *Termination) connectNb(old *bearer.Stream) {
	s := &t.stream
	if !s.Nb {
		t.nb = nil
		return
	}
	newPeer := t.nb == nil || s.Remote != old.Remote || s.Initiator != old.Initiator
	newFormat := s.Codec != old.Codec || s.Ptime != old.Ptime
	if t.nb == nil {
		t.nb = &nbState{Session: nbup.Session{Sender: t}, request: amr.NoData}
	}
	switch {
	case !t.remote.IsValid():
	case newPeer && s.Initiator:
		t.initialiseNb()
	case newPeer, !newFormat:
	case t.peerJustInitialised() && t.tableFits():
	case s.Initiator:
		t.nb.initialiseAt = t.Now() + initiatorWait
	default:
		t.nb.initialiseAt = t.Now() + responderWait
	}
	t.followTable()
}

func (t *Termination) initialiseNb() {
	var room [16]nbup.Combination
	t.nb.request, t.nb.initialiseAt, t.nb.peerInitialisedAt = amr.NoData, 0, 0
	t.Format = formatOf(&t.stream) // without the limits of the old table
	t.nb.Initialise(combinations(room[:0], &t.Format), t.Now())
	t.setPacketSize()
}

func (t *Termination) peerJustInitialised() bool {
	return t.nb.peerInitialisedAt != 0 && t.Now()-t.nb.peerInitialisedAt < recentInitialisation
}

// tableFits reports whether the table has a frame in which the codec's speech can go.
func (t *Termination) tableFits() bool {
	for _, rfci := range t.nb.Table.RFCIs() {
		bits, _ := t.nb.Table.Bits(rfci)
		switch t.Format.Class {
		case media.AMR:
			if mode, speech := t.modeOf(rfci); speech && t.Format.Codec.Modes().Has(int(mode)) {
				return true
			}
		case media.Octets:
			if isWholeOctetsFrame(bits) {
				return true
			}
		default:
			if shape := t.Format.Shape; bits%8 == shape.NbTrailerBits && (bits/8 == len(shape.Blank) || slices.Contains(shape.Others, bits/8)) {
				return true
			}
		}
	}
	return false
}

// receiveNbControl takes a control frame, and reports the bearer as up when it
// ends the first initialisation (TS 23.153 §5.4.1).
func (t *Termination) receiveNbControl(f *nbup.Frame) {
	nb := t.nb
	if tableIsNew := nb.Receive(f); tableIsNew {
		nb.request, nb.peerInitialisedAt = amr.NoData, max(t.Now(), 1)
		if t.tableFits() {
			nb.initialiseAt = 0
		}
		t.barAboveFirstRFCI()
	}
	t.followTable()
	if nb.Ready() && !nb.reportedUp {
		nb.reportedUp = true
		t.Report(bearer.Event{Kind: bearer.Up})
	}
	t.Follow()
}

// barAboveFirstRFCI applies the initial maximum rate (TS 23.153 §5.7). It holds until the peer's rate control lifts it.
func (t *Termination) barAboveFirstRFCI() {
	table := &t.nb.Table
	first, _ := table.Bits(table.RFCIs()[0])
	_, narrow := amr.Narrow.TypeOf(first)
	_, wide := amr.Wide.TypeOf(first)
	// The table may be for a codec that signalling has yet to bring, so only sizes count.
	if isSpeech := (narrow || wide) && first > amr.Wide.Bits(amr.Wide.SID()); !isSpeech {
		return
	}
	for _, rfci := range table.RFCIs() {
		if bits, _ := table.Bits(rfci); bits > first {
			t.nb.PeerBarred |= 1 << rfci
		}
	}
}

// isWholeOctetsFrame reports whether a frame holds a multiple of 5 ms at 64 kbit/s.
func isWholeOctetsFrame(bits int) bool {
	const bitsIn5ms = 320
	return bits > 0 && bits%bitsIn5ms == 0
}

// combinations lists the frames of a format, the highest rate first.
func combinations(all []nbup.Combination, f *media.Format) []nbup.Combination {
	octets := func(n int) { all = append(all, nbup.Combination{uint16(8*n + f.NbTrailerBits())}) }
	switch f.Class {
	case media.Octets:
		octets(f.PacketOctets())
	case media.AMR:
		for mode := f.Modes.Highest(); mode >= 0; mode-- {
			if f.Modes.Has(mode) {
				all = append(all, f.Band.Classes(uint8(mode)))
			}
		}
		all = append(all, f.Band.Classes(f.Band.SID()), nbup.Combination{})
	default:
		longest := nbLongestOpaque
		if f.Shape.NbTrailerBits > 0 {
			longest = f.Shape.Length
		}
		for frames := int(longest / f.Shape.Length); frames >= 0; frames-- {
			size := frames * len(f.Shape.Blank)
			if frames > 0 {
				octets(size)
			}
			for _, other := range f.Shape.Others {
				if time.Duration(frames+1)*f.Shape.Length <= longest {
					octets(size + other)
				}
			}
		}
	}
	return all
}

// followTable keeps what we send to the frames that were announced and are not barred.
func (t *Termination) followTable() {
	switch {
	case !t.nb.Ready():
	case t.Format.Class == media.Octets:
		t.followFrameSize()
	case t.Format.Class == media.AMR:
		var announced codec.Modes
		for _, rfci := range t.nb.Table.RFCIs() {
			if mode, speech := t.modeOf(rfci); speech && t.nb.PeerBarred>>rfci&1 == 0 {
				announced |= 1 << mode
			}
		}
		agreed := t.Format.Codec.Modes()
		t.Format.Modes = cmp.Or(agreed&announced, agreed)
	}
}

func (t *Termination) followFrameSize() {
	const octet = media.OctetTicks * media.Tick
	table := &t.nb.Table
	if _, ok := table.Find(8 * t.Format.PacketOctets()); ok {
		return
	}
	for _, rfci := range table.RFCIs() {
		bits, _ := table.Bits(rfci)
		if length := time.Duration(bits/8) * octet; isWholeOctetsFrame(bits) && length <= media.MaxPtime {
			t.Format.Ptime = length
			t.setPacketSize()
			return
		}
	}
}
