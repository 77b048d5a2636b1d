package sipmap

import (
	"slices"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/net/sipmsg"
	"github.com/bicc-isn/bicc-isn/isup"
)

// Invite is a first INVITE, as the mapping needs it.
type Invite struct {
	*sipmsg.Message
	Called sipmsg.Number
	// Complete says that no more digits will follow.
	Complete bool
	// Country is the node's country code.
	Country string
}

// IAM fills in an empty IAM from an INVITE (Q.1912.5 §6.1.3), but for the medium, or
// aligns an encapsulated one with the INVITE's headers (Q.1912.5 §5.4.2.1.1).
func (t *Tables) IAM(iam *isup.Message, in *Invite) {
	encapsulated := len(iam.Params) > 0
	if !encapsulated {
		iam.Add(isup.ParamNatureOfConnection, t.connection)
		iam.Add(isup.ParamForwardCallIndicators, t.forward)
		iam.Add(isup.ParamCallingCategory, t.category)
	}
	setContinuity(iam, isup.ContinuityNotRequired, 0) // the outgoing leg says whether a COT follows (Q.1912.5 table 4)

	var called isup.CalledNumber
	v, _ := iam.Get(isup.ParamCalledNumber)
	if called.Decode(v) != nil || !sameNumber(in.Called, called.Nature, called.Digits, in.Country) {
		called = isup.CalledNumber{Plan: isup.PlanE164, NoInternal: true}
		called.Nature, called.Digits = t.toISUP(in.Called, in.Country)
		removeAccessElement(iam, isup.ElementCalledSubaddress) // Q.1912.5 §B.5
	}
	called.ST = called.ST || in.Complete
	var room [64]byte
	iam.Set(isup.ParamCalledNumber, called.Append(room[:0]))

	t.setCaller(iam, in.Message, in.Country)
	if !encapsulated {
		t.readNumberParameters(iam, in)
	}
	t.readDiversions(iam, in.Message, in.Country)
	ReadUserToUser(iam, in.Message)
	if forwards, ok := in.Number(sipmsg.MaxForwards); ok && !iam.Has(isup.ParamHopCounter) {
		iam.Add(isup.ParamHopCounter, t.hopCounter(forwards).Append(room[:0]))
	}
}

func setContinuity(iam *isup.Message, continuity isup.ContinuityCheck, moreSatellites uint8) {
	const mostSatellites = 2
	var connection isup.NatureOfConnection
	if v, _ := iam.Get(isup.ParamNatureOfConnection); connection.Decode(v) == nil {
		connection.Continuity, connection.Satellites = continuity, min(connection.Satellites+moreSatellites, mostSatellites)
		var room [1]byte
		iam.Set(isup.ParamNatureOfConnection, connection.Append(room[:0]))
	}
}

// Media is what Q.1912.5 table 6 reads of an offer. It is empty if there was none.
type Media struct {
	// Codecs are those that the trunk carries.
	Codecs codec.List
	// Bandwidth is the b=AS value in kbit/s, or zero.
	Bandwidth uint64
	Fax       bool
}

// SetMedium gives an IAM its TMR, USI and HLC (Q.1912.5 §6.1.3.5), unless it came with them.
func (t *Tables) SetMedium(iam *isup.Message, offer Media) {
	if iam.Has(isup.ParamTransmissionMedium) {
		return
	}
	if t.medium != nil {
		iam.Add(isup.ParamTransmissionMedium, t.medium)
		return
	}
	medium, service := table6(offer)
	var room [8]byte
	iam.Add(isup.ParamTransmissionMedium, medium.Append(room[:0]))
	// Profile A would transcode, and so always ask for audio. We cannot turn data into audio.
	if t.profile == provision.ProfileA && medium == isup.Medium3k1Audio || len(offer.Codecs) == 0 && !offer.Fax {
		return
	}
	iam.Add(isup.ParamUserServiceInformation, service.Append(room[:0]))
	if offer.Fax {
		hlc := isup.HighLayerCompatibility{Teleservice: isup.TeleserviceFaxGroup3}.Append(nil)
		iam.Add(isup.ParamAccessTransport, isup.AccessTransport{{ID: isup.ElementHighLayerCompatibility, Value: hlc}}.Append(nil))
	}
}

