package sigtran

import (
	"bytes"
	"encoding/binary"
	"errors"
	"testing"

	"github.com/bicc-isn/bicc-isn/internal/model/provision"
)

func TestTCP(t *testing.T) {
	t.Parallel()
	testTransport(t, provision.Link{Transport: "tcp"})
}

func TestSCTPInUDP(t *testing.T) {
	t.Parallel()
	testTransport(t, provision.Link{Transport: "sctp-udp"})
}

func TestBareSCTPInUDP(t *testing.T) {
	t.Parallel()
	testTransport(t, provision.Link{Transport: "sctp-udp", Adaptation: "none"})
}

// testTransport holds what must be true over every transport.
func testTransport(t *testing.T, link provision.Link) {
	for name, test := range map[string]func(*testing.T, pair){
		"each CIC stays in order":            testOrder,
		"sizes":                              testSizes,
		"operator takes either end down":     testOperator,
		"queued messages outlive their link": testOrderlyEnd,
		"a second peer is turned away":       testOnePeerAtATime,
		"a deaf user holds the sender up":    testBackPressure,
	} {
		t.Run(name, func(t *testing.T) { test(t, newPair(t, link)) })
	}
}

func testOrder(t *testing.T, p pair) {
	const count = 4000
	for i := range uint32(count) {
		if err := p.toB.Send(i%16, binary.BigEndian.AppendUint32(nil, i)); err != nil {
			t.Fatal(err)
		}
	}
	p.a.Flush()
	var rounds [16]uint32
	for range count {
		in := p.b.await(Message, "")
		got := binary.BigEndian.Uint32(in.Payload)
		cic := got % 16
		if want := 16*rounds[cic] + cic; got != want || in.Destination != p.toA {
			t.Fatalf("CIC %d brought message %d, want %d", cic, got, want)
		}
		rounds[cic]++
	}
}

func testSizes(t *testing.T, p pair) {
	for _, size := range []int{1, 2, 3, 4, 272, 4096, MaxPayload} {
		payload := bytes.Repeat([]byte{byte(size), 7, 9}, size)[:size]
		p.b.send(p.toA, 0, string(payload))
		if got := p.a.await(Message, "").Payload; !bytes.Equal(got, payload) {
			t.Fatalf("sent %d octets, and %d others came", size, len(got))
		}
	}
	for _, size := range []int{0, MaxPayload + 1} {
		if err := p.toA.Send(0, make([]byte, size)); !errors.Is(err, ErrSize) {
			t.Errorf("Send of %d octets: %v", size, err)
		}
	}
}

func testOperator(t *testing.T, p pair) {
	p.a.enable("l", false)
	p.a.await(Unreachable, "link l: taken down by the operator")
	p.b.await(Unreachable, "")
	if err := p.toB.Send(0, []byte("x")); !errors.Is(err, ErrUnreachable) {
		t.Fatalf("Send on a link that is down: %v", err)
	}
	p.a.enable("l", true)
	p.awaitReachable()
	p.sendBothWays()

	p.b.enable("l", false)
	p.a.await(Unreachable, "")
	p.b.awaitFault("l", "taken down by the operator")
	p.b.enable("l", true)
	p.b.await(Reachable, "")
	p.b.send(p.toA, 0, "back")
	p.a.await(Message, "back")
}

func testOrderlyEnd(t *testing.T, p pair) {
	if err := p.toB.Send(3, []byte("last words")); err != nil {
		t.Fatal(err)
	}
	p.a.Close()
	p.b.await(Message, "last words")
	p.b.awaitState("l", StateListening)
}

func testOnePeerAtATime(t *testing.T, p pair) {
	second := newUser(t)
	toB := second.trunk(1, 2, "l")
	second.set(p.a.link("l").config)
	p.b.awaitFault("l", "already has a peer")
	p.sendBothWays()

	p.a.Close()
	p.b.await(Reachable, "")
	p.b.send(p.toA, 0, "your turn")
	second.await(Message, "your turn")
	second.send(toB, 0, "thanks")
	p.b.await(Message, "thanks")
}

func testBackPressure(t *testing.T, p pair) {
	const ceiling = 64 << 20 // far above the queues and the sockets' buffers together
	payload := make([]byte, 4000)
	p.b.gate.Lock()
	sent := 0
	for ; sent*len(payload) < ceiling && p.toB.Send(0, payload) == nil; sent++ {
		p.a.Flush()
	}
	p.b.gate.Unlock()
	if status := p.a.status("l"); status.Dropped != 1 || status.Backlog > MaxBacklog+2*len(payload) {
		t.Fatalf("after %d messages: %+v", sent, status)
	}
	p.b.eventually("every accepted message", func() bool { return p.b.status("l").Received == uint64(sent) })
	p.a.eventually("an empty queue", func() bool { return p.toB.Backlog() == 0 })
}
