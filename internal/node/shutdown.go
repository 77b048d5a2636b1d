package node

import (
	"context"
	"time"

	"go.uber.org/zap"

	"github.com/bicc-isn/bicc-isn/internal/model/provision"
)

const (
	// releaseGrace is how long a released call is given for its peer's RLC, by
	// whoever cannot wait for the minutes that the protocol allows.
	releaseGrace = 2 * time.Second
	// releasesPerBatch keeps the loop reading RLCs while it releases many calls.
	releasesPerBatch = 1024
	stoppingPoll     = 5 * time.Millisecond
)

// Shutdown refuses new calls, gives the others timers.drain to end, releases
// what is left, and stops. The end of ctx cuts the waiting short; the releases
// are sent and the records written all the same. No goroutine is left afterwards.
func (n *Node) Shutdown(ctx context.Context) error {
	n.stopOnce.Do(func() {
		n.drain(ctx)
		n.releaseAll()
		n.awaitIdle(ctx, releaseGrace)
		n.closeTrunks()
		n.stopErr = n.closeParts()
	})
	return n.stopErr
}

// Close is Shutdown without the waiting.
func (n *Node) Close() error {
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	return n.Shutdown(ctx)
}

// whileStopping runs a step of Shutdown, which cannot fail: only Shutdown ends the loop.
func (n *Node) whileStopping(step func(*Loop)) {
	_ = n.Do(context.Background(), func(l *Loop) error { step(l); return nil })
}

func (n *Node) activeCalls() (active int) {
	n.whileStopping(func(l *Loop) { active = l.CSF.Totals().CallsActive })
	return active
}

func (n *Node) drain(ctx context.Context) {
	n.whileStopping(func(l *Loop) { l.CSF.Drain() })
	limit := n.config.Load().Timers.Get(provision.TDrain)
	if active := n.activeCalls(); active > 0 && ctx.Err() == nil {
		n.log.Info("draining: new calls are refused", zap.Int("calls", active), zap.Duration("at_most", limit))
		n.awaitIdle(ctx, limit)
	}
}

func (n *Node) awaitIdle(ctx context.Context, limit time.Duration) {
	for end := time.Now().Add(limit); n.activeCalls() > 0 && ctx.Err() == nil && time.Now().Before(end); {
		time.Sleep(stoppingPoll)
	}
}

// releaseAll goes at the pace of the links, whose queues would not hold every REL at once.
func (n *Node) releaseAll() {
	active := n.activeCalls()
	if active == 0 {
		return
	}
	n.log.Info("releasing the calls that are left", zap.Int("calls", active))
	var after uint64
	for more, allowance := true, releaseGrace; more; {
		var backlogged bool
		n.whileStopping(func(l *Loop) {
			backlogged = allowance > 0 && l.Backlogged()
			if !backlogged {
				after = l.CSF.ReleaseSome(after, releasesPerBatch)
				more = after != 0
			}
		})
		if backlogged {
			time.Sleep(stoppingPoll)
			allowance -= stoppingPoll
		}
	}
}

// closeTrunks ends the calls whose peers never answered, so that they too leave a record.
func (n *Node) closeTrunks() {
	n.whileStopping(func(l *Loop) {
		for _, t := range l.CSF.Trunks() {
			l.removeTrunk(t.Name)
		}
	})
}
