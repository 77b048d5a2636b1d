package trace

import (
	"bytes"
	"math/rand/v2"
	"net/netip"
	"reflect"
	"testing"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/inspect/capture"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
)

func randomMessage(r *rand.Rand, call uint64) Message {
	m := Message{
		Message: callinfo.Message{
			Time: time.Unix(0, r.Int64()), Call: call, Trunk: "trunk"[:1+r.IntN(5)], Sent: r.IntN(2) == 0, Malformed: r.IntN(9) == 0,
			Protocol: []provision.Protocol{provision.ProtocolBICC, provision.ProtocolISUP, provision.ProtocolSIP}[r.IntN(3)],
			Data:     bytes.Repeat([]byte{byte(r.Uint32())}, 1+r.IntN(300)),
		},
		Label: capture.Label{OPC: r.Uint32(), DPC: r.Uint32(), NI: 2, SLS: uint8(r.Uint32())},
	}
	if m.Protocol == provision.ProtocolSIP && r.IntN(4) > 0 {
		m.Local, m.Remote = netip.MustParseAddrPort("127.0.0.1:5060"), netip.MustParseAddrPort("[::1]:5070")
	}
	return m
}

// The ring wraps many times, and calls share chains.
func TestACallKeepsItsLatestMessagesUnchanged(t *testing.T) {
	const size, calls = 8 << 10, 40
	r, ring, added := rand.New(rand.NewPCG(1, 2)), NewRing(size), map[uint64][]Message{}
	for i := range 3000 {
		m := randomMessage(r, 1+r.Uint64N(calls))
		ring.Add(&m.Message, m.Label)
		added[m.Call] = append(added[m.Call], m)
		octets := 0
		for call, all := range added {
			kept := ring.Call(call)
			if call == m.Call && len(kept) == 0 || len(kept) > 0 && !reflect.DeepEqual(kept, all[len(all)-len(kept):]) {
				t.Fatalf("after %d messages, call %d has %+v", i+1, call, kept)
			}
			for _, k := range kept {
				octets += recordSize(&k.Message)
			}
		}
		if octets > size || i > 100 && octets < size*3/4 {
			t.Fatalf("after %d messages, a ring of %d octets keeps %d", i+1, size, octets)
		}
	}
}

func TestSupervisionAndGiantsPushNothingOut(t *testing.T) {
	ring := NewRing(4 << 10)
	ring.Add(&callinfo.Message{Call: 7, Data: []byte("IAM")}, capture.Label{})
	ring.Add(&callinfo.Message{Call: 8, Data: make([]byte, 5<<10)}, capture.Label{})
	for range 1000 {
		ring.Add(&callinfo.Message{Data: []byte("CQM")}, capture.Label{})
	}
	if kept := ring.Call(7); len(kept) != 1 || string(kept[0].Data) != "IAM" || len(ring.Call(8))+len(ring.Call(0)) > 0 {
		t.Errorf("call 7 has %v, call 8 %v", kept, ring.Call(8))
	}
}

func TestOneCallYieldsABoundedLadder(t *testing.T) {
	ring := NewRing(1 << 20)
	for i := range MaxPerCall + 5 {
		ring.Add(&callinfo.Message{Call: 1, Time: time.Unix(int64(i), 0)}, capture.Label{})
	}
	if kept := ring.Call(1); len(kept) != MaxPerCall || kept[0].Time.Unix() != 5 {
		t.Errorf("got %d messages, from %v on", len(kept), kept[0].Time.Unix())
	}
}

func TestAddDoesNotAllocate(t *testing.T) {
	ring, m := NewRing(4<<10), randomMessage(rand.New(rand.NewPCG(3, 4)), 1)
	if n := testing.AllocsPerRun(100, func() { ring.Add(&m.Message, m.Label) }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}
