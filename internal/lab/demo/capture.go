package demo

import (
	"bufio"
	"io"
	"net/netip"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/inspect/capture"
	"github.com/bicc-isn/bicc-isn/internal/inspect/ladder"
	"github.com/bicc-isn/bicc-isn/internal/node/trace"
	"github.com/bicc-isn/bicc-isn/isup"
)

// MaxHold bounds the call, and so the packets that wait in memory to be sorted.
const MaxHold = time.Minute

// recorder collects media packets as their senders' taps see them.
type recorder struct {
	on      atomic.Bool
	mu      sync.Mutex
	packets []packet
	// exchange holds the first messages of AAL1 bearer control.
	exchange []ladder.Arrow
}

// packet is signalling if it has no source.
type packet struct {
	at       time.Time
	src, dst netip.AddrPort
	label    capture.Label
	data     []byte
}

func (r *recorder) media(src, dst netip.AddrPort, data []byte) {
	if r.on.Load() {
		r.mu.Lock()
		defer r.mu.Unlock()
		r.packets = append(r.packets, packet{at: time.Now(), src: src, dst: dst, data: slices.Clone(data)})
	}
}

func (r *recorder) control(sender string, data []byte) {
	const most = 16
	r.mu.Lock()
	defer r.mu.Unlock()
	if arrow, ok := arrowOf(sender, data); ok && len(r.exchange) < most {
		arrow.At = time.Now()
		r.exchange = append(r.exchange, arrow)
	}
}

func (r *recorder) arrows() []ladder.Arrow {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.Clone(r.exchange)
}

// write merges the media with the messages that the nodes sent, in order of time.
func (r *recorder) write(w io.Writer, traces ...[]trace.Message) (count int, err error) {
	r.mu.Lock()
	packets := r.packets
	r.packets = nil
	r.mu.Unlock()
	for _, m := range slices.Concat(traces...) {
		if m.Sent {
			packets = append(packets, packet{at: m.Time, label: m.Label, data: m.Data})
		}
	}
	slices.SortStableFunc(packets, func(a, b packet) int { return a.at.Compare(b.at) })

	buffered := bufio.NewWriter(w)
	file, err := capture.NewWriter(buffered)
	for i := 0; i < len(packets) && err == nil; i++ {
		if p := &packets[i]; p.src.IsValid() {
			err = file.UDP(p.at, p.src, p.dst, p.data)
		} else {
			err = file.Signalling(p.at, p.label, isup.BICC, p.data)
		}
	}
	if err != nil {
		return 0, err
	}
	return len(packets), buffered.Flush()
}
