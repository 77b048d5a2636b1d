package demo

import (
	"time"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/config"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/isup"
)

// What Options may ask for.
var (
	Setups = []string{
		string(provision.DelayedForward), string(provision.FastForward), string(provision.FastBackward), string(provision.DelayedBackward),
	}
	Bearers = []string{bearerRTP, bearerNb, bearerAAL1}
)

const (
	bearerRTP  = "rtp"
	bearerNb   = "nb"
	bearerAAL1 = "aal1"

	nameA       = "isn-a"
	nameTransit = "tsn"
	nameB       = "isn-b"

	// The numbers of B. A has the same with a leading 2.
	numberEcho    = "1000"
	numberRinging = "1001"
	numberBusy    = "1002"
	numberUnknown = "1999"
	numberCaller  = "2000"

	anyPort      = "127.0.0.1:0"
	portsPerNode = 1000
)

var pointCodes = map[string]provision.PointCode{nameA: 1, nameTransit: 2, nameB: 3}

// codecs returns what the ISNs carry and what the transit node does. It lacks
// their first choice, and their second is one that Wireshark can play.
func (o Options) codecs() (ends, transit codec.List) {
	if o.Bearer == bearerAAL1 { // carries G.711, and negotiates nothing
		return codec.List{codec.PCMA}, codec.List{codec.PCMA}
	}
	ends = codec.List{codec.AMRWB, codec.PCMA, codec.AMR}
	return ends, ends[1:]
}

func (o Options) isnA(transit string) *config.Config {
	ends, _ := o.codecs()
	c := newConfig(nameA)
	o.join(c, nameTransit, provision.Link{Connect: transit}, ends)
	addSubscribers(c, "2")
	return c
}

func (o Options) transit(b string) *config.Config {
	_, carried := o.codecs()
	c := newConfig(nameTransit)
	o.join(c, nameA, provision.Link{Listen: anyPort}, carried)
	o.join(c, nameB, provision.Link{Connect: b}, carried)
	c.Routes = []provision.Route{{Prefix: "1", To: nameB}, {Prefix: "2", To: nameA}}
	return c
}

func (o Options) isnB() *config.Config {
	ends, _ := o.codecs()
	c := newConfig(nameB)
	o.join(c, nameTransit, provision.Link{Listen: anyPort}, ends)
	addSubscribers(c, "1")
	return c
}

func newConfig(name string) *config.Config {
	first := 19000 + portsPerNode*uint16(pointCodes[name])
	return &config.Config{
		Node:  provision.Node{Name: name, PointCode: pointCodes[name]},
		Media: provision.Media{Ports: provision.PortRange{First: first, Last: first + portsPerNode - 1}},
	}
}

func linkTo(peer string) string { return "to-" + peer }

// join adds a link and a trunk that is named for the peer.
func (o Options) join(c *config.Config, peer string, link provision.Link, codecs codec.List) {
	link.Name, link.Transport = linkTo(peer), provision.TransportTCP
	trunk := provision.Trunk{Name: peer, Protocol: provision.ProtocolBICC, Codecs: codecs}
	trunk.Links, trunk.PointCode, trunk.CICs = []string{link.Name}, pointCodes[peer], provision.CICs{{First: 1, Last: 1000}}
	trunk.Setup = o.Setup
	if o.Transcode {
		trunk.Codecs, trunk.Transcode = codec.List{codec.PCMA}, c.Node.Name == nameTransit
		if peer == nameB || c.Node.Name == nameB {
			trunk.Codecs = codec.List{codec.AMR}
		}
	}
	switch {
	case o.Bearer == bearerNb:
		trunk.Framing = provision.FramingNb
	case o.Bearer == bearerAAL1 && peer != nameB && c.Node.Name != nameB: // the transit node joins it to RTP
		trunk.Bearer = provision.BearerAAL1
	}
	c.Links, c.Trunks = append(c.Links, link), append(c.Trunks, trunk)
}

// addSubscribers gives an ISN the numbers that begin with a digit, and sends all others to the transit node.
func addSubscribers(c *config.Config, digit string) {
	c.Lines = []provision.Line{
		{Name: "echo", Media: provision.MediaEcho},
		{Name: "ringing", Media: provision.MediaEcho, Ring: 3 * time.Second},
		{Name: "busy", Release: uint8(isup.CauseUserBusy)},
		{Name: "unallocated", Release: uint8(isup.CauseUnallocated)},
	}
	c.Routes = []provision.Route{
		{Prefix: digit + numberEcho[1:], To: "echo"},
		{Prefix: digit + numberRinging[1:], To: "ringing"},
		{Prefix: digit + numberBusy[1:], To: "busy"},
		{Prefix: digit, To: "unallocated"},
		{Prefix: "", To: nameTransit},
	}
}
