package message

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/bicc-isn/bicc-isn/isup"
)

// parameterName is the code's own name, but for one that would clash with the
// field "cause".
func parameterName(c isup.Code) string {
	if c == isup.ParamCause {
		return "cause_indicators"
	}
	return c.String()
}

var (
	calledNumber    = typed(isup.CalledNumber{Nature: isup.NatureNational, Plan: isup.PlanE164})
	connectedNumber = typed(isup.ConnectedNumber{Nature: isup.NatureNational, Plan: isup.PlanE164, Screening: isup.ScreeningNetwork})
	originalNumber  = typed(isup.OriginalCalledNumber{Nature: isup.NatureNational, Plan: isup.PlanE164})
	medium          = typed(isup.MediumSpeech)
	userService     = typed(isup.UserServiceInformation{Rate: isup.Rate64k})
	highLayer       = typed(isup.HighLayerCompatibility{Teleservice: isup.TeleserviceTelephony})
)

// parameterFormats holds the parameters that have named fields, each with its
// defaults. The others are hexadecimal.
var parameterFormats = map[isup.Code]format{
	isup.ParamCalledNumber:           calledNumber,
	isup.ParamCalledDirectoryNumber:  calledNumber,
	isup.ParamRedirectionNumber:      calledNumber,
	isup.ParamConnectedNumber:        connectedNumber,
	isup.ParamCallTransferNumber:     connectedNumber,
	isup.ParamOriginalCalledNumber:   originalNumber,
	isup.ParamRedirectingNumber:      originalNumber,
	isup.ParamCalledINNumber:         originalNumber,
	isup.ParamOriginalCalledINNumber: originalNumber,
	isup.ParamSubsequentNumber:       typed(isup.SubsequentNumber{}),
	isup.ParamCallingNumber:          typed(isup.CallingNumber{Nature: isup.NatureNational, Plan: isup.PlanE164, Screening: isup.ScreeningNetwork}),
	isup.ParamLocationNumber:         typed(isup.LocationNumber{Nature: isup.NatureNational, Plan: isup.PlanE164, Screening: isup.ScreeningNetwork}),
	isup.ParamGenericNumber:          typed(isup.GenericNumber{Qualifier: isup.AdditionalCalling, Nature: isup.NatureNational, Plan: isup.PlanE164}),

	isup.ParamNatureOfConnection:    typed(isup.NatureOfConnection{}),
	isup.ParamForwardCallIndicators: typed(isup.ForwardCallIndicators{ISUPAllTheWay: true, Preference: isup.ISUPNotRequired, ISDNAccess: true}),
	isup.ParamBackwardCallIndicators: typed(isup.BackwardCallIndicators{
		Charge: isup.ChargeApplies, Status: isup.StatusSubscriberFree, Category: isup.CalledOrdinary, ISUPAllTheWay: true, ISDNAccess: true,
	}),
	isup.ParamOptionalForwardCallIndicators:  typed(isup.OptionalForwardCallIndicators{}),
	isup.ParamOptionalBackwardCallIndicators: typed(isup.OptionalBackwardCallIndicators{}),
	isup.ParamCallingCategory:                typed(isup.CategoryOrdinary),
	isup.ParamCause:                          typed(isup.Cause{Value: isup.CauseNormalClearing}),
	isup.ParamEventInformation:               typed(isup.EventInformation{Event: isup.EventAlerting}),
	isup.ParamContinuity:                     typed(isup.ContinuitySuccessful),
	isup.ParamSuspendResume:                  typed(isup.SubscriberInitiated),
	isup.ParamHopCounter:                     typed(isup.HopCounter(31)),
	isup.ParamAutomaticCongestionLevel:       typed(isup.CongestionLevel1),
	isup.ParamPropagationDelay:               milliseconds(binary.BigEndian),
	isup.ParamCallHistory:                    milliseconds(binary.BigEndian),

	isup.ParamTransmissionMedium:          medium,
	isup.ParamTransmissionMediumPrime:     medium,
	isup.ParamTransmissionMediumUsed:      medium,
	isup.ParamUserServiceInformation:      userService,
	isup.ParamUserServiceInformationPrime: userService,
	isup.ParamUserTeleservice:             highLayer,
	isup.ParamAccessTransport:             {decode: decodeAccess, encode: encodeAccess},
	isup.ParamApplicationTransport:        applicationTransport,

	isup.ParamRedirectionInformation:   typed(isup.RedirectionInformation{Indicator: isup.CallDiverted, Counter: 1}),
	isup.ParamCallDiversionInformation: typed(isup.CallDiversionInformation{}),
	isup.ParamGenericNotification:      typed(isup.NotifyUserSuspended),
	isup.ParamUserToUserIndicators:     typed(isup.UserToUserIndicators{}),
	isup.ParamUserToUserInformation:    typed(isup.UserToUserInformation{}),
	isup.ParamMessageCompatibility:     typed(isup.MessageCompatibility{}),
	isup.ParamParameterCompatibility:   typed(isup.ParameterCompatibility{}),

	isup.ParamGroupSupervisionType: typed(isup.MaintenanceOriented),
	isup.ParamRangeAndStatus:       rangeAndStatus(""),
	isup.ParamCircuitState:         typed(isup.CircuitStates{{Call: isup.CircuitIdle}, {Call: isup.CircuitIdle}}),

	// Mandatory in some message, so they need a default of the right length.
	isup.ParamFacilityIndicator:            octetsOr(2),
	isup.ParamInformationIndicators:        octetsOr(0, 0),
	isup.ParamInformationRequestIndicators: octetsOr(1, 0),
}

