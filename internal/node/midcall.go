package node

import (
	"context"
	"time"

	"github.com/bicc-isn/bicc-isn/csf"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/isup"
)

// Invoke holds, retrieves, suspends or resumes a call.
func (n *Node) Invoke(ctx context.Context, id uint64, toward callinfo.Party, service csf.Service) error {
	return n.Do(ctx, func(l *Loop) error { return l.CSF.Invoke(id, toward, service) })
}

// SendMessage sends any message on a call's CIC.
func (n *Node) SendMessage(ctx context.Context, id uint64, toward callinfo.Party, m *isup.Message) error {
	return n.Do(ctx, func(l *Loop) error { return l.CSF.SendMessage(id, toward, m) })
}

// GiveUp releases a call that was not answered in a time, and returns it as it then is.
func (n *Node) GiveUp(ctx context.Context, id uint64, after time.Duration) (callinfo.Call, error) {
	e, err := n.actOn(ctx, id, func(l *Loop) error { return l.CSF.GiveUp(id, after) }, nil)
	return *e.Call, err
}

// ReleaseOn releases the calls of a trunk or a line, or all if name is empty, at the pace of the links.
// It ends after as many calls as were up, so that new ones cannot keep it going.
func (n *Node) ReleaseOn(ctx context.Context, name string, cause isup.CauseValue) (released uint64, err error) {
	var after uint64
	left, err := ask(ctx, n, func(l *Loop) (int, error) { return l.CSF.Totals().CallsActive, nil })
	for allowance := releaseGrace; err == nil && left > 0; {
		var backlogged bool
		err = n.Do(ctx, func(l *Loop) error {
			backlogged = allowance > 0 && l.Backlogged()
			if backlogged {
				return nil
			}
			var count int
			after, count = l.CSF.ReleaseOn(name, cause, after, min(left, releasesPerBatch))
			released += uint64(count)
			left -= releasesPerBatch
			if after == 0 {
				left = 0
			}
			return nil
		})
		if err == nil && backlogged {
			time.Sleep(stoppingPoll)
			allowance -= stoppingPoll
		}
	}
	return released, err
}
