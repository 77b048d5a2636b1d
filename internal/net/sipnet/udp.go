package sipnet

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"syscall"

	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/net/sipmsg"
)

const (
	// socketBuffer lets a burst of calls wait in the kernel. The system may grant less.
	socketBuffer = 4 << 20
	// datagramRoom is one more than a message may have, which shows that one is too long.
	datagramRoom = sipmsg.MaxSize + 1
)

// udpSocket is a listen address. Its datagrams are of the system's own kind.
type udpSocket struct {
	*datagrams
	inbox   *inbox
	stopped chan struct{}
}

func listenUDP(addr netip.AddrPort, in *inbox) (socket, error) {
	conn, err := net.ListenUDP(family("udp", addr), net.UDPAddrFromAddrPort(addr))
	if err != nil {
		return nil, err
	}
	_ = conn.SetReadBuffer(socketBuffer) // it works with the default too
	s := &udpSocket{inbox: in, stopped: make(chan struct{})}
	s.datagrams, err = adopt(conn)
	if err != nil {
		return nil, err
	}
	go func() {
		defer close(s.stopped)
		s.serve(func(from netip.AddrPort, data []byte) {
			in.put(sipmsg.Flow{Transport: provision.SIPOverUDP, Local: addr, Remote: from}, data)
		}, in.arrived, in.gather)
	}()
	return s, nil
}

func family(network string, addr netip.AddrPort) string {
	if addr.Addr().Is4() {
		return network + "4"
	}
	return network + "6"
}

func (*udpSocket) configure(provision.SIP) error { return nil }
func (*udpSocket) retain([]provision.SIP)        {}

// send leaves a datagram for which the kernel has no room to the next retransmission.
func (s *udpSocket) send(flow *sipmsg.Flow, data []byte) {
	err := s.write(flow.Remote, data)
	noRoom := errors.Is(err, syscall.EAGAIN) || errors.Is(err, syscall.ENOBUFS)
	if err != nil && !noRoom {
		s.inbox.fail(*flow, fmt.Sprintf("cannot send from %v to %v: %v", flow.Local, flow.Remote, err))
	}
}

func (s *udpSocket) close() {
	s.stop()
	<-s.stopped
}
