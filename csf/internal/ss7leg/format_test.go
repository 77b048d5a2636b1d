package ss7leg

import (
	"strconv"
	"testing"

	"github.com/bicc-isn/bicc-isn/codec"
)

func TestASharedFormatAnswersForEachCodec(t *testing.T) {
	var all formats
	slowest, _ := codec.AMR.WithModes(1)
	f := all.of(codec.Payload{Type: 96, Name: "AMR", ClockRate: 8000, Fmtp: "octet-align=1; mode-set=7"})
	for range 2 {
		if f.carries(codec.Codec{}) || !f.carries(codec.AMR) || f.carries(slowest) || f.carries(codec.PCMA) || !f.octetAligned || f.nb {
			t.Errorf("%+v", f)
		}
	}
	if all.none.carries(codec.Codec{}) || all.none.carries(codec.PCMU) {
		t.Error("a leg without a Request has a payload")
	}
}

func TestAPeerWithEndlessFormatsFillsNoMemory(t *testing.T) {
	var all formats
	for i := range 10 * maxFormats {
		payload := codec.Payload{Type: 8, Fmtp: strconv.Itoa(i)}
		if f := all.of(payload); f.payload != payload || f.codec != codec.PCMA || len(all.known) > maxFormats {
			t.Fatalf("%v is kept as %+v, among %d", payload, f, len(all.known))
		}
	}
}
