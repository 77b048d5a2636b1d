package supplementary

import (
	"github.com/bicc-isn/bicc-isn/csf/internal/call"
	"github.com/bicc-isn/bicc-isn/isup"
)

// HoldRequest reports whether a message puts the call on hold or retrieves it
// (Q.1912.5 §B.10, §B.13). ok is false if it does neither.
func HoldRequest(m *isup.Message) (hold, ok bool) {
	switch m.Type {
	case isup.SUS, isup.RES:
		var by isup.SuspendResume
		v, _ := m.Get(isup.ParamSuspendResume)
		return m.Type == isup.SUS, by.Decode(v) == nil && by == isup.SubscriberInitiated
	case isup.CPG:
		for _, p := range m.Params {
			var n isup.Notification
			if p.Code != isup.ParamGenericNotification || n.Decode(p.Value) != nil {
				continue
			}
			if n == isup.NotifyRemoteHold || n == isup.NotifyRemoteRetrieval {
				return n == isup.NotifyRemoteHold, true
			}
		}
	}
	return false, false
}

// HoldNotification lends the CPG that tells the other party of a hold or a
// retrieval (Q.1912.5 table B.10-1).
func HoldNotification(scratch *call.Scratch, hold bool) *isup.Message {
	notification := isup.NotifyRemoteRetrieval
	if hold {
		notification = isup.NotifyRemoteHold
	}
	cpg := scratch.Message(isup.CPG)
	cpg.Add(isup.ParamEventInformation, isup.EventInformation{Event: isup.EventProgress}.Append(nil))
	cpg.Add(isup.ParamGenericNotification, notification.Append(nil))
	return cpg
}

// Suspension lends the SUS or RES of a subscriber (Q.763 §3.52).
func Suspension(scratch *call.Scratch, suspend bool) *isup.Message {
	m := scratch.Message(isup.RES)
	if suspend {
		m.Type = isup.SUS
	}
	m.Add(isup.ParamSuspendResume, isup.SubscriberInitiated.Append(nil))
	return m
}
