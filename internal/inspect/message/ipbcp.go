package message

import (
	"bytes"
	"cmp"
	"errors"
	"net/netip"
	"reflect"
	"strings"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/net/sdptext"
	"github.com/bicc-isn/bicc-isn/ipbcp"
)

// tunnelView is the bearer control information element.
type tunnelView struct {
	BCTP        *ipbcp.Header // shown unless it is the usual one
	Type        *ipbcp.Type
	Version     *uint8
	Address     *netip.Addr
	Port        *uint16
	PayloadType *uint8
	Encoding    *string
	ClockRate   *uint32
	Fmtp        *string
	Ptime       *uint16
	SDP         *string // shown if the other fields would be written differently
}

// faxFormat follows the transport in the encoding of a T.38 stream, as in its m= line.
const faxFormat = " t38"

var (
	bearerControl = format{decode: decodeTunnel, encode: encodeTunnel, sound: isSoundTunnel, view: reflect.TypeFor[tunnelView]()}
	usualHeader   = ipbcp.Header{Version: 1, Protocol: ipbcp.ProtocolIPBCP}
)

func unlessZero[T comparable](v T) *T {
	var zero T
	if v == zero {
		return nil
	}
	return &v
}

func or[T any](p *T, otherwise T) T { return *cmp.Or(p, &otherwise) }

func isSoundTunnel(b []byte) bool { return new(ipbcp.Message).Decode(b) == nil }

func decodeTunnel(b []byte) (*Field, error) {
	header, err := ipbcp.DecodeHeader(b)
	if err != nil {
		return nil, err
	}
	var m ipbcp.Message
	if err = m.Decode(b); !errors.Is(err, ipbcp.ErrMalformed) {
		err = nil // another version or protocol is not a fault of the octets
	}
	v := viewOfTunnel(m)
	if header != usualHeader {
		v.BCTP = &header
	}
	text := string(b[ipbcp.HeaderSize:])
	if !bytes.Equal(v.append(), b) && ascii(text) == text {
		v.SDP = &text
	}
	return describe(reflect.ValueOf(v)), err
}

func viewOfTunnel(m ipbcp.Message) tunnelView {
	if m.Type == 0 {
		return tunnelView{}
	}
	v := tunnelView{Type: &m.Type, Version: &m.Version}
	if !m.Addr.IsValid() {
		return v
	}
	p := m.Payload
	if c, ok := p.Codec(); ok && p.Name == "" {
		static, _ := c.Payload()
		p.Name, p.ClockRate = static.Name, static.ClockRate
	}
	v.Address, v.Port, v.PayloadType = new(m.Addr.Addr()), new(m.Addr.Port()), &p.Type
	v.Encoding, v.ClockRate = unlessZero(ascii(p.Name)), unlessZero(uint32(p.ClockRate))
	v.Fmtp, v.Ptime = unlessZero(ascii(p.Fmtp)), unlessZero(uint16(m.Ptime))
	if sdptext.IsFaxPayload(p) {
		v.PayloadType, v.Encoding = nil, new(p.Name+faxFormat)
	}
	return v
}

func encodeTunnel(f *Field) ([]byte, error) {
	var v tunnelView
	if f.Child("bctp") != nil {
		v.BCTP = new(usualHeader)
	}
	if err := assign(f, reflect.ValueOf(&v).Elem()); err != nil {
		return nil, err
	}
	b := v.append()
	if header, _ := ipbcp.DecodeHeader(b); v.BCTP != nil && header != *v.BCTP {
		return nil, errorAt(f.Child("bctp"), "has a version from 1 to 32, and a protocol up to 63")
	}
	if v.SDP == nil {
		return b, nil
	}
	want := describe(reflect.ValueOf(v))
	for _, c := range want.Fields {
		c.Line = f.Child(c.Name).Line
	}
	got, _ := decodeTunnel(b) // the text may be wrong on purpose
	if got.Child("sdp") == nil {
		add(got, "sdp", *v.SDP)
	}
	if got.Child("bctp") == nil {
		add(got, "bctp", usualHeader)
	}
	return b, agree(want, got, "sdp")
}

// append returns the element's contents. A header without a type goes alone, as
// a BCTP error does.
func (v tunnelView) append() []byte {
	const defaultPort = 40000
	b := or(v.BCTP, usualHeader).Append(nil)
	onlyHeader := v.BCTP != nil && v.Type == nil
	if v.SDP != nil || onlyHeader {
		return append(b, or(v.SDP, "")...)
	}
	m := ipbcp.Message{
		Type: or(v.Type, ipbcp.Request), Version: or(v.Version, ipbcp.Version), Payload: v.payload(), Ptime: int(or(v.Ptime, 0)),
		Addr: netip.AddrPortFrom(or(v.Address, netip.AddrFrom4([4]byte{127, 0, 0, 1})), or(v.Port, defaultPort)),
	}
	return append(b, m.Append(nil)[ipbcp.HeaderSize:]...)
}

// payload completes an encoding's name with its usual payload type and clock rate.
func (v tunnelView) payload() codec.Payload {
	if v.Encoding == nil && v.PayloadType != nil {
		return codec.Payload{Type: *v.PayloadType, Fmtp: or(v.Fmtp, "")}
	}
	name := or(v.Encoding, "PCMA")
	if transport, ok := strings.CutSuffix(name, faxFormat); ok {
		return codec.Payload{Type: codec.T38Type, Name: transport, Fmtp: or(v.Fmtp, "")}
	}
	usual := codec.Payload{Type: codec.FirstDynamicType, ClockRate: 8000}
	if c, ok := (codec.Payload{Name: name}).Codec(); ok {
		usual, _ = c.Payload()
	} else if strings.EqualFold(name, ipbcp.NbName) {
		usual.ClockRate = ipbcp.NbClockRate
	}
	return codec.Payload{
		Name: name, Type: or(v.PayloadType, usual.Type), ClockRate: int(or(v.ClockRate, uint32(usual.ClockRate))), Fmtp: or(v.Fmtp, ""),
	}
}
