package message

import (
	"cmp"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"net/netip"
	"reflect"
	"slices"
	"strings"

	"github.com/bicc-isn/bicc-isn/batase"
	"github.com/bicc-isn/bicc-isn/codec"
)

var elementNames = wordList{
	batase.IDAction: "action", "bnc_id", "iwf_address", "codecs", "codec", "report", "characteristics", "ipbcp",
	"tunnelling", "bcu_id", "signal", "redirection_capability", "redirection_indicators", "type", "duration",
}

// elementSet holds the formats of the BAT elements that belong at one level.
// Others are shown by number, so constructors cannot nest without end.
type elementSet map[batase.ID]format

var (
	batElements = elementSet{
		batase.IDAction:                oneCode(batase.NoIndication),
		batase.IDBNCID:                 octets,
		batase.IDIWFAddress:            viewed(nsapView{}, readNSAP, writeNSAP),
		batase.IDCodecList:             viewed(nil, readCodecs, writeCodecs),
		batase.IDSingleCodec:           viewed(codec.PCMA, codec.Decode, writeCodec),
		batase.IDReport:                viewed(batase.Report{Reason: batase.ElementNotImplemented}, readReport, writeReport),
		batase.IDCharacteristics:       oneCode(batase.IPRTP),
		batase.IDBearerControl:         bearerControl,
		batase.IDTunnelling:            viewed(true, readTunnelling, writeTunnelling),
		batase.IDBCUID:                 viewed(batase.BCUID{}, readBCUID, writeBCUID),
		batase.IDSignal:                signalElements.constructor(),
		batase.IDRedirectionCapability: viewed(capabilityView{}, readCapability, writeCapability),
		batase.IDRedirectionIndicators: viewed(nil, convert[byte, batase.RedirectionIndicator], convert[batase.RedirectionIndicator, byte]),
	}
	signalElements = elementSet{
		batase.IDSignalType: oneCode(batase.SignalType(0)),
		batase.IDDuration:   milliseconds(binary.LittleEndian),
	}
)

// compatibilitySuffix names an element's compatibility octet, if it is not the usual one.
const compatibilitySuffix = "_compatibility"

func (s elementSet) names() wordList {
	names := make(wordList, len(elementNames))
	for id := range s {
		names[id] = elementNames[id]
	}
	return names
}

func (s elementSet) format(id batase.ID) format {
	if fm, ok := s[id]; ok {
		return fm
	}
	return octets
}

// show adds the elements of b to a group, and returns the octets that are none.
func (s elementSet) show(group *Field, b []byte) (rest []byte, first error) {
	names := s.names()
	for rest = b; len(rest) > 0; {
		e, next, err := batase.Cut(rest)
		if err != nil {
			return rest, cmp.Or(first, faultIn("", len(b)-len(rest), err))
		}
		name, err := s.format(e.ID).show(group, elementName(names, uint8(e.ID)), e.Contents)
		first = cmp.Or(first, faultIn(name, len(b)-len(next)-len(e.Contents), err))
		if e.Compatibility != e.ID.Compatibility() {
			add(group, name+compatibilitySuffix, []byte{byte(e.Compatibility)}).Note = e.Compatibility.String()
		}
		rest = next
	}
	return nil, first
}

func (s elementSet) encode(fields []*Field) ([]byte, error) {
	group := &Field{Kind: Group, Fields: fields}
	list, err := entries(slices.DeleteFunc(slices.Clone(fields), func(f *Field) bool {
		name, ok := strings.CutSuffix(f.Name, compatibilitySuffix)
		return ok && cmp.Or(group.Child(name), group.Child(name+rawSuffix)) != nil
	}))
	if err != nil {
		return nil, err
	}
	var b []byte
	for _, e := range list {
		element, err := s.element(e, group.Child(e.name+compatibilitySuffix))
		if err != nil {
			return nil, err
		}
		b = element.Append(b)
	}
	return b, nil
}

func (s elementSet) element(e entry, compatibility *Field) (batase.Element, error) {
	id, err := elementID(s.names(), e)
	if err != nil {
		return batase.Element{}, err
	}
	element, fm := batase.NewElement(batase.ID(id)), octets
	if e.kind() == elementNames.of(uint64(id)) {
		fm = s.format(element.ID)
	}
	element.Contents, err = fm.contents(e)
	if err != nil || compatibility == nil {
		return element, err
	}
	b, err := octets.encode(compatibility)
	if err != nil || len(b) != 1 || b[0] < 0x80 {
		return element, errorAt(compatibility, "takes one hexadecimal octet from 80 to ff")
	}
	element.Compatibility = batase.Compatibility(b[0])
	return element, nil
}

