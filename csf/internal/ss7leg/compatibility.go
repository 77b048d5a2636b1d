package ss7leg

import (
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

func (l *Leg) unknownMessage(m *isup.Message) {
	do, notify := judgeMessage(m, l.PassesOn())
	switch do {
	case isup.PassOn:
		l.Tell(call.Event{Kind: call.Relay, Message: m})
	case isup.ReleaseCall:
		l.FailBecause(isup.CauseUnknownMessageType, []byte{byte(m.Type)},
			l.peer("sent message type %v, which is unknown here, with the instruction to release", m.Type))
	default:
		l.Warn("unknown message discarded", zap.Stringer("type", m.Type))
		if notify {
			l.trunk.confusion(l.cic, l.CallID(), isup.CauseUnknownMessageType, []byte{byte(m.Type)})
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
func (l *Leg) judge(m *isup.Message) (v verdict) {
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
		switch do, notify := judgeParameter(p.Code, instructions, l.PassesOn()); do {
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

// screen follows the instructions for a message's unknown parameters, and reports whether it goes on.
func (l *Leg) screen(m *isup.Message) bool {
	v := l.judge(m)
	switch {
	case m.Type == isup.CFN: // never answered, or two nodes could go on for ever
		return true
	case len(v.release) > 0:
		l.FailBecause(isup.CauseUnknownParameter, v.release,
			l.peer("sent parameter %#x, which is unknown here, with the instruction to release", v.release[0]))
		return false
	case len(v.discardMessage) > 0:
		if len(v.notifyMessage) > 0 {
			l.trunk.confusion(l.cic, l.CallID(), isup.CauseUnknownParameterDiscarded, v.notifyMessage)
		}
		if m.Type == isup.IAM {
			l.Abandon(isup.CauseUnknownParameterDiscarded,
				l.peer("sent parameter %#x, which is unknown here, with the instruction to discard the IAM", v.discardMessage[0]))
			l.finish()
		}
		return false
	case len(v.notify) > 0:
		l.trunk.confusion(l.cic, l.CallID(), isup.CauseUnknownParameter, v.notify)
	}
	return true
}

// screenRelease returns the unknown parameters that the RLC must name. A REL is never discarded.
func (l *Leg) screenRelease(rel *isup.Message) []byte {
	v := l.judge(rel)
	return slices.Concat(v.release, v.notifyMessage, v.notify)
}

// confused passes a CFN on if it is about something that we only passed on ourselves.
func (l *Leg) confused(cfn *isup.Message) {
	l.Warn("the peer is confused", causeField(cfn))
	var cause isup.Cause
	if v, _ := cfn.Get(isup.ParamCause); cause.Decode(v) != nil || len(cause.Diagnostics) == 0 {
		return
	}
	known := isup.Code(cause.Diagnostics[0]).Known()
	if cause.Value == isup.CauseUnknownMessageType {
		known = isup.Type(cause.Diagnostics[0]).Known()
	}
	if !known {
		l.Tell(call.Event{Kind: call.Relay, Message: cfn})
	}
}
