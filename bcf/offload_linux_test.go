package bcf_test

import (
	"fmt"
	"net"
	"net/netip"
	"os"
	"os/exec"
	"runtime"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/pion/rtp"
	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"

	"github.com/bicc-isn/bicc-isn/batase"
	"github.com/bicc-isn/bicc-isn/bcf"
	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/testing/testpeer"
)

const inNamespace = "BICC_TEST_IN_NAMESPACE"

// enterNamespace runs the test again in a network namespace of its own, and reports whether this is that run.
func enterNamespace(t *testing.T) bool {
	if os.Getenv(inNamespace) != "" {
		return true
	}
	testpeer.Need(t, "ip")
	if os.Geteuid() != 0 {
		t.Skip("a network namespace and eBPF need root")
	}
	again := exec.Command(os.Args[0], "-test.run", "^"+t.Name()+"$", "-test.v")
	again.Env, again.SysProcAttr = append(os.Environ(), inNamespace+"=1"), &syscall.SysProcAttr{Cloneflags: syscall.CLONE_NEWNET}
	out, err := again.CombinedOutput()
	if again.Process == nil {
		t.Skipf("no network namespace can be made: %v", err)
	}
	if err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	return false
}

func shell(t *testing.T, script string) {
	t.Helper()
	if out, err := exec.Command("sh", "-ec", script).CombinedOutput(); err != nil {
		t.Fatalf("%s: %v\n%s", script, err, out)
	}
}

// onOtherHost runs do in a second namespace, at the far end of a veth pair.
func onOtherHost(t *testing.T, do func()) {
	thread, joined := make(chan int), make(chan struct{})
	go func() {
		defer close(thread)
		runtime.LockOSThread() // for good, so that the thread ends with its namespace
		if err := syscall.Unshare(syscall.CLONE_NEWNET); err != nil {
			t.Error(err)
			return
		}
		thread <- syscall.Gettid()
		<-joined
		shell(t, "ip addr add 192.0.2.2/24 dev far; ip addr add 2001:db8::2/64 dev far nodad; ip link set far up")
		do()
	}()
	shell(t, fmt.Sprintf(`ip link add near type veth peer name far netns %d
		ip addr add 192.0.2.1/24 dev near; ip addr add 2001:db8::1/64 dev near nodad; ip link set near up`, <-thread))
	close(joined)
	<-thread
}

type offloadPhone struct {
	*net.UDPConn
	side bcf.Termination
}

func TestTheKernelRelaysAsUserSpaceDoes(t *testing.T) {
	if !enterNamespace(t) {
		return
	}
	shell(t, "ip link set lo up")
	phones := map[string][]*net.UDPConn{}
	open := func(node string, phone string) {
		for range 3 {
			conn, err := net.ListenUDP("udp", &net.UDPAddr{IP: net.ParseIP(phone)})
			if err != nil {
				t.Error(err)
			}
			phones[node] = append(phones[node], conn)
		}
	}
	open("127.0.0.1", "127.0.0.2")
	open("::1", "::1")
	onOtherHost(t, func() {
		open("192.0.2.1", "192.0.2.2")
		open("2001:db8::1", "2001:db8::2")
	})
	for node, conns := range phones {
		t.Run(node, func(t *testing.T) { relayInKernel(t, netip.MustParseAddr(node), conns) })
	}
}

func relayInKernel(t *testing.T, address netip.Addr, conns []*net.UDPConn) {
	var inUserSpace atomic.Int64
	core, warnings := observer.New(zap.WarnLevel)
	b, err := bcf.New(bcf.Options{
		Media: bcf.Media{Address: address, Offload: true}, Logger: zap.New(core),
		Watch: func(_ uint64, sent bool, local, _ netip.AddrPort, _ []byte) {
			if !sent && local.Port()%2 == 0 {
				inUserSpace.Add(1)
			}
		},
	})
	if err != nil || warnings.Len() > 0 {
		t.Fatal(err, warnings.All())
	}
	defer b.Close()
	from, to, stranger := offloadPhone{UDPConn: conns[0]}, offloadPhone{UDPConn: conns[1]}, conns[2]
	for i, p := range []*offloadPhone{&from, &to} {
		p.side, _ = b.Reserve(&bcf.Spec{Call: 1})
		stream := bcf.Stream{Remote: p.LocalAddr().(*net.UDPAddr).AddrPort(), Codec: codec.PCMA, PayloadType: uint8(8 + 90*i), EventType: 101}
		if err := b.Connect(p.side.Handle, &stream); err != nil {
			t.Fatal(err)
		}
	}
	b.Join(from.side.Handle, to.side.Handle, bcf.Both)

	sent := rtp.Packet{Header: rtp.Header{Version: 2, PayloadType: 8, SSRC: 7, SequenceNumber: 65500, Timestamp: 1<<32 - 4000}, Payload: make([]byte, 160)}
	var last rtp.Packet
	receive := func() (got rtp.Packet) {
		buffer := make([]byte, 1500)
		_ = to.SetReadDeadline(time.Now().Add(20 * time.Second))
		n, source, err := to.ReadFromUDPAddrPort(buffer)
		if err != nil || got.Unmarshal(buffer[:n]) != nil || source != to.side.Local {
			t.Fatalf("%v from %v, after %+v", err, source, last.Header)
		}
		return got
	}
	relay := func(step uint16) {
		sent.SequenceNumber += step
		sent.Timestamp += 160 * uint32(step)
		sent.Payload[9]++
		packet, _ := sent.Marshal()
		_, _ = stranger.WriteToUDPAddrPort(packet[:20], to.side.Local)
		_, _ = from.WriteToUDPAddrPort(packet, from.side.Local)
		got := receive()
		follows := got.SSRC == last.SSRC && got.SequenceNumber == last.SequenceNumber+step && got.Timestamp == last.Timestamp+160*uint32(step)
		if got.PayloadType != 98 || got.Payload[9] != sent.Payload[9] || (last.SSRC != 0 && !follows) {
			t.Fatalf("%+v follows %+v", got.Header, last.Header)
		}
		last = got
		b.Stats(from.side.Handle, new(bcf.Stats)) // which waits until user space has dealt with the packet
	}
	for i := range 100 {
		relay(1 + uint16(i%50/49)) // two losses
	}
	var in, out bcf.Stats
	b.Stats(from.side.Handle, &in)
	b.Stats(to.side.Handle, &out)
	if seen := inUserSpace.Load() - int64(out.Strangers); in.PacketsReceived != 100 || in.Lost != 2 || out.PacketsSent != 100 || seen > 12 {
		t.Errorf("user space saw %d packets; in %+v, out %+v", seen, in, out)
	}

	for range 10 {
		relay(1)
	}
	if err := b.Signal(to.side.Handle, bcf.Signal{Type: batase.SignalType(5), Duration: 80 * time.Millisecond}); err != nil {
		t.Fatal(err)
	}
	if got := receive(); got.PayloadType != 101 || got.SSRC != last.SSRC || got.SequenceNumber != last.SequenceNumber+1 || int32(got.Timestamp-last.Timestamp) < 160 {
		t.Errorf("the digit %+v follows %+v", got.Header, last.Header)
	}
}
