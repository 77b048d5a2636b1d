package sipua

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/inspect/message"
	"github.com/bicc-isn/bicc-isn/internal/model/setting"
)

// Path is what an offer and its answer have agreed on.
type Path struct {
	Remote  netip.AddrPort
	Payload codec.Payload
}

// session writes the player's descriptions, and follows offers and answers (RFC 3264).
type session struct {
	// version and latest are those of the last description written, the latter from its s= line on.
	version int
	latest  []byte
	// answer is the last answer, and remote the device's description in that exchange.
	answer, remote *Message
}

const telephoneEvent = "TELEPHONE-EVENT"

// sentSDPFields are those that a step may give "sdp".
var sentSDPFields = []string{"address", "port", "codecs", "direction", "bandwidth", "attributes", "text"}

// Path returns the speech path, once there is one.
func (d *Dialog) Path() (path Path, agreed bool) {
	if d.answer == nil {
		return path, false
	}
	path.Remote = d.remote.description().address
	path.Payload, agreed = d.answer.description().speech()
	return path, agreed
}

// Codec names the first speech codec of the latest answer, or is "". It costs far less than Path.
func (d *Dialog) Codec() string {
	if d.answer == nil {
		return ""
	}
	_, stream, _ := bytes.Cut(d.answer.parts.SDP, []byte("m=audio "))
	line, attributes, _ := bytes.Cut(stream, []byte("\n"))
	words := bytes.Fields(line)
	const portAndProtocol = 2
	for _, number := range words[min(len(words), portAndProtocol):] {
		if c, isCodec := formatOf(number, attributes).Codec(); isCodec {
			return c.Name()
		}
	}
	return ""
}

func formatOf(number, attributes []byte) codec.Payload {
	if _, rtpmap, isMapped := bytes.Cut(attributes, slices.Concat([]byte("a=rtpmap:"), number, []byte(" "))); isMapped {
		name, _, _ := bytes.Cut(rtpmap, []byte("/"))
		return codec.Payload{Name: string(name)}
	}
	static, err := strconv.ParseUint(string(number), 10, 7)
	if err != nil {
		return codec.Payload{Type: codec.FirstDynamicType} // which names nothing
	}
	return codec.Payload{Type: uint8(static)}
}

// agree notes an answer to an offer, of which one is the device's.
func (s *session) agree(answer, remote *Message) {
	if answer.hasSDP() && remote.hasSDP() {
		s.answer, s.remote = answer, remote
	}
}

func (m *Message) hasSDP() bool { return m != nil && len(m.parts.SDP) > 0 }

// describe returns an answer to an offer, or without one an offer. given is a step's "sdp", or nil.
func (d *Dialog) describe(given *message.Field, offer *description) ([]byte, error) {
	if given != nil {
		given = message.WithoutAbsent(longSDP(given))
	}
	if text := given.Text("text"); text != "" {
		return []byte(withCRLF(strings.TrimRight(text, "\r\n") + "\n")), nil
	}
	local, err := d.Media()
	if err != nil {
		return nil, err
	}
	address := cmp.Or(given.Text("address"), local.Addr().String())
	family := "IN IP4 "
	if strings.Contains(address, ":") {
		family = "IN IP6 "
	}
	stream, err := d.stream(given, offer, cmp.Or(given.Text("port"), strconv.Itoa(int(local.Port()))))
	if err != nil {
		return nil, err
	}
	body := append([]byte("s=-\r\nc="+family+address+"\r\nt=0 0\r\n"), amongRefused(stream, offer)...)
	if !bytes.Equal(body, d.latest) {
		d.version, d.latest = d.version+1, body
	}
	origin := "v=0\r\no=- " + strconv.FormatUint(d.number>>33, 10) + " " + strconv.Itoa(d.version) + " " + family + address + "\r\n"
	return append([]byte(origin), body...), nil
}

// longSDP reads the short forms: the text of a description, or its codecs.
func longSDP(given *message.Field) *message.Field {
	if given.Kind == message.Group {
		return given
	}
	short := *given
	short.Name = "codecs"
	if strings.Contains(given.Value, "=") {
		short.Name = "text"
	}
	return &message.Field{Kind: message.Group, Fields: []*message.Field{&short}}
}

// amongRefused puts our stream in its place, and refuses the offer's others (RFC 3264 §6).
func amongRefused(stream []byte, offer *description) (lines []byte) {
	if offer == nil || offer.stream == nil {
		return stream
	}
	for _, m := range offer.whole.MediaDescriptions {
		if name := m.MediaName; m != offer.stream {
			lines = fmt.Appendf(lines, "m=%s 0 %s %s\r\n", name.Media, strings.Join(name.Protos, "/"), strings.Join(name.Formats, " "))
		} else {
			lines = append(lines, stream...)
		}
	}
	return lines
}

