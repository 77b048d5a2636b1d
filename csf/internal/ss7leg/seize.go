package ss7leg

import (
	"fmt"
	"slices"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/csf/internal/call"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/isup"
)

var clearMode = codec.List{codec.ClearMode}

// Seize takes a CIC for an outgoing call.
func (t *Trunk) Seize(setup *call.Setup, mode provision.RouteMode) (call.Leg, *call.Refusal) {
	if refusal := t.refuse(setup, mode); refusal != nil {
		return nil, refusal
	}
	l := t.newLeg()
	if setup.HasCIC {
		l.cic = setup.CIC
		t.circuits.SeizeChosen(l.cic, l)
	} else {
		l.cic = t.circuits.Seize(l)
	}
	return l, nil
}

func (t *Trunk) refuse(setup *call.Setup, mode provision.RouteMode) *call.Refusal {
	refusal := func(cause isup.CauseValue, format string, args ...any) *call.Refusal {
		return &call.Refusal{Cause: cause, Reason: fmt.Sprintf("trunk %q ", t.config.Name) + fmt.Sprintf(format, args...)}
	}
	medium := call.Medium(&setup.IAM)
	switch {
	case !t.reachable:
		return &call.Refusal{Cause: isup.CauseNetworkOutOfOrder, Reason: t.downReason()}
	case t.isFull():
		return refusal(isup.CauseCongestion, "holds as many calls as its max_calls allows")
	case setup.HasCIC && t.obstacle(setup) != "":
		return refusal(isup.CauseCircuitNotAvailable, "cannot take the call: CIC %d %s", setup.CIC, t.obstacle(setup))
	case !setup.HasCIC && t.circuits.Idle() == 0:
		return refusal(isup.CauseNoCircuit, "has no free CIC%s", t.explainNoCIC())
	case mode == provision.ModeRelay && !t.carriesMedium(medium):
		return refusal(isup.CauseBearerNotImplemented, "cannot carry transmission medium %d", medium)
	case mode == provision.ModeRelay && len(t.offer(setup)) == 0:
		return &call.Refusal{Cause: isup.CauseResourceUnavailable, Reason: t.noCommonCodec(setup.Codecs, t.offerable())}
	case t.congestion.withholds():
		if t.congestion.refusal == nil {
			t.congestion.refusal = refusal(isup.CauseCongestion, "leads to a congested peer, so some calls are withheld")
		}
		return t.congestion.refusal
	}
	return nil
}

func (t *Trunk) obstacle(setup *call.Setup) string {
	category, _ := setup.IAM.Get(isup.ParamCallingCategory)
	return t.circuits.Obstacle(setup.CIC, len(category) > 0 && isup.Category(category[0]) == isup.CategoryTest)
}

// explainNoCIC counts only where the count is cheap, since it runs for each refused call.
func (t *Trunk) explainNoCIC() string {
	const cheap = 4096
	if t.config.CICs.Count() > cheap {
		return ""
	}
	var s callinfo.Trunk
	t.circuits.Count(&s)
	return ": " + describeCICs(&s)
}

// carriesMedium leaves the rates of an AAL1 bearer to bearer control.
func (t *Trunk) carriesMedium(m isup.TransmissionMedium) bool {
	return t.usesATM() || m.Channels() == 1
}

func (t *Trunk) framesNb() bool { return t.config.Framing == provision.FramingNb }

// negotiates reports whether the trunk's outgoing calls carry a codec list.
func (t *Trunk) negotiates() bool {
	return t.variant == isup.BICC && !t.config.SkipCodecNegotiation && !t.usesATM()
}

// carried returns the codecs that the trunk can negotiate in one framing.
func (t *Trunk) carried(nb bool) codec.List {
	if nb {
		return t.nb
	}
	return t.plain
}

// offerable returns the codecs of outgoing calls: without negotiation, just the trunk's G.711.
func (t *Trunk) offerable() codec.List {
	if !t.negotiates() {
		return t.g711[:min(1, len(t.g711))]
	}
	return t.carried(t.framesNb())
}

// selectsMuMe reports whether an offer is of a multimedia call that the trunk can negotiate (TS 23.172 §4.3).
func (t *Trunk) selectsMuMe(offered codec.List, nb bool) bool {
	return slices.Contains(offered, codec.MuMe) && slices.Contains(t.carried(nb), codec.MuMe)
}

// offer lends the codecs that an outgoing call can use.
func (t *Trunk) offer(setup *call.Setup) codec.List {
	multimedia := t.negotiates() && t.selectsMuMe(setup.Codecs, t.framesNb())
	if call.IsData(call.Medium(&setup.IAM)) && !multimedia {
		return clearMode
	}
	return call.Carry(t.sw.Scratch.Codecs(), setup.Codecs, t.offerable())
}

func (t *Trunk) noCommonCodec(offered, carried codec.List) string {
	return fmt.Sprintf("no common codec: the call offers %v, and trunk %q carries %v", offered, t.config.Name, carried)
}
