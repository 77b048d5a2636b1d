package aal1map

import (
	"errors"
	"fmt"
	"testing"

	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/isup"
)

func TestTable5_3(t *testing.T) {
	speech, _ := ServiceOf(isup.MediumSpeech)
	for name, want := range map[provision.QoS]string{
		"stringent": "BTC 7, QoS class 1", "unspecified": "BTC 7, QoS class 0", "unspecified-btc5": "BTC 5, QoS class 0",
	} {
		want = "peak 171 cells/s; class X, " + want + "; AAL type 1, subtype 2, CBR rate 1, SDT block 1, fill 47"
		if got := Describe(speech, Qualities[name]); got != want {
			t.Errorf("%s: got %q, want %q", name, got, want)
		}
	}
}

// rates has the rows of Supplement 24 table 5-5 in its order, with the codes of Q.763 §3.54.
var rates = []struct{ code, channels, cells uint32 }{
	{0x00, 1, 171}, {0x02, 1, 171}, {0x03, 1, 171}, {0x08, 6, 1022}, {0x09, 24, 4086}, {0x0a, 30, 5107}, {0x06, 1, 171},
	{0x07, 2, 341}, {0x10, 3, 511}, {0x11, 4, 681}, {0x12, 5, 852},
	{0x08, 6, 1022}, // the table has 0x13, which is spare
	{0x14, 7, 1192}, {0x15, 8, 1362}, {0x16, 9, 1532}, {0x17, 10, 1703}, {0x18, 11, 1873}, {0x19, 12, 2043},
	{0x1a, 13, 2213}, {0x1b, 14, 2383}, {0x1c, 15, 2554}, {0x1d, 16, 2724}, {0x1e, 17, 2894}, {0x1f, 18, 3064},
	{0x20, 19, 3235}, {0x21, 20, 3405}, {0x22, 21, 3575}, {0x23, 22, 3745}, {0x24, 23, 3915},
	{0x09, 24, 4086}, // the table has 0x25, which is spare
	{0x26, 25, 4256}, {0x27, 26, 4426},
	{0x28, 27, 4596}, {0x29, 28, 4766}, {0x2a, 29, 4937}, // the table has 0x29, 0x2a and 0x28
}

func TestTables5_4And5_5(t *testing.T) {
	listed := map[uint32]bool{}
	for _, row := range rates {
		listed[row.code] = true
		t.Run(fmt.Sprintf("TMR %d", row.code), func(t *testing.T) {
			want := Service{CBRRate: 64, Multiplier: row.channels, BlockSize: row.channels, PeakCellRate: row.cells}
			if row.channels == 1 {
				want.CBRRate, want.Multiplier = 1, 0
			}
			if got, err := ServiceOf(isup.TransmissionMedium(row.code)); got != want || err != nil {
				t.Errorf("got %+v, %v; want %+v", got, err, want)
			}
		})
	}
	for code := range uint32(256) {
		_, err := ServiceOf(isup.TransmissionMedium(code))
		if e, ok := errors.AsType[*bearer.Error](err); !listed[code] && (!ok || e.Cause != 79) {
			t.Errorf("TMR %d is not in the table, and gives %v", code, err)
		}
	}
}

func TestTable5_8(t *testing.T) {
	rows := map[Cause]isup.CauseValue{
		1: 1, 2: 1, 3: 1, 16: 16, 22: 1, 25: 1, 27: 47, 28: 1, 31: 31, 34: 47, 36: 127, 37: 47, 38: 47, 41: 47, 42: 47,
		44: 47, 45: 47, 46: 47, 47: 47, 49: 47, 57: 79, 58: 47, 63: 79, 65: 79, 66: 79, 69: 79, 70: 79, 73: 79, 79: 79, 91: 1,
	}
	for cause := range Cause(300) {
		want, listed := rows[cause]
		if !listed {
			want = 127
		}
		if got := cause.BICC(); got != want {
			t.Errorf("B-ISUP cause %d gives %d, want %d", cause, got, want)
		}
	}
}
