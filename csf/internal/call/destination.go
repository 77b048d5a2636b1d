package call

import (
	"fmt"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/isup"
)

// Destination is a trunk or a line, as routing sees it.
type Destination interface {
	Traits() Traits
	// Seize returns a leg that will get Begin next, or says why the call cannot
	// go this way. It sends nothing. The leg must also cope with Release in place of Begin.
	Seize(*Setup, provision.RouteMode) (Leg, *Refusal)
}

// Traits are what routing needs to know about both ends of a call.
type Traits struct {
	// Trunk is the name of a trunk, and empty for a line.
	Trunk    string
	Protocol provision.Protocol
	// CarriesISUP is true of BICC, ISUP and SIP-I.
	CarriesISUP bool
	// Direct says that the leg speaks Offer and Accept.
	Direct bool
	// Transcodes allows the calls a transcoder, which could give them Codecs.
	Transcodes bool
	Codecs     codec.List
}

// signalling is what a leg speaks. Each kind carries at least as much of a
// BICC message as the one before it.
type signalling uint8

const (
	unknownSignalling signalling = iota
	lineSignalling
	sipSignalling
	sipISignalling
	isupSignalling
	biccSignalling
)

func (s signalling) carriesISUP() bool { return s >= sipISignalling }

func (t Traits) signalling() signalling {
	switch {
	case t.Protocol == provision.ProtocolBICC:
		return biccSignalling
	case t.Protocol == provision.ProtocolISUP:
		return isupSignalling
	case t.Protocol == provision.ProtocolLine:
		return lineSignalling
	case t.CarriesISUP:
		return sipISignalling
	}
	return sipSignalling
}

// NoCICs is the refusal of a call with a chosen CIC by a destination that has none.
func NoCICs(kind, name string) *Refusal {
	return &Refusal{isup.CauseCircuitNotAvailable, fmt.Sprintf("the call is to take a certain CIC, but its route leads to %s %q, which has none", kind, name)}
}
