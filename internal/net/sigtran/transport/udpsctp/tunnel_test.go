package udpsctp

import (
	"bytes"
	"encoding/binary"
	"errors"
	"net"
	"net/netip"
	"testing"
	"testing/synctest"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/net/sigtran/transport"
	"github.com/bicc-isn/bicc-isn/internal/testing/testpeer"
)

const ownTag, peerTag = 0x11111111, 0x22222222

func loopbackSocket(t testing.TB) *net.UDPConn {
	socket, err := net.ListenUDP("udp", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = socket.Close() })
	return socket
}

// established returns a tunnel from port 2905 to port 3000, whose packets go to peer.
func established(own, peer *net.UDPConn) *tunnel {
	t := newEndpoint(own, 17).newTunnel(2905, 3000, peer.LocalAddr().(*net.UDPAddr).AddrPort())
	t.localTag.Store(ownTag)
	t.peerTag.Store(peerTag)
	return t
}

func fromPeer(tag uint32, chunks []byte) packet {
	return append(newPacket(nil, 3000, 2905, tag), chunks...).seal()
}

func (t *tunnel) offer(tag uint32, chunks []byte) {
	t.endpoint.dispatch(fromPeer(tag, chunks), *t.remote.Load())
}

func TestOnlyTheRightTagAborts(t *testing.T) {
	for _, c := range []struct {
		tag   uint32
		abort string
		ends  bool
	}{{ownTag, "06000004", true}, {peerTag, "06010004", true}, {peerTag, "06000004", false}, {ownTag, "06010004", false}, {0, "06000004", false}} {
		tun := established(loopbackSocket(t), loopbackSocket(t))
		tun.offer(c.tag, testpeer.Hex(t, c.abort))
		tun.offer(ownTag, testpeer.Hex(t, "0b000004")) // so that Read returns in either case
		_, _ = tun.Read(make([]byte, 100))
		if errors.Is(tun.cause, errAborted) != c.ends {
			t.Errorf("tag %x, chunk %s: %v", c.tag, c.abort, tun.cause)
		}
	}
}

func TestRemotePortFollowsVerifiedPacketsOnly(t *testing.T) {
	tun := established(loopbackSocket(t), loopbackSocket(t))
	moved, cookieAck := loopbackSocket(t).LocalAddr().(*net.UDPAddr).AddrPort(), testpeer.Hex(t, "0b000004")
	corrupt := fromPeer(ownTag, cookieAck)
	corrupt[8]++
	for _, p := range []packet{corrupt, fromPeer(ownTag+1, cookieAck)} {
		tun.endpoint.dispatch(p, moved)
		if *tun.remote.Load() == moved {
			t.Fatalf("%x moved the association", []byte(p))
		}
	}
	tun.endpoint.dispatch(fromPeer(ownTag, cookieAck), moved)
	if *tun.remote.Load() != moved {
		t.Error("a verified packet did not move the association")
	}
}

func TestLongPacketReachesPionInPieces(t *testing.T) {
	tun := established(loopbackSocket(t), loopbackSocket(t))
	data := "0003 0011 00000001 0001 0000 00000003 aa000000"
	unknown, outOfRange := "c1000004", "0003 0011 00000001 0011 0000 00000003 aa000000"
	tun.offer(ownTag, testpeer.Hex(t, data+unknown+data+outOfRange+data))
	prompt := testpeer.Hex(t, "000b"+data[4:])
	for _, count := range []int{2, 1} {
		buffer := make([]byte, 60)
		n, err := tun.Read(buffer)
		if _, ok := parse(buffer[:n]); err != nil || !ok || !bytes.Equal(buffer[headerSize:n], bytes.Repeat(prompt, count)) {
			t.Fatalf("got %x, %v", buffer[:n], err)
		}
	}
}

