package batase

import "fmt"

// Compatibility tells a node what to do with an element that it does not
// recognise (Q.765.5 §11.1.1, figure 9).
type Compatibility uint8

// Instruction is one such thing to do. They are in rising order of severity.
type Instruction uint8

// The instructions.
const (
	PassOn Instruction = iota
	DiscardElement
	DiscardData
	ReleaseCall
)

var instructionNames = []string{"pass on", "discard element", "discard BICC data", "release call"}

func (i Instruction) String() string { return codeName(instructionNames, uint8(i), firstNational) }

const (
	instructionBits = 0x03
	notifyBit       = 0x04
	fallbackShift   = 4 // from the general action to "pass on not possible"

	essential     = Compatibility(lastOctet | ReleaseCall)                                    // 0x83
	worthReport   = Compatibility(lastOctet | notifyBit | DiscardElement)                     // 0x85
	informational = Compatibility(lastOctet | DiscardElement<<fallbackShift | DiscardElement) // 0x91
)

// Compatibility returns the octet that [Data.Append] sends with the element,
// which is what equipment in service sends where we have seen any.
func (id ID) Compatibility() Compatibility {
	switch id {
	case IDAction, IDCharacteristics, IDBearerControl, IDTunnelling, IDBCUID, IDSignal, IDSignalType, IDDuration:
		return essential
	case IDCodecList, IDSingleCodec, IDRedirectionIndicators:
		return worthReport
	default:
		return informational
	}
}

// Instruction returns what a node must do, and whether it must send a report.
// It never returns PassOn to a node that cannot pass on.
func (c Compatibility) Instruction(canPassOn bool) (do Instruction, notify bool) {
	do = Instruction(c & instructionBits)
	if do != PassOn || canPassOn {
		return do, c&notifyBit != 0
	}
	c >>= fallbackShift
	do = Instruction(c & instructionBits)
	if do == PassOn {
		do = ReleaseCall // here 00 means release, and so does the reserved 11
	}
	return do, c&notifyBit != 0
}

func (c Compatibility) String() string {
	describe := func(do Instruction, notify bool) string {
		if notify {
			return do.String() + " and notify"
		}
		return do.String()
	}
	general := describe(c.Instruction(true))
	if Instruction(c&instructionBits) != PassOn {
		return general
	}
	return fmt.Sprintf("%s, or else %s", general, describe(c.Instruction(false)))
}

// Unrecognised is an element whose identifier or contents were not understood.
type Unrecognised struct {
	// Element is the whole element, even if the fault is in one of its members.
	Element Element
	// Index is the value for a report's [Diagnostic].
	Index uint16
	// Compatibility is the octet that rules: Element's own.
	Compatibility Compatibility
	// Partial is never set, since a constructor is one entity.
	Partial bool
}

// MaxDiagnostics is the most diagnostics in a report from [Data.Judge], so that
// it fits one message.
const MaxDiagnostics = 64

// Verdict is what a node must do about the elements it did not recognise. The
// zero value means "go on; nothing to pass on or report".
type Verdict struct {
	// Release means that the call must be released.
	Release bool
	// Discard means that none of the data may be acted on. Release implies it.
	Discard bool
	// PassOn holds the elements for the next node; put them in Data.Extra. They
	// point into the decoded octets.
	PassOn []Element
	// Report goes back to the sender, unless it is zero.
	Report Report
}

// Judge applies Q.765.5 §11.1.1 to d.Unrecognised: the severest instruction wins, and the
// report names each element that asked for one. canPassOn says whether the call
// goes on to another BICC node.
//
// An unreadable report is never itself reported, or two nodes could go on for
// ever. An unreadable codec list that asks to be passed on is dropped instead, since
// a serving node offers only what it can carry.
func (d *Data) Judge(canPassOn bool) Verdict {
	var v Verdict
	worst := PassOn
	for _, u := range d.Unrecognised {
		do, notify := u.Compatibility.Instruction(canPassOn)
		worst = max(worst, do)
		if do == PassOn && u.Element.ID != IDCodecList {
			v.PassOn = append(v.PassOn, u.Element)
		}
		reported := notify && u.Element.ID != IDReport
		if reported && len(v.Report.Diagnostics) < MaxDiagnostics {
			v.Report.Diagnostics = append(v.Report.Diagnostics, Diagnostic{u.Element.ID, u.Index})
		}
	}
	v.Release, v.Discard = worst == ReleaseCall, worst >= DiscardData
	if v.Discard {
		v.PassOn = nil
	}
	if len(v.Report.Diagnostics) > 0 {
		v.Report.Reason = ElementNotImplemented
		if worst == DiscardData {
			v.Report.Reason = DataDiscarded
		}
	}
	return v
}
