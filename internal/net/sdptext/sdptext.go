// Package sdptext reads SDP as equipment really writes it. pion/sdp refuses much
// that is harmless and accepts some nonsense, so the text is normalised before
// it and the values are checked after it.
package sdptext

import (
	"cmp"
	"errors"
	"fmt"
	"net/netip"
	"strconv"
	"strings"
	"sync"
	"unicode"

	"github.com/pion/sdp/v3"

	"github.com/bicc-isn/bicc-isn/codec"
)

// MaxSize is the longest body that Parse reads, in octets.
const MaxSize = 16 << 10

type scratch struct {
	lines []line
	text  []byte
}

var scratchPool = sync.Pool{New: func() any { return new(scratch) }}

// Parse reads body into desc, which it overwrites and may be used again. desc
// does not point into body.
//
// Lines may end in any way and come in any order within their section; v=, o=,
// s= and t= may be missing; any media type and transport is read. What is kept
// is the m=, c=, b= and a= lines, and the two numbers of o= (0 if unreadable).
func Parse(desc *sdp.SessionDescription, body []byte) error {
	clear(desc.MediaDescriptions)
	*desc = sdp.SessionDescription{TimeDescriptions: desc.TimeDescriptions[:0], MediaDescriptions: desc.MediaDescriptions[:0]}
	if len(body) > MaxSize {
		return fmt.Errorf("SDP of %d octets is over the limit of %d", len(body), MaxSize)
	}
	s, _ := scratchPool.Get().(*scratch)
	defer scratchPool.Put(s)
	s.lines = splitLines(s.lines[:0], body)
	if len(s.lines) == 0 {
		return errors.New("no SDP lines")
	}
	s.text = normalise(s.text[:0], s.lines)
	clear(s.lines)
	if err := desc.Unmarshal(s.text); err != nil {
		return fmt.Errorf("unreadable c= or m= line: %w", err)
	}
	for _, m := range desc.MediaDescriptions {
		if err := restoreMedia(&m.MediaName); err != nil {
			return err
		}
	}
	return nil
}

func restoreMedia(m *sdp.MediaName) error {
	if m.Media == standIn {
		if len(m.Formats) < 2 {
			return errors.New("m= line has no transport")
		}
		m.Media, m.Protos, m.Formats = strings.ToLower(m.Formats[0]), strings.Split(m.Formats[1], "/"), m.Formats[2:]
	}
	return nil
}

// IsAudio reports whether m is audio over RTP/AVP.
func IsAudio(m *sdp.MediaDescription) bool {
	n := &m.MediaName
	return n.Media == "audio" && len(n.Protos) == 2 && n.Protos[0] == "RTP" && n.Protos[1] == "AVP"
}

// Addr returns where the stream m is to be sent: a unicast or unspecified IP
// address, never a name, and a port that is 0 for a refused stream.
func Addr(desc *sdp.SessionDescription, m *sdp.MediaDescription) (netip.AddrPort, error) {
	c := m.ConnectionInformation
	if c == nil {
		c = desc.ConnectionInformation
	}
	if c == nil || c.Address == nil {
		return netip.AddrPort{}, errors.New("no connection address (c=)")
	}
	ip, err := netip.ParseAddr(strings.Trim(c.Address.Address, "[]"))
	ip = ip.Unmap()
	if err != nil || ip.Zone() != "" || ip.IsMulticast() || ip == netip.AddrFrom4([4]byte{255, 255, 255, 255}) {
		return netip.AddrPort{}, fmt.Errorf("connection address %q is not a unicast IP address", c.Address.Address)
	}
	port := m.MediaName.Port.Value
	if port < 0 || port > 0xffff {
		return netip.AddrPort{}, fmt.Errorf("port %d is out of range", port)
	}
	return netip.AddrPortFrom(ip, uint16(port)), nil
}

