package batase

import (
	"slices"

	"github.com/bicc-isn/bicc-isn/codec"
)

// Append appends the elements that d has, each with its [ID.Compatibility].
// Codecs without a code point are left out.
func (d *Data) Append(dst []byte) []byte {
	if d.HasAction || d.Action != NoIndication {
		dst = append(begin(dst, IDAction, 1), byte(d.Action))
	}
	dst = d.appendBinding(dst)
	dst = appendCodec(dst, d.Codec)
	dst = appendCodecs(dst, d.Codecs)
	dst = d.appendBearer(dst)
	if d.HasSignal {
		dst = d.Signal.append(dst)
	}
	dst = d.appendRedirection(dst)
	if !d.Report.IsZero() {
		dst = d.Report.append(dst)
	}
	for _, e := range d.Extra {
		dst = e.Append(dst)
	}
	return dst
}

func (d *Data) appendBinding(dst []byte) []byte {
	if !d.BNCID.IsZero() {
		dst = d.BNCID.append(dst)
	}
	if !d.IWFAddress.IsZero() {
		dst = d.IWFAddress.Append(begin(dst, IDIWFAddress, int(d.IWFAddress.n)))
	}
	if d.HasBCUID {
		dst = d.BCUID.append(dst)
	}
	return dst
}

func (d *Data) appendBearer(dst []byte) []byte {
	if d.Characteristics != 0 {
		dst = append(begin(dst, IDCharacteristics, 1), byte(d.Characteristics))
	}
	if d.Tunnelling {
		dst = append(begin(dst, IDTunnelling, 1), useTunnelling)
	}
	if len(d.BearerControl) > 0 {
		dst = append(begin(dst, IDBearerControl, len(d.BearerControl)), d.BearerControl...)
	}
	return dst
}

func (d *Data) appendRedirection(dst []byte) []byte {
	if d.HasRedirectionCapability || d.RedirectionCapability != 0 {
		dst = append(begin(dst, IDRedirectionCapability, 1), byte(d.RedirectionCapability)|lastOctet)
	}
	if len(d.RedirectionIndicators) > 0 {
		dst = begin(dst, IDRedirectionIndicators, len(d.RedirectionIndicators))
		for _, r := range d.RedirectionIndicators {
			dst = append(dst, byte(r))
		}
	}
	return dst
}

// shortHead is what begin appends for contents of under 127 octets.
const shortHead = 3

func appendCodec(dst []byte, c codec.Codec) []byte {
	if !c.HasCodePoint() {
		return dst
	}
	start := len(dst)
	dst = c.Append(begin(dst, IDSingleCodec, 0))
	dst[start+1] += byte(len(dst) - start - shortHead) // a codec is far too short to need a second octet
	return dst
}

func appendCodecs(dst []byte, list codec.List) []byte {
	if !slices.ContainsFunc(list, codec.Codec.HasCodePoint) {
		return dst
	}
	start := len(dst)
	for _, c := range list {
		dst = appendCodec(dst, c)
	}
	var head [shortHead + 1]byte
	return slices.Insert(dst, start, begin(head[:0], IDCodecList, len(dst)-start)...)
}
