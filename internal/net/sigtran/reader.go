package sigtran

import (
	"fmt"
	"net/netip"
	"slices"

	"go.uber.org/zap"

	"github.com/bicc-isn/bicc-isn/internal/net/sigtran/m3ua"
	"github.com/bicc-isn/bicc-isn/internal/net/sigtran/transport"
)

const (
	// diagnosticSize is how much of an offending message an ERR quotes (RFC 4666 §3.8.1).
	diagnosticSize = 40
	// shortBurst is the most that a reader works on itself. After more it reads on, so that an overload shows as a queue.
	shortBurst = 127
	// maxQuotedList bounds the lists that an ERR repeats.
	maxQuotedList = 4 * maxContexts
)

// reader takes what the transport delivers.
type reader struct {
	*association
	decoded m3ua.Message
}

func (r *reader) Message(in transport.Message) {
	r.link.counters.octetsReceived.Add(uint64(len(in.Data)))
	if r.link.bare {
		r.bareMessage(in)
		return
	}
	m := &r.decoded
	err := m.Decode(in.Data)
	if in.Truncated {
		err = m3ua.Errorf(m3ua.ProtocolError, "a message is longer than %d octets", transport.MaxMessage)
	}
	if err == nil {
		err = r.link.checkScope(m)
	}
	isData := err == nil && m.Type == m3ua.DATA
	if !isData {
		r.show(false, in.Data)
	}
	if isData && r.carried.Load() {
		if route := r.link.table.Load().byLabel[keyOf(m.Label)]; route != nil && route.settled.Load() {
			r.deliver(route, m.Label.SLS, m.Payload)
			return
		}
	}
	r.locked(func() {
		if err == nil {
			err = r.handle(m)
		}
		if err != nil {
			r.reject(m, in.Data, err)
		}
	})
}

func (a *association) deliver(r *route, sls uint8, payload []byte) {
	a.link.counters.received.Add(1)
	if heard := &r.destination.heard; !heard.Load() {
		heard.Store(true)
	}
	a.link.stack.inbox.Put(Input{Destination: r.destination, SLS: sls, Payload: payload})
}

func (r *reader) bareMessage(in transport.Message) {
	routes := r.link.table.Load().routes
	counter, fault := &r.link.counters.malformed, ""
	switch {
	case in.Truncated:
		fault = fmt.Sprintf("a message is longer than %d octets", transport.MaxMessage)
	case in.PPID == ppidM3UA:
		fault = "the peer speaks M3UA; set adaptation: m3ua"
	case len(routes) == 0:
		counter, fault = &r.link.counters.unrouted, "no trunk uses this link"
	default:
		r.deliver(routes[0], uint8(in.Stream), in.Data)
		return
	}
	counter.Add(1)
	r.locked(func() { r.link.fault("link discarded a message", fault) })
}

// checkScope refuses a message for another network or application server than
// the configured one. ERR and NTFY only report, and may name any.
func (l *link) checkScope(m *m3ua.Message) *m3ua.Error {
	if m.Type == m3ua.ERR || m.Type == m3ua.NTFY {
		return nil
	}
	ours := l.networkAppearance
	bothGiven := ours.Present && m.NetworkAppearance.Present
	if bothGiven && m.NetworkAppearance != ours {
		return m3ua.Errorf(m3ua.InvalidNetworkAppearance, "%v has %d, and network_appearance is %d", m.Type, m.NetworkAppearance.Value, ours.Value)
	}
	if !l.inContext(m) {
		return l.refuseForeign(m)
	}
	return nil
}

// reject counts and logs a bad message, and answers it unless it is an ERR itself (RFC 4666 §3.8.1).
func (a *association) reject(m *m3ua.Message, raw []byte, err *m3ua.Error) {
	a.link.counters.malformed.Add(1)
	a.link.fault("link rejected a message", err.Error())
	isERR := len(raw) >= 4 && raw[2] == 0 && raw[3] == 0
	if isERR {
		return
	}
	answer := m3ua.Message{
		Type: m3ua.ERR, ErrorCode: m3ua.Some(uint32(err.Code)),
		RoutingContexts: m.RoutingContexts[:min(len(m.RoutingContexts), maxQuotedList)],
		Diagnostic:      raw[:min(len(raw), diagnosticSize)],
	}
	if err.Code == m3ua.InvalidNetworkAppearance {
		answer.NetworkAppearance = m.NetworkAppearance
	}
	a.send(answer)
}

func (r *reader) Yield() {
	r.reads.Add(1)
	s := r.link.stack
	switch waiting := s.inbox.Len(); {
	case waiting == 0:
	case waiting <= shortBurst && s.arrived != nil && r.stream != nil:
		s.arrived()
	default:
		s.ready.Raise()
	}
	if room := s.inbox.Room(); room != nil {
		select {
		case <-room:
		case <-r.aborted:
		}
	}
	r.reads.Add(1)
}

func (r *reader) Restarted() {
	r.locked(func() {
		r.info = r.conn.Info()
		r.streams.Store(uint32(max(r.info.Streams, 1)))
		r.reportRestart("SCTP reported a restart")
		r.begin()
	})
}

func (r *reader) Path(addr netip.Addr, reachable bool) {
	r.locked(func() {
		i := slices.Index(r.failedPaths, addr)
		if reachable && i >= 0 {
			r.failedPaths = slices.Delete(r.failedPaths, i, i+1)
			r.link.log.write(zap.InfoLevel, "link regained a path", zap.Stringer("address", addr))
		} else if !reachable && i < 0 {
			r.failedPaths = append(r.failedPaths, addr)
			r.link.fault("link lost a path", fmt.Sprintf("the peer's address %v does not answer", addr))
		}
	})
}
