package nbup

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/bicc-isn/bicc-isn/internal/testing/testpeer"
)

// outbox keeps what a session sends.
type outbox [][]byte

func (o *outbox) SendControl(f *Frame) { *o = append(*o, f.Append(nil)) }

func (o *outbox) last(t *testing.T) (f Frame) {
	t.Helper()
	if len(*o) == 0 || f.Parse((*o)[len(*o)-1]) != nil {
		t.Fatalf("sent %x", *o)
	}
	return f
}

// The capture is of an RNC and a media gateway: an initialisation, its
// acknowledgement, then speech and comfort noise.
func TestFramesOfARealCall(t *testing.T) {
	pcap := testpeer.Capture(t, "iucs-mo-call-amr.pcap")
	var frames [][]byte
	for line := range strings.FieldsSeq(testpeer.Tshark(t, "-r", pcap, "--enable-heuristic", "rtp_udp", "-Y", "rtp", "-T", "fields", "-e", "rtp.payload")) {
		frames = append(frames, testpeer.Hex(t, line))
	}
	var sent outbox
	s := Session{Sender: &sent}
	sizes := map[int]int{}
	for _, b := range frames {
		var f Frame
		if err := f.Parse(b); err != nil || f.Corrupt || !bytes.Equal(f.Append(nil), b) {
			t.Fatalf("%x: %v, read as %+v", b, err, f)
		}
		if f.Type == Control {
			s.Receive(&f)
		} else if bits, ok := s.Table.Bits(f.RFCI); ok && (bits+7)/8 == len(f.Payload) {
			sizes[bits]++
		}
	}
	if len(frames) < 200 || sizes[244]+sizes[39]+sizes[0] != len(frames)-2 {
		t.Errorf("%d frames, whose sizes by the table are %v", len(frames), sizes)
	}
	if len(sent) != 1 || !bytes.Equal(sent[0], frames[1]) {
		t.Errorf("we acknowledge with %x, the gateway with %x", sent, frames[1])
	}

	// Given the same modes, our initialisation differs only in also offering version 2.
	s.Initialise([]Combination{{81, 103, 60}, {65, 99, 40}, {75, 84}, {61, 87}, {58, 76}, {55, 63}, {49, 54}, {42, 53}, {39}, {}}, 1)
	ours, theirs := sent.last(t).Payload, frames[0][4:]
	ours[len(ours)-2] &^= 2
	if !bytes.Equal(ours, theirs) {
		t.Errorf("we initialise with %x, the RNC with %x", ours, theirs)
	}
}

func TestChainedInitialisation(t *testing.T) {
	var sent outbox
	s := Session{Sender: &sent}
	s.Receive(&Frame{Type: Control, Payload: []byte{0x03, 0x84, 95, 0, 3, 0x10}})
	if s.Ready() {
		t.Fatal("ready after the first part")
	}
	s.Receive(&Frame{Type: Control, Number: 1, Payload: []byte{0x02, 0xc9, 1, 64, 0, 3, 0x10}})
	bits, _ := s.Table.Bits(9)
	if ack := sent.last(t); !s.Ready() || !slices.Equal(s.Table.RFCIs(), []uint8{4, 9}) || bits != 320 || s.DataType() != DataNoCRC || ack.Number != 1 || len(sent) != 2 {
		t.Errorf("RFCIs %v, sent %x", s.Table.RFCIs(), sent)
	}
}

func TestRefusals(t *testing.T) {
	for name, c := range map[string]struct {
		frame Frame
		cause uint8
	}{
		"version 3 only":     {Frame{Payload: []byte{0x02, 0x80, 8, 0, 4, 0}}, 49},
		"cut short":          {Frame{Payload: []byte{0x06, 0x00, 81}}, 42},
		"wrong CRC":          {Frame{Corrupt: true}, 1},
		"early rate control": {Frame{Procedure: RateControl, Payload: []byte{0}}, 18},
		"time alignment":     {Frame{Procedure: TimeAlignment, Number: 2, Payload: []byte{1}}, 47},
		"unknown procedure":  {Frame{Procedure: 9}, 5},
	} {
		var sent outbox
		s := Session{Sender: &sent}
		s.Receive(&c.frame)
		if f := sent.last(t); f.Role != Nack || f.Procedure != c.frame.Procedure || f.Number != c.frame.Number || f.Payload[0]>>2 != c.cause || s.Ready() {
			t.Errorf("%s: answered %+v", name, f)
		}
	}
}

func TestRoundTrip(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 500 {
		offer := make([]Combination, 1+random.IntN(MaxRFCIs-1))
		for i := range offer {
			offer[i] = Combination{uint16(random.IntN(400)), uint16(1 + random.IntN(400)), uint16(random.IntN(60))}
		}
		var fromA, fromB outbox
		a, b := Session{Sender: &fromA}, Session{Sender: &fromB}
		exchange := func() {
			b.Receive(new(fromA.last(t)))
			a.Receive(new(fromB.last(t)))
		}
		a.Initialise(offer, 1)
		exchange()
		barred := random.Uint64()&(1<<len(offer)-1) | 1
		a.Bar(barred, 2)
		exchange()
		if a.Table != b.Table || b.PeerBarred != barred || a.Version() != 2 || a.Deadline() != 0 {
			t.Fatalf("%v with %x barred: %+v and %+v", offer, barred, a, b)
		}
	}
}

func FuzzSession(f *testing.F) {
	f.Add(byte(0xe0), byte(0), []byte{0x16, 0x80, 81, 103, 60, 0x10, 0, 3, 0})
	f.Add(byte(0xe0), byte(0x11), []byte{9, 0xff, 0x80})
	f.Fuzz(func(t *testing.T, first, second byte, payload []byte) {
		var frame Frame
		_ = frame.Parse(payload)
		// With right CRCs, so that the input reaches the procedures.
		sum := headerCRC.sum([]byte{first, second})<<10 | payloadCRC.sum(payload)
		if frame.Parse(append([]byte{first, second, byte(sum >> 8), byte(sum)}, payload...)) != nil || frame.Type != Control {
			return
		}
		var sent outbox
		s := Session{Sender: &sent}
		s.Initialise([]Combination{{320}}, 1)
		s.Receive(&Frame{Role: Ack, Version: 1})
		s.Bar(1, 2)
		s.Receive(&frame)
		if frame.Role != Request && len(sent) > 2 {
			t.Errorf("an answer was answered with %+v", sent.last(t))
		}
	})
}
