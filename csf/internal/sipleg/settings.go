package sipleg

import (
	"cmp"
	"net/netip"
	"slices"
	"strings"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/csf/internal/call"
	"github.com/bicc-isn/bicc-isn/csf/internal/sipmap"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/net/sipmsg"
)

// The extensions.
const (
	optionReliable      = "100rel"
	optionPreconditions = "precondition"
	optionTimer         = "timer"
)

// settings are a trunk's configuration and what follows from it. They never
// change, so a call keeps those that it started with.
type settings struct {
	config provision.Trunk
	tables *sipmap.Tables
	role   call.Role
	// flow leads to the peer.
	flow     sipmsg.Flow
	networks []netip.Prefix
	// tolerated are the trunk's codecs with both laws of G.711, since some
	// peers answer with their own law whatever was offered.
	tolerated codec.List
	// carriable are the codecs of a partner's list that the trunk can offer.
	carriable codec.List

	options []string
	// contactURI is that of a phone that has registered.
	contactURI string
	// These are header values, or parts of them.
	host, domain, via, viaTCP, contact, supported, accept string
}

func newSettings(config provision.Trunk, at *location) *settings {
	peer, own := cmp.Or(config.PeerAddr(), at.best()), config.OwnAddr()
	name, _, _ := config.PeerName()
	s := &settings{
		config: config, tables: sipmap.New(&config.SIP), networks: config.AcceptedNetworks(), tolerated: config.Codecs, carriable: config.Codecs, role: call.EndExchange,
		flow:    sipmsg.Flow{Transport: config.Transport, Local: config.ListenAddr(), Remote: peer, Redial: peer.Port()},
		options: []string{optionTimer}, accept: "application/sdp, multipart/mixed",
		host: own.String(), domain: cmp.Or(config.Domain, strings.TrimSuffix(name, "."), peer.String()), contactURI: at.contact,
		via: "SIP/2.0/" + strings.ToUpper(config.Transport) + " " + own.String(), viaTCP: "SIP/2.0/TCP " + own.String(),
		contact: "<sip:" + own.String() + ">",
	}
	for _, other := range at.addresses {
		s.networks = append(s.networks, netip.PrefixFrom(other.Addr(), other.Addr().BitLen()))
	}
	if config.Register { // accept_from says only who may register
		s.networks = nil
	}
	if slices.Contains(config.Codecs, codec.AMR) { // SDP does not tell the two apart
		s.carriable = append(slices.Clone(config.Codecs), codec.UMTSAMR)
	}
	if s.flow.Reliable() {
		s.contact = "<sip:" + s.host + ";transport=" + config.Transport + ">"
	}
	if config.PRACK != provision.SIPOff {
		s.options = append(s.options, optionReliable, optionPreconditions)
	}
	s.supported = strings.Join(s.options, ", ")
	if s.tables.Encapsulates() {
		s.accept += ", application/ISUP"
		s.role = call.TransitExchange
	}
	if slices.ContainsFunc(config.Codecs, codec.Codec.IsG711) {
		s.tolerated = append(slices.Clone(config.Codecs), codec.PCMA, codec.PCMU)
	}
	return s
}

// matchPeer is zero unless a flow comes from the trunk's peer, and highest for its very port.
func (s *settings) matchPeer(flow *sipmsg.Flow, viaPort uint16) int {
	switch peer := s.flow.Remote; {
	case !s.listensTo(flow) || !s.accepts(flow.Remote.Addr()):
		return 0
	case flow.Remote.Addr() != peer.Addr():
		return 1
	case flow.Remote == peer:
		return 4
	case viaPort == peer.Port():
		return 3
	}
	return 2
}

// listensTo takes TCP for a UDP trunk too, since long messages move to it (RFC 3261 §18.2.1).
func (s *settings) listensTo(flow *sipmsg.Flow) bool {
	return flow.Local == s.flow.Local && (flow.Transport == s.flow.Transport || (s.TakesTCP() && flow.Transport == provision.SIPOverTCP))
}

// TakesTCP reports whether the trunk uses TCP beside UDP.
func (s *settings) TakesTCP() bool { return !s.flow.Reliable() && !s.config.SkipTCP }

// followsPeer reports whether the peer's address can change by itself.
func (s *settings) followsPeer() bool { return !s.config.PeerAddr().IsValid() }

func (s *settings) accepts(host netip.Addr) bool {
	return host == s.flow.Remote.Addr() || slices.ContainsFunc(s.networks, func(p netip.Prefix) bool { return p.Contains(host) })
}

func (s *settings) capabilities(headers sipmsg.Lines) sipmsg.Lines {
	return headers.Add("Contact", s.contact).Add("Allow", allowed).Add("Supported", s.supported)
}
