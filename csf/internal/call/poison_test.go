package call

import (
	"slices"
	"testing"
	"time"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/isup"
)

func TestKeptScratchMemoryIsPoisoned(t *testing.T) {
	sw := NewSwitch(time.Time{}, 0)
	sw.Poison()
	m := sw.Scratch.Message(isup.REL)
	m.Add(isup.ParamCause, []byte{0x80, 0x90})
	cause, _ := m.Get(isup.ParamCause)
	buffer := append(sw.Scratch.Buffer(), 1)
	codecs := append(sw.Scratch.Codecs(), codec.PCMA)

	sw.Settle()

	if m.Type == isup.REL || m.Has(isup.ParamCause) || slices.Contains(cause, 0x90) {
		t.Errorf("the message is still readable: %+v, cause %x", m, cause)
	}
	if buffer[0] == 1 || codecs[0].Known() {
		t.Errorf("the buffer has %x and the list %v", buffer, codecs)
	}
}
