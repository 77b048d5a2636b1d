package scenario

import (
	"time"

	"github.com/bicc-isn/bicc-isn/internal/inspect/message"
	"github.com/bicc-isn/bicc-isn/internal/model/tree"
)

// Kind is what a step does. It is the key that the step is written with.
type Kind string

// The kinds of step. Fragments are written out before a case runs, and so are
// blocks unless they have a condition or an end.
const (
	Send     Kind = "send"
	Hex      Kind = "hex"
	Expect   Kind = "expect"
	Silence  Kind = "silence"
	Pause    Kind = "pause"
	Media    Kind = "media"
	Operate  Kind = "operate"
	AnyOrder Kind = "any_order"
	OneOf    Kind = "one_of"
	Parallel Kind = "parallel"
	Block    Kind = "steps"
	do       Kind = "do"
)

func (k Kind) waits() bool      { return k == Expect || k == Silence }
func (k Kind) hasMessage() bool { return k == Send || k == Expect }

// The media checks.
const (
	MediaEcho    = "echo"
	MediaThrough = "through"
	MediaReceive = "receive"
	MediaNone    = "none"
)

// stepKeys are all the keys of steps. Any other is a field of the message.
type stepKeys struct {
	Send     string        `yaml:"send"`
	Hex      string        `yaml:"hex" max:"262144"`
	Expect   string        `yaml:"expect"`
	Silence  time.Duration `yaml:"silence"`
	Pause    time.Duration `yaml:"pause"`
	Media    string        `yaml:"media" oneof:"echo through receive none"`
	Operate  string        `yaml:"operate"`
	Do       string        `yaml:"do"`
	Steps    *tree.Field   `yaml:"steps"`
	AnyOrder *tree.Field   `yaml:"any_order"`
	OneOf    *tree.Field   `yaml:"one_of"`
	Parallel *tree.Field   `yaml:"parallel"`

	If       string        `yaml:"if"`
	Repeat   int           `yaml:"repeat" max:"10000"`
	Leg      string        `yaml:"leg"`
	CIC      string        `yaml:"cic"`
	Ignore   []string      `yaml:"ignore"`
	Leave    []string      `yaml:"leave"`
	Until    []string      `yaml:"until"`
	Optional bool          `yaml:"optional"`
	Merged   bool          `yaml:"merged"`
	After    time.Duration `yaml:"after"`
	Within   time.Duration `yaml:"within"`
	Since    string        `yaml:"since"`
	Save     *tree.Field   `yaml:"save"`
	Segments int           `yaml:"segments" max:"10"`
	To       string        `yaml:"to"`
	With     *tree.Field   `yaml:"with"`
}

// commonKeys go with every kind of step, and ownKeys with one.
var (
	commonKeys = []string{"if", "repeat", "leg", "cic", "ignore", "leave", "until"}
	ownKeys    = map[Kind][]string{
		Send: {"segments"}, Hex: nil, Expect: {"optional", "merged", "after", "within", "since", "save"},
		Silence: nil, Pause: nil, Media: {"to", "within"}, Operate: {"with"},
		do: {"with"}, Block: nil, AnyOrder: nil, OneOf: nil, Parallel: nil,
	}
)

// Step is one checked step. Its texts may still hold variables that get their
// values while the case runs.
type Step struct {
	Kind Kind
	Line int
	// Inside names the fragments that the step came from, outermost first.
	Inside []string
	If     *Condition
	// Until lists the types whose arrival on the leg ends a block early.
	Until Types
	Leg   string
	// SIP says that the leg is a SIP dialog, and no CIC.
	SIP bool

	// Value is the type to send, the types to expect, the octets, or the media check.
	Value  string
	Types  Types
	Fields *message.Field
	// Segments is how many segments to cut application data into; 0 cuts it if need be.
	Segments int

	// Ignore and Leave list the types that a wait drops, and that it leaves for later steps.
	Ignore, Leave    Types
	Optional, Merged bool
	// After and Within count from the leg's last message of type Since, or else
	// from when the step begins. Within is also the length of a silence or pause.
	After, Within time.Duration
	Since         string
	// Save maps variables to paths of fields.
	Save Variables
	// With holds what an operation is told.
	With Variables
	// To is the leg on which media is heard.
	To string

	// Branches has one entry for a block.
	Branches [][]*Step
}

// String returns the step on one line.
func (s *Step) String() string {
	text := string(s.Kind)
	switch {
	case s.Kind == Silence || s.Kind == Pause:
		text += " " + s.Within.String()
	case s.Value != "":
		text += " " + s.Value
	}
	if s.Leg != firstLeg && s.Leg != sipLeg {
		text += " on leg " + s.Leg
	}
	return text
}

// The legs of the steps that name none.
const (
	firstLeg = "a"
	sipLeg   = "sip"
)

// Leg says which CIC or dialog a leg has.
type Leg struct {
	SIP bool
	// Incoming legs get the CIC or dialog of the message that their first step expects.
	Incoming bool
	// CIC counts from the first of the case's CICs, unless it is Absolute.
	CIC      uint32
	Absolute bool
}

// Case is a scenario that is ready to play.
type Case struct {
	*Scenario
	Steps []*Step
	Legs  map[string]Leg
	// Span is how many consecutive CICs the case takes.
	Span int
	// Expects holds every type that a step expects, and Opens those with which
	// the device may begin a leg.
	Expects, Opens Types
	// Alone says that the case cannot share the trunk with others.
	Alone bool
	// AmongMany says that the case is played beside others although the device begins legs. It then
	// keeps to the CICs that the player controls, which the device seizes last.
	AmongMany bool
	// NamesCoding says that some step asks how a value was coded, by a name that ends in _raw or _compatibility.
	NamesCoding bool
	// ChecksMedia says that some step listens to the speech path.
	ChecksMedia bool
	// Defaults are the values of the variables that each call may have of its own.
	Defaults Variables

	sendsFirst bool
}

// Awaited counts the legs that the device begins.
func (c *Case) Awaited() (n int) {
	for _, leg := range c.Legs {
		if leg.Incoming {
			n++
		}
	}
	return n
}

// UsesTrunk reports whether some leg has a CIC.
func (c *Case) UsesTrunk() bool {
	for _, leg := range c.Legs {
		if !leg.SIP {
			return true
		}
	}
	return false
}

// IsBegunByDevice reports whether the case's first message is the device's.
func (c *Case) IsBegunByDevice() bool { return c.Awaited() > 0 && !c.sendsFirst }
