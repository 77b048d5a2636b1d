// Package offer reads and writes the session descriptions of SIP's offers and
// answers (RFC 3264), with their preconditions (RFC 3312). A call has one
// stream; the other media lines of an offer are refused in place.
package offer

import (
	"errors"
	"net/netip"
	"slices"
	"strings"

	"github.com/pion/sdp/v3"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/net/sdptext"
	"github.com/bicc-isn/bicc-isn/internal/net/sipmsg"
)

// The limits of a description.
const (
	MaxMediaLines = 16
	MaxPayloads   = 32
)

// Direction says which way media may flow, as the writer of a description sees it.
type Direction uint8

// The directions.
const (
	Inactive Direction = 0
	Send     Direction = 1
	Receive  Direction = 2
	Both               = Send | Receive
)

var directionAttributes = [...]string{"inactive", "sendonly", "recvonly", "sendrecv"}

// Reversed returns the direction as the other side sees it.
func (d Direction) Reversed() Direction { return d&Send<<1 | d&Receive>>1 }

// Stream is one end of a call's media.
type Stream struct {
	// Addr has port 0 if there is no stream that we know how to carry.
	Addr netip.AddrPort
	// Payloads are in order of preference, telephone events among them.
	Payloads []codec.Payload
	Ptime    uint8
}

// Equal reports whether two streams are described alike.
func (s *Stream) Equal(o *Stream) bool {
	return s.Addr == o.Addr && s.Ptime == o.Ptime && slices.Equal(s.Payloads, o.Payloads)
}

// Frame holds the media lines before and after the stream's, written as refused.
type Frame struct{ before, after string }

// Description is what a peer has described.
type Description struct {
	Stream
	Direction Direction
	// RTCP is zero unless the peer has named its address.
	RTCP netip.AddrPort
	// Bandwidth is the b=AS value in kbit/s, or zero.
	Bandwidth uint64
	// Fax says that T.38 is the stream, or comes before it. After it, T.38 is only something that the peer could do.
	Fax   bool
	Frame Frame
	QoS   Preconditions
}

// Reader reads descriptions, reusing its memory.
type Reader struct{ parsed sdp.SessionDescription }

// Peer is what the reading of a description needs to know of its sender.
type Peer struct {
	// Codecs choose among several audio lines.
	Codecs codec.List
	// Host stands in for a host name, which cannot be looked up while a call waits.
	Host netip.Addr
}

// Read reads a description. Its stream is the first audio over RTP/AVP that has
// one of the peer's codecs, or else any audio, or else the first T.38.
func (r *Reader) Read(body []byte, peer Peer) (*Description, error) {
	if err := sdptext.Parse(&r.parsed, body); err != nil {
		return nil, err
	}
	lines := r.parsed.MediaDescriptions
	if len(lines) == 0 || len(lines) > MaxMediaLines {
		return nil, errors.New("it has no media line (m=), or too many")
	}
	chosen := chooseAudio(lines, peer.Codecs)
	fax := slices.IndexFunc(lines, isFax)
	if chosen < 0 {
		chosen = fax
	}
	d := &Description{Fax: fax >= 0 && fax <= chosen}
	if chosen < 0 {
		d.Frame.before = refused(lines)
		return d, nil
	}
	d.Frame = Frame{refused(lines[:chosen]), refused(lines[chosen+1:])}
	return d, d.readStream(&r.parsed, lines[chosen], peer.Host)
}

func isAudio(m *sdp.MediaDescription) bool { return sdptext.IsAudio(m) && m.MediaName.Port.Value != 0 }

func chooseAudio(lines []*sdp.MediaDescription, codecs codec.List) int {
	first := slices.IndexFunc(lines, isAudio)
	if first < 0 || !slices.ContainsFunc(lines[first+1:], isAudio) {
		return first
	}
	return max(first, slices.IndexFunc(lines, func(m *sdp.MediaDescription) bool {
		s := Stream{Payloads: payloadsOf(m)}
		return isAudio(m) && len(s.Codecs(nil, codecs)) > 0
	}))
}

func (d *Description) readStream(session *sdp.SessionDescription, m *sdp.MediaDescription, host netip.Addr) (err error) {
	if _, named := sdptext.HostName(session, m); named && host.IsValid() {
		m.ConnectionInformation = &sdp.ConnectionInformation{Address: &sdp.Address{Address: host.String()}}
	}
	d.Addr, err = sdptext.Addr(session, m)
	if err != nil {
		return err
	}
	d.RTCP = sdptext.RTCP(m, d.Addr.Addr())
	d.Direction = Both
	for _, attributes := range [...][]sdp.Attribute{session.Attributes, m.Attributes} {
		for _, a := range attributes {
			if i := slices.Index(directionAttributes[:], strings.ToLower(a.Key)); i >= 0 {
				d.Direction = Direction(i)
			}
		}
	}
	if d.Addr.Addr().IsUnspecified() { // the hold of RFC 2543 (RFC 3264 §8.4)
		d.Direction &^= Receive
	}
	for _, bandwidths := range [...][]sdp.Bandwidth{session.Bandwidth, m.Bandwidth} {
		for _, b := range bandwidths {
			if b.Type == "AS" {
				d.Bandwidth = b.Bandwidth
			}
		}
	}
	for _, a := range m.Attributes {
		d.QoS.read(a.Key, a.Value)
	}
	if isFax(m) {
		d.Payloads = []codec.Payload{sdptext.Fax(m)}
		return nil
	}
	d.Ptime = uint8(sdptext.Ptime(session, m))
	d.Payloads = payloadsOf(m)
	return nil
}

func payloadsOf(m *sdp.MediaDescription) []codec.Payload {
	formats := m.MediaName.Formats[:min(len(m.MediaName.Formats), MaxPayloads)]
	payloads := make([]codec.Payload, 0, len(formats))
	for _, format := range formats {
		if p, err := sdptext.Payload(m, format); err == nil {
			payloads = append(payloads, p)
		}
	}
	return payloads
}

func refused(lines []*sdp.MediaDescription) string {
	var text strings.Builder
	for _, m := range lines {
		n := &m.MediaName
		format := "0"
		if len(n.Formats) > 0 {
			format = n.Formats[0]
		}
		text.WriteString(sipmsg.Printable("m="+n.Media+" 0 "+strings.Join(n.Protos, "/")+" "+format) + "\r\n")
	}
	return text.String()
}

func isFax(m *sdp.MediaDescription) bool { return sdptext.IsFax(m) && m.MediaName.Port.Value != 0 }
