package replay

import (
	"bytes"
	"net/netip"
	"regexp"
	"slices"
	"strings"

	"github.com/bicc-isn/bicc-isn/internal/inspect/message"
	"github.com/bicc-isn/bicc-isn/internal/lab/scenario"
)

// decisive lists the fields that decide how a call goes on, which are always expected.
var decisive = []string{
	"called", "cause", "event_information.event", "continuity", "suspend_resume", "application_transport.context",
	"bat.action", "bat.codec", "bat.ipbcp.type", "bat.signal.type", "bat.report.reason",
}

// callSpecific lists the fields that belong to one call or one machine.
var callSpecific = []string{
	"raw", "trailing", "empty_optional_part", "cic_spare",
	"bat.bnc_id", "bat.bcu_id", "bat.iwf_address", "bat.ipbcp.address", "bat.ipbcp.port", "bat.ipbcp.sdp",
}

func (w *writer) expected(f *message.Field) []*message.Field {
	want := &message.Field{Kind: message.Group}
	if f.Text("error") != "" {
		want.Add("error", "any")
		return want.Fields
	}
	if w.Exact {
		want = copyOf(message.Parameters(f))
		for _, path := range callSpecific {
			remove(want, path)
		}
		removeIf(want, func(c *message.Field) bool { return strings.HasSuffix(c.Name, "_raw") })
	} else {
		for _, path := range decisive {
			if c := f.Get(path); c != nil {
				want.Add(path, c.Value)
			}
		}
	}
	escape(want)
	w.nameCalled(want, "called")
	w.nameCalled(want, "called_number.digits")
	return want.Fields
}

func (w *writer) nameCalled(f *message.Field, path string) {
	if c := f.Get(path); c != nil && c.Value == w.called && w.called != "" {
		c.Value = "$called"
	}
}

// sent returns the fields that give the same octets, but for media addresses.
func (w *writer) sent(f *message.Field) []*message.Field {
	fields := copyOf(message.Parameters(f))
	if raw := fields.Get("raw"); raw != nil {
		if f.Get("bat") == nil && f.Text("type") != "IAM" || f.Text("error") != "" {
			if f.Text("error") != "" {
				w.warn("a malformed message is sent as it was captured, with any media addresses in it")
			}
			return []*message.Field{raw}
		}
		remove(fields, "raw")
		w.warn("a message with unusual pointers is sent with the usual ones, so that its number and addresses can change")
	}
	if fields.Get("called_number") != nil {
		remove(fields, "called_number_raw")
	}
	if fields.Get("bat") != nil {
		remove(fields, "bat_raw")
	}
	// Raw octets overrule fields, which must then not be edited.
	for _, c := range slices.Clone(fields.Fields) {
		if name, isRaw := strings.CutSuffix(c.Name, "_raw"); isRaw {
			remove(fields, name)
		}
	}
	w.dropDefaults(f.Text("type"), fields, fields)
	escape(fields)
	w.nameCalled(fields, "called_number.digits")
	for _, c := range fields.Fields {
		if strings.HasPrefix(c.Name, "bat") && c.Kind == message.Group {
			w.localise(c)
		}
	}
	return fields.Fields
}

// dropDefaults removes each value of a group that the encoder would supply by itself.
func (w *writer) dropDefaults(kind string, root, g *message.Field) {
	encoded := func() []byte {
		first, rest, _ := scenario.Encode(w.variant, 0, scenario.Message(kind, root), scenario.Segmentation{})
		return slices.Concat(append(rest, first)...)
	}
	want := encoded()
	for _, c := range slices.Clone(g.Fields) {
		if c.Kind == message.Group && !strings.HasPrefix(c.Name, "ipbcp") {
			w.dropDefaults(kind, root, c)
		}
		for _, item := range c.Fields {
			if c.Kind == message.List && item.Kind == message.Group {
				w.dropDefaults(kind, root, item)
			}
		}
		all := g.Fields
		g.Fields = slices.DeleteFunc(slices.Clone(all), func(other *message.Field) bool { return other == c })
		if len(want) == 0 || c.Name == "value" || !bytes.Equal(encoded(), want) { // a cause is worth seeing
			g.Fields = all
		}
	}
}

var (
	sdpAddress = regexp.MustCompile(`(?i)(IN\s+IP[46]\s+)[^\s/]+`)
	sdpPort    = regexp.MustCompile(`(?im)^(\s*m\s*=\s*\w+\s+)\d+`)
	sdpRTCP    = regexp.MustCompile(`(?im)^a=rtcp:.*\n`)
)

// localise puts the player's media address in place of the captured one.
func (w *writer) localise(bat *message.Field) {
	if _, err := netip.ParseAddr(bat.Text("iwf_address")); err == nil {
		bat.Get("iwf_address").Value = "$address"
		remove(bat, "iwf_address_raw")
	}
	tunnel := bat.Get("ipbcp")
	if tunnel == nil {
		return
	}
	remove(bat, "ipbcp_raw")
	if sdp := tunnel.Get("sdp"); sdp != nil {
		sdp.Value = sdpRTCP.ReplaceAllString(sdp.Value, "")
		sdp.Value = sdpAddress.ReplaceAllString(sdp.Value, "${1}$$address")
		sdp.Value = sdpPort.ReplaceAllString(sdp.Value, "${1}$$port")
		tunnel.Fields = slices.DeleteFunc(tunnel.Fields, func(c *message.Field) bool { return c != sdp && c.Name != "bctp" })
		return
	}
	unneeded := []string{"address", "port"}
	if tunnel.Text("version") == "1" {
		unneeded = append(unneeded, "version")
	}
	if tunnel.Text("type") == "Accepted" && tunnel.Text("payload_type") == w.request.Text("payload_type") {
		unneeded = append(unneeded, "payload_type", "encoding", "clock_rate", "fmtp", "ptime") // the player repeats the Request's
	}
	for _, name := range unneeded {
		remove(tunnel, name)
	}
}

func copyOf(f *message.Field) *message.Field {
	c := &message.Field{Name: f.Name, Kind: f.Kind, Value: f.Value}
	for _, child := range f.Fields {
		c.Fields = append(c.Fields, copyOf(child))
	}
	return c
}

// escape keeps a dollar sign in a peer's text from naming a variable.
func escape(f *message.Field) {
	f.Value = strings.ReplaceAll(f.Value, "$", "$$")
	for _, c := range f.Fields {
		escape(c)
	}
}

func remove(f *message.Field, path string) {
	if target := f.Get(path); target != nil {
		removeIf(f, func(c *message.Field) bool { return c == target })
	}
}

func removeIf(f *message.Field, unwanted func(*message.Field) bool) {
	f.Fields = slices.DeleteFunc(f.Fields, unwanted)
	for _, c := range f.Fields {
		removeIf(c, unwanted)
	}
}
