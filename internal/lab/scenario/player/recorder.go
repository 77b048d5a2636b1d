package player

import (
	"cmp"
	"io"
	"net/netip"
	"sync"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/inspect/capture"
	"github.com/bicc-isn/bicc-isn/internal/lab/scenario"
	"github.com/bicc-isn/bicc-isn/internal/net/sigtran"
)

// Recorder writes the messages and media of any number of players to one capture.
type Recorder struct {
	mu     sync.Mutex
	writer *capture.Writer
	err    error
}

// NewRecorder writes a capture's header.
func NewRecorder(w io.Writer) (*Recorder, error) {
	writer, err := capture.NewWriter(w)
	return &Recorder{writer: writer}, err
}

// Err returns the first failure to write.
func (r *Recorder) Err() error {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.err
}

func (r *Recorder) write(packet func(now time.Time) error) {
	if r == nil {
		return
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.err = cmp.Or(r.err, packet(time.Now()))
}

func (r *Recorder) message(p *scenario.Profile, sent bool, b []byte) {
	r.write(func(now time.Time) error {
		relation := sigtran.TrunkRelation(p.PointCode, p.Trunk)
		label := capture.Label{OPC: uint32(relation.Local), DPC: uint32(relation.Remote), NI: relation.NetworkIndicator}
		if !sent {
			label.OPC, label.DPC = label.DPC, label.OPC
		}
		if len(b) > 0 {
			label.SLS = b[0] & 0x0f
		}
		return r.writer.Signalling(now, label, p.Variant(), b)
	})
}

func (r *Recorder) packet(from, to netip.AddrPort, b []byte) {
	r.write(func(now time.Time) error { return r.writer.UDP(now, from, to, b) })
}
