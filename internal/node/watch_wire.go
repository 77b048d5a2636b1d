package node

import (
	"net/netip"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
)

// wire holds the streams that also want what does not pass the event loop: M3UA management and media packets.
type wire struct {
	changing sync.Mutex
	taps     atomic.Pointer[[]wireTap]
}

type wireTap struct {
	stream *Stream[Message]
	wants  func(*callinfo.Message) bool
}

// WatchWire adds M3UA management, RTP and RTCP to a stream of WatchMessages, until stop is
// called. wants runs on any goroutine, so it must be quick and keep nothing.
func (n *Node) WatchWire(s *Stream[Message], wants func(*callinfo.Message) bool) (stop func()) {
	n.wire.change(func(taps []wireTap) []wireTap { return append(taps, wireTap{s, wants}) })
	return func() {
		n.wire.change(func(taps []wireTap) []wireTap {
			return slices.DeleteFunc(taps, func(t wireTap) bool { return t.stream == s })
		})
	}
}

func (w *wire) change(edit func([]wireTap) []wireTap) {
	w.changing.Lock()
	defer w.changing.Unlock()
	var taps []wireTap
	if old := w.taps.Load(); old != nil {
		taps = slices.Clone(*old)
	}
	taps = edit(taps)
	if len(taps) == 0 {
		w.taps.Store(nil)
		return
	}
	w.taps.Store(&taps)
}

func (w *wire) management(link string, sent bool, local, remote netip.AddrPort, data []byte) {
	if taps := w.taps.Load(); taps != nil {
		offer(*taps, callinfo.Message{Trunk: link, Protocol: callinfo.M3UA, Sent: sent, Local: local, Remote: remote, Data: data})
	}
}

func (w *wire) media(call uint64, sent bool, local, remote netip.AddrPort, packet []byte) {
	taps := w.taps.Load()
	if taps == nil {
		return
	}
	m := callinfo.Message{Call: call, Protocol: callinfo.RTP, Sent: sent, Local: local, Remote: remote, Data: packet}
	if len(packet) > 1 && packet[1] >= 192 && packet[1] <= 223 { // RFC 5761 §4
		m.Protocol = callinfo.RTCP
	}
	offer(*taps, m)
}

func (w *wire) wantsMedia(call uint64) bool {
	taps := w.taps.Load()
	return taps != nil && slices.ContainsFunc(*taps, func(t wireTap) bool { return t.wants(&callinfo.Message{Call: call, Protocol: callinfo.RTP}) })
}

func offer(taps []wireTap, m callinfo.Message) {
	m.Time = time.Now()
	for _, t := range taps {
		if t.wants(&m) {
			var shown Message
			shown.Message.Message = m
			t.stream.push(shown.clone(), len(m.Data))
		}
	}
}
