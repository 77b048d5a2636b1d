package udp

import (
	"errors"
	"math/rand/v2"
	"net"
	"net/netip"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/bicc-isn/bicc-isn/internal/testing/testpeer"
)

const dscp = 46

type inbox struct {
	sizes []int
	from  netip.AddrPort
}

func (in *inbox) Receive(packet []byte, from netip.AddrPort) {
	in.sizes, in.from = append(in.sizes, len(packet)), from
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// fixture is a socket of a poller, and one of the standard library to talk to it.
type fixture struct {
	newPoller     func() Poller
	poller        Poller
	socket        Socket
	in            inbox
	peer          *net.UDPConn
	local, remote netip.AddrPort
}

func each(t *testing.T, test func(*testing.T, *fixture)) {
	fastest := func() Poller {
		p, err := NewPoller(dscp)
		must(t, err)
		return p
	}
	for name, newPoller := range map[string]func() Poller{"fastest": fastest, "portable": func() Poller { return NewPortablePoller(dscp) }} {
		for _, addr := range []netip.Addr{netip.MustParseAddr("127.0.0.1"), netip.IPv6Loopback()} {
			t.Run(name+" "+addr.String(), func(t *testing.T) {
				peer, err := net.ListenUDP("udp", net.UDPAddrFromAddrPort(netip.AddrPortFrom(addr, 0)))
				if err != nil {
					testpeer.Missing(t, err.Error())
				}
				defer peer.Close()
				f := &fixture{newPoller: newPoller, poller: newPoller(), peer: peer}
				defer f.poller.Close()
				f.remote = netip.AddrPortFrom(addr, peer.LocalAddr().(*net.UDPAddr).AddrPort().Port())
				for err = syscall.EADDRINUSE; errors.Is(err, syscall.EADDRINUSE); {
					f.local = netip.AddrPortFrom(addr, uint16(5000+rand.IntN(5000)))
					f.socket, err = f.poller.Open(f.local, &f.in)
				}
				must(t, err)
				defer func() { f.socket.Close() }()
				test(t, f)
			})
		}
	}
}

func (f *fixture) send(t *testing.T, size int) {
	t.Helper()
	_, err := f.peer.WriteToUDPAddrPort(make([]byte, size), f.local)
	must(t, err)
}

func (f *fixture) await(t *testing.T, p Poller, n int) {
	t.Helper()
	for deadline := time.Now().Add(20 * time.Second); len(f.in.sizes) < n; {
		if time.Now().After(deadline) {
			t.Fatalf("%d of %d datagrams came", len(f.in.sizes), n)
		}
		for p.Wait(time.Second); p.Deliver(); {
		}
	}
}

func TestABurstArrivesWholeAndInOrder(t *testing.T) {
	each(t, func(t *testing.T, f *fixture) {
		for size := 1; size <= 40; size++ {
			f.send(t, size)
		}
		f.send(t, MaxPacket)
		f.send(t, MaxPacket+1)
		f.await(t, f.poller, 42)
		for i, size := range f.in.sizes[:40] {
			if size != i+1 {
				t.Fatalf("sizes %v", f.in.sizes)
			}
		}
		if f.in.sizes[40] != MaxPacket || f.in.sizes[41] != 0 || f.in.from != f.remote {
			t.Errorf("sizes %v from %v", f.in.sizes[40:], f.in.from)
		}
	})
}

func TestPacketsCarryTheDSCP(t *testing.T) {
	each(t, func(t *testing.T, f *fixture) {
		level, option := unix.IPPROTO_IP, unix.IP_RECVTOS
		if f.local.Addr().Is6() {
			level, option = unix.IPPROTO_IPV6, unix.IPV6_RECVTCLASS
		}
		raw, err := f.peer.SyscallConn()
		must(t, err)
		must(t, raw.Control(func(fd uintptr) { must(t, unix.SetsockoptInt(int(fd), level, option, 1)) }))
		must(t, f.socket.Send([]byte("speech"), f.remote))
		data, control := make([]byte, 100), make([]byte, 100)
		must(t, f.peer.SetReadDeadline(time.Now().Add(20*time.Second)))
		n, controlSize, _, from, err := f.peer.ReadMsgUDPAddrPort(data, control)
		must(t, err)
		messages, err := unix.ParseSocketControlMessage(control[:controlSize])
		must(t, err)
		if string(data[:n]) != "speech" || from != f.local || len(messages) != 1 || messages[0].Data[0] != dscp<<2 {
			t.Errorf("%q from %v with %+v", data[:n], from, messages)
		}
	})
}

func TestAHeldPortIsRefusedAndASocketCanMove(t *testing.T) {
	each(t, func(t *testing.T, f *fixture) {
		if _, err := f.poller.Open(f.remote, nil); !errors.Is(err, syscall.EADDRINUSE) {
			t.Errorf("opening a held port: %v", err)
		}
		other := f.newPoller()
		must(t, other.Adopt(f.socket))
		f.send(t, 10)
		f.await(t, other, 1)
		must(t, f.poller.Adopt(f.socket))
		other.Close()
	})
}

func TestEachWakeEndsAWait(t *testing.T) {
	each(t, func(_ *testing.T, f *fixture) {
		for range 3 {
			f.poller.Wake()
			f.poller.Wait(time.Hour) // or the test times out
		}
	})
}
