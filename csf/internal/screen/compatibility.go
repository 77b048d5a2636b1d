package screen

import (
	"fmt"
	"slices"

	"go.uber.org/zap"

	"github.com/bicc-isn/bicc-isn/csf/internal/call"
	"github.com/bicc-isn/bicc-isn/isup"
)

// judgeMessage applies an unknown message's compatibility information (Q.763
// §3.33). Without any it is discarded, and the sender told.
func judgeMessage(m *isup.Message, canPassOn bool) (do isup.Action, notify bool) {
	var c isup.MessageCompatibility
	if v, ok := m.Get(isup.ParamMessageCompatibility); !ok || c.Decode(v) != nil {
		return isup.DiscardMessage, true
	}
	switch {
	case canPassOn && !c.EndNode:
		return isup.PassOn, false
	case c.Release:
		return isup.ReleaseCall, false
	case c.DiscardMessage:
		return isup.DiscardMessage, c.Notify
	case canPassOn:
		return isup.PassOn, false
	case c.DiscardIfNotPassed:
		return isup.DiscardMessage, c.Notify
	}
	return isup.ReleaseCall, false
}

// judgeParameter does the same for an unknown parameter (Q.763 §3.41). Without
// instructions a transit node passes it on.
func judgeParameter(code isup.Code, all isup.ParameterCompatibility, canPassOn bool) (do isup.Action, notify bool) {
	c, instructed := all.Get(code)
	switch {
	case canPassOn && !c.EndNode:
		return isup.PassOn, false
	case !instructed:
		return isup.DiscardParameter, true
	case c.Release:
		return isup.ReleaseCall, false
	case c.DiscardMessage:
		return isup.DiscardMessage, c.Notify
	case c.DiscardParameter:
		return isup.DiscardParameter, c.Notify
	case canPassOn:
		return isup.PassOn, false
	case c.IfNotPassed == isup.PassOn:
		return isup.ReleaseCall, false
	}
	return c.IfNotPassed, c.Notify
}

// WantsConfusion reports whether an unknown message that has no call gets a CFN.
func WantsConfusion(m *isup.Message) bool {
	_, notify := judgeMessage(m, false)
	return notify
}

// UnknownMessage follows the instructions of a message whose type is unknown.
func (s *Procedures) UnknownMessage(m *isup.Message) {
	do, notify := judgeMessage(m, s.side.PassesOn())
	switch do {
	case isup.PassOn:
		s.side.Tell(call.Event{Kind: call.Relay, Message: m})
	case isup.ReleaseCall:
		s.side.FailBecause(isup.CauseUnknownMessageType, []byte{byte(m.Type)},
			s.peer("sent message type %v, which is unknown here, with the instruction to release", m.Type))
	default:
		s.side.Warn("unknown message discarded", zap.Stringer("type", m.Type))
		if notify {
			s.sendConfusion(isup.CauseUnknownMessageType, []byte{byte(m.Type)})
		}
	}
}

// verdict sorts a message's unknown parameters by what they ask for.
type verdict struct {
	release, discardMessage, discard []byte
	// notifyMessage and notify are the parts of the last two that the sender wants to hear of.
	notifyMessage, notify []byte
}

// judge removes the parameters that must go, and says what else must happen.
func (s *Procedures) judge(m *isup.Message) (v verdict) {
	if !slices.ContainsFunc(m.Params, func(p isup.Parameter) bool { return !p.Code.Known() }) {
		return v
	}
	var instructions isup.ParameterCompatibility
	if raw, ok := m.Get(isup.ParamParameterCompatibility); ok && instructions.Decode(raw) != nil {
		instructions = nil
	}
	for _, p := range m.Params {
		if p.Code.Known() {
			continue
		}
		switch do, notify := judgeParameter(p.Code, instructions, s.side.PassesOn()); do {
		case isup.ReleaseCall:
			v.release = append(v.release, byte(p.Code))
		case isup.DiscardMessage:
			v.discardMessage = append(v.discardMessage, byte(p.Code))
			if notify {
				v.notifyMessage = append(v.notifyMessage, byte(p.Code))
			}
		case isup.DiscardParameter:
			v.discard = append(v.discard, byte(p.Code))
			if notify {
				v.notify = append(v.notify, byte(p.Code))
			}
		}
	}
	for _, code := range slices.Concat(v.release, v.discardMessage, v.discard) {
		m.Remove(isup.Code(code))
	}
	return v
}

// screenParameters follows the instructions for a message's unknown parameters, and reports whether it goes on.
func (s *Procedures) screenParameters(m *isup.Message) bool {
	v := s.judge(m)
	switch {
	case m.Type == isup.CFN: // never answered, or two nodes could go on for ever
		return true
	case len(v.release) > 0:
		s.side.FailBecause(isup.CauseUnknownParameter, v.release,
			s.peer("sent parameter %#x, which is unknown here, with the instruction to release", v.release[0]))
		return false
	case len(v.discardMessage) > 0:
		if len(v.notifyMessage) > 0 {
			s.sendConfusion(isup.CauseUnknownParameterDiscarded, v.notifyMessage)
		}
		if m.Type == isup.IAM {
			s.link.DiscardCall(isup.CauseUnknownParameterDiscarded,
				s.peer("sent parameter %#x, which is unknown here, with the instruction to discard the IAM", v.discardMessage[0]))
		}
		return false
	case len(v.notify) > 0:
		s.sendConfusion(isup.CauseUnknownParameter, v.notify)
	}
	return true
}

// ScreenRelease returns the unknown parameters that the RLC must name. A REL is never discarded.
func (s *Procedures) ScreenRelease(rel *isup.Message) []byte {
	v := s.judge(rel)
	return slices.Concat(v.release, v.notifyMessage, v.notify)
}

// Confused passes a CFN on if it is about something that we only passed on ourselves.
func (s *Procedures) Confused(cfn *isup.Message) {
	s.side.Warn("the peer is confused", CauseField(cfn))
	var cause isup.Cause
	if v, _ := cfn.Get(isup.ParamCause); cause.Decode(v) != nil || len(cause.Diagnostics) == 0 {
		return
	}
	known := isup.Code(cause.Diagnostics[0]).Known()
	if cause.Value == isup.CauseUnknownMessageType {
		known = isup.Type(cause.Diagnostics[0]).Known()
	}
	if !known {
		s.side.Tell(call.Event{Kind: call.Relay, Message: cfn})
	}
}

func (s *Procedures) sendConfusion(cause isup.CauseValue, diagnostics []byte) {
	s.link.SendToPeer(s.shared.sw.Scratch.WithCause(isup.CFN, isup.Cause{Value: cause, Location: isup.LocationTransit, Diagnostics: diagnostics}))
}

// CauseField words a message's cause for the log.
func CauseField(m *isup.Message) zap.Field {
	v, _ := m.Get(isup.ParamCause)
	var cause isup.Cause
	if cause.Decode(v) != nil {
		return zap.Skip()
	}
	return zap.String("cause", fmt.Sprintf("%d (%v), diagnostics %x", cause.Value, cause.Value, cause.Diagnostics))
}
