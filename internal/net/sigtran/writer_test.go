package sigtran

import (
	"testing"

	"github.com/bicc-isn/bicc-isn/internal/model/queue"
	"github.com/bicc-isn/bicc-isn/internal/net/sigtran/m3ua"
	"github.com/bicc-isn/bicc-isn/internal/net/sigtran/transport"
)

// narrowStream takes only room octets at once, and anything from the writer.
type narrowStream struct {
	transport.Conn
	room int
	wire []byte
}

func (s *narrowStream) WriteNow(data []byte) int {
	n := min(len(data), s.room)
	s.wire, s.room = append(s.wire, data[:n]...), s.room-n
	return n
}

func (s *narrowStream) Write(data []byte, _ []transport.Frame) error {
	s.wire = append(s.wire, data...)
	return nil
}

func TestNothingComesBetweenThePartsOfAWrite(t *testing.T) {
	beat := m3ua.Message{Type: m3ua.BEAT}
	for room, want := range map[int]string{
		0: string(beat.Append(nil)) + "firstsecond",
		2: "first" + string(beat.Append(nil)) + "second",
		9: "firstsecond" + string(beat.Append(nil)),
	} {
		s := &narrowStream{room: room}
		a := &association{link: new(link), conn: s, stream: s, outbox: outbox{wake: queue.NewSignal()}}
		for _, payload := range []string{"first", "second"} {
			if _, err := a.outbox.addTraffic(&m3ua.Message{Payload: []byte(payload)}, true, 0); err != nil {
				t.Fatal(err)
			}
			a.flush()
		}
		a.outbox.addManagement(&beat)
		w := &writer{association: a}
		w.outbox.takeTraffic(&w.traffic)
		if err := w.writeTraffic(); err != nil || string(s.wire) != want || a.outbox.backlog.Load() != 0 || a.written.Load() != 2 {
			t.Errorf("with room for %d: %q, %v", room, s.wire, err)
		}
	}
}
