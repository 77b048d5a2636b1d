package sipmap

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/net/sipmsg"
	"github.com/bicc-isn/bicc-isn/internal/testing/testpeer"
	"github.com/bicc-isn/bicc-isn/isup"
)

// params are parameter values in hex, worked out from Q.763. An empty one must be absent.
type params map[isup.Code]string

func build(t *testing.T, kind isup.Type, values params) *isup.Message {
	m := &isup.Message{Type: kind}
	for code, value := range values {
		if value != "" {
			m.Add(code, testpeer.Hex(t, value))
		}
	}
	return m
}

func want(t *testing.T, name string, m *isup.Message, values params) {
	t.Helper()
	for code, value := range values {
		if got, _ := m.Get(code); fmt.Sprintf("%x", got) != strings.ReplaceAll(value, " ", "") {
			t.Errorf("%s: %v is %x, want %s", name, code, got, value)
		}
	}
}

const (
	called, calling, generic = isup.ParamCalledNumber, isup.ParamCallingNumber, isup.ParamGenericNumber
	connection, access       = isup.ParamNatureOfConnection, isup.ParamAccessTransport
	asserted, from           = "P-Asserted-Identity: <tel:+441234>", "From: <sip:+335678@h;user=phone>"
)

func mapped(t *testing.T, config provision.SIP, body params, number sipmsg.Number, headers ...string) *isup.Message {
	iam := build(t, isup.IAM, body)
	tables(config).IAM(iam, &Invite{Message: message(t, headers...), Called: number, Country: "44"})
	return iam
}

func TestTables3To5And11(t *testing.T) {
	national := sipmsg.Number{Digits: "441234", Global: true}
	a := provision.SIP{Profile: "A"}
	want(t, "profile A", mapped(t, a, nil, national, "Max-Forwards: 21"), params{
		called: "03 90 2143", isup.ParamCallingCategory: "0a", connection: "11", isup.ParamForwardCallIndicators: "48 00", isup.ParamHopCounter: "0a",
	})
	want(t, "profile B", mapped(t, provision.SIP{}, nil, sipmsg.Number{Digits: "331234", Global: true}, "Max-Forwards: 70"),
		params{called: "04 90 332143", connection: "01", isup.ParamHopCounter: "1f"})
	a.Mapping = provision.SIPMapping{International: true, HopFactor: 3, CallingCategory: "0d", NatureOfConnection: "00", ForwardCallIndicators: "6001"}
	want(t, "overridden", mapped(t, a, nil, national, "Max-Forwards: 21"), params{
		called: "04 90 442143", isup.ParamCallingCategory: "0d", connection: "00", isup.ParamForwardCallIndicators: "60 01", isup.ParamHopCounter: "07",
	})
}

func TestTable6(t *testing.T) {
	for name, c := range map[string]struct {
		profile       string
		offer         Media
		tmr, usi, atp string
	}{
		"PCMU":               {"B", Media{Codecs: codec.List{codec.PCMU, codec.PCMA}}, "03", "90 90 a2", ""},
		"PCMA":               {"B", Media{Codecs: codec.List{codec.PCMA}, Bandwidth: 64}, "03", "90 90 a3", ""},
		"G.722":              {"B", Media{Codecs: codec.List{codec.G722}, Bandwidth: 64}, "02", "91 90", ""},
		"G.722 among others": {"B", Media{Codecs: codec.List{codec.G722, codec.PCMA}, Bandwidth: 64}, "03", "90 90", ""},
		"CLEARMODE":          {"B", Media{Codecs: codec.List{codec.ClearMode}, Bandwidth: 64}, "02", "88 90", ""},
		"T.38":               {"B", Media{Fax: true}, "03", "90 90", "7d 02 91 84"},
		"T.38 in profile A":  {"A", Media{Fax: true}, "03", "", ""},
		"no offer":           {"B", Media{}, "03", "", ""},
		"profile A":          {"A", Media{Codecs: codec.List{codec.PCMA}}, "03", "", ""},
	} {
		var iam isup.Message
		tables(provision.SIP{Profile: c.profile}).SetMedium(&iam, c.offer)
		want(t, name, &iam, params{isup.ParamTransmissionMedium: c.tmr, isup.ParamUserServiceInformation: c.usi, access: c.atp})
	}
}

func TestTable26DataFormats(t *testing.T) {
	for usi, format := range map[string]codec.Codec{"91 90": codec.G722, "88 90": codec.ClearMode, "": codec.ClearMode} {
		if got := DataFormat(build(t, isup.IAM, params{isup.ParamUserServiceInformation: usi})); got != format {
			t.Errorf("USI %s: got %v", usi, got)
		}
	}
}

