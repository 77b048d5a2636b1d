package isup_test

import (
	"bytes"
	"errors"
	"reflect"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"pgregory.net/rapid"

	"github.com/bicc-isn/bicc-isn/internal/testing/testpeer"
	"github.com/bicc-isn/bicc-isn/isup"
)

type parameter interface{ Append([]byte) []byte }

// decodeLike decodes b as a parameter of p's type.
func decodeLike(p parameter, b []byte) (parameter, error) {
	v := reflect.New(reflect.TypeOf(p))
	err := v.Interface().(interface{ Decode([]byte) error }).Decode(b)
	return v.Elem().Interface().(parameter), err
}

type coding struct {
	octets string
	value  parameter
}

// codings were worked out from the figures of Q.763 clause 3.
var codings = []coding{
	{"83 90 21 03", isup.CalledNumber{Nature: isup.NatureNational, Plan: isup.PlanE164, NoInternal: true, Digits: "123"}},
	{"04 10 b1 fc", isup.CalledNumber{Nature: isup.NatureInternational, Plan: isup.PlanE164, Digits: "1BC", ST: true}},
	{"03 95 21", isup.CallingNumber{Nature: 3, Plan: 1, Incomplete: true, Presentation: isup.PresentationRestricted, Screening: isup.ScreeningPassed, Digits: "12"}},
	{"00 0b", isup.CallingNumber{Presentation: isup.PresentationNotAvailable, Screening: isup.ScreeningNetwork}},
	{"06 84 52 07", isup.GenericNumber{Qualifier: isup.AdditionalCalling, Nature: 4, Plan: isup.PlanPrivate, Screening: isup.ScreeningFailed, Digits: "7"}},
	{"03 17 21", isup.ConnectedNumber{Nature: 3, Plan: 1, Presentation: 1, Screening: 3, Digits: "12"}},
	{"03 14 21", isup.OriginalCalledNumber{Nature: 3, Plan: 1, Presentation: 1, Digits: "12"}},
	{"01 14 21", isup.RedirectingNumber{Nature: 1, Plan: 1, Presentation: 1, Digits: "12"}},
	{"03 90 21", isup.RedirectionNumber{Nature: 3, Plan: 1, NoInternal: true, Digits: "12"}},
	{"03 97 21", isup.LocationNumber{Nature: 3, Plan: 1, NoInternal: true, Presentation: 1, Screening: 3, Digits: "12"}},
	{"80 54 0f", isup.SubsequentNumber{Digits: "45", ST: true}},
	{"19", isup.NatureOfConnection{Satellites: 1, Continuity: isup.COTExpected, EchoControl: true}},
	{"a1 01", isup.ForwardCallIndicators{International: true, ISUPAllTheWay: true, Preference: isup.ISUPRequired, ISDNAccess: true}},
	{"1c 94", isup.ForwardCallIndicators{EndToEndMethod: 2, Interworking: true, EndToEndInformation: true, SCCPMethod: 2, National: 9}},
	{"16 14", isup.BackwardCallIndicators{Charge: isup.ChargeApplies, Status: isup.StatusSubscriberFree, Category: isup.CalledOrdinary, ISUPAllTheWay: true, ISDNAccess: true}},
	{"80 ab", isup.BackwardCallIndicators{EndToEndMethod: 2, Interworking: true, EndToEndInformation: true, Holding: true, EchoControl: true, SCCPMethod: 2}},
	{"86", isup.OptionalForwardCallIndicators{ClosedUserGroup: 2, Segmented: true, ConnectedLineRequest: true}},
	{"15", isup.OptionalBackwardCallIndicators{InBand: true, Segmented: true, National: 1}},
	{"0f", isup.CategoryPayphone},
	{"2a", isup.Medium29x64k},
	{"8a e3 f4", isup.Cause{Value: isup.CauseUnknownParameter, Location: isup.LocationBeyondInterworking, Diagnostics: []byte{0xf4}}},
	{"83", isup.EventInformation{Event: isup.EventInBand, Restricted: true}},
	{"01", isup.ContinuitySuccessful},
	{"01", isup.NetworkInitiated},
	{"1f", isup.HopCounter(31)},
	{"02", isup.CongestionLevel2},
	{"f9", isup.NotifyRemoteHold},
	{"01", isup.HardwareOriented},
	{"1f", isup.RangeAndStatus{Range: 31}},
	{"08 81 01", isup.RangeAndStatus{Range: 8, HasStatus: true, Status: [32]byte{0x81, 1}}},
	{"00 03 06 1c", isup.CircuitStates{{}, {Call: isup.CircuitUnequipped}, {Call: isup.CircuitIncomingBusy, Maintenance: isup.RemotelyBlocked}, {Call: isup.CircuitIdle, Hardware: isup.LocallyBlocked}}},
	{"13 62", isup.RedirectionInformation{Indicator: isup.CallDiverted, OriginalReason: isup.RedirectBusy, Counter: 2, Reason: isup.RedirectNotReachable}},
	{"1a", isup.CallDiversionInformation{Notification: 2, Reason: isup.RedirectUnconditional}},
	{"a5", isup.UserToUserIndicators{Response: true, Service1: 2, Service3: 1, Discarded: true}},
	{"04 41", isup.UserToUserInformation{Protocol: 4, Data: []byte("A")}},
	{"d5", isup.MessageCompatibility{EndNode: true, Notify: true, DiscardIfNotPassed: true, Broadband: isup.ReleaseCall}},
	{"78 82 f4 54 83", isup.ParameterCompatibility{
		{Code: isup.ParamApplicationTransport, Release: true, IfNotPassed: isup.ReleaseCall},
		{Code: 0xf4, Notify: true, DiscardParameter: true, IfNotPassed: isup.DiscardParameter, Broadband: isup.DiscardParameter},
	}},
	{"90 90 a3", isup.UserServiceInformation{Capability: isup.Capability3k1Audio, Rate: isup.Rate64k, Layer1: isup.Layer1ALaw}},
	{"88 98 86 21 8f c2", isup.UserServiceInformation{
		Capability: isup.CapabilityUnrestricted, Rate: isup.RateMultirate, Multiplier: 6,
		Layer1: isup.Layer1V110, Layer1Details: []byte{0x8f}, HigherLayers: []byte{0xc2},
	}},
	{"91 84", isup.HighLayerCompatibility{Teleservice: isup.TeleserviceFaxGroup3}},
	{"91 60 81", isup.HighLayerCompatibility{Teleservice: isup.TeleserviceVideotelephony, Extended: 1}},
	{"a1 7d 02 91 81", isup.AccessTransport{{ID: 0xa1}, {ID: isup.ElementHighLayerCompatibility, Value: []byte{0x91, 0x81}}}},
}

