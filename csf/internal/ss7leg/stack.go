// Package ss7leg is the leg of a BICC or ISUP trunk.
//
// Call control (incoming.go, outgoing.go, release.go) is the same for both.
// What differs is the leg's path, its way to a bearer: BICC's set-ups
// (setup_outgoing.go, setup_incoming.go), an ISUP speech circuit (speech.go), or
// none at a call mediation node. A received message passes through inbound.go
// on its way to call control, and a sent one through outbound.go.
//
// The call procedures of Q.1902.4 and Q.764 are written from recall; those of
// application transport follow the text of Q.765 and Q.765.5.
package ss7leg

import (
	"github.com/bicc-isn/bicc-isn/apm"
	"github.com/bicc-isn/bicc-isn/batase"
	"github.com/bicc-isn/bicc-isn/csf/internal/call"
	"github.com/bicc-isn/bicc-isn/csf/internal/screen"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/isup"
)

// Network carries messages to a trunk's peer.
type Network interface {
	Send(trunk string, sls uint8, message []byte)
}

// Stack is what a node's BICC and ISUP trunks share.
type Stack struct {
	// rechecks are found by the termination of their check tone.
	rechecks  map[bearer.Handle]*recheck
	sw        *call.Switch
	network   Network
	trunks    map[*Trunk]struct{}
	screening *screen.Shared
	formats   formats

	// Reused from message to message.
	received         isup.Message
	batIn, batOut    batase.Data
	bats             [][]byte
	segments         []apm.Parameter
	wire, bat, ipbcp []byte
}

// NewStack returns a stack without trunks.
func NewStack(sw *call.Switch, network Network) *Stack {
	return &Stack{rechecks: map[bearer.Handle]*recheck{}, sw: sw, network: network, trunks: map[*Trunk]struct{}{}, screening: screen.NewShared(sw)}
}

// CICsBusy returns how many CICs hold a call.
func (s *Stack) CICsBusy() int {
	n := 0
	for t := range s.trunks {
		n += t.circuits.Busy()
	}
	return n
}

// ReassemblyBytes returns the memory of unfinished APP sequences.
func (s *Stack) ReassemblyBytes() int { return s.screening.ReassemblyBytes() }

// Screening returns what the SIP-I trunks share with these.
func (s *Stack) Screening() *screen.Shared { return s.screening }

// Poison overwrites the memory that is reused from message to message.
func (s *Stack) Poison() {
	call.PoisonMessage(&s.received)
	call.PoisonCodecs(s.batIn.Codecs)
	s.batIn.Reset()
	s.batOut = batase.Data{}
	clear(s.bats[:cap(s.bats)])
	clear(s.segments[:cap(s.segments)])
	for _, b := range [...][]byte{s.wire, s.bat, s.ipbcp} {
		call.PoisonOctets(b)
	}
}

// newBAT returns empty BAT data, valid until it is next called.
func (s *Stack) newBAT() *batase.Data {
	s.batOut = batase.Data{}
	return &s.batOut
}