func TestTables7To10(t *testing.T) {
	trusted := provision.SIP{Trusted: true}
	provided := provision.SIP{Mapping: provision.SIPMapping{CallingNumber: "+449900"}}
	for name, c := range map[string]struct {
		config           provision.SIP
		headers          []string
		calling, generic string
	}{
		"neither":                  {trusted, nil, "00 0b", ""},
		"neither, private":         {trusted, []string{"Privacy: id"}, "00 07", ""},
		"neither, table 8":         {provided, nil, "03 13 9900", ""},
		"only From":                {provided, []string{from}, "03 13 9900", "06 04 10 336587"},
		"only asserted":            {trusted, []string{asserted}, "03 13 2143", ""},
		"asserted from abroad":     {trusted, []string{"P-Asserted-Identity: <sip:x@h>, <sip:+331234@h>"}, "04 13 332143", ""},
		"both":                     {trusted, []string{asserted, from}, "03 13 2143", "06 04 10 336587"},
		"none":                     {trusted, []string{asserted, "Privacy: none"}, "03 13 2143", ""},
		"header":                   {trusted, []string{asserted, "Privacy: header"}, "03 17 2143", ""},
		"user":                     {trusted, []string{asserted, "Privacy: User"}, "03 17 2143", ""},
		"id":                       {trusted, []string{asserted, from, "Privacy: id"}, "03 17 2143", "06 04 14 336587"},
		"none and id":              {trusted, []string{asserted, "Privacy: none; id"}, "03 17 2143", ""},
		"asserted, but not by one": {provision.SIP{}, []string{asserted}, "00 0b", ""},
	} {
		want(t, name, mapped(t, c.config, nil, sipmsg.Number{Digits: "1"}, c.headers...), params{calling: c.calling, generic: c.generic})
	}
}

// Q.1912.5 §5.4.2.1.1, §6.1.3.6, §B.1 and §B.5.
func TestHeadersAndBodyAreAligned(t *testing.T) {
	const callingSub, calledSub = "6d 02 80 31", "71 02 80 32"
	body := params{called: "03 10 2143", calling: "03 11 2143", connection: "08", access: callingSub + calledSub, isup.ParamHopCounter: "05"}
	same, trusted := sipmsg.Number{Digits: "441234", Global: true}, provision.SIP{Profile: "C", Trusted: true}
	want(t, "agreeing", mapped(t, trusted, body, same, asserted, "Max-Forwards: 70"),
		params{called: "03 10 2143", calling: "03 11 2143", connection: "00", access: callingSub + calledSub, isup.ParamHopCounter: "05"})
	want(t, "another called number", mapped(t, trusted, body, sipmsg.Number{Digits: "449999", Global: true}),
		params{called: "03 90 9999", calling: "03 11 2143", access: callingSub})
	want(t, "another caller", mapped(t, trusted, body, same, "P-Asserted-Identity: <tel:+445555>"), params{calling: "03 13 5555", access: calledSub})
	want(t, "privacy in the header", mapped(t, trusted, body, same, "Privacy: id"), params{calling: "03 15 2143"})
	want(t, "an untrusted peer", mapped(t, provision.SIP{Profile: "C"}, body, same), params{calling: "00 0b"})
	body[calling] = "03 17 2143"
	want(t, "privacy in the body", mapped(t, trusted, body, same, "P-Asserted-Identity: <tel:+445555>", "Privacy: none"), params{calling: "03 17 5555"})
}

func TestARepeatedNumberDoesNotSlipPastTheTrustPolicy(t *testing.T) {
	iam := new(isup.Message)
	for range 2 {
		iam.Add(calling, testpeer.Hex(t, "03 13 2143"))
		iam.Add(generic, testpeer.Hex(t, "06 03 11 2143"))
	}
	tables(provision.SIP{Profile: "C"}).IAM(iam, &Invite{Message: message(t), Called: sipmsg.Number{Digits: "1"}})
	for _, p := range iam.Params {
		if bytes.Contains(p.Value, []byte{0x21, 0x43}) {
			t.Errorf("%v %x is believed", p.Code, p.Value)
		}
	}
}

