package sipmap

import (
	"slices"
	"strings"

	"github.com/bicc-isn/bicc-isn/csf/internal/call"
	"github.com/bicc-isn/bicc-isn/internal/net/sipmsg"
	"github.com/bicc-isn/bicc-isn/isup"
)

// The parameters of a number in a URI. Their mapping rests on memory of TS 29.163 §7.2.3 and annex C.

func accessElements(m *isup.Message) (elements isup.AccessTransport) {
	if v, ok := m.Get(isup.ParamAccessTransport); ok {
		_ = elements.Decode(v) // what precedes a fault still counts
	}
	return elements
}

// readNumberParameters maps cpc, isub, rn and npdi. Only isub is believed of a peer that is not trusted.
func (t *Tables) readNumberParameters(iam *isup.Message, in *Invite) {
	caller, asserted := t.asserted(in.Message)
	if !asserted {
		caller, _ = numberIn(in.From)
	}
	addSubaddress(iam, in.Called, isup.ElementCalledSubaddress)
	addSubaddress(iam, caller, isup.ElementCallingSubaddress)
	if !t.trusted {
		return
	}
	name, given := sipmsg.Param(caller.Params, "cpc")
	if !given && asserted {
		from, _ := numberIn(in.From)
		name, _ = sipmsg.Param(from.Params, "cpc")
	}
	if i := slices.IndexFunc(categories, func(c category) bool { return strings.EqualFold(c.name, name) }); i >= 0 {
		iam.Set(isup.ParamCallingCategory, categories[i].value.Append(nil))
	}
	t.readPortability(iam, in)
}

type category struct {
	name  string
	value isup.Category
}

var categories = []category{
	{"ordinary", isup.CategoryOrdinary}, {"unknown", isup.CategoryUnknown}, {"test", isup.CategoryTest},
	{"payphone", isup.CategoryPayphone}, {"priority", isup.CategoryPriority}, {"data", isup.CategoryData},
	{"operator", isup.CategoryOperatorEnglish}, {"operator", isup.CategoryOperatorFrench}, {"operator", isup.CategoryOperatorGerman},
	{"operator", isup.CategoryOperatorRussian}, {"operator", isup.CategoryOperatorSpanish},
	{"mobile-hplmn", 0x10}, {"mobile-vplmn", 0x11},
}

func withCategory(n sipmsg.Number, iam *isup.Message) sipmsg.Number {
	v, _ := iam.Get(isup.ParamCallingCategory)
	for _, c := range categories[1:] { // ordinary goes without saying
		if len(v) == 1 && isup.Category(v[0]) == c.value {
			return n.With("cpc", c.name)
		}
	}
	return n
}

// An NSAP subaddress in IA5 characters (RFC 4715 §6.1, Q.931 §4.5.9).
const nsapSubaddress, afiIA5, maxSubaddress = 0x80, 0x50, 19

func addSubaddress(iam *isup.Message, n sipmsg.Number, id uint8) {
	if text, _ := sipmsg.Param(n.Params, "isub"); text != "" && len(text) <= maxSubaddress {
		element := isup.AccessElement{ID: id, Value: append([]byte{nsapSubaddress, afiIA5}, text...)}
		iam.Set(isup.ParamAccessTransport, append(accessElements(iam), element).Append(nil))
	}
}

func withSubaddress(n sipmsg.Number, iam *isup.Message, id uint8) sipmsg.Number {
	const oddOrEven = 0x08
	if v, _ := accessElements(iam).Get(id); len(v) > 2 && v[0]&^oddOrEven == nsapSubaddress && v[1] == afiIA5 {
		others := n.Params
		n.Params = ""
		n = n.With("isub", string(v[2:])) // it comes first (RFC 3966 §3)
		n.Params = strings.TrimSuffix(n.Params+";"+others, ";")
	}
	return n
}

// The number portability status (Q.763 §3.101), and the first octet of a network routing number (Q.763 §3.90).
const (
	queriedNotPorted, queriedPorted, lastOctet = 2, 3, 0x80
	e164NationalRouting, oddDigits             = 0x11, 0x80
)

// readPortability keeps the called number, and puts the routing number beside it (RFC 4694 §5.1).
func (t *Tables) readPortability(iam *isup.Message, in *Invite) {
	status := byte(queriedNotPorted)
	text, _ := sipmsg.Param(in.Called.Params, "rn")
	if routing, fault := sipmsg.ParseNumber("tel:" + text); text != "" && fault == nil && len(routing.Digits) <= maxIdentityDigits {
		_, digits := t.toISUP(routing, in.Country)
		v := isup.SubsequentNumber{Digits: digits}.Append(nil)
		v[0] |= e164NationalRouting
		call.AddDiscardable(iam, isup.ParamNetworkRoutingNumber, v)
		status = queriedPorted
	}
	if _, queried := sipmsg.Param(in.Called.Params, "npdi"); queried {
		call.AddDiscardable(iam, isup.ParamNumberPortabilityForward, []byte{lastOctet | status})
	}
}

// ported returns the called number with npdi and rn. The routing number is in a
// parameter of its own, or in the called number's place.
func (t *Tables) ported(iam *isup.Message, called *isup.CalledNumber, country string) sipmsg.Number {
	n, routing := t.number(called.Nature, called.Digits, country), ""
	international := false
	var directory isup.CalledNumber
	var separate isup.SubsequentNumber
	if v, ok := iam.Get(isup.ParamCalledDirectoryNumber); ok && directory.Decode(v) == nil && directory.Digits != "" {
		n, routing = t.number(directory.Nature, directory.Digits, country), called.Digits
		international = called.Nature == isup.NatureInternational
	} else if v, _ := iam.Get(isup.ParamNetworkRoutingNumber); len(v) > 1 && separate.Decode(append([]byte{v[0] & oddDigits}, v[1:]...)) == nil {
		routing = separate.Digits
	}
	status, _ := iam.Get(isup.ParamNumberPortabilityForward)
	if routing != "" || (len(status) > 0 && status[0]&0x0f >= queriedNotPorted) {
		n = n.With("npdi", "")
	}
	switch {
	case routing == "":
		return n
	case international:
		return n.With("rn", "+"+routing)
	case country == "":
		return n.With("rn", routing)
	}
	return n.With("rn", "+"+country+routing)
}
