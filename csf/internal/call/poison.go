package call

import (
	"bytes"
	"slices"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/isup"
)

// poison is no message type, no parameter and no codec's organisation.
const poison = 0xdb

var (
	poisonOctets   = bytes.Repeat([]byte{poison}, isup.MaxParameterSize)
	poisonCodec, _ = codec.New(poison, poison)
)

// Poison makes the switch overwrite its reused memory after each input, so that
// whoever keeps a pointer to it reads nonsense at once, and not only under load.
// Each of more does the same for the memory of a protocol.
func (sw *Switch) Poison(more ...func()) { sw.poisoners = slices.Concat(more, []func(){sw.poison}) }

func (sw *Switch) poison() {
	for _, m := range sw.Scratch.messages.lentItems() {
		PoisonMessage(m)
	}
	for _, b := range sw.Scratch.buffers.lentItems() {
		PoisonOctets(b[:])
	}
	for _, list := range sw.Scratch.lists.lentItems() {
		PoisonCodecs(list[:])
	}
	for _, setup := range sw.freeSetups {
		if setup.IAM.Type != poison {
			PoisonMessage(&setup.IAM)
			PoisonCodecs(setup.codecs)
		}
	}
	sw.current = Event{Kind: poison}
}

// PoisonMessage overwrites a message in its own storage.
func PoisonMessage(m *isup.Message) {
	params, body := m.Params, len(m.Body)
	m.Reset(poison, poison)
	for _, p := range params {
		m.Add(poison, poisonOctets[:min(len(p.Value), len(poisonOctets))])
	}
	for ; body > 0; body -= len(poisonOctets) {
		m.Add(poison, poisonOctets)
	}
}

// PoisonOctets overwrites a buffer to its capacity.
func PoisonOctets(b []byte) {
	for b = b[:cap(b)]; len(b) > 0; {
		b = b[copy(b, poisonOctets):]
	}
}

// PoisonCodecs overwrites a list to its capacity.
func PoisonCodecs(list codec.List) {
	list = list[:cap(list)]
	for i := range list {
		list[i] = poisonCodec
	}
}
