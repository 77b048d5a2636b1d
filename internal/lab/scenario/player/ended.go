package player

import "github.com/bicc-isn/bicc-isn/internal/lab/scenario/sipua"

const maxEndedDialogs = 4096

// endedDialogs are the latest whose runs are over, kept to answer the device's repeats (RFC 3261 §17.1.1.2, §17.2.2).
type endedDialogs struct {
	byCallID map[string]*sipua.Dialog
	// oldestFirst may hold dialogs whose Call-ID a later one has taken.
	oldestFirst []*sipua.Dialog
}

func (e *endedDialogs) add(d *sipua.Dialog) {
	if e.byCallID == nil {
		e.byCallID = map[string]*sipua.Dialog{}
	}
	if len(e.oldestFirst) == maxEndedDialogs {
		delete(e.byCallID, e.oldestFirst[0].CallID)
		e.oldestFirst = e.oldestFirst[1:]
	}
	e.byCallID[d.CallID] = d
	e.oldestFirst = append(e.oldestFirst, d)
}

func (e *endedDialogs) earlierReply(m *sipua.Message) *sipua.Packet {
	if d := e.byCallID[m.CallID]; d != nil {
		return d.EarlierReply(m)
	}
	return nil
}