func TestStrayPacketsAreAnswered(t *testing.T) {
	for chunks, want := range map[string]string{
		"0003 0011 00000001 0001 0000 00000003 aa000000": "0b590bb8 11111111 06010004",
		"0100 0014 33333333 00010000 0001 0001 00000001": "0b590bb8 33333333 06000004",
		"08000004": "0b590bb8 11111111 0e010004",
		"06000004": "",
		"0e000004": "",
	} {
		got := []byte(answerStray(fromPeer(ownTag, testpeer.Hex(t, chunks))))
		if got != nil {
			got = append(got[:8], got[headerSize:]...)
		}
		if !bytes.Equal(got, testpeer.Hex(t, want)) {
			t.Errorf("%s: got %x without its checksum, want %s", chunks, got, want)
		}
	}
}

func TestSilentPeerIsGivenUp(t *testing.T) {
	own, peer := loopbackSocket(t), loopbackSocket(t)
	synctest.Test(t, func(t *testing.T) {
		tun, start := established(own, peer), time.Now()
		time.AfterFunc(5500*time.Millisecond, func() { tun.offer(ownTag, []byte{chunkHeartbeatAck, 0, 0, 4}) })
		tun.supervise()
		if took := time.Since(start); !errors.Is(tun.cause, errSilent) || took != 14*time.Second {
			t.Errorf("after %v: %v", took, tun.cause)
		}
	})
}

// FuzzTunnel checks that pion gets only sound packets, whatever chunks arrive.
func FuzzTunnel(f *testing.F) {
	f.Add(testpeer.Hex(f, "0003 0011 00000001 0001 0000 00000003 aa000000 0400 0008 00010004"))
	f.Add(testpeer.Hex(f, "0200 0021 22222222 00010000 0001 0001 00000001 00050008 7f000001 00070005 aa000000"))
	own, peer := loopbackSocket(f), loopbackSocket(f)
	f.Fuzz(func(t *testing.T, chunks []byte) {
		tun := established(own, peer)
		tun.endpoint.initiated = func(packet, netip.AddrPort) bool { return false }
		tun.offer(ownTag, chunks)
		for tun.unread = chunks; len(tun.unread) > 0; {
			const room = 64
			if p := tun.nextChunks(make([]byte, room)); len(p) > room || len(p)%4 != 0 {
				t.Fatalf("%x", []byte(p))
			}
		}
	})
}

// Dropping the chunk would hold up all that follows it, however often it was repeated.
func TestAChunkThatPionCannotTakeEndsTheAssociation(t *testing.T) {
	const pionBuffer = 8192
	tunnel := (&endpoint{streams: 1}).newTunnel(1, 2, netip.AddrPort{})
	data := make([]byte, pionBuffer)
	binary.BigEndian.PutUint16(data[2:], pionBuffer)
	tunnel.unread = data
	if p := tunnel.nextChunks(make([]byte, pionBuffer)); len(p) != headerSize || !errors.Is(tunnel.cause, errLongChunk) {
		t.Errorf("pion got %d octets, and the tunnel's error is %v", len(p), tunnel.cause)
	}
}

// Our outbound streams are bounded by the peer's inbound ones (RFC 9260 §5.1.1).
// A peer takes no DATA beyond the number that INIT ACK announces.
func TestInitAckAnnouncesTheStreamsThatWeUse(t *testing.T) {
	for peers, want := range map[string]string{"0002 0800": "0011 0011", "0800 0005": "0005 0011"} {
		l, err := Network{}.Listen(transport.Config{Address: "127.0.0.1:0", Streams: 17})
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { _ = l.Close() })
		peer, answer := loopbackSocket(t), make([]byte, 1500)
		_ = peer.SetDeadline(time.Now().Add(time.Minute))
		_, _ = peer.WriteToUDPAddrPort(fromPeer(0, testpeer.Hex(t, "0100 0014 33333333 00010000"+peers+"00000001")), l.Addr())
		if _, err := peer.Read(answer); err != nil {
			t.Fatal(err)
		}
		if got := packet(answer).firstChunk()[12:16]; !bytes.Equal(got, testpeer.Hex(t, want)) {
			t.Errorf("INIT with the streams %s got %x, want %s", peers, []byte(got), want)
		}
	}
}