func checkDecodes(t *testing.T, c coding) {
	t.Helper()
	got, err := decodeLike(c.value, testpeer.Hex(t, c.octets))
	if diff := cmp.Diff(c.value, got); err != nil || diff != "" {
		t.Errorf("%T from %s: %v\n%s", c.value, c.octets, err, diff)
	}
}

func TestParametersAreCodedAsInQ763(t *testing.T) {
	buffer := make([]byte, 1, 64)
	for _, c := range codings {
		checkDecodes(t, c)
		if got := c.value.Append(buffer); !bytes.Equal(got[1:], testpeer.Hex(t, c.octets)) || got[0] != 0 {
			t.Errorf("%T encodes as %x, want 00 %s", c.value, got, c.octets)
		}
		if n := testing.AllocsPerRun(5, func() { c.value.Append(buffer) }); n != 0 {
			t.Errorf("%T allocates to encode", c.value)
		}
	}
}

func TestParametersTolerate(t *testing.T) {
	for _, c := range []coding{
		{"03 13 21 f3", isup.CallingNumber{Nature: 3, Plan: 1, Screening: 3, Digits: "123"}}, // F as the filler of an "even" number
		{"83 10 21 f3", isup.CalledNumber{Nature: 3, Plan: 1, Digits: "123"}},                // and of an odd one
		{"83 10", isup.CalledNumber{Nature: 3, Plan: 1}},
		{"02 80 91", isup.Cause{Location: 2, Value: 17}},
		{"02 11", isup.Cause{Location: 2, Value: 17}},
		{"03", isup.RedirectionInformation{Indicator: isup.CallDiverted}},
		{"fe ff", isup.HopCounter(30)},
		{"f4 e0", isup.ParameterCompatibility{{Code: 0xf4, IfNotPassed: isup.ReleaseCall}}},
	} {
		checkDecodes(t, c)
	}
}

