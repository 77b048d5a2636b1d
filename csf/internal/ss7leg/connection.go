package ss7leg

import (
	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/csf/internal/call"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/isup"
)

// connection is what a leg signals about the transmission path: echo control,
// fallback, propagation delay and the law of G.711.
type connection struct {
	// echoControl says that backward call indicators must show our device.
	echoControl bool
	// fellBack says that the call fell back to the medium fallback here, until that has been said backward.
	fellBack bool
	fallback isup.TransmissionMedium
}

// controlsEcho reports whether the trunk's echo control device serves a call. Data must pass untouched.
func (l *Leg) controlsEcho(iam *isup.Message) bool {
	return l.trunk.config.EchoControl && !call.IsData(call.Medium(iam))
}

// withEchoControl shows an incoming half echo control device in backward call indicators (Q.763 §3.5).
func (l *Leg) withEchoControl(m *isup.Message) *isup.Message {
	if !l.connection.echoControl {
		return m
	}
	var indicators isup.BackwardCallIndicators
	if v, _ := m.Get(isup.ParamBackwardCallIndicators); indicators.Decode(v) != nil {
		return m
	}
	indicators.EchoControl = true
	m = l.trunk.sw.Scratch.Copy(m)
	m.Set(isup.ParamBackwardCallIndicators, indicators.Append(l.trunk.sw.Scratch.Buffer()))
	return m
}

// addDelay adds the trunk's delay to the propagation delay counter, which it starts if need be (Q.763 §3.42).
func (l *Leg) addDelay(iam *isup.Message) {
	delay := l.trunk.config.PropagationDelay
	if delay == 0 {
		return
	}
	if !iam.Has(isup.ParamPropagationDelay) {
		call.AddDiscardable(iam, isup.ParamPropagationDelay, []byte{0, 0})
	}
	call.AddDelay(iam, delay)
}

// fallBack turns "64 kbit/s preferred" into its fallback medium for a peer that cannot take it (Q.764 §2.5.2).
func (l *Leg) fallBack(iam *isup.Message) {
	if !l.trunk.config.SkipFallback || call.Medium(iam) != isup.Medium64kPreferred {
		return
	}
	l.connection.fellBack, l.connection.fallback = true, call.FallbackMedium(iam)
	iam.Set(isup.ParamTransmissionMedium, l.connection.fallback.Append(nil))
	iam.Remove(isup.ParamTransmissionMediumPrime)
	iam.Remove(isup.ParamUserServiceInformationPrime)
}

// reportFallback says in the first backward message which medium is used (Q.763 §3.56).
func (l *Leg) reportFallback(m *isup.Message) {
	if l.connection.fellBack && !m.Has(isup.ParamTransmissionMediumUsed) {
		call.AddDiscardable(m, isup.ParamTransmissionMediumUsed, l.connection.fallback.Append(nil))
	}
	l.connection.fellBack = false
}

var layer1Of = map[codec.Codec]isup.Layer1{codec.PCMA: isup.Layer1ALaw, codec.PCMU: isup.Layer1MuLaw}

// nameLaw makes the user service information name the law that the call has
// if no codec is negotiated. Under Nb framing, ours or the peer's, nothing else would name it.
func (l *Leg) nameLaw(iam *isup.Message) {
	t, medium := l.trunk, call.Medium(iam)
	if len(t.g711) == 0 || call.IsData(medium) {
		return
	}
	service := isup.UserServiceInformation{Capability: isup.Capability3k1Audio, Rate: isup.Rate64k}
	if medium == isup.MediumSpeech {
		service.Capability = isup.CapabilitySpeech
	}
	given, stated := iam.Get(isup.ParamUserServiceInformation)
	if stated && service.Decode(given) != nil {
		return
	}
	namesLaw := service.Layer1 == isup.Layer1ALaw || service.Layer1 == isup.Layer1MuLaw
	setup, isBICC := l.path.(*outgoingSetup)
	mayFrameNb := t.framesNb() || (isBICC && !setup.requestsBearer() && !t.usesATM())
	lawIsOurs := mayFrameNb || (namesLaw && !t.negotiates())
	if lawIsOurs && l.Mode() == provision.ModeRelay {
		service.Layer1 = layer1Of[t.g711[0]]
		iam.Set(isup.ParamUserServiceInformation, service.Append(t.sw.Scratch.Buffer()))
	}
}
