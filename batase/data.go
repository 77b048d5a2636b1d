package batase

import "github.com/bicc-isn/bicc-isn/codec"

// Data is the BAT information of one message, by name (Q.765.5 table 2). A field that
// is zero or empty stands for an absent element. Where zero is a value worth
// sending, a Has field says that the element is there.
type Data struct {
	Action    Action
	HasAction bool // needed only to send NoIndication; Decode always sets it

	BNCID      BNCID
	IWFAddress NSAP

	BCUID    BCUID
	HasBCUID bool

	Codec  codec.Codec // the Single Codec element
	Codecs codec.List  // the Codec List element

	Characteristics Characteristics
	Tunnelling      bool   // "tunnelling to be used"
	BearerControl   []byte // a BCTP unit; see package ipbcp

	Signal    Signal
	HasSignal bool

	RedirectionCapability    RedirectionCapability
	HasRedirectionCapability bool
	RedirectionIndicators    []RedirectionIndicator

	Report Report

	// Unrecognised is filled by Decode, for Judge. Append ignores it.
	Unrecognised []Unrecognised
	// Extra is sent as it is, after the other elements. Decode leaves it empty.
	Extra []Element
}

// Reset empties d. It keeps the memory of Codecs, RedirectionIndicators,
// Report.Diagnostics and Unrecognised, which the next Decode overwrites: do not
// decode into a Data whose Codecs you set to a list that you still need.
func (d *Data) Reset() {
	clear(d.Unrecognised)
	*d = Data{
		Codecs:                d.Codecs[:0],
		RedirectionIndicators: d.RedirectionIndicators[:0],
		Report:                Report{Diagnostics: d.Report.Diagnostics[:0]},
		Unrecognised:          d.Unrecognised[:0],
	}
}

// Decode resets d and reads the elements of b, in any order. Of repeated
// elements the first counts. d's octet slices point into b.
//
// An element with an unknown identifier or unknown contents goes to
// d.Unrecognised and is no error (Q.765.5 §10.2.1.2). The error, which wraps
// [ErrMalformed], is for octets that are not whole elements; d then holds the
// elements before the fault.
//
// A constructor is one entity, as Q.765.5 §10.2.1.2 says: a member that is foreign
// or cannot be read makes all of it unrecognised. A codec of unknown type can be
// read, and stays in its list for negotiation to drop like any unsupported codec.
func (d *Data) Decode(b []byte) error {
	d.Reset()
	var seen uint16
	for len(b) > 0 {
		e, rest, err := Cut(b)
		if err != nil {
			return err
		}
		size := len(b) - len(rest)
		b = rest
		if seen>>e.ID&1 != 0 {
			continue
		}
		if index, ok := d.take(e, size); ok {
			seen |= 1 << e.ID
		} else {
			d.Unrecognised = append(d.Unrecognised, Unrecognised{Element: e, Index: uint16(index), Compatibility: e.Compatibility})
		}
	}
	return nil
}

// take stores an element of size octets, or returns the index of its fault.
func (d *Data) take(e Element, size int) (index int, ok bool) {
	var left int
	switch e.ID {
	case IDCodecList:
		left, ok = d.takeCodecs(e)
	case IDSignal:
		d.Signal, left, ok = decodeSignal(e.Contents)
		d.HasSignal = ok
	default:
		ok = d.takeSimple(e.ID, e.Contents)
	}
	if left > 0 {
		index = size - left
	}
	return index, ok
}

func (d *Data) takeSimple(id ID, b []byte) (ok bool) {
	if len(b) == 0 {
		return false
	}
	switch id {
	case IDAction:
		ok = isCode(b, actionNames)
		if ok {
			d.Action, d.HasAction = Action(b[0]), true
		}
	case IDBNCID:
		d.BNCID, ok = decodeBNCID(b)
	case IDIWFAddress:
		d.IWFAddress, ok = NewNSAP(b)
	case IDSingleCodec:
		var err error
		d.Codec, err = codec.Decode(b)
		ok = err == nil
	case IDReport:
		ok = d.Report.decode(b)
	case IDCharacteristics:
		ok = isCode(b, characteristicsNames)
		if ok {
			d.Characteristics = Characteristics(b[0])
		}
	case IDBearerControl:
		d.BearerControl, ok = b, true
	case IDTunnelling:
		d.Tunnelling, ok = b[0]&useTunnelling != 0, true
	case IDBCUID:
		d.BCUID, ok = decodeBCUID(b)
		d.HasBCUID = ok
	case IDRedirectionCapability:
		d.RedirectionCapability, d.HasRedirectionCapability, ok = RedirectionCapability(b[0]&lowBits), true, true
	case IDRedirectionIndicators:
		ok = d.takeIndicators(b)
	default: // unknown, or a member of Signal out of its place
	}
	return ok
}

const useTunnelling = 0x01

func isCode(b []byte, names []string) bool { return len(b) == 1 && defined(names, b[0]) }

func (d *Data) takeIndicators(b []byte) bool {
	for _, code := range b {
		if !defined(redirectionNames, code) {
			d.RedirectionIndicators = d.RedirectionIndicators[:0]
			return false
		}
		d.RedirectionIndicators = append(d.RedirectionIndicators, RedirectionIndicator(code))
	}
	return true
}

// takeCodecs reads a list. If it fails, left is the number of octets from the
// member at fault to the end, or 0 if the list is empty.
func (d *Data) takeCodecs(list Element) (left int, ok bool) {
	for b := list.Contents; len(b) > 0; {
		e, rest, err := Cut(b)
		var c codec.Codec
		if err == nil && e.ID == IDSingleCodec {
			c, err = codec.Decode(e.Contents)
		}
		if err != nil || e.ID != IDSingleCodec {
			d.Codecs = d.Codecs[:0]
			return len(b), false
		}
		d.Codecs = append(d.Codecs, c)
		b = rest
	}
	return 0, len(list.Contents) > 0
}
