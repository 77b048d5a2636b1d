package sigtran

import (
	"testing"

	"github.com/bicc-isn/bicc-isn/internal/model/provision"
)

// echoes is two stacks on loopback, one of which returns whatever it receives.
type echoes struct {
	*Stack
	peer    *Destination
	payload []byte
}

func newEchoes(tb testing.TB, transport string) echoes {
	near, far, stop := New(Options{}), New(Options{}), make(chan struct{})
	tb.Cleanup(func() { near.Close(); far.Close(); close(stop) })
	far.SetDestination(Relation{Links: []string{"l"}, Local: 2, Remote: 1})
	if err := far.SetLink(provision.Link{Name: "l", Transport: transport, Listen: "127.0.0.1:0"}); err != nil {
		tb.Fatal(err)
	}
	go echo(far, stop)
	e := echoes{near, near.SetDestination(Relation{Links: []string{"l"}, Local: 1, Remote: 2}), make([]byte, 100)}
	if err := near.SetLink(provision.Link{Name: "l", Transport: transport, Connect: far.Links()[0].Listening.String()}); err != nil {
		tb.Fatal(err)
	}
	for near.Links()[0].State != StateActive {
		<-near.Ready()
		near.Receive()
	}
	return e
}

func echo(s *Stack, stop <-chan struct{}) {
	for {
		select {
		case <-stop:
			return
		case <-s.Ready():
		}
		for _, in := range s.Receive() {
			if in.Kind == Message {
				_ = in.Destination.Send(uint32(in.SLS), in.Payload) // a loss stalls the caller
			}
		}
		s.Flush()
	}
}

// run has count messages echoed, with at most 256 on their way.
func (e echoes) run(tb testing.TB, count int) {
	for sent, back := 0, 0; back < count; {
		for ; sent < count && sent-back < 256; sent++ {
			if err := e.peer.Send(uint32(sent&15), e.payload); err != nil {
				tb.Fatal(err)
			}
		}
		e.Flush()
		<-e.Ready()
		for _, in := range e.Receive() {
			if in.Kind == Message {
				back++
			}
		}
	}
}

func TestMessagesOverTCPAllocateNothing(t *testing.T) {
	e := newEchoes(t, "tcp")
	e.run(t, 10000)
	// The average is rounded down, which hides a queue that grows once more.
	if got := testing.AllocsPerRun(200, func() { e.run(t, 100) }); got > 0 {
		t.Errorf("%v allocations for 100 echoes", got)
	}
}

func BenchmarkEcho(b *testing.B) {
	for _, transport := range []string{"tcp", "sctp-udp"} {
		b.Run(transport, func(b *testing.B) {
			e := newEchoes(b, transport)
			b.ReportAllocs()
			b.ResetTimer()
			e.run(b, b.N)
		})
	}
}
