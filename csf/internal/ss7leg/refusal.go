package ss7leg

import (
	"slices"

	"github.com/bicc-isn/bicc-isn/batase"
	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/isup"
)

// refuse says what is wrong with the bearer that an IAM asks for.
func (s *incomingSetup) refuse(d *batase.Data) (isup.CauseValue, string) {
	if d == nil {
		return isup.CauseProtocolError, "sent an IAM with no usable BAT data"
	}
	switch d.Action {
	case batase.ConnectForward, batase.ConnectBackward:
	case batase.UseIdle, batase.Switched:
		return isup.CauseServiceNotImplemented, "asked to reuse an idle bearer, and this node keeps none"
	default:
		return isup.CauseProtocolError, "sent an IAM whose action is " + d.Action.String() + ", not connect forward or backward"
	}
	switch d.Characteristics {
	case batase.AAL1, batase.StructuredAAL1:
		if !s.leg.trunk.usesATM() {
			return isup.CauseServiceNotAvailable, "asked for an AAL type 1 bearer, which needs `bearer: aal1` on the trunk"
		}
	case batase.IPRTP, 0:
		if !d.Tunnelling && len(d.BearerControl) == 0 {
			return isup.CauseServiceNotImplemented, "asked for an IP bearer without tunnelling, which is the only way to set one up"
		}
	default:
		return isup.CauseServiceNotImplemented, "asked for a bearer of type " + d.Characteristics.String() + "; only IP/RTP and AAL type 1 are implemented"
	}
	return 0, ""
}

// refuseRedirection answers a request of Q.1902.6, for which we never offer the capability.
func (s *setup) refuseRedirection(d *batase.Data) {
	if slices.Contains(d.RedirectionIndicators, batase.RedirectFailure) || slices.Contains(d.RedirectionIndicators, batase.RedirectTemporaryReject) {
		return
	}
	refusal := s.leg.trunk.newBAT()
	refusal.Action, refusal.RedirectionIndicators = batase.BearerRedirect, []batase.RedirectionIndicator{batase.RedirectFailure}
	s.leg.sendBAT(refusal)
	d.BearerControl, d.Codec = nil, codec.Codec{} // they are for the new bearer
}
