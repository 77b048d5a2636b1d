package node

import (
	"cmp"
	"context"
	"fmt"
	"net"
	"net/netip"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/model/provision"
)

const (
	// The system's resolver does not tell how long an answer holds.
	lookUpInterval   = 30 * time.Second
	lookUpRetry      = 3 * time.Second
	lookUpTimeout    = 10 * time.Second
	maxPeerAddresses = 16
)

// Resolver is the part of net.Resolver that finds a SIP peer.
type Resolver interface {
	LookupNetIP(ctx context.Context, network, host string) ([]netip.Addr, error)
	LookupSRV(ctx context.Context, service, protocol, name string) (string, []*net.SRV, error)
}

// locator follows the addresses of one trunk's peer, away from the loop.
type locator struct {
	stop    context.CancelFunc
	stopped chan struct{}
}

func (n *Node) startLocating(t provision.Trunk) {
	n.stopLocating(t.Name)
	if _, _, named := t.PeerName(); !named {
		return
	}
	ctx, stop := context.WithCancel(context.Background())
	l := &locator{stop, make(chan struct{})}
	n.sip.locators[t.Name] = l
	go func() {
		defer close(l.stopped)
		for {
			select {
			case <-time.After(n.locate(ctx, t)):
			case <-ctx.Done():
				return
			}
		}
	}()
}

func (n *Node) stopLocating(trunk string) {
	if l := n.sip.locators[trunk]; l != nil {
		l.stop()
		<-l.stopped
		delete(n.sip.locators, trunk)
	}
}

// locate tells call control where the peer is, and returns how long to wait until the next time.
func (n *Node) locate(ctx context.Context, t provision.Trunk) time.Duration {
	resolver := n.resolver
	if resolver == nil {
		resolver = net.DefaultResolver
	}
	addresses, err := lookUp(ctx, resolver, t.SIP)
	failure, wait := "", lookUpInterval
	if err != nil {
		failure, wait = err.Error(), lookUpRetry
	} else {
		n.sip.Locate(t.SIP, addresses)
	}
	// It fails only if the trunk or the node has just gone.
	_ = n.Do(ctx, func(l *Loop) error { return l.CSF.LocatePeer(t.Name, addresses, failure) })
	return wait
}

// lookUp follows RFC 3263 §4.2: SRV records if no port is given, and then addresses.
func lookUp(ctx context.Context, resolver Resolver, config provision.SIP) (found []netip.AddrPort, err error) {
	ctx, cancel := context.WithTimeout(ctx, lookUpTimeout)
	defer cancel()
	host, port, _ := config.PeerName()
	targets := []*net.SRV{{Target: host, Port: cmp.Or(port, config.DefaultPort())}}
	if port == 0 {
		service, protocol := "sip", config.Transport
		if protocol == provision.SIPOverTLS {
			service, protocol = "sips", provision.SIPOverTCP
		}
		if _, records, _ := resolver.LookupSRV(ctx, service, protocol, host); len(records) > 0 {
			targets = records[:min(len(records), maxPeerAddresses)]
		}
	}
	family := "ip6"
	if config.ListenAddr().Addr().Is4() {
		family = "ip4"
	}
	for _, target := range targets {
		var hosts []netip.Addr
		hosts, err = resolver.LookupNetIP(ctx, family, target.Target)
		for _, host := range hosts {
			found = append(found, netip.AddrPortFrom(host.Unmap(), target.Port))
		}
	}
	if len(found) == 0 {
		return nil, cmp.Or(err, fmt.Errorf("%s has no address", host))
	}
	return found[:min(len(found), maxPeerAddresses)], nil
}
