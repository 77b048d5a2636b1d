package engine_test

import (
	"net/netip"
	"testing"
	"time"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
)

// fortyPairs may have twenty pairs bound and idle.
var fortyPairs = provision.Media{Ports: provision.PortRange{First: 5000, Last: 5079}}

func (l *lab) sockets() int {
	l.mu.Lock()
	defer l.mu.Unlock()
	return len(l.conns)
}

// reserveOnOneLoop always names the same call.
func (l *lab) reserveOnOneLoop() bearer.Termination {
	l.Helper()
	t, err := l.Reserve(&bearer.Spec{})
	l.must(err)
	return t
}

func TestThePoolGrowsWithUseAndShrinksWhenIdle(t *testing.T) {
	simulate(t, fortyPairs, func(l *lab) {
		ports := map[uint16]bool{}
		for range 100 {
			term := l.reserveOnOneLoop()
			ports[term.Local.Port()] = true
			l.release(term)
		}
		if len(ports) != 5 || l.sockets() != 2*5 || l.PortsInUse() != 0 {
			l.Errorf("100 calls took %d pairs, and left %d sockets and %d ports in use", len(ports), l.sockets(), l.PortsInUse())
		}
		l.wait(5 * time.Second)
		if l.sockets() != 0 {
			l.Errorf("an idle node has %d sockets", l.sockets())
		}
	})
}

func TestThePoolLeavesHalfOfTheRangeToOthersAndRefusesNoCall(t *testing.T) {
	simulate(t, fortyPairs, func(l *lab) {
		for range 3 {
			var all []bearer.Termination
			for range 40 {
				all = append(all, l.reserve(bearer.Spec{}))
			}
			for _, term := range all {
				l.release(term)
			}
			if l.sockets() != 2*20 {
				l.Fatalf("%d sockets are bound, want half of the range", l.sockets())
			}
		}
		for port := uint16(5000); port < 5080; port += 2 {
			l.reserve(bearer.Spec{Local: netip.AddrPortFrom(netip.MustParseAddr("127.0.0.1"), port)})
		}
	})
}

func TestAPooledPortIsNotReusedWhileItsLastPeerSends(t *testing.T) {
	simulate(t, fortyPairs, func(l *lab) {
		p := l.peer(pcma)
		l.join(p.term, l.line(echo, codec.PCMA))
		l.release(p.term)
		for range 100 {
			p.speak(ramp(160), 160)
			term := l.reserve(bearer.Spec{})
			if term.Local == p.term.Local {
				l.Fatal("the port was given to another call")
			}
			l.release(term)
		}
	})
}
