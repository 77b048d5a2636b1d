package amr

import (
	"bytes"
	"math/rand/v2"
	"strings"
	"testing"
)

func TestFrameSizes(t *testing.T) {
	// RFC 4867 table 1 for AMR; for AMR-WB, each rate times 20 ms.
	for band, sizes := range map[Band][]int{
		Narrow: {95, 103, 118, 134, 148, 159, 204, 244, 39},
		Wide:   {132, 177, 253, 285, 317, 365, 397, 461, 477, 40},
	} {
		for typ, bits := range sizes {
			if got, ok := band.TypeOf(bits); band.Bits(uint8(typ)) != bits || !ok || int(got) != typ {
				t.Errorf("band %d type %d: %d bits, want %d", band, typ, band.Bits(uint8(typ)), bits)
			}
		}
	}
}

// packBits packs a text of ones and zeros, with zeros to fill the last octet.
func packBits(text string) []byte {
	text = strings.ReplaceAll(text, " ", "")
	b := make([]byte, (len(text)+7)/8)
	for i, bit := range text {
		b[i/8] |= byte(bit-'0') << (7 - i%8)
	}
	return b
}

func bitsOf(pattern string, n int) string { return strings.Repeat(pattern, n)[:n] }

func TestSingleFrameOfRFC4867Section4351(t *testing.T) {
	d := bitsOf("110", 148)
	got := Packing{}.Append(nil, NoData, Frame{Type: 4, Data: packBits(d)})
	if want := packBits("1111 0 0100 1" + d); !bytes.Equal(got, want) {
		t.Errorf("got %x, want %x", got, want)
	}
}

func TestMultipleFramesOfRFC4867Section4352(t *testing.T) {
	d, g, h := bitsOf("110", 132), bitsOf("1000", 40), bitsOf("10111", 177)
	var r Reader
	if !r.Reset(Packing{Band: Wide}, packBits("0001 100001 110011 111111 000011"+d+g+h)) || r.Request != 1 {
		t.Fatalf("refused, or request %d", r.Request)
	}
	for _, want := range []Frame{{Type: 0, Data: packBits(d)}, {Type: 9, Data: packBits(g)}, {Type: NoData}, {Type: 1, Data: packBits(h)}} {
		if got, ok := r.Next(); !ok || got.Type != want.Type || got.Bad || !bytes.Equal(got.Data, want.Data) {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
	if _, more := r.Next(); more {
		t.Error("a fifth frame")
	}
}

func TestFaultyPayloadsAreRefused(t *testing.T) {
	for name, payload := range map[string][]byte{
		"empty":           nil,
		"short":           packBits("1111 0 0000 1" + bitsOf("1", 80)),
		"long":            packBits("1111 0 0000 1" + bitsOf("1", 110)),
		"reserved type":   packBits("1111 0 1100 1"),
		"endless entries": bytes.Repeat([]byte{0xff}, 40),
	} {
		if new(Reader).Reset(Packing{}, payload) {
			t.Errorf("%s: accepted", name)
		}
	}
}

func TestRoundTrip(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		p := Packing{Band: Band(random.IntN(2)), OctetAlign: random.IntN(2) == 0}
		f := Frame{Type: uint8(random.IntN(int(p.Band.SID()) + 1)), Bad: random.IntN(2) == 0}
		for range (p.Band.Bits(f.Type) + 7) / 8 {
			f.Data = append(f.Data, byte(random.Uint32()))
		}
		ClearPadding(f.Data, p.Band.Bits(f.Type))
		request := uint8(random.IntN(int(p.Band.SID())))
		var r Reader
		ok := r.Reset(p, p.Append(nil, request, f))
		if got, _ := r.Next(); !ok || r.Request != request || got.Type != f.Type || got.Bad != f.Bad || !bytes.Equal(got.Data, f.Data) {
			t.Fatalf("%+v: %+v came back as %+v", p, f, got)
		}
	}
}

func FuzzReader(f *testing.F) {
	f.Add(false, false, packBits("1111 0 1000 1"+bitsOf("1", 39)))
	f.Add(true, true, []byte{0xf0, 0xfc, 0x4c, 1, 2, 3, 4, 5})
	f.Fuzz(func(t *testing.T, wide, aligned bool, payload []byte) {
		p := Packing{OctetAlign: aligned}
		if wide {
			p.Band = Wide
		}
		var r, again Reader
		r.Reset(p, payload)
		for frame, ok := r.Next(); ok; frame, ok = r.Next() {
			again.Reset(p, p.Append(nil, r.Request, frame))
			if got, ok := again.Next(); !ok || !bytes.Equal(got.Data, frame.Data) {
				t.Fatalf("%+v came back as %+v", frame, got)
			}
		}
	})
}
