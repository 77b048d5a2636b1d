package sipleg

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"

	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/net/sipmsg"
)

// location is where a peer is whose address the configuration does not give.
type location struct {
	// addresses come from its host name or its registration, the one in use first.
	addresses []netip.AddrPort
	contact   string
	// failure says why a look-up has found none.
	failure string
}

func (l *location) best() netip.AddrPort {
	if len(l.addresses) == 0 {
		return netip.AddrPort{}
	}
	return l.addresses[0]
}

// Locate takes the outcome of a look-up. The address in use stays while it is
// among them and answers, and a failure takes none away.
func (t *Trunk) Locate(addresses []netip.AddrPort, failure string) {
	t.location.failure = failure
	if len(addresses) == 0 {
		return
	}
	start := slices.Index(addresses, t.location.best())
	if t.ping.failure != "" {
		start++
	}
	start = max(0, start) % len(addresses)
	t.moveTo(location{addresses: slices.Concat(addresses[start:], addresses[:start])})
}

// tryNextAddress leaves an address that has not answered (RFC 3263 §4.3), and reports whether there is another.
func (t *Trunk) tryNextAddress(failed netip.AddrPort) bool {
	all := t.location.addresses
	if len(all) > 1 && all[0] == failed {
		t.moveTo(location{addresses: slices.Concat(all[1:], all[:1])})
	}
	return len(all) > 1
}

func (t *Trunk) moveTo(next location) {
	before := t.flow.Remote
	t.location = next
	t.settings = newSettings(t.config, &t.location)
	if t.flow.Remote == before {
		return
	}
	t.ping.restart()
	detail := fmt.Sprintf("reachable at %v", t.flow.Remote)
	if !t.flow.Remote.IsValid() {
		detail = "unreachable: " + t.unreachable()
	}
	t.stack.sw.Report(callinfo.Event{Kind: callinfo.TrunkChanged, Trunk: t.Name(), Detail: detail})
}

// unreachable says why the peer cannot be reached, or nothing.
func (t *Trunk) unreachable() string {
	switch {
	case t.flow.Remote.IsValid():
		return t.ping.failure
	case t.config.Register:
		return fmt.Sprintf("no phone has registered as %q", t.config.Username)
	}
	return cmp.Or(t.location.failure, fmt.Sprintf("%s has not been looked up yet", t.config.Peer))
}

// match scores the trunk for a message. A REGISTER belongs to its user, wherever it comes from.
func (t *Trunk) match(flow *sipmsg.Flow, m *sipmsg.Message) int {
	const certain = 100
	if t.config.Register && m.Method == "REGISTER" && t.listensTo(flow) && t.mayRegister(flow, m) {
		return certain
	}
	score := 2 * t.matchPeer(flow, m.Via.Port)
	if score > 0 && flow.Transport == t.flow.Transport {
		score++
	}
	return score
}
