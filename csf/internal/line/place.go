package line

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/csf/internal/call"
	"github.com/bicc-isn/bicc-isn/internal/inspect/message"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/model/setting"
	"github.com/bicc-isn/bicc-isn/isup"
)

// Placement asks for a call from a built-in subscriber.
type Placement struct {
	// Called and Calling are digits; a leading + makes a number international.
	Called, Calling string
	// Restricted withholds the calling number from the called party.
	Restricted bool
	// Codecs are offered in this order. If empty, the outgoing trunk's are.
	Codecs codec.List
	// Setup overrides the outgoing trunk's.
	Setup provision.Setup
	// TMR is the transmission medium requirement (Q.763 §3.54); zero is speech.
	TMR uint8
	// Hold is how long after the answer the caller hangs up, unless UntilReleased is set.
	Hold          time.Duration
	UntilReleased bool
	// Media is what the caller sends, a tone by default. Play and Record are as for a line.
	Media  provision.LineMedia
	Play   string
	Record bool
	// Set holds PATH=VALUE for fields of the IAM, with the names that the command decode prints.
	Set []string
	// Trunk, unless empty, takes the call whatever the routes say.
	Trunk string
	// CIC, unless nil, is the only one that the call may take.
	CIC *uint32
	// Tag comes back in the call's events.
	Tag uint64
}

// validate says what is wrong with a placement.
func (p *Placement) validate() error {
	called, _ := splitNumber(p.Called)
	calling, _ := splitNumber(p.Calling)
	switch {
	case called == "":
		return errors.New("the called number is empty")
	case len(called) > call.MaxDigits || len(calling) > call.MaxDigits:
		return fmt.Errorf("a number has at most %d digits", call.MaxDigits)
	case !isup.ValidDigits(called):
		return fmt.Errorf("the called number %q may hold only digits, *, # and A to E", p.Called)
	case !isup.ValidDigits(calling):
		return fmt.Errorf("the calling number %q may hold only digits, *, # and A to E", p.Calling)
	case len(p.Codecs) > call.MaxCodecs:
		return fmt.Errorf("a list holds at most %d codecs", call.MaxCodecs)
	case p.Hold < 0:
		return errors.New("the hold time is negative")
	case isup.TransmissionMedium(p.TMR).Channels() == 0:
		return fmt.Errorf("%d is not a transmission medium requirement (Q.763 §3.54)", p.TMR)
	}
	switch p.Setup {
	case "", provision.DelayedForward, provision.FastForward, provision.FastBackward, provision.DelayedBackward:
	default:
		return fmt.Errorf("%q is not a set-up", p.Setup)
	}
	switch p.Media {
	case "", provision.MediaTone, provision.MediaEcho, provision.MediaSilence, provision.MediaNone:
		return nil
	}
	return fmt.Errorf("%q is not something that a line can send", p.Media)
}

func splitNumber(number string) (digits string, nature isup.Nature) {
	if digits, ok := strings.CutPrefix(number, "+"); ok {
		return digits, isup.NatureInternational
	}
	return number, isup.NatureNational
}

// Place starts a call and returns its id.
func Place(sw *call.Switch, p *Placement) (uint64, error) {
	if err := p.validate(); err != nil {
		return 0, err
	}
	edit, err := sw.EditOfIAM(p.Set)
	if err != nil {
		return 0, fmt.Errorf("set: %w", err)
	}
	if err := p.checkTrunk(sw); err != nil {
		return 0, err
	}
	iam := p.iam(&sw.Scratch)
	edit.Apply(iam)
	numbers := call.NumbersOf(iam)
	l := &Caller{subscriber: subscriber{codecs: sw.Lists.Keep(p.Codecs).Codecs()}, hold: p.Hold}
	if p.UntilReleased {
		l.hold = untilReleased
	}
	_, l.callingNature = splitNumber(p.Calling)
	if call.IsData(call.Medium(iam)) && !slices.Contains(p.Codecs, codec.MuMe) {
		l.codecs = clearMode
	}
	if !sw.Open(l, numbers, p.Tag) || !l.route(p.Trunk) {
		return l.CallID(), nil
	}
	spec := bearer.Spec{Kind: bearer.Line, Media: cmp.Or(p.Media, provision.MediaTone), Play: p.Play, Record: p.Record}
	if _, ok := l.Reserve(spec); ok {
		setup := call.Setup{Codecs: l.codecs, Method: p.Setup, Edits: [2]*message.Edit{edit}}
		if p.CIC != nil {
			setup.CIC, setup.HasCIC = *p.CIC, true
		}
		l.Dial(iam, setup)
	}
	return l.CallID(), nil
}

func (p *Placement) checkTrunk(sw *call.Switch) error {
	if p.Trunk == "" {
		return nil
	}
	var trunks []string
	for _, dest := range sw.Destinations {
		switch t := dest.Traits(); {
		case t.Trunk == "":
		case t.Trunk != p.Trunk:
			trunks = append(trunks, t.Trunk)
		case p.CIC != nil && t.Protocol == provision.ProtocolSIP:
			return fmt.Errorf("trunk %q is a SIP trunk, which has no CICs", p.Trunk)
		default:
			return nil
		}
	}
	slices.Sort(trunks)
	return fmt.Errorf("there is no trunk %s%s", setting.Quote(p.Trunk), setting.DidYouMean(p.Trunk, trunks))
}

func (l *Caller) route(trunk string) bool {
	if trunk != "" {
		l.RouteTo(trunk, traits)
		return true
	}
	return l.Route(l.Numbers().Called, call.Complete, traits) == call.Routed
}

func (p *Placement) iam(scratch *call.Scratch) *isup.Message {
	m, buf := scratch.Message(isup.IAM), scratch.Buffer()
	called, nature := splitNumber(p.Called)
	m.Add(isup.ParamNatureOfConnection, isup.NatureOfConnection{}.Append(buf))
	m.Add(isup.ParamForwardCallIndicators, isup.ForwardCallIndicators{
		International: nature == isup.NatureInternational, ISUPAllTheWay: true, Preference: isup.ISUPNotRequired, ISDNAccess: true,
	}.Append(buf))
	m.Add(isup.ParamCallingCategory, isup.CategoryOrdinary.Append(buf))
	m.Add(isup.ParamTransmissionMedium, isup.TransmissionMedium(p.TMR).Append(buf))
	m.Add(isup.ParamCalledNumber, isup.CalledNumber{Nature: nature, Plan: isup.PlanE164, Digits: called, ST: true}.Append(buf))
	if digits, nature := splitNumber(p.Calling); digits != "" || p.Restricted {
		m.Add(isup.ParamCallingNumber, callingNumber(digits, nature, p.Restricted).Append(buf))
	}
	addBearerCapability(m, isup.TransmissionMedium(p.TMR), buf)
	return m
}

func callingNumber(digits string, nature isup.Nature, restricted bool) isup.CallingNumber {
	number := isup.CallingNumber{Nature: nature, Plan: isup.PlanE164, Screening: isup.ScreeningNetwork, Digits: digits}
	if restricted {
		number.Presentation = isup.PresentationRestricted
	}
	return number
}
