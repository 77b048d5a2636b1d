package line

import (
	"cmp"
	"slices"

	"github.com/bicc-isn/bicc-isn/csf/internal/call"
	"github.com/bicc-isn/bicc-isn/isup"
)

// namedRates have a code of their own in Q.931.
var namedRates = map[isup.TransmissionMedium]isup.Rate{
	isup.Medium2x64k: isup.Rate2x64k, isup.Medium384k: isup.Rate384k, isup.Medium1536k: isup.Rate1536k, isup.Medium1920k: isup.Rate1920k,
}

// addBearerCapability adds what an ISDN caller's SETUP would have said (Q.763 §3.57).
// Plain speech needs none. The outgoing trunk corrects the law.
func addBearerCapability(iam *isup.Message, medium isup.TransmissionMedium, buf []byte) {
	service := isup.UserServiceInformation{Capability: isup.CapabilityUnrestricted, Rate: isup.Rate64k}
	switch {
	case medium == isup.MediumSpeech:
		return
	case medium == isup.Medium3k1Audio:
		service.Capability, service.Layer1 = isup.Capability3k1Audio, isup.Layer1ALaw
	case medium == isup.Medium64kPreferred:
		// The prime parameter has the preferred capability, and the plain one the fallback.
		preferred := isup.UserServiceInformation{Capability: isup.CapabilityUnrestrictedTones, Rate: isup.Rate64k, Layer1: isup.Layer1H221}
		call.AddDiscardable(iam, isup.ParamUserServiceInformationPrime, preferred.Append(buf))
		call.AddDiscardable(iam, isup.ParamTransmissionMediumPrime, isup.MediumSpeech.Append(buf))
		service.Capability, service.Layer1 = isup.CapabilitySpeech, isup.Layer1ALaw
	case medium.Channels() > 1:
		service.Rate, service.Multiplier = cmp.Or(namedRates[medium], isup.RateMultirate), uint8(medium.Channels())
	}
	iam.Add(isup.ParamUserServiceInformation, service.Append(buf))
}

// owedAnswer returns an ANM with what an IAM asks of the destination exchange, or nil if it asks nothing.
func owedAnswer(iam *isup.Message) *isup.Message {
	anm := isup.Message{Type: isup.ANM}
	var options isup.OptionalForwardCallIndicators
	if v, ok := iam.Get(isup.ParamOptionalForwardCallIndicators); ok && options.Decode(v) == nil && options.ConnectedLineRequest {
		anm.Add(isup.ParamConnectedNumber, connectedNumber(iam).Append(nil))
	}
	if delay, _ := iam.Get(isup.ParamPropagationDelay); len(delay) == 2 {
		call.AddDiscardable(&anm, isup.ParamCallHistory, slices.Clone(delay)) // Q.763 §3.7
	}
	if call.Medium(iam) == isup.Medium64kPreferred { // a line speaks, so the call falls back
		call.AddDiscardable(&anm, isup.ParamTransmissionMediumUsed, call.FallbackMedium(iam).Append(nil))
	}
	if len(anm.Params) == 0 {
		return nil
	}
	return anm.Clone()
}

// connectedNumber is the number that was called (Q.763 §3.16).
func connectedNumber(iam *isup.Message) isup.ConnectedNumber {
	var called isup.CalledNumber
	if v, _ := iam.Get(isup.ParamCalledNumber); called.Decode(v) != nil || called.Digits == "" {
		return isup.ConnectedNumber{Presentation: isup.PresentationNotAvailable, Screening: isup.ScreeningNetwork}
	}
	return isup.ConnectedNumber{Nature: called.Nature, Plan: isup.PlanE164, Screening: isup.ScreeningNetwork, Digits: called.Digits}
}
