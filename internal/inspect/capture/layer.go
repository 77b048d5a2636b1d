package capture

import (
	"bytes"
	"fmt"

	"github.com/bicc-isn/bicc-isn/internal/net/sipmsg"
	"github.com/bicc-isn/bicc-isn/isup"
)

// Hexadecimal does not say at which layer it starts. Each is tried, and one
// counts only if it leads to whole messages, or to an IP packet whose header is sound.

// maxProbed bounds the octets that are tried at every layer.
const maxProbed = 16 << 10

// layerReaders has those that tell themselves best first.
var layerReaders = []func(*dissector, []byte){
	(*dissector).sigtranIfFramed,
	(*dissector).ipIfSound,
	(*dissector).ethernet,
	func(d *dissector, b []byte) { d.link(linkCooked, b) },
	func(d *dissector, b []byte) { d.link(linkCooked2, b) },
	func(d *dissector, b []byte) { d.ipIfSound(after(b, 4)) },
	(*dissector).exportedPDU,
	(*dissector).sctp,
	func(d *dissector, b []byte) { d.sctp(append(make([]byte, sctpHeaderSize), b...)) },
	(*dissector).sipIfWhole,
	(*dissector).mtp3,
	func(d *dissector, b []byte) { d.mtp2(b, false) },
	func(d *dissector, b []byte) { d.mtp2(b, true) },
	func(d *dissector, b []byte) { d.link(linkMTP2Header, b) },
}

func (d *dissector) sigtranIfFramed(b []byte) {
	size, ok := sigtranSize(b)
	if ok && (padded(size) == padded(len(b)) || bytes.HasPrefix(b, []byte{sigtranVersion, 0, classTransfer, typeData, 0, 0})) {
		d.framing = true
		d.sigtran(b)
	}
}

func (d *dissector) ipIfSound(b []byte) {
	isIPv6 := len(b) > ipv6HeaderSize && b[0]>>4 == 6 && int(be.Uint16(b[4:])) == len(b)-ipv6HeaderSize
	if isIPv6 || hasIPv4Header(b) {
		d.ip(b)
	}
}

func (d *dissector) sipIfWhole(b []byte) {
	if sipmsg.Begins(b) {
		d.sip(b)
	}
}

// reading is what some octets come to at one layer.
type reading struct {
	read func(*dissector, []byte)
	// whole says that nothing is missing or left over.
	whole bool
	// framed says that a SIGTRAN or IP header vouches for the layer.
	framed bool
}

// readingOf returns the layer at which b starts, or none for a bare message.
func (t *textReader) readingOf(b []byte) (best reading) {
	for _, read := range layerReaders {
		messages, faults := 0, 0
		probe := &dissector{options: t.options, totals: Totals{Skipped: map[string]int{}}, visit: func(r *Record) error {
			if r.Kind == SIP || (r.Kind == Signalling && t.isWhole(r.Variant, r.Data)) {
				messages++
			} else {
				faults++
			}
			return nil
		}}
		read(probe, b[:min(len(b), maxProbed)])
		framed := probe.framing || probe.at.Source.IsValid()
		if faults == 0 && (messages > 0 || (framed && len(probe.totals.Skipped) > 0)) {
			return reading{read, true, framed}
		}
		if framed && best.read == nil {
			best.read = read
		}
	}
	return best
}

// isWhole reports whether b is a known message and at most one spare octet.
func (t *textReader) isWhole(v isup.Variant, b []byte) bool {
	m := &t.scratch
	return m.Decode(v, b) == nil && m.Body == nil && (m.Size(v) == len(b) || m.Size(v) == len(b)-1 && b[len(b)-1] == 0)
}

func (t *textReader) isExact(b []byte) bool {
	return t.isWhole(t.options.Variant, b) || t.readingOf(b).whole
}

// standsAlone is stricter, for a line that may as well be from the middle of a message.
func (t *textReader) standsAlone(b []byte) bool {
	r := t.readingOf(b)
	return t.isWhole(t.options.Variant, b) || (r.whole && r.framed)
}

func (t *textReader) message(l textLine) {
	t.at, t.depth = Record{Line: l.number}, 0
	v, b := t.options.Variant, l.octets
	if t.isWhole(v, b) {
		t.signalling(v, b)
	} else if r := t.readingOf(b); r.read != nil {
		r.read(t.dissector, b)
	} else if why := t.implausible(b); why != "" {
		t.damaged(0, "%s; %s", why, t.advice(b))
	} else {
		t.signalling(v, b)
	}
}

// implausible says why octets that can be decoded are no message all the same.
func (t *textReader) implausible(b []byte) string {
	const mostSpare = 3
	m, v := &t.scratch, t.options.Variant
	switch {
	case m.Decode(v, b) != nil: // the decoder says what is wrong
	case m.Body == nil && len(b)-m.Size(v) > mostSpare:
		return fmt.Sprintf("%d octets are left over after what would be %v", len(b)-m.Size(v), m.Type)
	case !m.Type.Known() && !hasOptionalPartOnly(m.Body):
		return fmt.Sprintf("type %#02x is unknown, and what follows it is not laid out as a message", uint8(m.Type))
	}
	return ""
}

// hasOptionalPartOnly is true of every message type that is newer than its reader (Q.763 §1.8).
func hasOptionalPartOnly(body []byte) bool {
	if len(body) <= 1 {
		return len(body) == 0 || body[0] == 0
	}
	rest := body[1:]
	for len(rest) > 1 && rest[0] != 0 && 2+int(rest[1]) <= len(rest) {
		rest = rest[2+int(rest[1]):]
	}
	return body[0] == 1 && (len(rest) == 0 || (len(rest) == 1 && rest[0] == 0))
}

func (t *textReader) advice(b []byte) string {
	if t.options.Variant == isup.BICC && t.isWhole(isup.ISUP, b) {
		return "it reads as ISUP, with --isup"
	}
	return "give the hex from the CIC, or from a header that holds a whole packet"
}

// hasIPv4Header accepts a checksum of 0, which offloading leaves.
func hasIPv4Header(b []byte) bool {
	if len(b) < ipv4HeaderSize || b[0] != 0x45 || b[9] != protoSCTP && b[9] != protoUDP && b[9] != protoTCP {
		return false
	}
	sum := 0
	for i := 0; i < ipv4HeaderSize; i += 2 {
		sum += int(be.Uint16(b[i:]))
	}
	return sum%0xffff == 0 || be.Uint16(b[10:]) == 0 && int(be.Uint16(b[2:])) == len(b)
}
