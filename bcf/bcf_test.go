package bcf_test

import (
	"errors"
	"net"
	"net/netip"
	"runtime"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/bicc-isn/bicc-isn/bcf"
	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/testing/testpeer"
	"github.com/bicc-isn/bicc-isn/isup"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

var pcma = bcf.Stream{Codec: codec.PCMA, PayloadType: 8}

// node is bearer control on real sockets.
type node struct {
	testing.TB
	*bcf.BCF
}

func start(t testing.TB, o bcf.Options) node {
	t.Helper()
	b, err := bcf.New(o)
	n := node{t, b}
	n.must(err)
	t.Cleanup(func() { n.must(b.Close()) })
	return n
}

func (n node) must(err error) {
	if err != nil {
		n.Helper()
		n.Fatal(err)
	}
}

func (n node) reserve(spec bcf.Spec) bcf.Termination {
	t, err := n.Reserve(&spec)
	n.must(err)
	return t
}

func (n node) connect(t bcf.Termination, s bcf.Stream, remote netip.AddrPort) {
	s.Remote = remote
	n.must(n.Connect(t.Handle, &s))
}

// subscriber joins a new line to a termination.
func (n node) subscriber(spec bcf.Spec, c codec.Codec, to bcf.Termination) bcf.Termination {
	spec.Kind = bcf.Line
	line := n.reserve(spec)
	n.must(n.Connect(line.Handle, &bcf.Stream{Codec: c}))
	n.Join(line.Handle, to.Handle, bcf.Both)
	return line
}

// call runs from a tone line through a relay to an echo line, and returns the tone line.
func (n node) call(first, second bcf.Stream) bcf.Termination {
	var ends [4]bcf.Termination
	for i := range ends {
		ends[i] = n.reserve(bcf.Spec{Call: uint64(i)})
	}
	for i, s := range []bcf.Stream{first, second} {
		n.connect(ends[2*i+1], s, ends[2*i].Local)
		s.Initiator = true
		n.connect(ends[2*i], s, ends[2*i+1].Local)
	}
	n.Join(ends[1].Handle, ends[2].Handle, bcf.Both)
	n.subscriber(bcf.Spec{Call: 3, Media: "echo"}, second.Codec, ends[3])
	return n.subscriber(bcf.Spec{Media: "tone"}, first.Codec, ends[0])
}

// hears waits until a tone line has had so many more packets back.
func (n node) hears(line bcf.Termination, packets uint64) (s bcf.Stats) {
	n.Helper()
	n.Stats(line.Handle, &s)
	want := s.PacketsReceived + packets
	for deadline := time.Now().Add(20 * time.Second); s.PacketsReceived < want && time.Now().Before(deadline); n.Stats(line.Handle, &s) {
		time.Sleep(5 * time.Millisecond)
	}
	if s.PacketsReceived < want || s.Pattern != "intact" {
		n.Errorf("%+v", s)
	}
	return s
}

func TestACallOverSockets(t *testing.T) {
	for _, address := range []string{"127.0.0.1", "::1"} {
		t.Run(address, func(t *testing.T) {
			probe, err := net.ListenPacket("udp", net.JoinHostPort(address, "0"))
			if err != nil {
				testpeer.Missing(t, err.Error())
			}
			defer probe.Close()
			var tapped atomic.Uint64
			n := start(t, bcf.Options{Media: bcf.Media{Address: netip.MustParseAddr(address)}, Loops: 3, Tap: func(src, dst netip.AddrPort, _ []byte) {
				if src.Addr().String() == address && dst.Addr() == src.Addr() {
					tapped.Add(1)
				}
			}})
			s := n.hears(n.call(pcma, bcf.Stream{Codec: codec.PCMU, PayloadType: 96, Nb: true}), 10)
			// Each packet crosses twice as itself and twice as four Nb frames, seen at both ends.
			if n.PortsInUse() != 4 || tapped.Load() < 20*s.PacketsReceived {
				t.Errorf("%d ports, %d packets tapped", n.PortsInUse(), tapped.Load())
			}
		})
	}
}

func TestRunningOutOfDescriptorsHarmsNoCall(t *testing.T) {
	var usual syscall.Rlimit
	if err := syscall.Getrlimit(syscall.RLIMIT_NOFILE, &usual); err != nil {
		t.Fatal(err)
	}
	if err := syscall.Setrlimit(syscall.RLIMIT_NOFILE, &syscall.Rlimit{Cur: 128, Max: usual.Max}); err != nil {
		t.Fatal(err)
	}
	n := start(t, bcf.Options{Loops: 1})
	defer func() { n.must(syscall.Setrlimit(syscall.RLIMIT_NOFILE, &usual)) }()
	line := n.call(pcma, pcma)
	last := n.reserve(bcf.Spec{})
	var err error
	for err == nil {
		_, err = n.Reserve(&bcf.Spec{})
	}
	if e, ok := errors.AsType[*bcf.Error](err); !ok || e.Cause != isup.CauseResourceUnavailable || !strings.Contains(e.Reason, "ulimit") {
		t.Errorf("refused with %v", err)
	}
	link, err := net.Listen("tcp", "127.0.0.1:0")
	n.must(err) // signalling still gets descriptors
	n.must(link.Close())
	n.hears(line, 10)
	n.Release(last.Handle, isup.CauseNormalClearing, nil)
	n.reserve(bcf.Spec{})
}

func TestBadSettingsAreRefused(t *testing.T) {
	for want, m := range map[string]bcf.Media{
		"address: peers cannot": {Address: netip.IPv4Unspecified()},
		"ports: 5001-5002":      {Ports: bcf.PortRange{First: 5001, Last: 5002}},
	} {
		if _, err := bcf.New(bcf.Options{Media: m}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestStaleHandlesAndUnknownKinds(t *testing.T) {
	for _, m := range []bcf.Media{{Mode: "rtp"}, {Mode: "none"}} {
		n := start(t, bcf.Options{Media: m})
		stale := n.reserve(bcf.Spec{}).Handle
		n.Release(stale, isup.CauseNormalClearing, nil)
		live, stats := n.reserve(bcf.Spec{}).Handle, bcf.Stats{Lost: 1}
		n.Join(stale, live, bcf.Both)
		n.Join(live, 0, bcf.Both)
		n.Release(stale, isup.CauseNormalClearing, &stats)
		if n.Connect(stale, &pcma) == nil || n.Signal(stale, bcf.Signal{}) == nil || stats != (bcf.Stats{}) || n.PortsInUse() != 1 {
			t.Errorf("%s: a released handle still works", m.Mode)
		}
		_, err := n.Reserve(&bcf.Spec{Kind: bearer.Kind(99)})
		if e, ok := errors.AsType[*bcf.Error](err); !ok || e.Cause != isup.CauseServiceNotAvailable {
			t.Errorf("%s: an unknown kind gives %v", m.Mode, err)
		}
	}
}

func liveHeap() int {
	var m runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&m)
	return int(m.HeapAlloc)
}

func TestModeNoneHoldsAMillionOfEachKind(t *testing.T) {
	const million = 1_000_000
	events := make(chan bcf.Event, 2)
	n := start(t, bcf.Options{Media: bcf.Media{Mode: "none"}, OnEvent: func(e bcf.Event) { events <- e }})
	before := liveHeap()
	rtp, line := &bcf.Spec{Call: 7}, &bcf.Spec{Kind: bcf.Line}
	var last bcf.Termination
	var err error
	for range million {
		_, err = n.Reserve(line)
		n.must(err)
		last, err = n.Reserve(rtp)
		n.must(err)
	}
	if each := (liveHeap() - before) / (2 * million); each > 32 || n.PortsInUse() != million || last.Local.String() != "127.0.0.1:23998" {
		t.Errorf("%d bytes each, %d ports, the last %v", each, n.PortsInUse(), last.Local)
	}
	n.must(n.Connect(last.Handle, &bcf.Stream{Codec: codec.PCMA, Check: true}))
	if e := <-events; e != (bcf.Event{Kind: bcf.Up, Call: 7, Handle: last.Handle}) {
		t.Errorf("the check gives %+v", e)
	}
}