// Q.1912.5 §5.3 allows a default value, or leaving the information out.
func TestScreening(t *testing.T) {
	const category, number = isup.ParamCallingCategory, "03 13 2143"
	const original, diversion = isup.ParamOriginalCalledNumber, isup.ParamRedirectionInformation
	for _, c := range []struct {
		kind     isup.Type
		in, left params
	}{
		{
			isup.IAM, params{category: "0b", isup.ParamRedirectingNumber: number, original: number, diversion: "13 11"},
			params{category: "0a", isup.ParamRedirectingNumber: "", original: "", diversion: "13 11"},
		},
		{
			isup.INF, params{isup.ParamInformationIndicators: "23 00", category: "0b", calling: number},
			params{isup.ParamInformationIndicators: "21 00", category: "0a", calling: ""},
		},
		{isup.IRS, params{isup.ParamMCIDResponse: "01", calling: number}, params{isup.ParamMCIDResponse: "00", calling: "", category: ""}},
	} {
		m := build(t, c.kind, c.in)
		tables(provision.SIP{Profile: "C", Trusted: true}).Screen(m)
		want(t, "trusted", m, c.in)
		tables(provision.SIP{Profile: "C"}).Screen(m)
		want(t, "untrusted", m, c.left)
	}
}

func TestTables27To31(t *testing.T) {
	const (
		own, other, unavailable = "<sip:+441234@h;user=phone>", "<sip:+335678@h;user=phone>", "<sip:unavailable@h>"
		passed                  = "06 04 11 336587"
	)
	for _, c := range []struct {
		calling, generic string
		trusted          bool
		want             Caller
	}{
		{"", "", true, Caller{unavailable, "", ""}},
		{"03 93 2143", "", true, Caller{unavailable, "", ""}}, // incomplete
		{"03 10 2143", "", true, Caller{unavailable, "", ""}}, // not verified
		{"", passed, true, Caller{other, "", ""}},
		{"03 13 2143", "", true, Caller{own, own, ""}},
		{"04 11 442143", "", true, Caller{own, own, ""}},
		{"03 17 2143", "", true, Caller{anonymous, own, "id;header"}},
		{"03 13 2143", passed, true, Caller{other, own, ""}},
		{"03 17 2143", passed, true, Caller{other, own, "id;header"}},
		{"03 13 2143", "06 04 10 336587", true, Caller{own, own, ""}}, // the generic number is not verified
		{"03 13 2143", "06 04 15 336587", true, Caller{own, own, ""}}, // or restricted
		{"03 13 2143", "", false, Caller{own, "", ""}},
		{"03 17 2143", passed, false, Caller{anonymous, "", ""}},
	} {
		if got := tables(provision.SIP{Trusted: c.trusted}).Caller(build(t, isup.IAM, params{calling: c.calling, generic: c.generic}), "h", "44"); got != c.want {
			t.Errorf("%+v: got %+v", c, got)
		}
	}
	for value, uri := range map[string]string{"03 10 2143": "+441234", "04 10 2143": "+1234", "02 10 2143": "1234;phone-context=+44", "83 10 1b0c": "*1%23;phone-context=+44"} {
		if got := New(&provision.SIP{}).Called(build(t, isup.IAM, params{called: value}), "h", "44"); got != "sip:"+uri+"@h;user=phone" {
			t.Errorf("%s: got %s", value, got)
		}
	}
}

func TestTables32And34(t *testing.T) {
	a, iam := tables(provision.SIP{Profile: "A"}), build(t, isup.IAM, params{isup.ParamHopCounter: "0a"})
	if a.MaxForwards(iam) != 20 || a.MaxForwards(&isup.Message{}) != 70 || tables(provision.SIP{Profile: "C"}).MaxForwards(iam) != 70 {
		t.Error("Max-Forwards is wrong")
	}
	for status, value := range map[isup.CalledStatus]string{isup.StatusSubscriberFree: "04 01", isup.StatusNoIndication: "00 01"} {
		var acm isup.Message
		a.AddBackwardIndicators(&acm, status)
		want(t, "ACM", &acm, params{isup.ParamBackwardCallIndicators: value})
	}
}

func TestTable1(t *testing.T) {
	for _, kind := range []isup.Type{
		isup.RSC, isup.CGB, isup.CGBA, isup.GRS, isup.GRA, isup.BLO, isup.BLA, isup.CCR, isup.COT, isup.UBL, isup.UBA,
		isup.CGU, isup.CGUA, isup.UPT, isup.UPA, isup.SGM, isup.RLC,
	} {
		if Transparent(kind) {
			t.Errorf("%v must not travel in INFO", kind)
		}
	}
	for _, kind := range []isup.Type{
		isup.CFN, isup.FRJ, isup.USR, isup.FOT, isup.SUS, isup.RES, isup.FAA, isup.FAR, isup.FAC, isup.NRM, isup.IDR, isup.IRS, isup.LOP, isup.APM, isup.PRI,
	} {
		if !Transparent(kind) {
			t.Errorf("%v must travel in INFO", kind)
		}
	}
}

