package sigtran

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"sync/atomic"
	"syscall"
	"time"

	"go.uber.org/zap"

	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/net/sigtran/m3ua"
	"github.com/bicc-isn/bicc-isn/internal/net/sigtran/transport"
)

// SCTP payload protocol identifiers.
const (
	ppidM3UA = 3
	ppidBICC = 8
)

const (
	dialTimeout    = 5 * time.Second
	firstReconnect = 20 * time.Millisecond

	takenDown = "taken down by the operator"
)

// link is a configured link, which has one association at a time.
type link struct {
	stack  *Stack
	config provision.Link
	// port is nil on a link that connects.
	port *port
	// bare says that BICC lies straight on SCTP.
	bare                           bool
	networkAppearance, trafficMode m3ua.Optional
	routingContext                 m3ua.List

	table    atomic.Pointer[routeTable]
	counters counters

	// The rest is guarded by Stack.mu.
	log         limitedLog
	enabled     bool
	stopDialing context.CancelFunc
	association *association
	// down says why there is no association.
	down      string
	state     State
	since     time.Time
	lastFault string
}

func newLink(s *Stack, config provision.Link, enabled bool) *link {
	l := &link{
		stack: s, config: config, enabled: enabled, down: takenDown,
		log:               limitedLog{logger: s.log.With(zap.String("link", config.Name))},
		bare:              config.Adaptation == provision.AdaptationNone,
		networkAppearance: optional(config.NetworkAppearance),
	}
	if config.RoutingContext != nil {
		l.routingContext = m3ua.ListOf(*config.RoutingContext)
	}
	switch config.TrafficMode {
	case "override":
		l.trafficMode = m3ua.Some(m3ua.Override)
	case "loadshare":
		l.trafficMode = m3ua.Some(m3ua.Loadshare)
	}
	l.table.Store(&routeTable{})
	return l
}

func optional(value *uint32) m3ua.Optional {
	if value == nil {
		return m3ua.Optional{}
	}
	return m3ua.Some(*value)
}

func (l *link) ppid() uint32 {
	if l.bare {
		return ppidBICC
	}
	return ppidM3UA
}

func (l *link) transportConfig() transport.Config {
	return transport.Config{
		Address: l.config.Connect + l.config.Listen, Local: provision.LinkEndpoint(l.config.Local),
		ExtraLocal: addresses(l.config.ExtraLocal), ExtraRemote: addresses(l.config.ExtraRemote),
		Streams: l.config.Streams, PPID: l.ppid(),
		SCTPPort: l.config.SCTPPort, SCTPLocalPort: l.config.SCTPLocalPort,
	}
}

func addresses(texts []string) []netip.Addr {
	var addrs []netip.Addr
	for _, text := range texts {
		addrs = append(addrs, provision.LinkEndpoint(text).Addr())
	}
	return addrs
}

func (l *link) start() {
	if l.port != nil {
		l.port.serve()
	}
	switch {
	case !l.enabled:
	case l.port != nil:
		l.down = fmt.Sprintf("no peer has connected to %v", l.port.listener.Addr())
	default:
		l.down = "connecting to " + l.config.Connect
		var ctx context.Context
		ctx, l.stopDialing = context.WithCancel(context.Background())
		l.stack.running.Go(func() { l.keepConnected(ctx) })
	}
}

func (l *link) stop(reason string) {
	if l.stopDialing != nil {
		l.stopDialing()
	}
	if l.association != nil {
		l.association.leave(reason)
	}
	l.down = reason
}

// keepConnected dials until ctx ends, pausing longer after each attempt that came to nothing.
func (l *link) keepConnected(ctx context.Context) {
	pause := firstReconnect
	for {
		if a := l.dial(ctx); a != nil {
			a.run()
			if a.carried.Load() && time.Since(a.started) > l.config.Reconnect {
				pause = firstReconnect
			}
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(min(pause, l.config.Reconnect)):
			pause = min(2*pause, l.config.Reconnect)
		}
	}
}

func (l *link) dial(ctx context.Context) *association {
	attempt, cancel := context.WithTimeout(ctx, dialTimeout)
	defer cancel()
	conn, err := l.stack.networks[l.config.Transport].Dial(attempt, l.transportConfig())

	l.stack.mu.Lock()
	defer l.stack.mu.Unlock()
	switch {
	case ctx.Err() != nil:
		if err == nil {
			_ = conn.Close()
		}
	case err == nil:
		return l.attach(conn)
	default:
		if reason := fmt.Sprintf("cannot connect to %s: %s", l.config.Connect, describe(err)); reason != l.down {
			l.down = reason
			l.log.warn("link cannot connect", reason)
			l.stack.reconcile()
		}
	}
	return nil
}

// describe words a transport's error without the addresses that change with each attempt.
func describe(err error) string {
	var timeout interface{ Timeout() bool }
	if errno, ok := errors.AsType[syscall.Errno](err); ok {
		return errno.Error()
	}
	switch {
	case errors.Is(err, io.EOF):
		return "the peer closed the association"
	case errors.As(err, &timeout) && timeout.Timeout():
		return "no answer"
	}
	return err.Error()
}

// unusable says why the link carries no traffic, or nothing if it does.
func (l *link) unusable() string {
	if l.association == nil {
		return l.down
	}
	return l.association.unusable()
}

// fault records something wrong that the link survives.
func (l *link) fault(line, detail string) {
	l.lastFault = detail
	l.log.warn(line, detail)
}
