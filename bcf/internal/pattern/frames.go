package pattern

import (
	"encoding/binary"
	"time"

	"github.com/bicc-isn/bicc-isn/bcf/internal/media"
	"github.com/bicc-isn/bicc-isn/internal/model/speech/amr"
)

// In a codec that we cannot encode, the pattern is blank frames with a tag: the
// low octet of the frame's position and 24 bits of its mark. The tag ends an
// octet before the frame does, as AMR's last octet is partly padding.
const (
	tagSize = 4
	tagEnd  = 1
)

// Blank makes f a packet's worth of silence, or of frames with nothing to say, in
// buffer. For AMR it is one frame of the highest mode that request allows. The
// packet and the modes are those of the partner's format.
func Blank(f *media.Frame, buffer []byte, format, partner *media.Format, request uint8) {
	switch format.Class {
	case media.Octets:
		f.Data = buffer[:partner.PacketOctets()]
		format.SoundLaw().Mute(f.Data)
	case media.AMR:
		f.Type, f.Request = partner.Mode(request), amr.NoData
		f.Data = buffer[:(format.Band.Bits(f.Type)+7)/8]
		clear(f.Data)
	default:
		f.Data = buffer[:0]
		for range partner.Ptime / format.Shape.Length {
			f.Data = append(f.Data, format.Shape.Blank...)
		}
	}
}

func (t *Tester) tag(position uint64) uint32 {
	return uint32(position)<<24 | uint32(t.mark(position))>>8
}

func (t *Tester) tagFrame(data []byte) {
	binary.BigEndian.PutUint32(data[len(data)-tagEnd-tagSize:], t.tag(t.sent))
}

func (t *Tester) checkFrame(f *media.Frame, format *media.Format, now time.Duration) {
	at := len(f.Data) - tagEnd - tagSize
	if at < 0 {
		t.lose(now)
		return
	}
	tag := binary.BigEndian.Uint32(f.Data[at:])
	position := t.sent - 1 - uint64(byte(t.sent-1)-byte(tag>>24))
	if tag != t.tag(position) {
		t.lose(now)
		return
	}
	if position != t.expected {
		t.lose(now)
	}
	t.locked, t.expected = true, position+1
	for i, octet := range f.Data {
		var blank byte
		if format.Shape != nil {
			blank = format.Shape.Blank[i%len(format.Shape.Blank)]
		}
		if octet != blank && (i < at || i >= at+tagSize) {
			t.seenAt = now
			t.lose(now)
			return
		}
	}
}
