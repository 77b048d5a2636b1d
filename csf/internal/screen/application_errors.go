package screen

import (
	"go.uber.org/zap"

	"github.com/bicc-isn/bicc-isn/apm"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/isup"
)

// handleFaults is local error handling (Q.765 §13.4.2).
func (s *Procedures) handleFaults(faults []*apm.Fault) {
	if len(faults) == 0 {
		return
	}
	s.SendSegments(apm.Notify(s.ownAddress(), faults...))
	for _, f := range faults {
		s.side.Warn("application data not delivered", zap.Stringer("fault", f))
		s.side.Report(callinfo.Event{Kind: callinfo.ApplicationFailed, Detail: f.String(), Application: callinfo.Application{Context: f.Context}})
		if f.ReleaseCall {
			s.side.Fail(isup.CauseValue(f.Cause()), s.peer("sent application data that cannot be delivered, with the instruction to release: %v", f))
		}
	}
}

// notified is remote error handling (Q.765 §13.4.1). It returns the notifications that go on.
func (s *Procedures) notified(p *apm.Parameter) (relay []apm.Notification) {
	notifications, err := apm.DecodeNotifications(nil, p.Data)
	if err != nil {
		s.side.Warn("malformed application notification", zap.Error(err))
	}
	for _, n := range notifications {
		switch role := s.apmNode(n.Context); {
		case !n.Usable():
			s.side.Warn("application notification ignored", zap.Stringer("context", n.Context), zap.Stringer("reason", n.Reason))
		case role.Supports && !role.PassOn:
			detail := s.peer("could not deliver our data of context %d: %v", n.Context, n.Reason)
			s.side.Warn("application data refused", zap.String("detail", detail))
			s.side.Report(callinfo.Event{Kind: callinfo.ApplicationFailed, Detail: detail, Application: callinfo.Application{Context: n.Context}})
		case p.Context == apm.UCEH && !role.End:
			relay = append(relay, n)
		}
	}
	return relay
}
