package sipmap

import (
	"slices"

	"github.com/bicc-isn/bicc-isn/csf/internal/call"
	"github.com/bicc-isn/bicc-isn/isup"
)

// Transparent reports whether a message travels in INFO or 183, as it is
// neither part of setting a call up nor excluded by Q.1912.5 table 1 (§5.4.3).
func Transparent(t isup.Type) bool {
	switch t {
	case isup.CFN, isup.FRJ, isup.USR, isup.FOT, isup.SUS, isup.RES, isup.FAA, isup.FAR, isup.FAC,
		isup.NRM, isup.IDR, isup.IRS, isup.LOP, isup.APM, isup.PRI, isup.CPG, isup.INR, isup.INF:
		return true
	}
	return !t.Known()
}

// Encapsulate returns a message as the ISUP part of a body, or nil if it must
// not or cannot be sent. It changes m.
func (t *Tables) Encapsulate(m *isup.Message) []byte {
	if !t.Encapsulates() {
		return nil
	}
	if !t.trusted {
		if m.Body != nil { // nothing says what it holds
			return nil
		}
		withhold(m)
	}
	unsegment(m)
	if m.Type == isup.IAM {
		setContinuity(m, isup.ContinuityNotRequired, 1) // Q.1912.5 §7.1.5.1; a COT is never encapsulated
		call.AddDelay(m, packetDelay)
	}
	body, err := m.AppendBody(nil)
	if err != nil {
		return nil
	}
	return body
}

// packetDelay is the one delay of the IP network that the node knows, in milliseconds: the usual packet time (Q.1912.5 §7.1.5.2).
const packetDelay = 20

// Decapsulate reads the ISUP part of a body, without what means something only
// between the two ends of a BICC or ISUP trunk.
func Decapsulate(m *isup.Message, body []byte) error {
	const contextBAT = 0x85 // with the extension bit (Q.763 §3.82)
	if err := m.DecodeBody(body); err != nil {
		return err
	}
	m.Params = slices.DeleteFunc(m.Params, func(p isup.Parameter) bool {
		return p.Code == isup.ParamApplicationTransport && len(p.Value) > 0 && p.Value[0] == contextBAT
	})
	unsegment(m)
	return nil
}

// Screen takes out of an untrusted peer's message what only a network can vouch
// for about the caller (Q.1912.5 §5.3). An IAM's calling numbers are left to [Tables.IAM].
func (t *Tables) Screen(m *isup.Message) {
	if t.trusted {
		return
	}
	if m.Has(isup.ParamCallingCategory) {
		m.Remove(isup.ParamCallingCategory) // a body may have several
		m.Add(isup.ParamCallingCategory, t.category)
	}
	identifies := m.Type == isup.INF || m.Type == isup.IRS
	m.Params = slices.DeleteFunc(m.Params, func(p isup.Parameter) bool {
		switch p.Code {
		case isup.ParamRedirectingNumber, isup.ParamOriginalCalledNumber, isup.ParamCalledINNumber,
			isup.ParamOriginalCalledINNumber, isup.ParamLocationNumber, isup.ParamChargedPartyIdentification:
			return true
		}
		return identifies && (p.Code == isup.ParamCallingNumber || p.Code == isup.ParamGenericNumber)
	})
	// Their indicators become "not available" and "not included" (Q.763 §3.28, §3.32).
	const addressIncluded, mcidIncluded = 0x02, 0x01
	clearBit(m, isup.ParamInformationIndicators, addressIncluded)
	clearBit(m, isup.ParamMCIDResponse, mcidIncluded)
}

func clearBit(m *isup.Message, code isup.Code, bit byte) {
	if v, _ := m.Get(code); len(v) > 0 && v[0]&bit != 0 {
		m.Set(code, append([]byte{v[0] &^ bit}, v[1:]...))
	}
}

