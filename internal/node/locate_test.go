package node

import (
	"context"
	"errors"
	"net"
	"net/netip"
	"strings"
	"testing"
)

// directory is a resolver that knows one name, by SRV and by address.
type directory struct{ port uint16 }

func (d directory) LookupSRV(_ context.Context, service, protocol, name string) (string, []*net.SRV, error) {
	if service+" "+protocol+" "+name != "sip udp carrier.example" {
		return "", nil, errors.New("no such service")
	}
	return "", []*net.SRV{{Target: "sbc.carrier.example", Port: d.port}}, nil
}

func (directory) LookupNetIP(_ context.Context, _, host string) ([]netip.Addr, error) {
	if host != "sbc.carrier.example" {
		return nil, errors.New("no such host " + host)
	}
	return []netip.Addr{netip.MustParseAddr("127.0.78.2")}, nil
}

func TestAPeerByNameTakesALongINVITEOverTCP(t *testing.T) {
	t.Parallel()
	b := start(t, `
node: {name: b}
media: {mode: none}
trunks: [{name: a, protocol: sip, listen: "127.0.78.2:15062", peer: "127.0.78.1:15060"}]
lines: [{name: echo}]
routes: [{prefix: "1", to: echo}]`)
	n, err := Start(Options{Resolver: directory{15062}, Config: parse(t, `
node: {name: a}
media: {mode: none}
trunks:
  - {name: b, protocol: sip, listen: "127.0.78.1:15060", peer: carrier.example, codecs: [PCMA, PCMU, AMR, AMR-WB, G722, G729, G723, G726, G728, GSM-FR, GSM-EFR, GSM-HR, EVS], domain: a-rather-long-domain.of.a.carrier.that.pushes.the.invite.beyond.thirteen.hundred.octets.ims.mnc001.mcc001.carrier.example}
  - {name: lost, protocol: sip, listen: "127.0.78.1:15060", peer: "lost.example:5060"}
routes: [{prefix: "1", to: b}]`)})
	must(t, err)
	defer n.Close()
	a := &testNode{Node: n, t: t, ctx: b.ctx}
	a.await("the look-ups", func(s Status) bool {
		return s.Trunks[0].Usable && strings.Contains(s.Trunks[1].Reason, "no such host lost.example")
	})
	call := a.hold("1")
	messages, err := b.Messages(b.ctx, 1)
	must(t, err)
	if invite := string(messages[0].Data); !strings.HasPrefix(invite, "INVITE sip:1@a-rather-long") || !strings.Contains(invite, "SIP/2.0/TCP") {
		t.Errorf("%+v began with:\n%s", call, invite)
	}
}
