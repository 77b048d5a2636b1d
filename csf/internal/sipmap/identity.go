package sipmap

import (
	"bytes"
	"slices"
	"strings"

	"github.com/bicc-isn/bicc-isn/internal/net/sipmsg"
	"github.com/bicc-isn/bicc-isn/isup"
)

// toISUP gives a number its nature of address (Q.1912.5 tables 8 to 10). country is the node's country code.
func (t *Tables) toISUP(n sipmsg.Number, country string) (isup.Nature, string) {
	if !n.Global {
		return t.localNature(n, country), n.Digits
	}
	if national, ok := strings.CutPrefix(n.Digits, country); ok && country != "" && national != "" && !t.international {
		return isup.NatureNational, national
	}
	return isup.NatureInternational, n.Digits
}

// toSIP makes a number international where its nature allows (Q.1912.5 §7, tables 28 to 30).
func toSIP(nature isup.Nature, digits, country string) sipmsg.Number {
	decimal := strings.Trim(digits, "0123456789") == ""
	if nature == isup.NatureNational && country != "" && decimal {
		return sipmsg.Number{Digits: country + digits, Global: true}
	}
	return sipmsg.Number{Digits: digits, Global: nature == isup.NatureInternational && decimal}
}

// localNature reads a phone-context, which says where the digits are valid (RFC 3966 §5.1.5).
func (t *Tables) localNature(n sipmsg.Number, country string) isup.Nature {
	context, _ := sipmsg.Param(n.Params, "phone-context")
	if t.areaCode != "" && strings.ReplaceAll(context, "-", "") == "+"+country+t.areaCode {
		return isup.NatureSubscriber
	}
	return isup.NatureUnknown
}

// number is toSIP with the trunk's area code, and a context for what stays local (Q.1912.5 §7.1.2).
func (t *Tables) number(nature isup.Nature, digits, country string) sipmsg.Number {
	if nature == isup.NatureSubscriber && t.areaCode != "" {
		nature, digits = isup.NatureNational, t.areaCode+digits
	}
	n, context := toSIP(nature, digits, country), t.phoneContext
	if context == "" && country != "" {
		context = "+" + country
	}
	if n.Global || context == "" {
		return n
	}
	return n.With("phone-context", context)
}

// sameNumber reports whether a header agrees with a number in the body, in any of its forms.
func sameNumber(n sipmsg.Number, nature isup.Nature, digits, country string) bool {
	n.Params = ""
	return n == toSIP(nature, digits, country) || n.Digits == digits && (!n.Global || nature != isup.NatureNational)
}

// maxIdentityDigits bounds a calling number; E.164 has 15.
const maxIdentityDigits = 32

func numberIn(value string) (sipmsg.Number, bool) {
	address, ok := sipmsg.SplitAddress(value)
	if !ok {
		return sipmsg.Number{}, false
	}
	n, fault := sipmsg.ParseNumber(address.URI)
	return n, fault == nil && len(n.Digits) <= maxIdentityDigits
}

// asserted returns the identity that a trusted peer asserts, a global number if it gives one.
func (t *Tables) asserted(m *sipmsg.Message) (best sipmsg.Number, found bool) {
	for value := range m.Values(sipmsg.AssertedIdentity) {
		if n, ok := numberIn(value); ok && t.trusted && (!found || n.Global && !best.Global) {
			best, found = n, true
		}
	}
	return best, found
}

// private is Q.1912.5 table 9.
func private(m *sipmsg.Message) bool { return asksPrivacy(m, "id", "header", "user") }

func asksPrivacy(m *sipmsg.Message, kinds ...string) bool {
	for value := range m.Values(sipmsg.Privacy) {
		for kind := range strings.SplitSeq(strings.ToLower(value), ";") {
			if slices.Contains(kinds, strings.TrimSpace(kind)) {
				return true
			}
		}
	}
	return false
}

func restricts(p isup.Presentation) bool {
	return p == isup.PresentationRestricted || p == isup.PresentationNetworkRestricted
}

// setCaller is Q.1912.5 table 7. An encapsulated number stands if a trusted peer's
// headers do not contradict it, and the stricter privacy wins (Q.1912.5 §6.1.3.6).
func (t *Tables) setCaller(iam *isup.Message, m *sipmsg.Message, country string) {
	var inBody isup.CallingNumber
	v, encapsulated := iam.Get(isup.ParamCallingNumber)
	encapsulated = encapsulated && inBody.Decode(v) == nil
	presentation := isup.PresentationAllowed
	if private(m) || restricts(inBody.Presentation) {
		presentation = isup.PresentationRestricted
	}
	number, asserted := t.asserted(m)
	calling := isup.CallingNumber{Plan: isup.PlanE164, Screening: isup.ScreeningNetwork, Presentation: presentation}
	stands := encapsulated && t.trusted && (!asserted || sameNumber(number, inBody.Nature, inBody.Digits, country))
	switch {
	case stands:
		calling = inBody
		if presentation == isup.PresentationRestricted && !restricts(inBody.Presentation) {
			calling.Presentation = presentation
		}
	case asserted:
		calling.Nature, calling.Digits = t.toISUP(number, country)
	case t.networkNumber.Digits != "":
		calling.Nature, calling.Digits = t.toISUP(t.networkNumber, country)
	default:
		calling.Plan = 0 // Q.763 §3.10, for an absent address
		if presentation == isup.PresentationAllowed {
			calling.Presentation = isup.PresentationNotAvailable
		}
	}
	var room [32]byte
	iam.Remove(isup.ParamCallingNumber) // a body may have several
	iam.Add(isup.ParamCallingNumber, calling.Append(room[:0]))
	if !stands {
		removeAccessElement(iam, isup.ElementCallingSubaddress) // Q.1912.5 §B.1
	}
	t.setAdditionalCaller(iam, m, &calling, stands, country)
}

