package call

import (
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
)

// SendSignal sends a digit or a tone for an operator.
func (c *Call) SendSignal(toward callinfo.Party, signal bearer.Signal, notify bool) error {
	if err := c.inMediaPath(); err != nil {
		return err
	}
	e := Event{Kind: Signal, Signal: signal, Notify: notify}
	c.noteSignal(&e)
	c.Facing(toward).side().post(e)
	return nil
}

func (c *Call) noteSignal(e *Event) {
	kind := callinfo.SignalPassed
	switch key, isDigit := e.Signal.Type.Digit(); {
	case e.Kind == SignalDone:
		kind = callinfo.SignalAcknowledged
	case e.Kind == SignalRefused:
		kind = callinfo.SignalRefused
	case !e.Signal.Stop && isDigit:
		mid := c.midCall()
		mid.digits = mid.digits[max(0, len(mid.digits)+1-callinfo.MaxDigitsKept):] + string(key)
	}
	c.report(callinfo.Event{Kind: kind, Signal: e.Signal, Detail: e.Reason})
}

// PlaySignal handles a Signal event for a leg whose peer hears signals in the media.
func (s *Side) PlaySignal(e *Event) {
	answer := Event{Kind: SignalDone, Signal: e.Signal}
	if err := s.Play(e.Signal); err != nil {
		answer.Kind, answer.Reason = SignalRefused, err.Error()
	}
	if e.Notify {
		s.Tell(answer)
	}
}
