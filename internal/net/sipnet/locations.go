package sipnet

import (
	"net/netip"
	"slices"
	"sync"

	"github.com/bicc-isn/bicc-isn/internal/model/provision"
)

// locations holds the addresses of the peers that have a host name, by provision.SIP.PeerKey.
type locations struct{ sync.Map }

func (l *locations) accepts(config provision.SIP, host netip.Addr) bool {
	found, _ := l.Load(config.PeerKey())
	addresses, _ := found.([]netip.AddrPort)
	registers := config.Register && len(config.AcceptFrom) == 0
	return registers || config.Accepts(host) || slices.ContainsFunc(addresses, func(a netip.AddrPort) bool { return a.Addr() == host })
}

// Locate says where a peer with a host name is, so that its connections do not count as a stranger's.
func (t *Transports) Locate(config provision.SIP, addresses []netip.AddrPort) {
	t.located.Store(config.PeerKey(), addresses)
}
