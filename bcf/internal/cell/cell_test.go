package cell

import (
	"bytes"
	"encoding/hex"
	"math/rand/v2"
	"slices"
	"testing"
)

func segment(block int, data []byte) (cells [][]byte) {
	s := Segmenter{Channel: Channel{VPI: 0x12, VCI: 0x3456}, Block: block}
	for piece := range slices.Chunk(data, 100) {
		s.Write(piece, func(c []byte) { cells = append(cells, bytes.Clone(c)) })
	}
	return cells
}

func TestHeadersHaveTheirWellKnownValues(t *testing.T) {
	if idle, unassigned := hec([]byte{0, 0, 0, 1}), hec([]byte{0, 0, 0, 0}); idle != 0x52 || unassigned != 0x55 {
		t.Errorf("the HEC of an idle cell is %#x, and of an unassigned one %#x", idle, unassigned)
	}
	var headers []byte
	for _, c := range segment(1, make([]byte, 9*47)) {
		if channel, ok := ChannelOf(c); hex.EncodeToString(c[:4]) != "01234560" || !ok || channel != (Channel{0x12, 0x3456}) {
			t.Fatalf("the cell %x reads as %v, %v", c, channel, ok)
		}
		headers = append(headers, c[5])
	}
	if got := hex.EncodeToString(headers); got != "00172d3a4e59637400" {
		t.Errorf("the AAL1 headers are %s", got)
	}
}

// A cycle holds 375 octets, so with blocks of 6 the boundary moves by 3 each time.
func TestThePointerIsInTheFirstCellOfEachCycle(t *testing.T) {
	cells := segment(6, make([]byte, 3*375))
	if len(cells) != 24 || cells[2][5] != 0x2d {
		t.Fatalf("got %d cells, the third %x", len(cells), cells[2])
	}
	for i, want := range []string{"8b00", "8b03", "8b00"} {
		if got := hex.EncodeToString(cells[8*i][5:7]); got != want {
			t.Errorf("cycle %d starts with %s, want %s", i, got, want)
		}
	}
}

func TestOctetsKeepTheirPlaceThroughLossRepetitionAndDamage(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 7))
	for block := 1; block <= 30; block++ {
		data := make([]byte, 20000)
		for i := range data {
			data[i] = byte(1 + random.IntN(255))
		}
		r, cells := Reassembler{Block: block}, segment(block, data)
		var got []byte
		var lost, repeated, run uint64
		for i, c := range cells {
			switch fate := random.IntN(8); {
			case fate < 2 && run < MaxLoss && i < len(cells)-1:
				lost, run = lost+1, run+1
				if fate == 0 {
					c[5] ^= 1 << random.IntN(8)
					got = r.Append(got, c)
				}
				continue
			case fate == 2:
				got, repeated = r.Append(got, c), repeated+1
			}
			got, run = r.Append(got, c), 0
		}
		idle := uint64(bytes.Count(got, []byte{0}))
		if r.Lost != lost || r.Late != repeated || len(got) < len(data)-47 || idle < 46*lost || idle > 47*lost {
			t.Fatalf("block %d: %+v, %d octets of which %d idle; %d were lost and %d repeated", block, r, len(got), idle, lost, repeated)
		}
		for i, octet := range got {
			if octet != 0 && octet != data[i] {
				t.Fatalf("block %d: octet %d has moved", block, i)
			}
		}
	}
}

func TestThePointerFindsTheBlocksAfterAWholeCycleIsLost(t *testing.T) {
	r := Reassembler{Block: 6}
	var got []byte
	for _, c := range slices.Delete(segment(6, bytes.Repeat([]byte("abcdef"), 400)), 8, 16) {
		got = r.Append(got, c)
	}
	if tail := got[600:612]; string(tail) != "abcdefabcdef" {
		t.Errorf("got %q", tail)
	}
}

func FuzzReassemble(f *testing.F) {
	f.Add(uint8(5), bytes.Join(segment(6, make([]byte, 500)), nil))
	f.Fuzz(func(t *testing.T, block uint8, datagram []byte) {
		r := Reassembler{Block: 1 + int(block%30)}
		var stream []byte
		for c := range slices.Chunk(datagram, Size) {
			if _, ok := ChannelOf(c); ok {
				stream = r.Append(stream, c)
			}
		}
		if r.phase != len(stream)%r.Block {
			t.Errorf("phase %d after %d octets", r.phase, len(stream))
		}
	})
}
