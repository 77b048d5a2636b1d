// Package media is the player's end of a speech path. It sends a tone in RTP,
// plain or in Nb framing, and says what arrives.
package media

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"net/netip"
	"sync"
	"time"

	"github.com/pion/rtp"

	"github.com/bicc-isn/bicc-isn/codec"
)

// Path is what signalling agreed on.
type Path struct {
	Remote         netip.AddrPort
	PayloadType    uint8
	Codec          codec.Codec
	Nb, OctetAlign bool
	// Calling says that the call began at this end, which therefore initialises Nb framing.
	Calling bool
}

// Tap sees each packet, from any goroutine.
type Tap func(from, to netip.AddrPort, packet []byte)

// Endpoint is a pair of RTP and RTCP ports. RTCP is not read.
type Endpoint struct {
	rtp, rtcp *net.UDPConn
	tap       Tap
	closed    chan struct{}
	running   sync.WaitGroup

	mu     sync.Mutex
	path   Path
	header rtp.Header
	nb     nbState
	amr    *amrPath
	heard  heard
}

// heard is what has arrived since a check began.
type heard struct {
	packets, foreign, damaged int
	foreignType               uint8
	tone                      detector
	// delay is how long after since the tone was first heard.
	since time.Time
	delay time.Duration
}

// Open binds a port and the one above it. For port 0 it finds an even one.
func Open(local netip.AddrPort, tap Tap) (*Endpoint, error) {
	const attempts = 64
	e := &Endpoint{tap: tap, closed: make(chan struct{}), header: rtp.Header{Version: 2, SSRC: rand.Uint32()}}
	err := e.bind(local)
	for i := 0; err != nil && local.Port() == 0 && i < attempts; i++ {
		err = e.bind(local)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot open a media port on %v: %w", local.Addr(), err)
	}
	e.running.Go(e.read)
	return e, nil
}

func (e *Endpoint) bind(local netip.AddrPort) (err error) {
	e.rtp, err = net.ListenUDP("udp", net.UDPAddrFromAddrPort(local))
	if err != nil {
		return err
	}
	if port := e.Local().Port(); port%2 != 0 {
		err = errors.New("RTP takes an even port")
	} else {
		e.rtcp, err = net.ListenUDP("udp", net.UDPAddrFromAddrPort(netip.AddrPortFrom(local.Addr(), port+1)))
	}
	if err != nil {
		e.rtp.Close()
	}
	return err
}

// Local is where the endpoint receives RTP.
func (e *Endpoint) Local() netip.AddrPort { return e.rtp.LocalAddr().(*net.UDPAddr).AddrPort() }

// Close frees the ports.
func (e *Endpoint) Close() {
	close(e.closed)
	e.rtp.Close()
	e.rtcp.Close()
	e.running.Wait()
	e.amr.close()
}

// Connect sets or changes the path.
func (e *Endpoint) Connect(p Path) {
	e.mu.Lock()
	defer e.mu.Unlock()
	if p == e.path {
		return
	}
	e.path = p
	e.amr.close()
	e.amr = newAMRPath(p.Codec)
	if p.Nb && p.Calling && (p.Codec.IsG711() || isAMR(p.Codec)) {
		table := g711Table
		if isAMR(p.Codec) {
			table = amrTable(p.Codec)
		}
		e.nb = nbState{}
		e.nb.read(table)
		e.running.Go(func() { e.initialise(table) })
	}
}

func (e *Endpoint) read() {
	buffer := make([]byte, 2048)
	for {
		n, from, err := e.rtp.ReadFromUDPAddrPort(buffer)
		if err != nil {
			return
		}
		if e.tap != nil {
			e.tap(from, e.Local(), buffer[:n])
		}
		e.take(buffer[:n])
	}
}

func (e *Endpoint) take(b []byte) {
	e.mu.Lock()
	defer e.mu.Unlock()
	var p rtp.Packet
	switch err := p.Unmarshal(b); {
	case err != nil || p.Version != 2:
		e.heard.damaged++
	case p.PayloadType != e.path.PayloadType:
		e.heard.foreign++
		e.heard.foreignType = p.PayloadType
	case e.path.Nb:
		e.takeNb(p.Payload)
	default:
		e.hear(p.Payload)
	}
	if e.heard.tone.blocks > 0 && e.heard.delay == 0 {
		e.heard.delay = time.Since(e.heard.since).Round(time.Millisecond)
	}
}

func (e *Endpoint) hear(speech []byte) {
	e.heard.packets++
	if e.path.Codec.IsG711() {
		e.heard.tone.add(expand(e.path.Codec, speech))
	}
	if e.amr != nil {
		e.hearAMRPayload(speech)
	}
}

// write sends a payload that lasts so many ticks of the RTP clock. The caller holds mu.
func (e *Endpoint) write(payload []byte, ticks int) error {
	local, remote := e.Local(), e.path.Remote
	if a := remote.Addr(); a.IsLoopback() != local.Addr().IsLoopback() || a.IsUnspecified() || a.IsMulticast() {
		return fmt.Errorf("the device's media address %v cannot be reached from %v; see --media-address", remote, local.Addr())
	}
	e.header.PayloadType = e.path.PayloadType
	b, err := (&rtp.Packet{Header: e.header, Payload: payload}).Marshal()
	if err != nil {
		return err
	}
	e.header.SequenceNumber++
	e.header.Timestamp += uint32(ticks)
	if e.tap != nil {
		e.tap(local, remote, b)
	}
	_, err = e.rtp.WriteToUDPAddrPort(b, remote)
	return err
}