func TestShortParametersAreErrors(t *testing.T) {
	for _, c := range []coding{
		{"03", isup.CalledNumber{}}, {"06 03", isup.GenericNumber{}}, {"", isup.SubsequentNumber{}}, {"80", isup.Cause{}},
		{"08 ff", isup.RangeAndStatus{}}, {"78 82 f4", isup.ParameterCompatibility{}}, {"88 98", isup.UserServiceInformation{}},
		{"7d 02 91", isup.AccessTransport{}}, {"", isup.HopCounter(0)}, {"16", isup.BackwardCallIndicators{}},
	} {
		var bad *isup.DecodeError
		if _, err := decodeLike(c.value, testpeer.Hex(t, c.octets)); !errors.As(err, &bad) || bad.Cause == 0 {
			t.Errorf("%T from %q: %v", c.value, c.octets, err)
		}
	}
}

func TestDigitsAsPeopleWriteThem(t *testing.T) {
	if got := (isup.SubsequentNumber{Digits: "*1 a#"}).Append(nil); !bytes.Equal(got, []byte{0, 0x1b, 0xca}) {
		t.Errorf("got %x", got)
	}
	for digits, want := range map[string]bool{"": true, "019*#aE": true, "+44": false, "1F": false, "1 2": false} {
		if isup.ValidDigits(digits) != want {
			t.Errorf("ValidDigits(%q) is not %v", digits, want)
		}
	}
}

func TestStatusBitsStayInTheirRange(t *testing.T) {
	p := isup.RangeAndStatus{Range: 9}
	for _, n := range []int{-1, 0, 9, 10, 255, 256} {
		p.SetBit(n)
	}
	if got := p.Append(nil); !bytes.Equal(got, []byte{9, 0x01, 0x02}) || !p.Bit(9) || p.Bit(10) || p.Bit(-1) {
		t.Errorf("got %x", got)
	}
}

func TestMediaOfClause3_54(t *testing.T) {
	for n, medium := range map[int]isup.TransmissionMedium{1: 2, 2: 7, 3: 0x10, 5: 0x12, 6: 8, 7: 0x14, 23: 0x24, 24: 9, 25: 0x26, 29: 0x2a, 30: 10} {
		if got := medium.Channels(); got != n {
			t.Errorf("%#x has %d channels; want %d", medium, got, n)
		}
	}
	if isup.TransmissionMedium(0x13).Channels() != 0 {
		t.Error("a spare code has channels")
	}
}

func TestUnknownCausesFallToTheirClass(t *testing.T) {
	for cause, want := range map[isup.CauseValue]isup.CauseValue{0: 31, 10: 31, 32: 47, 48: 63, 64: 79, 80: 95, 104: 111, 112: 127} {
		if got := cause.ClassDefault(); got != want || cause.Known() {
			t.Errorf("cause %d falls to %d, want %d", cause, got, want)
		}
	}
}

// checkStable holds that whatever a type decodes, it encodes to the same meaning.
func checkStable(t interface{ Fatalf(string, ...any) }, b []byte) {
	for _, c := range codings {
		first, err := decodeLike(c.value, b)
		if err != nil {
			continue
		}
		wire := first.Append(nil)
		second, err := decodeLike(c.value, wire)
		if _, isRange := first.(isup.RangeAndStatus); isRange { // it keeps spare status bits, but does not send them
			first, _ = decodeLike(c.value, wire)
		}
		if err != nil || !cmp.Equal(first, second, cmpopts.EquateEmpty()) {
			t.Fatalf("%T: %x is %+v, which became %x and %+v: %v", first, b, first, wire, second, err)
		}
	}
}

func TestParametersRoundTrip(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) { checkStable(t, rapid.SliceOfN(rapid.Byte(), 0, 40).Draw(t, "octets")) })
}

func FuzzParameters(f *testing.F) {
	for _, c := range codings {
		f.Add(testpeer.Hex(f, c.octets))
	}
	f.Fuzz(func(t *testing.T, b []byte) { checkStable(t, b) })
}