func TestEncapsulation(t *testing.T) {
	const options, redirecting, connected = isup.ParamOptionalForwardCallIndicators, isup.ParamRedirectingNumber, isup.ParamConnectedNumber
	through := func(trusted bool, kind isup.Type, values params) *isup.Message {
		var m isup.Message
		if err := Decapsulate(&m, tables(provision.SIP{Profile: "C", Trusted: trusted}).Encapsulate(build(t, kind, values))); err != nil {
			t.Fatal(err)
		}
		return &m
	}
	iam := params{
		connection: "08", isup.ParamForwardCallIndicators: "6001", isup.ParamCallingCategory: "0a", isup.ParamTransmissionMedium: "00",
		called: "03 10 21", calling: "03 17 2143", generic: "06 03 11 2143", redirecting: "03 14 99", isup.ParamOriginalCalledNumber: "03 10 88",
		access: "6d 02 80 31", options: "04", isup.ParamApplicationTransport: "85 81 c0 00 00",
	}
	// Q.1912.5 §7.1.5.1 adds a satellite, and §5.4.3.3 drops an indicator of segmentation that stands alone.
	want(t, "trusted", through(true, isup.IAM, iam), params{connection: "01", calling: "03 17 2143", options: "", isup.ParamApplicationTransport: ""})
	for before, after := range map[string]string{"": "", "00f0": "0104", "fffe": "ffff"} { // Q.1912.5 §7.1.5.2
		iam[isup.ParamPropagationDelay] = before
		want(t, "a delay of "+before, through(true, isup.IAM, iam), params{isup.ParamPropagationDelay: after})
	}
	iam[options] = "84"
	want(t, "untrusted", through(false, isup.IAM, iam),
		params{calling: "", generic: "", redirecting: "", access: "", isup.ParamOriginalCalledNumber: "03 10 88", options: "80"})
	want(t, "a restricted connected number", through(false, isup.ANM, params{connected: "03 17 2143"}), params{connected: ""})
	want(t, "an allowed one", through(false, isup.ANM, params{connected: "03 13 2143"}), params{connected: "03 13 2143"})
	want(t, "an identification", through(false, isup.IRS, params{calling: "03 17 2143"}), params{calling: ""})

	const national = 0xfd
	want(t, "a national parameter", through(false, isup.IRS, params{calling: "03 17 2143", national: "03 13 2143"}), params{national: ""})
	want(t, "one of a caller who may be shown", through(false, isup.IRS, params{calling: "03 13 2143", national: "01"}), params{national: "01"})
	// Q.763 §3.6: only one notification option lets the caller know the number diverted to.
	for option, number := range map[string]string{"01": "", "02": "03 10 2143", "03": ""} {
		diverted := params{isup.ParamRedirectionNumber: "03 10 2143", isup.ParamRedirectionNumberRestriction: "00", isup.ParamCallDiversionInformation: option}
		want(t, "option "+option, through(false, isup.ANM, diverted), params{isup.ParamRedirectionNumber: number})
	}
}

func TestServicesThatProfileBLacks(t *testing.T) {
	const uus = isup.ParamUserToUserIndicators
	b, c := tables(provision.SIP{}), tables(provision.SIP{Profile: "C"})
	for _, row := range []struct {
		values params
		cause  isup.CauseValue
		answer string
	}{
		{params{isup.ParamOptionalForwardCallIndicators: "03"}, 29, ""},
		{params{isup.ParamOptionalForwardCallIndicators: "02"}, 0, ""},
		{params{uus: "06"}, 29, "03"},
		{params{uus: "44"}, 0, "23"},
		{params{isup.ParamUserToUserInformation: "04 31"}, 0, ""}, // it goes on in User-to-User,
	} {
		iam, acm := build(t, isup.IAM, row.values), new(isup.Message)
		inB, _ := b.Barred(iam)
		if inC, _ := c.Barred(iam); inB != row.cause || inC != 0 {
			t.Errorf("%v: causes %d and %d", row.values, inB, inC)
		}
		b.DeclineUserToUser(acm, iam)
		want(t, fmt.Sprint(row.values), acm, params{uus: row.answer})
	}
}