func (s elementSet) constructor() format {
	return format{
		decode: func(b []byte) (*Field, error) {
			group := &Field{Kind: Group}
			_, err := s.show(group, b)
			return group, err
		},
		encode: func(f *Field) ([]byte, error) {
			if f.Kind != Group {
				return nil, errNotGroup
			}
			return s.encode(f.Fields)
		},
	}
}

func oneCode[T ~uint8](initial T) format {
	return viewed(initial, func(b []byte) (T, error) {
		if len(b) != 1 {
			return 0, wrongLength(b, 1)
		}
		return T(b[0]), nil
	}, func(code T) ([]byte, error) { return []byte{byte(code)}, nil })
}

func convert[From, To ~uint8](from []From) (to []To, _ error) {
	for _, code := range from {
		to = append(to, To(code))
	}
	return to, nil
}

// readData reads one element's contents as package batase does.
func readData(id batase.ID, contents []byte) (d batase.Data, err error) {
	if d.Decode(batase.NewElement(id, contents...).Append(nil)) != nil || len(d.Unrecognised) > 0 {
		err = errors.New("has contents that Q.765.5 does not allow")
	}
	return d, err
}

// writeData returns the contents of d's only element.
func writeData(d batase.Data) ([]byte, error) {
	b := d.Append(nil)
	if len(b) == 0 {
		return nil, nil
	}
	e, _, err := batase.Cut(b)
	return e.Contents, err
}

func readCodecs(b []byte) (codec.List, error) {
	d, err := readData(batase.IDCodecList, b)
	return d.Codecs, err
}

func writeCodecs(list codec.List) ([]byte, error) {
	for _, c := range list {
		if _, err := writeCodec(c); err != nil {
			return nil, err
		}
	}
	return writeData(batase.Data{Codecs: list})
}

func writeCodec(c codec.Codec) ([]byte, error) {
	if !c.HasCodePoint() {
		return nil, fmt.Errorf("codec %q has no code point in Q.765.5", c)
	}
	return c.Append(nil), nil
}

func readReport(b []byte) (batase.Report, error) {
	d, err := readData(batase.IDReport, b)
	return d.Report, err
}

func writeReport(r batase.Report) ([]byte, error) {
	if r.IsZero() {
		return []byte{0}, nil
	}
	return writeData(batase.Data{Report: r})
}

func readTunnelling(b []byte) (bool, error) {
	d, err := readData(batase.IDTunnelling, b)
	return d.Tunnelling, err
}

func writeTunnelling(use bool) ([]byte, error) {
	if use {
		return []byte{1}, nil
	}
	return []byte{0}, nil
}

func readBCUID(b []byte) (batase.BCUID, error) {
	d, err := readData(batase.IDBCUID, b)
	return d.BCUID, err
}

func writeBCUID(id batase.BCUID) ([]byte, error) {
	return writeData(batase.Data{BCUID: id, HasBCUID: true})
}

// capabilityView has a member for each bit, from A on.
type capabilityView struct{ LateCutThrough, Conference, AutomaticCutThrough, Bicasting bool }

func readCapability(b []byte) (v capabilityView, err error) {
	d, err := readData(batase.IDRedirectionCapability, b)
	members := reflect.ValueOf(&v).Elem()
	for i := range members.NumField() {
		members.Field(i).SetBool(d.RedirectionCapability>>i&1 != 0)
	}
	return v, err
}

func writeCapability(v capabilityView) ([]byte, error) {
	d := batase.Data{HasRedirectionCapability: true}
	members := reflect.ValueOf(v)
	for i := range members.NumField() {
		if members.Field(i).Bool() {
			d.RedirectionCapability |= 1 << i
		}
	}
	return writeData(d)
}

// nsapView is an IP address, or else hexadecimal octets.
type nsapView struct{ batase.NSAP }

func (v nsapView) MarshalText() ([]byte, error) { return []byte(v.String()), nil }

func (v *nsapView) UnmarshalText(text []byte) error {
	if ip, err := netip.ParseAddr(string(text)); err == nil {
		v.NSAP = batase.NSAPFromIP(ip)
		return nil
	}
	b, err := hex.DecodeString(string(text))
	var ok bool
	v.NSAP, ok = batase.NewNSAP(b)
	if err != nil || !ok {
		return errors.New("takes an IP address, or 1 to 20 hexadecimal octets")
	}
	return nil
}

func readNSAP(b []byte) (nsapView, error) {
	d, err := readData(batase.IDIWFAddress, b)
	return nsapView{d.IWFAddress}, err
}

func writeNSAP(v nsapView) ([]byte, error) { return v.Append(nil), nil }
