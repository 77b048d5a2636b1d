package engine_test

import (
	"bytes"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/bicc-isn/bicc-isn/bcf/internal/nbup"
	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/isup"
)

func nbControl(role nbup.Role, p nbup.Procedure, version uint8, payload ...byte) []byte {
	return (&nbup.Frame{Type: nbup.Control, Role: role, Procedure: p, Version: version, Payload: payload}).Append(nil)
}

func nbData(rfci uint8, payload []byte) []byte {
	return (&nbup.Frame{RFCI: rfci, Payload: payload}).Append(nil)
}

// amrInitialisation numbers its RFCIs unlike we do: 7 is 12.2, 2 is 7.4, 3 is 4.75 kbit/s, and 0 comfort noise.
func amrInitialisation(versions byte) []byte {
	return nbControl(nbup.Request, nbup.Initialisation, 0, 0x06, 7, 81, 103, 60, 2, 61, 87, 0, 3, 42, 53, 0, 0x80, 39, 0, 0, 0, versions, 0)
}

// pcmInitialisation announces 20 ms frames with RFCI 1.
var pcmInitialisation = nbControl(nbup.Request, nbup.Initialisation, 0, 0x02, 0xc1, 0x05, 0x00, 0, 2, 0)

func (p *peer) heardNb(typ nbup.PDUType) (all []nbup.Frame) {
	p.lab.Helper()
	for _, packet := range p.heard() {
		var f nbup.Frame
		if err := f.Parse(packet.Payload); err != nil || f.Corrupt {
			p.lab.Fatalf("%x: %v", packet.Payload, err)
		}
		if f.Type == typ {
			all = append(all, f)
		}
	}
	return all
}

func TestInitialisationIsRepeatedUntilAcknowledged(t *testing.T) {
	run(t, func(l *lab) {
		p := l.peer(with(nb(codec.PCMA), initiator))
		l.join(l.line(tone, codec.PCMA), p.term)
		l.wait(2 * time.Second)
		requests := len(p.heardNb(nbup.Control))
		if data := len(p.heardNb(nbup.DataWithCRC)); requests < 4 || data != 0 {
			l.Fatalf("%d requests and %d data frames", requests, data)
		}
		l.wantProblem(p.term, "has not acknowledged")
		p.deliver(p.next(nbControl(nbup.Ack, nbup.Initialisation, 1), 0))
		l.wait(10 * time.Second)
		data := p.heardNb(nbup.DataWithCRC)
		if len(p.heardNb(nbup.Control)) != requests || len(data) != 2000 || !isUpAlone(l.reported()) {
			l.Fatalf("%d data frames, events %+v", len(data), l.reported())
		}
		at := offsets(p.heard()[requests:])
		for i, f := range data[:40] {
			if len(f.Payload) != 40 || f.Number != (data[0].Number+uint8(i))%16 || at[i] != [2]int{i, 80 * i} {
				l.Fatalf("frame %d at %v: %+v", i, at[i], f)
			}
		}
	})
}

func TestInitialisationFailsOnceWithThePeersReason(t *testing.T) {
	run(t, func(l *lab) {
		p := l.peer(with(nb(codec.AMR), initiator))
		p.deliver(p.next(nbControl(nbup.Nack, nbup.Initialisation, 0, 49<<2), 0))
		l.wait(5 * time.Second)
		if len(l.reported()) != 0 {
			l.Fatal("gave up too soon")
		}
		l.wait(time.Minute)
		got := l.reported()
		if len(got) != 1 || got[0].Kind != bearer.Failed || got[0].Cause != isup.CauseResourceUnavailable || !strings.Contains(got[0].Reason, "mode version not supported") {
			l.Errorf("%+v", got)
		}
	})
}

func TestInitialisationThatOvertakesTheSignallingIsAnswered(t *testing.T) {
	run(t, func(l *lab) {
		p := l.unconnectedPeer(bearer.Spec{}, 96)
		p.deliver(p.next(pcmInitialisation, 0))
		l.connect(p.term, nb(codec.PCMA), p.addr)
		l.join(p.term, l.line(silence, codec.PCMA))
		l.wait(30 * ms)
		if got := p.heardNb(nbup.Control); len(got) != 1 || got[0].Role != nbup.Ack || got[0].Version != 1 {
			l.Errorf("answered %+v", got)
		}
		if got := p.heardNb(nbup.DataWithCRC); len(got) != 2 || got[0].RFCI != 1 || len(got[0].Payload) != 160 {
			l.Errorf("sent %+v, want the peer's RFCI and frame size", got)
		}
	})
}

