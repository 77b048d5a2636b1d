package call

import (
	"net/netip"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/inspect/message"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/isup"
)

// Kind is a word of the vocabulary that legs speak to each other.
type Kind uint8

// The vocabulary. Messages are ISUP messages whose CIC means nothing; they
// hold no BAT data, except in mediation and for unknown elements that pass
// from BICC to BICC.
const (
	// Begin starts a called leg, with Setup.
	Begin Kind = iota
	// Digits carries a SAM.
	Digits
	// Continuity says that every bearer before this node is up. A leg whose
	// Setup did not await it ignores it.
	Continuity
	// COTReceived says that the bearers before the calling leg's own are up. Only a
	// direct call hears it, where that leg's bearer needs the called side.
	COTReceived
	// Selected answers the Setup's codecs with Codec, and with the Codecs left
	// for later changes. In relay mode the called leg says it before it alerts or
	// answers, and without waiting for Continuity, which may depend on it.
	Selected
	// Progress carries an ACM, and after it CPGs.
	Progress
	// Answer carries an ANM, or a CON if no ACM went before.
	Answer
	// Relay carries any other message that goes end to end: SUS, RES, FAC,
	// USR, a forward CPG, an APM or PRI of another context. A leg that cannot
	// use it drops it.
	Relay

	// Change asks to use Codec, which may be the current one, and unless Codecs
	// is empty to keep only those available. It needs an answered
	// call. It is answered by ChangeDone or ChangeFailed.
	Change
	// Negotiate offers new Codecs. It is answered by Change or ChangeFailed.
	Negotiate
	ChangeDone
	// ChangeFailed has a Reason.
	ChangeFailed

	// Signal carries a digit or a tone. With Notify it is answered by
	// SignalDone or SignalRefused, which repeat its Signal.
	Signal
	SignalDone
	SignalRefused

	// Offer, Accept and Refuse are the offer and answer of direct mode, which
	// uses them in place of Selected and Change. The first two carry Media.
	Offer
	Accept
	// With an empty Media it stands for IPBCP Rejected.
	Refuse

	// Release ends the leg, with a REL in Message and a Reason. Its termination
	// is already released. The leg calls Done when it holds nothing.
	Release
)

// Event is one thing that a leg tells its partner. What it points to is valid
// only while Handle runs: take it from Switch.Scratch, or from the input that
// is being handled, and copy what must last.
type Event struct {
	Kind    Kind
	Notify  bool
	Codec   codec.Codec
	Codecs  codec.List
	Message *isup.Message
	Setup   *Setup
	Media   *Media
	Signal  bearer.Signal
	Reason  string
}

// Setup is what a called leg needs to start.
type Setup struct {
	// IAM has the called number as the route rewrote it.
	IAM isup.Message
	// Codecs are those that the calling leg can use, best first. A leg that
	// cannot negotiate gives the one that it has. Empty means any: see Side.Offering.
	Codecs codec.List
	// AwaitContinuity says that a Continuity event will follow.
	AwaitContinuity bool
	// COT says whether COTReceived will.
	COT COTPromise
	// Method overrides the set-up of an outgoing BICC trunk.
	Method provision.Setup
	// Offer is the calling side's media in direct mode. Without an address,
	// the called side makes the offer.
	Offer Media

	// CIC, if HasCIC is set, is the one that the operator has chosen.
	CIC    uint32
	HasCIC bool
	// Edits are the placer's and the route's, for the fields that a leg writes itself.
	Edits [2]*message.Edit

	// diversion is what the caller has yet to be told of one.
	diversion []isup.Parameter
	// added counts the last of Codecs, which only a transcoder could give.
	added int
	// codecs is the memory of Codecs, kept from call to call.
	codecs codec.List
}

// Media is the far end of a stream that does not pass through this node.
type Media struct {
	Addr netip.AddrPort
	// Payloads are in order of preference; an Accept has one.
	Payloads []codec.Payload
	Ptime    uint8
}

// COTPromise is what a direct call's IAM says of a COT.
type COTPromise uint8

// The promises.
const (
	NoCOT COTPromise = iota
	COTPromised
	// COTMayAwaitReply is the promise of a node that may need our codec selection for its own bearer.
	COTMayAwaitReply
)
