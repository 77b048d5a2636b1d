package player

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/inspect/message"
	"github.com/bicc-isn/bicc-isn/internal/lab/scenario/media"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/ipbcp"
	"github.com/bicc-isn/bicc-isn/isup"
)

// bearer follows a CIC's BAT data, to give IPBCP messages their defaults and media checks their path.
type bearer struct {
	codec codec.Codec
	// request is the latest from either side, and theirs the device's latest.
	request, theirs *message.Field
	remote          netip.AddrPort
}

// speech opens the CIC's media port. An ISUP trunk has one fixed for each CIC.
func (c *circuit) speech() (*media.Endpoint, error) {
	trunk := &c.run.p.profile.Trunk
	if !trunk.SpeechLocal.IsValid() || !c.run.hearsMedia() {
		return c.run.openPort(&c.port, netip.AddrPort{})
	}
	speechPort := func(first netip.AddrPort) netip.AddrPort {
		return netip.AddrPortFrom(first.Addr(), first.Port()+2*uint16(c.cic-trunk.CICs[0].First))
	}
	e, err := c.run.openPort(&c.port, speechPort(trunk.SpeechLocal))
	if err == nil {
		payload, _ := trunk.Codecs[0].Payload()
		e.Connect(media.Path{Remote: speechPort(trunk.SpeechRemote), PayloadType: payload.Type, Codec: trunk.Codecs[0]})
	}
	return e, err
}

// noteCodec takes the selected codec, or until there is one the first offered.
func (b *bearer) noteCodec(messageType string, bat *message.Field) {
	name := bat.Text("codec")
	if name == "" && messageType == isup.IAM.String() {
		name, _, _ = strings.Cut(cmp.Or(bat.Text("codecs.0"), bat.Text("codecs")), ",")
	}
	if name == "" {
		return
	}
	if c, err := codec.Parse(name); err == nil {
		b.codec = c
	}
}

// currentCodec returns a call's codec. Without negotiation that is G.711, if the trunk has it.
func (c *circuit) currentCodec() codec.Codec {
	codecs := c.run.p.profile.Trunk.Codecs
	return cmp.Or(c.bearer.codec, codecs[max(slices.IndexFunc(codecs, codec.Codec.IsG711), 0)])
}

// follow takes the BAT data of a message of either side, which is nil if it has none.
func (c *circuit) follow(messageType string, bat *message.Field, sent bool) {
	b, tunnel := &c.bearer, bat.Child("ipbcp")
	b.noteCodec(messageType, bat)
	kind := tunnel.Text("type")
	if kind != "Request" && kind != "Accepted" {
		return
	}
	if !sent {
		address, _ := netip.ParseAddr(tunnel.Text("address"))
		b.remote = netip.AddrPortFrom(address, uint16(number(tunnel, "port")))
	}
	if kind == "Request" {
		b.request = tunnel
		if !sent {
			b.theirs = tunnel
		}
		return
	}
	if c.port.endpoint == nil || b.request == nil {
		return
	}
	payload := codec.Payload{Type: uint8(number(b.request, "payload_type")), Name: b.request.Text("encoding"), ClockRate: number(b.request, "clock_rate")}
	payload.Fmtp = b.request.Text("fmtp")
	path := media.Path{Remote: b.remote, PayloadType: payload.Type, Nb: strings.EqualFold(payload.Name, ipbcp.NbName), Calling: c.calling}
	path.Codec, _ = payload.Codec()
	path.OctetAlign = payload.OctetAligned()
	if path.Nb {
		path.Codec = c.currentCodec()
	}
	c.port.endpoint.Connect(path)
}

func number(f *message.Field, name string) int {
	n, _ := strconv.Atoi(f.Text(name)) // 0 if it is absent
	return n
}

// completeTunnel gives an IPBCP message what its step left out: the player's
// address, and the payload of the device's Request or of the call's codec.
func (c *circuit) completeTunnel(f *message.Field) error {
	c.bearer.noteCodec(f.Text("type"), f.Child("bat"))
	tunnel := f.Get("bat.ipbcp")
	writtenOut := tunnel.Get("sdp") != nil || f.Get("bat.ipbcp_raw") != nil
	headerOnly := tunnel.Get("bctp") != nil && tunnel.Get("type") == nil
	hasFields := tunnel != nil && tunnel.Kind == message.Group
	if !hasFields || writtenOut || headerOnly {
		return nil
	}
	port, err := c.speech()
	if err != nil {
		return err
	}
	local := port.Local()
	give := func(name, value string) {
		if tunnel.Get(name) == nil && value != "" {
			tunnel.Add(name, value)
		}
	}
	give("address", local.Addr().String())
	give("port", strconv.Itoa(int(local.Port())))
	isRequest := strings.EqualFold(cmp.Or(tunnel.Text("type"), "Request"), "Request")
	switch chosen := c.currentCodec(); {
	case tunnel.Get("encoding") != nil || tunnel.Get("payload_type") != nil:
	case !isRequest && c.bearer.theirs != nil:
		for _, name := range []string{"payload_type", "encoding", "clock_rate", "fmtp", "ptime"} {
			if name != "fmtp" || !strings.EqualFold(c.bearer.theirs.Text("encoding"), ipbcp.NbName) { // the player keeps Nb to 5 ms
				give(name, c.bearer.theirs.Text(name))
			}
		}
	case c.run.p.profile.Trunk.Framing == provision.FramingNb:
		give("encoding", ipbcp.NbName)
	default:
		payload, ok := chosen.Payload()
		if !ok {
			return fmt.Errorf("codec %v has no RTP payload format; give bat.ipbcp.encoding", chosen)
		}
		give("encoding", payload.Name)
		give("fmtp", payload.Fmtp)
	}
	return nil
}
