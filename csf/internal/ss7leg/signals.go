package ss7leg

import (
	"math"
	"time"

	"github.com/bicc-isn/bicc-isn/batase"
	"github.com/bicc-isn/bicc-isn/csf/internal/call"
	"github.com/bicc-isn/bicc-isn/csf/internal/timer"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
)

const (
	// MaxSignalDuration is the most that the Duration element can say (Q.765.5 §11.1.17).
	MaxSignalDuration = math.MaxUint16 * time.Millisecond
	// maxUnanswered bounds the signals that await their answer, in each direction.
	maxUnanswered = 32
)

// signals carries DTMF and tones out of band (Q.765.5 §11.1.13).
type signals struct {
	setup *setup
	// sent await the peer's answer, oldest first; owed counts those that await ours.
	sent  []bearer.Signal
	owed  int
	timer timer.Timer
}

func (s *setup) signalling() *signals {
	if s.signals == nil {
		s.signals = &signals{setup: s}
	}
	return s.signals
}

func (s *signals) receive(d *batase.Data) {
	l := s.setup.leg
	e := call.Event{Kind: call.Signal, Notify: d.Action == batase.StartSignalNotify || d.Action == batase.StopSignalNotify}
	switch d.Action {
	case batase.StartSignalAcknowledge, batase.StopSignalAcknowledge:
		s.answered(call.SignalDone, "")
		return
	case batase.StartSignalReject:
		s.answered(call.SignalRefused, l.peer("refused the signal"))
		return
	case batase.StopSignalNotify, batase.StopSignalNoNotify:
		e.Signal.Stop = true
	default:
		e.Signal = bearer.Signal{Type: d.Signal.Type, Duration: time.Duration(d.Signal.Duration) * time.Millisecond}
	}
	complete := e.Signal.Stop || d.HasSignal
	acceptable := complete && s.setup.role.up() && s.owed < maxUnanswered
	if !acceptable {
		if e.Notify {
			s.answer(e.Signal, false)
		}
		return
	}
	if e.Notify {
		s.owed++
	}
	l.Tell(e)
}

// answer has no way to refuse a stop, nor any need.
func (s *signals) answer(signal bearer.Signal, done bool) {
	action := batase.StartSignalReject
	if signal.Stop {
		action = batase.StopSignalAcknowledge
	} else if done {
		action = batase.StartSignalAcknowledge
	}
	s.setup.leg.sendAction(action)
}

func (s *signals) handle(e *call.Event) {
	l := s.setup.leg
	switch {
	case e.Kind != call.Signal:
		if s.owed > 0 {
			s.owed--
			s.answer(e.Signal, e.Kind == call.SignalDone)
		}
	case s.setup.role.up() && (!e.Notify || len(s.sent) < maxUnanswered):
		s.send(e.Signal, e.Notify)
	case e.Notify:
		l.Tell(call.Event{Kind: call.SignalRefused, Signal: e.Signal, Reason: "the bearer is not up, or too many signals await their answer"})
	}
}

func (s *signals) send(signal bearer.Signal, notify bool) {
	l := s.setup.leg
	d := l.trunk.newBAT()
	switch {
	case signal.Stop && notify:
		d.Action = batase.StopSignalNotify
	case signal.Stop:
		d.Action = batase.StopSignalNoNotify
	case notify:
		d.Action = batase.StartSignalNotify
	default:
		d.Action = batase.StartSignalNoNotify
	}
	d.HasSignal = !signal.Stop
	d.Signal = batase.Signal{Type: signal.Type, Duration: uint16(min(signal.Duration, MaxSignalDuration).Milliseconds())}
	if signal.Stop {
		d.Signal = batase.Signal{}
	}
	l.sendBAT(d)
	if notify {
		s.sent = append(s.sent, signal)
		if !s.timer.Running() {
			l.trunk.sw.StartTimer(&s.timer, provision.TSignal, s)
		}
	}
}

func (s *signals) answered(kind call.Kind, reason string) {
	if len(s.sent) == 0 {
		return
	}
	l := s.setup.leg
	l.Tell(call.Event{Kind: kind, Signal: s.sent[0], Reason: reason})
	s.sent = s.sent[1:]
	if len(s.sent) > 0 {
		l.trunk.sw.StartTimer(&s.timer, provision.TSignal, s)
	} else {
		l.trunk.sw.StopTimer(&s.timer)
	}
}

// Expired takes silence for a refusal.
func (s *signals) Expired(*timer.Timer) {
	s.answered(call.SignalRefused, s.setup.leg.timeoutReason(provision.TSignal, "did not acknowledge the signal"))
}
