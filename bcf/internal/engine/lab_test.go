package engine_test

import (
	"errors"
	"net/netip"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pion/rtp"
	"go.uber.org/zap"

	"github.com/bicc-isn/bicc-isn/bcf/internal/engine"
	"github.com/bicc-isn/bicc-isn/bcf/internal/media"
	"github.com/bicc-isn/bicc-isn/bcf/internal/udp"
	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/isup"
)

const ms = time.Millisecond

var (
	pcma = bearer.Stream{Codec: codec.PCMA, PayloadType: 8}
	pcmu = bearer.Stream{Codec: codec.PCMU}
)

func plain(c codec.Codec) bearer.Stream { return bearer.Stream{Codec: c, PayloadType: 97} }
func nb(c codec.Codec) bearer.Stream    { return bearer.Stream{Codec: c, PayloadType: 96, Nb: true} }

func with(s bearer.Stream, change func(*bearer.Stream)) bearer.Stream {
	change(&s)
	return s
}

func initiator(s *bearer.Stream)    { s.Initiator = true }
func octetAligned(s *bearer.Stream) { s.OctetAlign = true }
func events(s *bearer.Stream)       { s.EventType = 101 }
func detecting(s *bearer.Stream)    { s.DetectDigits = true }

// lab is an engine with two loops on a simulated network, in simulated time.
type lab struct {
	*testing.T
	*engine.Engine
	close func()
	calls uint64
	peers uint16

	mu     sync.Mutex
	conns  map[netip.AddrPort]*conn
	wire   []datagram
	events []bearer.Event
	tamper func(*datagram)
}

// datagram is a packet as it was sent. A lab's tamper function may change, delay or drop it.
type datagram struct {
	from, to netip.AddrPort
	data     []byte
	at       time.Time
	delay    time.Duration
	drop     bool
}

func (d *datagram) isRTCP() bool { return d.from.Port()%2 == 1 }

func simulate(t *testing.T, settings provision.Media, script func(*lab)) {
	synctest.Test(t, func(t *testing.T) {
		l := &lab{T: t, conns: map[netip.AddrPort]*conn{}}
		queue := media.StartEvents(func(e bearer.Event) {
			l.mu.Lock()
			defer l.mu.Unlock()
			l.events = append(l.events, e)
		})
		shared := &media.Shared{Settings: settings.WithDefaults(), Events: queue, Epoch: time.Now().Add(-time.Second)}
		pollers := make([]udp.Poller, 4)
		for i := range pollers {
			pollers[i] = udp.NewQueuePoller(l.listen)
		}
		l.Engine = engine.New(shared, pollers, zap.NewNop())
		l.close = sync.OnceFunc(l.Close)
		defer func() {
			l.close()
			queue.Stop()
			if len(l.conns) > 0 || l.PortsInUse() > 0 {
				t.Errorf("%d sockets and %d ports are left", len(l.conns), l.PortsInUse())
			}
		}()
		script(l)
	})
}

func run(t *testing.T, script func(*lab)) { simulate(t, provision.Media{}, script) }

func (l *lab) wait(d time.Duration) {
	time.Sleep(d)
	synctest.Wait()
}

func (l *lab) must(err error) {
	l.Helper()
	if err != nil {
		l.Fatal(err)
	}
}

// reserve gives every termination a call of its own, so that Join has to move some between loops.
func (l *lab) reserve(spec bearer.Spec) bearer.Termination {
	l.Helper()
	l.calls++
	spec.Call = l.calls
	t, err := l.Reserve(&spec)
	l.must(err)
	return t
}

func (l *lab) connect(t bearer.Termination, s bearer.Stream, remote netip.AddrPort) {
	l.Helper()
	s.Remote = remote
	l.must(l.Connect(t.Handle, &s))
}

func (l *lab) line(spec bearer.Spec, c codec.Codec) bearer.Termination {
	l.Helper()
	spec.Kind = bearer.Line
	t := l.reserve(spec)
	l.must(l.Connect(t.Handle, &bearer.Stream{Codec: c}))
	return t
}

func (l *lab) join(calling, called bearer.Termination) {
	l.Join(calling.Handle, called.Handle, bearer.Both)
}

// hop is a bearer between two terminations. The calling side initialises Nb.
type hop struct{ out, in bearer.Termination }

func (l *lab) connectHop(h hop, s bearer.Stream) {
	l.Helper()
	l.connect(h.out, with(s, initiator), h.in.Local)
	l.connect(h.in, s, h.out.Local)
}

// call is two lines with any number of bearers between them.
type call struct {
	caller, called bearer.Termination
	hops           []hop
}

func (l *lab) call(caller, called bearer.Spec, streams ...bearer.Stream) call {
	l.Helper()
	c := call{caller: l.line(caller, streams[0].Codec), called: l.line(called, streams[len(streams)-1].Codec)}
	last := c.caller
	for _, s := range streams {
		h := hop{l.reserve(bearer.Spec{}), l.reserve(bearer.Spec{})}
		l.join(last, h.out)
		l.connectHop(h, s)
		c.hops, last = append(c.hops, h), h.in
	}
	l.join(last, c.called)
	return c
}

var (
	tone    = bearer.Spec{Media: provision.MediaTone}
	echo    = bearer.Spec{Media: provision.MediaEcho}
	silence = bearer.Spec{Media: provision.MediaSilence}
	mute    = bearer.Spec{Media: provision.MediaNone}
)

func (l *lab) stats(t bearer.Termination) (s bearer.Stats) {
	l.Stats(t.Handle, &s)
	return s
}

func (l *lab) release(t bearer.Termination) { l.Release(t.Handle, isup.CauseNormalClearing, nil) }

func (l *lab) reported() []bearer.Event {
	l.mu.Lock()
	defer l.mu.Unlock()
	return slices.Clone(l.events)
}

// sentTo returns the datagrams that have gone to an address.
func (l *lab) sentTo(to netip.AddrPort) (all []datagram) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, d := range l.wire {
		if d.to == to {
			all = append(all, d)
		}
	}
	return all
}

func (l *lab) rtpTo(to netip.AddrPort) (all []rtp.Packet) {
	l.Helper()
	for _, d := range l.sentTo(to) {
		var p rtp.Packet
		l.must(p.Unmarshal(d.data))
		all = append(all, p)
	}
	return all
}

func (l *lab) wantProblem(t bearer.Termination, parts ...string) {
	l.Helper()
	got := l.stats(t).Problem
	for _, part := range parts {
		if !strings.Contains(got, part) {
			l.Errorf("problem %q lacks %q", got, part)
		}
	}
	if len(parts) == 0 && got != "" {
		l.Errorf("unexpected problem %q", got)
	}
}

func (l *lab) wantRefusal(err error, cause isup.CauseValue, part string) {
	l.Helper()
	if e, ok := errors.AsType[*bearer.Error](err); !ok || e.Cause != cause || !strings.Contains(e.Reason, part) {
		l.Errorf("got %v, want cause %d and %q", err, cause, part)
	}
}