// HostName returns the connection address of m if that is a name.
func HostName(desc *sdp.SessionDescription, m *sdp.MediaDescription) (string, bool) {
	c := cmp.Or(m.ConnectionInformation, desc.ConnectionInformation)
	if c == nil || c.Address == nil {
		return "", false
	}
	name := strings.ToLower(c.Address.Address)
	hasLetter := strings.ContainsFunc(name, unicode.IsLetter)
	return name, hasLetter && strings.Trim(name, "abcdefghijklmnopqrstuvwxyz0123456789.-_") == ""
}

// RTCP returns the address in m's a=rtcp (RFC 3605), or the zero value. rtp gives the host if it names none.
func RTCP(m *sdp.MediaDescription, rtp netip.Addr) netip.AddrPort {
	value, _ := Attribute(&sdp.SessionDescription{}, m, "rtcp")
	words := strings.Fields(value)
	if len(words) == 0 {
		return netip.AddrPort{}
	}
	port, err := strconv.ParseUint(words[0], 10, 16)
	if err != nil {
		return netip.AddrPort{}
	}
	if host, err := netip.ParseAddr(words[len(words)-1]); err == nil && !host.IsUnspecified() {
		rtp = host.Unmap()
	}
	return netip.AddrPortFrom(rtp, uint16(port))
}

// Payload returns one of m's formats with its rtpmap and fmtp. A static type
// that BICC knows gets its name even without an rtpmap. It fails on a format that
// is no payload type, and on an rtpmap that is unreadable or has several channels.
func Payload(m *sdp.MediaDescription, format string) (codec.Payload, error) {
	pt, err := strconv.ParseUint(format, 10, 7)
	if err != nil {
		return codec.Payload{}, fmt.Errorf("format %q is not an RTP payload type", format)
	}
	p := codec.Payload{Type: uint8(pt)}
	p.Fmtp, _ = formatAttribute(m, "fmtp", format)
	rtpmap, ok := formatAttribute(m, "rtpmap", format)
	if !ok {
		c, _ := p.Codec()
		static, _ := c.Payload()
		p.Name, p.ClockRate = static.Name, static.ClockRate
		return p, nil
	}
	name, rest, _ := strings.Cut(rtpmap, "/")
	rate, channels, _ := strings.Cut(rest, "/")
	rate, channels = strings.TrimSpace(rate), strings.TrimSpace(channels)
	if rate == "" { // only the name is given
		known, _ := codec.Payload{Name: name}.Codec()
		rate = strconv.Itoa(known.ClockRate())
	}
	hertz, err := strconv.ParseUint(rate, 10, 24)
	if err != nil || hertz == 0 || name == "" || channels != "" && channels != "1" {
		return codec.Payload{}, fmt.Errorf("rtpmap %q is not NAME/RATE with one channel", rtpmap)
	}
	p.Name, p.ClockRate = name, int(hertz)
	return p, nil
}

func formatAttribute(m *sdp.MediaDescription, key, format string) (string, bool) {
	for _, a := range m.Attributes {
		if !strings.EqualFold(a.Key, key) {
			continue
		}
		if rest, ok := strings.CutPrefix(strings.TrimSpace(a.Value), format); ok && rest != "" && (rest[0] == ' ' || rest[0] == '\t') {
			return strings.TrimSpace(rest), true
		}
	}
	return "", false
}

// Attribute returns the value of an attribute of m, or else of the session. m
// may be nil. Names are not case-sensitive.
func Attribute(desc *sdp.SessionDescription, m *sdp.MediaDescription, key string) (string, bool) {
	levels := [...][]sdp.Attribute{nil, desc.Attributes}
	if m != nil {
		levels[0] = m.Attributes
	}
	for _, attributes := range levels {
		for _, a := range attributes {
			if strings.EqualFold(a.Key, key) {
				return strings.TrimSpace(a.Value), true
			}
		}
	}
	return "", false
}

// Ptime returns the packet time of m in whole milliseconds, or 0 if it states
// none from 1 to 255.
func Ptime(desc *sdp.SessionDescription, m *sdp.MediaDescription) int {
	value, ok := Attribute(desc, m, "ptime")
	if !ok {
		return 0
	}
	whole, _, _ := strings.Cut(value, ".")
	ms, err := strconv.ParseUint(whole, 10, 8)
	if err != nil {
		return 0
	}
	return int(ms)
}
