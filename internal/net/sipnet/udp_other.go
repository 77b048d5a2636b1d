//go:build !linux

package sipnet

import (
	"errors"
	"net"
	"net/netip"
	"time"
)

// datagrams relies on the BSD sockets' way of failing, not waiting, when they have no room to send.
type datagrams struct{ conn *net.UDPConn }

func adopt(conn *net.UDPConn) (*datagrams, error) { return &datagrams{conn}, nil }

func (d *datagrams) serve(deliver func(netip.AddrPort, []byte), delivered func(drained bool), _ time.Duration) {
	buffer := make([]byte, datagramRoom)
	for {
		n, from, err := d.conn.ReadFromUDPAddrPort(buffer)
		if err == nil {
			deliver(from, buffer[:n])
			delivered(false)
		} else if errors.Is(err, net.ErrClosed) {
			return
		}
	}
}

func (d *datagrams) write(to netip.AddrPort, data []byte) error {
	_, err := d.conn.WriteToUDPAddrPort(data, to)
	return err
}

func (d *datagrams) stop() { d.conn.Close() }
