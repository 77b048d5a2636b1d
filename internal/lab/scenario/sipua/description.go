package sipua

import (
	"cmp"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/pion/sdp/v3"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/inspect/message"
	"github.com/bicc-isn/bicc-isn/internal/net/sdptext"
)

// The directions of a stream, each with the one that answers it (RFC 3264 §6.1).
var answeringDirection = map[string]string{sendReceive: sendReceive, "sendonly": "recvonly", "recvonly": "sendonly", "inactive": "inactive"}

const sendReceive = "sendrecv"

// description is an SDP body, read as far as its one stream of interest.
type description struct {
	text  []byte
	fault error
	whole sdp.SessionDescription
	// stream is the first that is not refused, audio before any other. It is nil without an m= line.
	stream   *sdp.MediaDescription
	address  netip.AddrPort
	payloads []codec.Payload
}

func parseDescription(text []byte) *description {
	d := &description{text: text}
	d.fault = sdptext.Parse(&d.whole, text)
	streams := d.whole.MediaDescriptions
	if d.fault != nil || len(streams) == 0 {
		return d
	}
	isOpen := func(m *sdp.MediaDescription) bool { return m.MediaName.Port.Value != 0 }
	i := slices.IndexFunc(streams, func(m *sdp.MediaDescription) bool { return isOpen(m) && sdptext.IsAudio(m) })
	if i < 0 {
		i = max(slices.IndexFunc(streams, isOpen), 0)
	}
	d.stream = streams[i]
	d.address, _ = sdptext.Addr(&d.whole, d.stream) // a media check says that there is no path
	for _, format := range d.stream.MediaName.Formats {
		if p, err := sdptext.Payload(d.stream, format); err == nil {
			d.payloads = append(d.payloads, p)
		}
	}
	return d
}

func (d *description) direction() string {
	if d.stream == nil {
		return sendReceive
	}
	for _, a := range slices.Concat(d.stream.Attributes, d.whole.Attributes) {
		if key := strings.ToLower(a.Key); answeringDirection[key] != "" {
			return key
		}
	}
	return sendReceive
}

// speech returns the first format that carries a codec.
func (d *description) speech() (codec.Payload, bool) {
	i := slices.IndexFunc(d.payloads, func(p codec.Payload) bool {
		_, isCodec := p.Codec()
		return isCodec
	})
	if i < 0 {
		return codec.Payload{}, false
	}
	return d.payloads[i], true
}

// ReceivedSDPFields are those that a step may expect of "sdp".
var ReceivedSDPFields = []string{"media", "address", "port", "codecs", "payload_types", "direction", "bandwidth", "attributes", "text"}

func (d *description) fields() *message.Field {
	if d == nil {
		return nil
	}
	group := &message.Field{Name: "sdp", Kind: message.Group}
	group.Add("text", strings.ToValidUTF8(strings.ReplaceAll(string(d.text), "\r\n", "\n"), "?"))
	if d.stream == nil {
		return group
	}
	group.Add("media", d.stream.MediaName.Media)
	if d.address.IsValid() {
		group.Add("address", d.address.Addr().String())
	}
	group.Add("port", uint32(d.stream.MediaName.Port.Value))
	codecs := group.Add("codecs", &message.Field{Kind: message.List})
	types := group.Add("payload_types", &message.Field{Kind: message.List})
	for _, p := range d.payloads {
		codecs.Add("", textField(cmp.Or(p.Name, strconv.Itoa(int(p.Type)))))
		types.Add("", p.Type)
	}
	group.Add("direction", d.direction())
	for _, b := range slices.Concat(d.stream.Bandwidth, d.whole.Bandwidth) {
		if b.Type == "AS" && group.Child("bandwidth") == nil {
			group.Add("bandwidth", b.Bandwidth)
		}
	}
	attributes := group.Add("attributes", &message.Field{Kind: message.List})
	for _, a := range slices.Concat(d.whole.Attributes, d.stream.Attributes) {
		attributes.Add("", textField(strings.TrimSuffix(a.Key+":"+a.Value, ":")))
	}
	return group
}
