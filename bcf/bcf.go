// Package bcf is the bearer control function: the RTP endpoints of a node, the
// relay between them, Nb framing, emulated AAL1, and the sound of its built-in lines.
//
// Call control reserves a termination for each side of a call, connects each
// when its address and codec are known, and joins the two. Packets are handled
// on the package's own goroutines and never reach call control.
package bcf

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"runtime"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/bicc-isn/bicc-isn/bcf/internal/engine"
	"github.com/bicc-isn/bicc-isn/bcf/internal/media"
	"github.com/bicc-isn/bicc-isn/bcf/internal/nomedia"
	"github.com/bicc-isn/bicc-isn/bcf/internal/offload"
	"github.com/bicc-isn/bicc-isn/bcf/internal/udp"
	"github.com/bicc-isn/bicc-isn/bcf/internal/wav"
	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/model/speech"
)

const maxDefaultLoops = 8

// Options configure bearer control. The zero value carries RTP on loopback.
type Options struct {
	// Media gets its defaults filled in.
	Media Media
	// OnEvent is called from one goroutine of this package, never from within a
	// method of BCF. Media goes on while it runs, but further events wait.
	OnEvent func(Event)
	// Tap sees every packet sent or received, before it is sent or looked at. It is
	// called from several goroutines, holds media up, and must not keep the bytes.
	Tap func(src, dst netip.AddrPort, packet []byte)
	// Watch is like Tap for RTP and RTCP, and also names the packet's call.
	Watch func(call uint64, sent bool, local, remote netip.AddrPort, packet []byte)
	// Watched says whether Watch wants a call's packets now, which keeps them from being forwarded in the kernel.
	Watched func(call uint64) bool
	// Logger hears of recordings that fail, and of a kernel that will not forward.
	Logger *zap.Logger
	// Loops is the number of goroutines that handle media. The default is half of
	// the processors, from 1 to 8. As many again handle transcoded calls.
	Loops int
}

// BCF is a node's bearer control. One goroutine calls the methods of Control
// and, last, Close.
type BCF struct {
	Control
	backend backend
	events  *media.Events
	closed  sync.Once
	loops   int
	// forwarder is nil unless the kernel relays.
	forwarder *offload.Forwarder
}

type backend interface {
	Control
	PortsInUse() int
	Close()
}

// New starts bearer control. It fails on settings that are not valid, and on
// an address that this host does not have.
func New(o Options) (*BCF, error) {
	o = o.withDefaults()
	if err := o.Media.Validate(); err != nil {
		return nil, fmt.Errorf("media: %w", err)
	}
	if o.Media.Mode == provision.MediaModeNone {
		events := media.StartEvents(o.OnEvent)
		return assemble(nomedia.New(&o.Media, events), events, o.Loops), nil
	}
	pollers, err := openPollers(&o)
	if err != nil {
		return nil, err
	}
	shared := &media.Shared{Settings: o.Media, Events: media.StartEvents(o.OnEvent), Tap: o.Tap, Watch: o.Watch, Epoch: time.Now().Add(-time.Second)}
	shared.Watched, shared.Forwarder = o.Watched, openForwarder(&o)
	e := engine.New(shared, pollers, o.Logger)
	b := assemble(e, shared.Events, o.Loops)
	b.forwarder = shared.Forwarder
	if err := e.OpenAAL1(); err != nil {
		_ = b.Close()
		return nil, err
	}
	return b, nil
}

func openForwarder(o *Options) *offload.Forwarder {
	if !o.Media.Offload {
		return nil
	}
	forwarder, err := offload.Open(o.Media.Address, *o.Media.DSCP)
	if err != nil {
		o.Logger.Warn("media.offload is not possible, so media is relayed in user space", zap.Error(err))
	}
	return forwarder
}

func assemble(b backend, events *media.Events, loops int) *BCF {
	return &BCF{Control: b, backend: b, events: events, loops: loops}
}

func (o Options) withDefaults() Options {
	o.Media = o.Media.WithDefaults()
	if o.OnEvent == nil {
		o.OnEvent = func(Event) {}
	}
	if o.Logger == nil {
		o.Logger = zap.NewNop()
	}
	if o.Loops < 1 {
		o.Loops = min(max(runtime.GOMAXPROCS(0)/2, 1), maxDefaultLoops)
	}
	return o
}

func openPollers(o *Options) ([]udp.Poller, error) {
	probe, err := net.ListenUDP("udp", net.UDPAddrFromAddrPort(netip.AddrPortFrom(o.Media.Address, 0)))
	if err != nil {
		return nil, fmt.Errorf("media.address: %w; give an address of this host", err)
	}
	_ = probe.Close()
	pollers := make([]udp.Poller, 2*o.Loops)
	for i := range pollers {
		pollers[i], err = udp.NewPoller(*o.Media.DSCP)
		if err != nil {
			for _, opened := range pollers[:i] {
				opened.Close()
			}
			return nil, fmt.Errorf("media: %w", err)
		}
	}
	return pollers, nil
}

// PortsInUse counts the RTP terminations, each of which has a port and the RTCP
// port above it, and the AAL1 terminations. Any goroutine may call it.
func (b *BCF) PortsInUse() int { return b.backend.PortsInUse() }

const (
	// codingShare is how much of a loop's processor transcoding may take, before audio would suffer.
	codingShare = 0.8
	// packetLoad is the share that the packets of one side of a call take.
	packetLoad = 0.0008
)

// CodingLoad returns the share of the capacity for transcoding that one side of a call takes,
// or says why its codec cannot be coded.
func (b *BCF) CodingLoad(c codec.Codec) (float64, error) {
	if !speech.Can(c) {
		return 0, speech.Check(c)
	}
	return (speech.Cost(c) + packetLoad) / (codingShare * float64(b.loops)), nil
}

// Record writes both directions of a termination's call to a file, until the termination is released.
func (b *BCF) Record(h Handle) error {
	if e, hasMedia := b.backend.(*engine.Engine); hasMedia {
		return e.Record(h)
	}
	return errors.New("nothing is recorded, since media.mode is none")
}

// Close releases every termination, finishes the recordings, and waits for
// OnEvent to have taken the last events.
func (b *BCF) Close() error {
	b.closed.Do(func() {
		b.backend.Close()
		b.events.Stop()
		if b.forwarder != nil {
			b.forwarder.Close()
		}
	})
	return nil
}

// CheckSound reads the file that a line is to play, and says why it could not be played.
func CheckSound(m Media, name string) error {
	_, err := wav.Load(m.PlayDir, name)
	return err
}