func TestCodecChangeInitialisesAgainInEitherOrder(t *testing.T) {
	for _, initiatorFirst := range []bool{true, false} {
		run(t, func(l *lab) {
			c := l.call(tone, echo, nb(codec.AMRWB))
			h, next := c.hops[0], nb(codec.PCMA)
			steps := []func(){
				func() { l.connect(h.out, with(next, initiator), h.in.Local); l.must(l.Connect(c.caller.Handle, &next)) },
				func() { l.connect(h.in, next, h.out.Local); l.must(l.Connect(c.called.Handle, &next)) },
			}
			if !initiatorFirst {
				slices.Reverse(steps)
			}
			for _, step := range steps {
				l.wait(300 * ms)
				step()
			}
			before := l.stats(c.caller).PacketsReceived
			l.wait(4 * time.Second)
			if s := l.stats(c.caller); s.Pattern != "intact" || s.PacketsReceived-before < 780 {
				l.Errorf("%+v", s)
			}
			l.wantProblem(h.in)
			l.wantProblem(h.out)
		})
	}
}

func TestRateControlAndModeRequestsMapToEachOther(t *testing.T) {
	run(t, func(l *lab) {
		gateway, phone := l.relay(nb(codec.AMR), with(plain(codec.AMR), octetAligned))
		speech := ramp(31)
		speech[30] = 0x10
		gateway.deliver(
			gateway.next(amrInitialisation(3), 0), gateway.next(nbData(7, speech), 320),
			gateway.next(nbControl(nbup.Request, nbup.RateControl, 1, 8, 0x01), 0), gateway.next(nbData(7, speech), 320),
		)
		if want := slices.Concat([]byte{0xf0, 0x3c}, speech, []byte{0x40, 0x3c}, speech); !bytes.Equal(phone.heardOctets(), want) {
			l.Errorf("with 12.2 barred: %x, want a request for 7.4 kbit/s", phone.heardOctets())
		}
		if got := offsets(phone.heard()); !slices.Equal(got, [][2]int{{0, 0}, {1, 160}}) {
			l.Errorf("numbered %v", got)
		}

		for range 2 {
			phone.deliver(phone.next(slices.Concat([]byte{0x10, 0x3c}, speech), 160))
		}
		l.wait(150 * ms)
		gateway.deliver(gateway.next(nbControl(nbup.Ack, nbup.RateControl, 1, 8, 0), 0))
		l.wait(time.Second)
		control := gateway.heardNb(nbup.Control)
		if len(control) != 4 || control[1].Role != nbup.Ack || control[3].Role != nbup.Request || !bytes.Equal(control[3].Payload, []byte{8, 0x21}) {
			l.Errorf("got %+v, want two acknowledgements, then RFCIs 2 and 7 barred and one repeat", control)
		}
	})
}

func TestLineObeysRateControl(t *testing.T) {
	run(t, func(l *lab) {
		p := l.peer(nb(codec.AMR))
		l.join(p.term, l.line(tone, codec.AMR))
		p.deliver(p.next(amrInitialisation(1), 0))
		l.wait(50 * ms)
		p.deliver(p.next(nbControl(nbup.Request, nbup.RateControl, 0, 8, 0x21), 0), p.next(nbData(0, make([]byte, 5)), 320))
		l.wait(50 * ms)
		if data := p.heardNb(nbup.DataWithCRC); data[0].RFCI != 7 || data[len(data)-1].RFCI != 3 {
			l.Errorf("%+v", data)
		}
	})
}

func TestLineKeepsToTheModesThatThePeerAnnounced(t *testing.T) {
	run(t, func(l *lab) {
		p := l.peer(nb(codec.AMR))
		l.join(p.term, l.line(tone, codec.AMR))
		p.deliver(p.next(nbControl(nbup.Request, nbup.Initialisation, 0, 0x04, 0x85, 61, 87, 0, 1, 0), 0))
		l.wait(50 * ms)
		if data := p.heardNb(nbup.DataWithCRC); len(data) < 2 || data[0].RFCI != 5 {
			l.Errorf("%+v", data)
		}
	})
}

func TestModesThatThePeerLeftOutAreNotRequested(t *testing.T) {
	run(t, func(l *lab) {
		gateway, phone := l.relay(nb(codec.AMR), with(plain(codec.AMR), octetAligned))
		only74 := nbControl(nbup.Request, nbup.Initialisation, 0, 0x04, 0x85, 61, 87, 0, 1, 0)
		gateway.deliver(gateway.next(only74, 0), gateway.next(nbData(5, make([]byte, 19)), 320))
		if got := phone.heardOctets(); !bytes.HasPrefix(got, []byte{0x40, 0x24}) {
			l.Errorf("got %x, want a request for 7.4 kbit/s", got)
		}
	})
}

