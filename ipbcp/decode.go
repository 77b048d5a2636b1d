package ipbcp

import (
	"errors"
	"fmt"
	"net/netip"
	"strconv"
	"strings"
	"sync"

	"github.com/pion/sdp/v3"

	"github.com/bicc-isn/bicc-isn/internal/net/sdptext"
)

// decoder is what one Decode leaves for a later one.
type decoder struct {
	desc sdp.SessionDescription
	recent
}

var decoders = sync.Pool{New: func() any { return new(decoder) }}

// Decode reads a BCTP header and the IPBCP message after it. With an error, m
// holds what could be read; Type is zero if even that could not.
//
// Of several media lines or payload types, the first counts. Rejected and
// Confused need no address or payload, and Confused may be of any version.
func (m *Message) Decode(b []byte) error {
	d, _ := decoders.Get().(*decoder)
	defer decoders.Put(d)
	return d.decode(m, b)
}

func (d *decoder) decode(m *Message, b []byte) error {
	text, plain := cutPort(b)
	if plain && d.recall(&text, m) {
		return nil
	}
	err := m.parse(&d.desc, b)
	if plain && err == nil {
		d.remember(&text, m)
	}
	return err
}

func (m *Message) parse(desc *sdp.SessionDescription, b []byte) error {
	*m = Message{}
	h, err := DecodeHeader(b)
	if err != nil {
		return err
	}
	if err := h.check(); err != nil {
		return err
	}
	text := b[HeaderSize:]
	if err := m.readCommand(text); err != nil {
		return fmt.Errorf("%w: %w", ErrMalformed, err)
	}
	if err = sdptext.Parse(desc, text); err == nil {
		err = m.readMedia(desc)
	}
	switch {
	case m.Version != Version && m.Type != Confused:
		return fmt.Errorf("%w %d", ErrVersion, m.Version)
	case err != nil && (m.Type == Request || m.Type == Accepted):
		return fmt.Errorf("%w: %v: %w", ErrMalformed, m.Type, err)
	}
	return nil
}

// readCommand reads the ipbcp attribute ahead of the SDP parser, so that a
// Request can be refused, and a refusal understood, however bad the rest is.
func (m *Message) readCommand(text []byte) error {
	value, ok := sdptext.Find(text, "ipbcp")
	if !ok {
		return errors.New("no a=ipbcp line")
	}
	digits := 0
	for digits < len(value) && '0' <= value[digits] && value[digits] <= '9' {
		digits++
	}
	version, err := strconv.ParseUint(string(value[:digits]), 10, 8)
	name := strings.TrimSpace(string(value[digits:]))
	for t := Request; t <= Confused && err == nil; t++ {
		if strings.EqualFold(name, typeNames[t]) {
			m.Type, m.Version = t, uint8(version)
			return nil
		}
	}
	return fmt.Errorf("a=ipbcp has %q, not a version and a message type", value)
}

func (m *Message) readMedia(desc *sdp.SessionDescription) (err error) {
	if len(desc.MediaDescriptions) == 0 {
		return errors.New("no m= line")
	}
	media := desc.MediaDescriptions[0]
	switch {
	case sdptext.IsAudio(media) && len(media.MediaName.Formats) > 0:
		m.Payload, err = sdptext.Payload(media, media.MediaName.Formats[0])
		if err != nil {
			return err
		}
		m.Ptime = sdptext.Ptime(desc, media)
	case sdptext.IsFax(media):
		m.Payload = sdptext.Fax(media)
	default:
		return fmt.Errorf("m= line %q is neither audio over RTP/AVP with a payload type nor T.38", media.MediaName.String())
	}
	m.Addr, err = sdptext.Addr(desc, media)
	if err == nil && m.Addr.Port() == 0 {
		m.Addr = netip.AddrPort{}
		return errors.New("port is 0")
	}
	return err
}