// setAdditionalCaller is Q.1912.5 table 10. A From that only repeats the calling number adds nothing.
func (t *Tables) setAdditionalCaller(iam *isup.Message, m *sipmsg.Message, calling *isup.CallingNumber, callerStands bool, country string) {
	from, ok := numberIn(m.From)
	ok = ok && from.Global && !sameNumber(from, calling.Nature, calling.Digits, country)
	generic, at := additionalCaller(iam)
	stands := at >= 0 && callerStands && (!ok || sameNumber(from, generic.Nature, generic.Digits, country))
	if stands && !private(m) {
		return
	}
	for ; at >= 0; _, at = additionalCaller(iam) {
		iam.Params = slices.Delete(iam.Params, at, at+1)
	}
	if !stands {
		if !ok {
			return
		}
		hidden := restricts(generic.Presentation)
		generic = isup.GenericNumber{Qualifier: isup.AdditionalCalling, Plan: isup.PlanE164, Screening: isup.ScreeningNotVerified}
		generic.Nature, generic.Digits = t.toISUP(from, country)
		if hidden {
			generic.Presentation = isup.PresentationRestricted
		}
	}
	if restricts(calling.Presentation) {
		generic.Presentation = isup.PresentationRestricted
	}
	iam.Add(isup.ParamGenericNumber, generic.Append(nil))
}

func additionalCaller(iam *isup.Message) (generic isup.GenericNumber, at int) {
	for i, p := range iam.Params {
		if p.Code == isup.ParamGenericNumber && generic.Decode(p.Value) == nil && generic.Qualifier == isup.AdditionalCalling {
			return generic, i
		}
	}
	return isup.GenericNumber{}, -1
}

func removeAccessElement(m *isup.Message, id uint8) {
	var elements isup.AccessTransport
	v, ok := m.Get(isup.ParamAccessTransport)
	if !ok {
		return
	}
	err := elements.Decode(v)
	kept := slices.DeleteFunc(elements, func(e isup.AccessElement) bool { return e.ID == id }).Append(nil)
	if err != nil || len(kept) == 0 {
		m.Remove(isup.ParamAccessTransport)
	} else if !bytes.Equal(kept, v) {
		m.Set(isup.ParamAccessTransport, kept)
	}
}

// Called returns the Request-URI, which is also that of To (Q.1912.5 §7.1.2). host is the peer's.
func (t *Tables) Called(iam *isup.Message, host, country string) string {
	var called isup.CalledNumber
	if v, _ := iam.Get(isup.ParamCalledNumber); called.Decode(v) != nil || called.Digits == "" {
		return "sip:" + host
	}
	return withSubaddress(t.ported(iam, &called, country), iam, isup.ElementCalledSubaddress).URI(host)
}

// Caller is the identity in an INVITE.
type Caller struct {
	// From has no tag yet. The other two are empty if their header is left out.
	From, Asserted, Privacy string
}

const anonymous = `"Anonymous" <sip:anonymous@anonymous.invalid>`

// Caller is Q.1912.5 table 27, with tables 28 to 31. host is our own.
func (t *Tables) Caller(iam *isup.Message, host, country string) Caller {
	var calling isup.CallingNumber
	v, _ := iam.Get(isup.ParamCallingNumber)
	usable := calling.Decode(v) == nil && calling.Digits != "" && !calling.Incomplete && calling.Plan == isup.PlanE164 &&
		(calling.Screening == isup.ScreeningPassed || calling.Screening == isup.ScreeningNetwork) &&
		calling.Presentation != isup.PresentationNotAvailable
	restricted := restricts(calling.Presentation)
	generic, at := additionalCaller(iam)
	shown := at >= 0 && generic.Digits != "" && !generic.Incomplete && generic.Plan == isup.PlanE164 &&
		generic.Screening == isup.ScreeningPassed && generic.Presentation == isup.PresentationAllowed

	var c Caller
	number := withSubaddress(t.number(calling.Nature, calling.Digits, country), iam, isup.ElementCallingSubaddress)
	own := "<" + number.URI(host) + ">"
	switch {
	case shown && (t.trusted || !restricted):
		c.From = "<" + t.number(generic.Nature, generic.Digits, country).URI(host) + ">"
	case usable && restricted:
		c.From = anonymous
	case usable:
		c.From = own
	default:
		c.From = "<sip:unavailable@" + host + ">"
	}
	if usable && t.trusted {
		c.Asserted = "<" + withCategory(number, iam).URI(host) + ">"
		if restricted {
			c.Privacy = "id;header" // Q.1912.5 table 31 and §B.1
		}
	}
	return c
}