// table6 goes by the preferred codec. G.722 makes a 7 kHz call only if it stands
// alone, since otherwise codec negotiation may yet select another.
func table6(offer Media) (isup.TransmissionMedium, isup.UserServiceInformation) {
	service := isup.UserServiceInformation{Capability: isup.Capability3k1Audio, Rate: isup.Rate64k}
	var first codec.Codec
	if len(offer.Codecs) > 0 {
		first = offer.Codecs[0]
	}
	switch {
	case first == codec.ClearMode:
		service.Capability = isup.CapabilityUnrestricted
		return isup.Medium64kUnrestricted, service
	case first == codec.G722 && len(offer.Codecs) == 1 && offer.Bandwidth == 64:
		service.Capability = isup.CapabilityUnrestrictedTones
		return isup.Medium64kUnrestricted, service
	case first == codec.PCMA:
		service.Layer1 = isup.Layer1ALaw
	case first == codec.PCMU:
		service.Layer1 = isup.Layer1MuLaw
	}
	return isup.Medium3k1Audio, service
}

// DataFormat is the part of Q.1912.5 table 26 for calls whose bits must pass untouched.
// It returns the format that SDP gives the stream of such a call.
func DataFormat(iam *isup.Message) codec.Codec {
	var service isup.UserServiceInformation
	if v, _ := iam.Get(isup.ParamUserServiceInformation); service.Decode(v) == nil && service.Capability == isup.CapabilityUnrestrictedTones {
		return codec.G722
	}
	return codec.ClearMode
}

// IsFax reports whether an IAM has the HLC of the fax rows of Q.1912.5 tables 6 and 26.
func IsFax(iam *isup.Message) bool {
	v, ok := iam.Get(isup.ParamAccessTransport)
	if !ok {
		return false
	}
	var elements isup.AccessTransport
	var hlc isup.HighLayerCompatibility
	_ = elements.Decode(v) // what precedes a fault still counts
	v, _ = elements.Get(isup.ElementHighLayerCompatibility)
	return hlc.Decode(v) == nil && hlc.Teleservice == isup.TeleserviceFaxGroup3
}

// Barred returns the cause that a call ends with because it needs a service
// that profiles A and B cannot give (Q.1912.5 §B.16, §B.21), and the service's name.
func (t *Tables) Barred(iam *isup.Message) (isup.CauseValue, string) {
	const withoutOutgoingAccess, essential = 3, 3
	var options isup.OptionalForwardCallIndicators
	var uus isup.UserToUserIndicators
	if t.Encapsulates() {
		return 0, ""
	}
	if v, ok := iam.Get(isup.ParamOptionalForwardCallIndicators); ok && options.Decode(v) == nil && options.ClosedUserGroup == withoutOutgoingAccess {
		return isup.CauseFacilityRejected, "a closed user group without outgoing access"
	}
	if _, asked := ReverseChargingRefusal(iam); asked {
		return isup.CauseFacilityRejected, "reverse charging"
	}
	if v, ok := iam.Get(isup.ParamUserToUserIndicators); ok && uus.Decode(v) == nil && !uus.Response &&
		slices.Contains([]uint8{uus.Service1, uus.Service2, uus.Service3}, essential) {
		return isup.CauseFacilityRejected, "essential user-to-user signalling"
	}
	return 0, ""
}

// DeclineUserToUser tells the caller, in the first backward message, that
// profiles A and B carry only implicit user-to-user signalling (Q.1912.5 §B.21).
func (t *Tables) DeclineUserToUser(backward, iam *isup.Message) {
	const notProvided = 1
	var asked isup.UserToUserIndicators
	v, explicit := iam.Get(isup.ParamUserToUserIndicators)
	explicit = explicit && asked.Decode(v) == nil
	if t.Encapsulates() || !explicit {
		return
	}
	backward.Add(isup.ParamUserToUserIndicators, isup.UserToUserIndicators{
		Response: true,
		Service1: min(asked.Service1, notProvided), Service2: min(asked.Service2, notProvided), Service3: min(asked.Service3, notProvided),
	}.Append(nil))
}
