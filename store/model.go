package store

import "github.com/bicc-isn/bicc-isn/internal/model/provision"

// The model. The configuration manual describes each field.
type (
	// Node is a node's identity.
	Node = provision.Node
	// Plan is a set of links, trunks, lines and routes.
	Plan = provision.Plan
	// Link is an M3UA association.
	Link = provision.Link
	// Trunk is the relation with one peer.
	Trunk = provision.Trunk
	// Line is a built-in subscriber.
	Line = provision.Line
	// Route sends the numbers with a prefix to a trunk or a line.
	Route = provision.Route
)

// Its parts. The string types take the words of the configuration manual.
type (
	// PointCode is a signalling point code of up to 24 bits.
	PointCode = provision.PointCode
	// Protocol is what a trunk speaks.
	Protocol = provision.Protocol
	// SS7 holds the keys that BICC and ISUP trunks share.
	SS7 = provision.SS7
	// CICs is a set of CICs.
	CICs = provision.CICs
	// CICRange is a run of CICs.
	CICRange = provision.CICRange
	// BICC holds the keys of a BICC trunk.
	BICC = provision.BICC
	// Setup is a bearer set-up procedure.
	Setup = provision.Setup
	// Bearer is what carries a trunk's media.
	Bearer = provision.Bearer
	// Framing is how RTP carries speech.
	Framing = provision.Framing
	// ISUP holds the keys of an ISUP trunk.
	ISUP = provision.ISUP
	// SIP holds the keys of a SIP trunk.
	SIP = provision.SIP
	// SIPMapping changes how a SIP trunk interworks.
	SIPMapping = provision.SIPMapping
	// CauseStatus pairs a cause with a SIP status.
	CauseStatus = provision.CauseStatus
	// LineMedia is what a line sends.
	LineMedia = provision.LineMedia
	// RouteMode says how a route's calls carry their media.
	RouteMode = provision.RouteMode
	// Target is one of a route's destinations.
	Target = provision.Target
)

// What checking the model finds.
type (
	// Problem is a mistake in an object, or a doubt about it.
	Problem = provision.Problem
	// Problems is a list of them, and an error.
	Problems = provision.Problems
	// Ref names an object.
	Ref = provision.Ref
	// Kind is "link", "trunk", "line" or "route".
	Kind = provision.Kind
)