func formatOf(t isup.Type, c isup.Code) format {
	switch {
	case c == isup.ParamRangeAndStatus && t == isup.GRA:
		return rangeAndStatus("0")
	case c == isup.ParamRangeAndStatus && slices.Contains(t.Mandatory(), isup.ParamGroupSupervisionType):
		return rangeAndStatus("1")
	}
	if fm, ok := parameterFormats[c]; ok {
		return fm
	}
	return octets
}

func octetsOr(initial ...byte) format {
	same := func(b []byte) ([]byte, error) { return b, nil }
	return viewed(initial, same, same)
}

func wrongLength(b []byte, want int) error {
	return fmt.Errorf("has %d octets, and must have %d", len(b), want)
}

func milliseconds(order binary.ByteOrder) format {
	return viewed(0, func(b []byte) (uint16, error) {
		if len(b) != 2 {
			return 0, wrongLength(b, 2)
		}
		return order.Uint16(b), nil
	}, func(n uint16) ([]byte, error) {
		b := make([]byte, 2)
		order.PutUint16(b, n)
		return b, nil
	})
}

type groupView struct {
	Range  uint8
	Status *string // a 0 or 1 for each CIC, from the message's own
}

func statusText(p isup.RangeAndStatus) string {
	var text []byte
	for n := 0; p.HasStatus && n <= int(p.Range); n++ {
		text = append(text, '0')
		if p.Bit(n) {
			text[n] = '1'
		}
	}
	return string(text)
}

// rangeAndStatus gives every CIC the status usual, unless the fields say otherwise.
func rangeAndStatus(usual string) format {
	return viewed(groupView{Range: 1}, func(b []byte) (groupView, error) {
		var p isup.RangeAndStatus
		err := p.Decode(b)
		return groupView{p.Range, new(statusText(p))}, err
	}, func(v groupView) ([]byte, error) {
		p, count := isup.RangeAndStatus{Range: v.Range}, int(v.Range)+1
		status := *cmp.Or(v.Status, new(strings.Repeat(usual, count)))
		p.HasStatus = status != ""
		if p.HasStatus && (len(status) != count || strings.Trim(status, "01") != "") {
			return nil, fmt.Errorf("range %d needs a status of %d digits, each 0 or 1", v.Range, count)
		}
		for n, digit := range status {
			if digit == '1' {
				p.SetBit(n)
			}
		}
		return p.Append(nil), nil
	})
}

var accessNames = wordList{
	isup.ElementProgressIndicator:      "progress_indicator",
	isup.ElementCallingSubaddress:      "calling_subaddress",
	isup.ElementCalledSubaddress:       "called_subaddress",
	isup.ElementLowLayerCompatibility:  "low_layer_compatibility",
	isup.ElementHighLayerCompatibility: "high_layer_compatibility",
}

func accessFormat(id uint8) format {
	if id == isup.ElementHighLayerCompatibility {
		return highLayer
	}
	return octets
}

func elementName(names wordList, id uint8) string {
	return cmp.Or(names.of(uint64(id)), fmt.Sprintf("element_0x%02x", id))
}

// elementID reads a name of the list, or one such as "element_0xe5".
func elementID(names wordList, e entry) (uint8, error) {
	if id := slices.Index(names, e.kind()); id > 0 && e.kind() != "" {
		return uint8(id), nil
	}
	if id, ok := numbered(e.kind(), "element"); ok {
		return id, nil
	}
	return 0, unknownField(e.field(), names.all())
}

func decodeAccess(b []byte) (*Field, error) {
	var elements isup.AccessTransport
	first := elements.Decode(b)
	group := &Field{Kind: Group}
	for _, e := range elements {
		name, err := accessFormat(e.ID).show(group, elementName(accessNames, e.ID), e.Value)
		first = cmp.Or(first, faultIn(name, offsetOf(e.Value, b, 0), err))
	}
	return group, first
}

func encodeAccess(f *Field) ([]byte, error) {
	if f.Kind != Group {
		return nil, errNotGroup
	}
	list, err := entries(f.Fields)
	if err != nil {
		return nil, err
	}
	var b []byte
	for _, e := range list {
		id, err := elementID(accessNames, e)
		if err != nil {
			return nil, err
		}
		value, err := accessFormat(id).contents(e)
		if err != nil {
			return nil, err
		}
		element := isup.AccessTransport{{ID: id, Value: value}}.Append(nil)
		if len(element) == 1 && len(value) > 0 {
			return nil, within(e.name, e.field(), errors.New("is a single-octet element, which has no contents"))
		}
		b = append(b, element...)
	}
	return b, nil
}