func (d *Dialog) stream(given *message.Field, offer *description, port string) ([]byte, error) {
	payloads, err := d.payloads(values(given.Child("codecs")), offer)
	if err != nil {
		return nil, err
	}
	const usualSize = 160
	lines := append(make([]byte, 0, usualSize), "m=audio "+port+" RTP/AVP"...)
	for _, p := range payloads {
		lines = strconv.AppendUint(append(lines, ' '), uint64(p.Type), 10)
	}
	lines = append(lines, "\r\n"...)
	if bandwidth := given.Text("bandwidth"); bandwidth != "" {
		lines = append(lines, "b=AS:"+bandwidth+"\r\n"...)
	}
	for _, p := range payloads {
		number := strconv.Itoa(int(p.Type))
		lines = append(lines, "a=rtpmap:"+number+" "+p.Name+"/"+strconv.Itoa(p.ClockRate)+"\r\n"...)
		if p.Fmtp != "" {
			lines = append(lines, "a=fmtp:"+number+" "+p.Fmtp+"\r\n"...)
		}
	}
	direction := given.Text("direction")
	if direction == "" && offer != nil && offer.direction() != sendReceive {
		direction = answeringDirection[offer.direction()]
	}
	for _, attribute := range append(lineValues(given.Child("attributes")), direction) {
		if attribute != "" {
			lines = append(lines, "a="+attribute+"\r\n"...)
		}
	}
	return lines, nil
}

// payloads returns the formats that a step names, under the offer's numbers if it has them.
func (d *Dialog) payloads(names []string, offer *description) (all []codec.Payload, err error) {
	if len(names) == 0 {
		return d.usualPayloads(offer)
	}
	for _, name := range names {
		p, err := payloadNamed(name)
		if err != nil {
			return nil, err
		}
		if offer != nil {
			if i := slices.IndexFunc(offer.payloads, func(o codec.Payload) bool { return strings.EqualFold(o.Name, p.Name) }); i >= 0 {
				p = offer.payloads[i]
			}
		}
		all = append(all, p)
	}
	return all, nil
}

// usualPayloads offers the call's codec, or at first all of the profile's. It answers
// with the first offered that the profile has, or else with the very first.
func (d *Dialog) usualPayloads(offer *description) (all []codec.Payload, err error) {
	if offer == nil {
		if path, agreed := d.Path(); agreed {
			return []codec.Payload{path.Payload}, nil
		}
		for _, c := range d.Codecs {
			if p, ok := c.Payload(); ok {
				all = append(all, p)
			}
		}
		return all, nil
	}
	for _, p := range offer.payloads {
		if slices.ContainsFunc(d.Codecs, p.Carries) {
			return []codec.Payload{p}, nil
		}
	}
	if p, ok := offer.speech(); ok {
		return []codec.Payload{p}, nil
	}
	return nil, errors.New("the device's offer has no codec that the player knows; write the answer under sdp.text")
}

func payloadNamed(name string) (codec.Payload, error) {
	const eventType, eventRate = 101, 8000
	if strings.EqualFold(name, telephoneEvent) {
		return codec.Payload{Type: eventType, Name: strings.ToLower(name), ClockRate: eventRate, Fmtp: "0-15"}, nil
	}
	c, err := codec.Parse(name)
	if err != nil {
		return codec.Payload{}, fmt.Errorf("sdp.codecs: %w", err)
	}
	p, ok := c.Payload()
	if !ok {
		return p, fmt.Errorf("sdp.codecs: %s has no RTP payload format; write the description under sdp.text", setting.Quote(name))
	}
	return p, nil
}

// values reads a list, or one text with commas.
func values(f *message.Field) []string {
	return strings.FieldsFunc(strings.Join(lineValues(f), ","), func(r rune) bool { return r == ',' || r == ' ' })
}

// lineValues reads a list, or one text.
func lineValues(f *message.Field) (all []string) {
	switch {
	case f == nil:
	case f.IsScalar():
		all = append(all, f.Value)
	default:
		for _, item := range f.Fields {
			all = append(all, item.Value)
		}
	}
	return all
}

func withCRLF(text string) string {
	return strings.ReplaceAll(strings.ReplaceAll(text, "\r\n", "\n"), "\n", "\r\n")
}