func TestDamagedAMRIsPassedOnAsDamaged(t *testing.T) {
	run(t, func(l *lab) {
		gateway, phone := l.relay(nb(codec.AMR), with(plain(codec.AMR), octetAligned))
		badPayload, badHeader := nbData(3, make([]byte, 12)), nbData(3, make([]byte, 12))
		badPayload[5] ^= 1
		badHeader[1] ^= 1
		for _, frame := range [][]byte{amrInitialisation(1), badPayload, badHeader, nbData(9, nil), nbData(7, make([]byte, 12))} {
			gateway.deliver(gateway.next(frame, 320))
		}
		if got := phone.heard(); len(got) != 1 || got[0].Payload[1] != 0x00 || l.stats(gateway.term).Discarded != 3 {
			l.Errorf("heard %v, want one frame without the quality bit; %+v", got, l.stats(gateway.term))
		}
	})
}

func TestInexactNbTimestampsLoseNothing(t *testing.T) {
	run(t, func(l *lab) {
		gateway, phone := l.relay(nb(codec.PCMA), pcma)
		gateway.deliver(gateway.next(pcmInitialisation, 0))
		for i, units := range []uint32{160, 500, 0} {
			gateway.deliver(gateway.next(nbData(1, ramp(480)[160*i:][:160]), units))
		}
		if got := offsets(phone.heard()); !bytes.Equal(phone.heardOctets(), ramp(480)) || !slices.Equal(got, [][2]int{{0, 0}, {1, 160}, {2, 320}}) {
			l.Errorf("numbered %v", got)
		}
	})
}

func isUpAlone(events []bearer.Event) bool { return len(events) == 1 && events[0].Kind == bearer.Up }

// limitedInitialisation has RFCIs 0 to 3 for 7.4, 12.2, 5.9 and 4.75 kbit/s (TS 26.102 table 6-2), and offers mode version 2.
var limitedInitialisation = nbControl(nbup.Request, nbup.Initialisation, 0,
	0x06, 0x00, 61, 87, 0, 0x01, 81, 103, 60, 0x02, 55, 63, 0, 0x83, 42, 53, 0, 0x00, 0x02, 0x00)

func TestTheFirstRFCIIsTheInitialMaximumRate(t *testing.T) {
	run(t, func(l *lab) {
		p := l.peer(nb(codec.AMR))
		l.join(p.term, l.line(silence, codec.AMR))
		p.deliver(p.next(limitedInitialisation, 0))
		l.wait(200 * ms)
		data := p.heardNb(nbup.DataWithCRC)
		if len(data) == 0 || slices.ContainsFunc(data, func(f nbup.Frame) bool { return f.RFCI != 0 }) || !isUpAlone(l.reported()) {
			l.Errorf("sent %+v, events %+v", data, l.reported())
		}
	})
}

func TestAfterACodecChangeWeInitialiseOnlyIfThePeerDoesNot(t *testing.T) {
	for _, role := range []bearer.Stream{nb(codec.PCMA), with(nb(codec.PCMA), initiator)} {
		for peerInitialises, want := range map[bool]int{true: 0, false: 1} {
			run(t, func(l *lab) {
				p := l.peer(role)
				p.deliver(p.next(pcmInitialisation, 0))
				l.wait(5 * time.Second)
				before := len(p.heardNb(nbup.Control))
				if peerInitialises {
					p.deliver(p.next(limitedInitialisation, 0))
				}
				changed := role
				changed.Codec = codec.AMR
				l.connect(p.term, changed, p.addr)
				l.wait(time.Second)
				requests := slices.DeleteFunc(p.heardNb(nbup.Control)[before:], func(f nbup.Frame) bool { return f.Role != nbup.Request })
				if min(len(requests), 1) != want {
					l.Errorf("initiator %v, peer initialises %v: sent %+v", role.Initiator, peerInitialises, requests)
				}
			})
		}
	}
}

func TestEVSPassesBetweenNbAndRTP(t *testing.T) {
	run(t, func(l *lab) {
		plain := bearer.Stream{Codec: codec.EVS, PayloadType: 110}
		c := l.call(silence, echo, nb(codec.EVS), plain, nb(codec.EVS))
		l.wait(time.Second)
		if s := l.stats(c.caller); s.PacketsReceived < 45 {
			l.Errorf("%+v", s)
		}
	})
}

func TestATransitNodePassesTheInitialMaximumRateOn(t *testing.T) {
	run(t, func(l *lab) {
		in, out := l.peer(nb(codec.AMR)), l.peer(with(nb(codec.AMR), initiator))
		l.join(in.term, out.term)
		in.deliver(in.next(limitedInitialisation, 0))
		out.deliver(out.next(nbControl(nbup.Ack, nbup.Initialisation, 1), 0))
		l.wait(30 * ms)
		// Our RFCIs 0 to 2 are 12.2, 10.2 and 7.95 kbit/s, and a barred one has its bit set, from the top.
		sent := out.heardNb(nbup.Control)
		if last := sent[len(sent)-1]; last.Procedure != nbup.RateControl || last.Payload[1] != 0xe0 {
			l.Errorf("sent %+v", sent)
		}
	})
}