// unsegment follows Q.1912.5 §5.4.3.3.
func unsegment(m *isup.Message) {
	const simpleSegmentation = 0x04 // Q.763 §3.37, §3.38
	for _, code := range [...]isup.Code{isup.ParamOptionalForwardCallIndicators, isup.ParamOptionalBackwardCallIndicators} {
		switch v, _ := m.Get(code); {
		case len(v) != 1 || v[0]&simpleSegmentation == 0:
		case v[0] == simpleSegmentation:
			m.Remove(code)
		default:
			m.Set(code, []byte{v[0] &^ simpleSegmentation})
		}
	}
}

// presentationOctet says where each number has its presentation indicator.
var presentationOctet = map[isup.Code]int{
	isup.ParamCallingNumber: 1, isup.ParamConnectedNumber: 1, isup.ParamOriginalCalledNumber: 1,
	isup.ParamRedirectingNumber: 1, isup.ParamLocationNumber: 1, isup.ParamCallTransferNumber: 1,
	isup.ParamCalledINNumber: 1, isup.ParamOriginalCalledINNumber: 1, isup.ParamGenericNumber: 2,
}

func restrictedNumber(p isup.Parameter) bool {
	at, isNumber := presentationOctet[p.Code]
	return isNumber && (len(p.Value) <= at || restricts(isup.Presentation(p.Value[at]>>2&3)))
}

// withhold takes out every restricted identity, and what else would name its owner (Q.1912.5 §5.3, §B.1).
func withhold(m *isup.Message) {
	party := slices.ContainsFunc(m.Params, func(p isup.Parameter) bool {
		return (p.Code == isup.ParamCallingNumber || p.Code == isup.ParamConnectedNumber) && restrictedNumber(p)
	})
	var diversion isup.RedirectionInformation
	v, _ := m.Get(isup.ParamRedirectionInformation)
	history := diversion.Decode(v) == nil &&
		(diversion.Indicator == isup.CallReroutedAllRestricted || diversion.Indicator == isup.CallDivertedAllRestricted)
	// Whether the number diverted to may be shown is often said only in a later message.
	v, _ = m.Get(isup.ParamRedirectionNumberRestriction)
	target := len(v) == 0 || v[0]&3 != 0
	const allowedWithNumber = 2 // Q.763 §3.6
	v, _ = m.Get(isup.ParamCallDiversionInformation)
	target = target || len(v) > 0 && v[0]&7 != allowedWithNumber

	m.Params = slices.DeleteFunc(m.Params, func(p isup.Parameter) bool {
		switch p.Code {
		case isup.ParamGenericNumber, isup.ParamLocationNumber, isup.ParamDisplayInformation,
			isup.ParamGenericDigits, isup.ParamChargedPartyIdentification:
			return party || restrictedNumber(p)
		case isup.ParamCallingGeodeticLocation:
			return true
		case isup.ParamRedirectingNumber, isup.ParamOriginalCalledNumber:
			return history || restrictedNumber(p)
		case isup.ParamRedirectionNumber:
			return target
		}
		return restrictedNumber(p) || party && !p.Code.Known() // national parameters carry numbers too
	})
	if party {
		const connectedSubaddress = 0x4d
		removeAccessElement(m, isup.ElementCallingSubaddress)
		removeAccessElement(m, connectedSubaddress)
	}
}

// InBand reports whether an ACM or a CPG says that there is something to hear.
func InBand(m *isup.Message) bool {
	var event isup.EventInformation
	var options isup.OptionalBackwardCallIndicators
	if v, ok := m.Get(isup.ParamEventInformation); ok && event.Decode(v) == nil && event.Event == isup.EventInBand {
		return true
	}
	if v, ok := m.Get(isup.ParamOptionalBackwardCallIndicators); ok && options.Decode(v) == nil && options.InBand {
		return true
	}
	const notEndToEndISDN, inBandAvailable = 1, 8 // Q.931 §4.5.23
	for _, e := range accessElements(m) {
		isProgress := e.ID == isup.ElementProgressIndicator && len(e.Value) >= 2
		if isProgress && (e.Value[1]&0x7f == inBandAvailable || e.Value[1]&0x7f == notEndToEndISDN) {
			return true
		}
	}
	return m.Has(isup.ParamCause) // the call has failed, and an announcement says why
}
