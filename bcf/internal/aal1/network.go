// Package aal1 is the termination of an emulated ATM bearer: cells over UDP,
// set up by our own exchange (api/bicc/aal1/v1) with the parameters of
// Supplement 24.
//
// A node's bearers share one socket for control and one for cells, so they all
// run on one loop.
package aal1

import (
	"fmt"
	"net"
	"net/netip"
	"slices"
	"time"

	"go.uber.org/zap"

	"github.com/bicc-isn/bicc-isn/batase"
	"github.com/bicc-isn/bicc-isn/bcf/internal/cell"
	"github.com/bicc-isn/bicc-isn/bcf/internal/media"
	"github.com/bicc-isn/bicc-isn/bcf/internal/slots"
	"github.com/bicc-isn/bicc-isn/bcf/internal/udp"
	"github.com/bicc-isn/bicc-isn/internal/model/aal1map"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/isup"
)

// warnEvery spaces the warnings that a peer can cause at will.
const warnEvery = 5 * time.Second

// Network is a node's attachment to the emulated ATM network. Its loop is locked for every method.
type Network struct {
	loop     *media.Loop
	settings *provision.AAL1
	log      *zap.Logger
	warnedAt time.Duration

	control, cells port

	byBNCID      map[uint32]*Termination
	byConnection map[connection]*Termination
	byChannel    map[cell.Channel]*Termination
	// lastVCI goes round, so that the late cells of one call do not reach the next.
	lastVCI  uint16
	cellRate uint32
}

// connection is a bearer's name in the exchange.
type connection struct {
	peer netip.AddrPort
	id   uint64
}

// NewNetwork returns a network that refuses bearers until it is opened.
func NewNetwork(loop *media.Loop, log *zap.Logger) *Network {
	return &Network{
		loop: loop, settings: &loop.Settings.AAL1, log: log,
		byBNCID: map[uint32]*Termination{}, byConnection: map[connection]*Termination{}, byChannel: map[cell.Channel]*Termination{},
	}
}

// Open opens the sockets, if there are peers.
func (n *Network) Open() error {
	if len(n.settings.Peers) == 0 {
		return nil
	}
	if err := n.control.open(n.loop, n.settings.Port, n.receiveMessage); err != nil {
		return fmt.Errorf("media.aal1.port: %w; each node on one address needs its own", err)
	}
	if err := n.cells.open(n.loop, n.settings.CellPort, n.receiveCells); err != nil {
		return fmt.Errorf("media.aal1.cell_port: %w; choose another, or leave it out", err)
	}
	return nil
}

// Close closes the sockets, after the terminations.
func (n *Network) Close() {
	for _, p := range []*port{&n.control, &n.cells} {
		if p.socket != nil {
			p.socket.Close()
		}
	}
}

// Reserve admits a bearer, and gives it a channel to receive on.
func (n *Network) Reserve(h bearer.Handle, spec *bearer.Spec) (*Termination, error) {
	s := n.settings
	service, err := aal1map.ServiceOf(isup.TransmissionMedium(spec.TMR))
	switch {
	case err != nil:
		return nil, err
	case n.cells.socket == nil:
		return nil, aal1map.Refusal(aal1map.ServiceNotAvailable, "this node has no AAL1 bearers; list the peer in media.aal1.peers and restart")
	case service.PeakCellRate > s.CellRate-n.cellRate:
		return nil, aal1map.Refusal(aal1map.CellRateNotAvailable, "the bearer needs %d cells/s, and %d of the %d in media.aal1.cell_rate are free",
			service.PeakCellRate, s.CellRate-n.cellRate, s.CellRate)
	case len(n.byChannel) > int(s.VCIs.Last-s.VCIs.First):
		return nil, aal1map.Refusal(aal1map.NoVCIAvailable, "every VCI of media.aal1.vcis (%v) is in use", s.VCIs)
	}
	t := &Termination{network: n, service: service, quality: aal1map.Qualities[s.QoS], channel: n.freeChannel()}
	t.Init(t, n.loop, h, spec.Call)
	t.out.Block, t.in.Block = int(service.BlockSize), int(service.BlockSize)
	n.byChannel[t.channel] = t
	n.cellRate += service.PeakCellRate
	if spec.Awaits {
		n.byBNCID[slots.BNCID(h)] = t
	}
	return t, nil
}

func (n *Network) freeChannel() cell.Channel {
	for vcis := n.settings.VCIs; ; {
		n.lastVCI++
		if n.lastVCI < vcis.First || n.lastVCI > vcis.Last {
			n.lastVCI = vcis.First
		}
		if c := (cell.Channel{VPI: n.settings.VPI, VCI: n.lastVCI}); n.byChannel[c] == nil {
			return c
		}
	}
}

func (n *Network) free(t *Termination) {
	delete(n.byBNCID, slots.BNCID(t.Handle))
	delete(n.byConnection, t.connection)
	delete(n.byChannel, t.channel)
	n.cellRate -= t.service.PeakCellRate
}

// Local returns where the node's cells come and go.
func (n *Network) Local() netip.AddrPort { return n.cells.local }

func (n *Network) peerOf(iwf batase.NSAP) (netip.AddrPort, bool) {
	i := slices.IndexFunc(n.settings.Peers, func(p provision.AAL1Peer) bool { return p.IWFAddress == provision.IWFAddressOf(iwf) })
	if i < 0 {
		return netip.AddrPort{}, false
	}
	return n.settings.Peers[i].Control, true
}

func (n *Network) isPeer(from netip.AddrPort) bool {
	return slices.ContainsFunc(n.settings.Peers, func(p provision.AAL1Peer) bool { return p.Control == from })
}

func (n *Network) warn(what string, from netip.AddrPort, why string) {
	if now := time.Since(n.loop.Epoch); n.warnedAt == 0 || now-n.warnedAt >= warnEvery {
		n.warnedAt = now
		n.log.Warn(what, zap.Stringer("from", from), zap.String("reason", why))
	}
}

// port is one of the two sockets.
type port struct {
	loop    *media.Loop
	local   netip.AddrPort
	socket  udp.Socket
	deliver func([]byte, netip.AddrPort)
}

func (p *port) open(loop *media.Loop, number uint16, deliver func([]byte, netip.AddrPort)) error {
	p.loop, p.local, p.deliver = loop, netip.AddrPortFrom(loop.Settings.Address, number), deliver
	if number == 0 { // a poller does not say which port it was given
		probe, err := net.ListenUDP("udp", net.UDPAddrFromAddrPort(p.local))
		if err != nil {
			return err
		}
		p.local = netip.AddrPortFrom(p.local.Addr(), uint16(probe.LocalAddr().(*net.UDPAddr).Port))
		_ = probe.Close()
	}
	socket, err := loop.Listen(p.local, p)
	if err != nil {
		return fmt.Errorf("%v: %w", p.local, err)
	}
	p.socket = socket
	udp.Share(socket)
	return nil
}

// Receive takes a datagram.
func (p *port) Receive(packet []byte, from netip.AddrPort) {
	if tap := p.loop.Tap; tap != nil {
		tap(from, p.local, packet)
	}
	p.deliver(packet, from)
}

// send treats a datagram that cannot leave as lost on the way.
func (p *port) send(packet []byte, to netip.AddrPort) {
	if tap := p.loop.Tap; tap != nil {
		tap(p.local, to, packet)
	}
	_ = p.socket.Send(packet, to)
}
