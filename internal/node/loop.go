package node

import (
	"math/rand/v2"
	"sync"
	"time"

	"github.com/bicc-isn/bicc-isn/csf"
	"github.com/bicc-isn/bicc-isn/internal/config"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/queue"
	"github.com/bicc-isn/bicc-isn/internal/node/metrics"
	"github.com/bicc-isn/bicc-isn/internal/node/trace"
)

const (
	// housekeepingPeriod is how often the loop looks at what sends it no event.
	housekeepingPeriod = 200 * time.Millisecond
	// maxDigitsQueued bounds what a peer's media can queue. The other bearer
	// events come about once a termination, and are never dropped.
	maxDigitsQueued = 4096
)

// Loop is the event loop, and the state that only it may touch. Other packages
// reach it through Node.Do and as agents.
type Loop struct {
	// CSF is call control, with its time already set.
	CSF *csf.Node

	node *Node
	// owner is held by whoever runs a batch, and before the start and after the end.
	owner   sync.Mutex
	now     time.Time
	alarm   *time.Timer
	alarmAt time.Time

	wake          queue.Signal
	requests      chan *request
	bearerEvents  *queue.Queue[bearer.Event]
	quit, stopped chan struct{}

	housekeepingAt time.Time
	overload       overload
	signalling
	watchers
	agents
	// recorder is nil in a node without records.
	recorder *recorder
	traces   *trace.Ring
	tally    metrics.Tally
	stats    metrics.Loop
}

func newLoop(n *Node) *Loop {
	l := &Loop{
		node: n, wake: queue.NewSignal(), requests: make(chan *request, maxRequests),
		quit: make(chan struct{}), stopped: make(chan struct{}),
	}
	l.owner.Lock()
	l.bearerEvents = queue.New(queue.Options[bearer.Event]{MaxItems: maxDigitsQueued})
	l.relations = map[string]*relation{}
	l.followers = map[uint64][]*Stream[Event]{}
	l.endedNumbers = map[uint64]numbers{}
	return l
}

func (l *Loop) start(cfg *config.Config) {
	n := l.node
	l.now, l.traces = time.Now(), trace.NewRing(int(cfg.Trace.Memory))
	l.CSF = csf.New(csf.Options{
		Settings: settingsOf(cfg), Router: n.store, Network: &l.signalling, SIP: n.sip.Transports, Bearers: n.bearers, Observer: observer{l},
		Log: n.log, Now: l.now, LastCallID: n.store.FirstCallID() - 1, Seed: rand.Uint64(),
	})
	if n.records != nil {
		l.startRecorder(n.records)
	}
	l.alarm = time.NewTimer(0)
	go l.run()
}

func settingsOf(cfg *config.Config) csf.Settings {
	return csf.Settings{Node: cfg.Node, Timers: cfg.Timers, Limits: cfg.Limits}
}

func (l *Loop) stop() error {
	close(l.quit)
	<-l.stopped
	return nil
}

// Now returns the time of the current batch.
func (l *Loop) Now() time.Time { return l.now }

func (l *Loop) run() {
	defer close(l.stopped)
	for {
		l.owner.Unlock()
		select {
		case <-l.node.stack.Ready():
		case <-l.wake:
		case <-l.alarm.C:
		case <-l.quit:
			l.owner.Lock() // for good
			l.alarm.Stop()
			l.endStreams()
			return
		}
		l.owner.Lock()
		l.handleInputs()
		l.serveRequests()
		if !l.now.Before(l.housekeepingAt) {
			l.housekeeping()
		}
		l.endBatch()
	}
}

// arrived runs a batch in the goroutine that has read its input, unless one is running.
// It serves no requests, since those may close the reader's own socket and wait for it.
func (l *Loop) arrived() {
	if !l.owner.TryLock() {
		l.wake.Raise()
		return
	}
	defer l.owner.Unlock()
	l.handleInputs()
	l.endBatch()
}

// sipArrived lets a reader that is behind read on, so that an overload shows as a queue.
func (l *Loop) sipArrived(drained bool) {
	if drained {
		l.arrived()
	} else {
		l.wake.Raise()
	}
}

// handleInputs begins a batch with everything that waits, as of one reading of the clock.
func (l *Loop) handleInputs() {
	inputs, sipInputs, bearerEvents := l.node.stack.Receive(), l.node.sip.Receive(), l.bearerEvents.Take()
	l.now = time.Now()
	l.beginBatch(len(inputs) + len(sipInputs) + len(bearerEvents))
	l.CSF.Advance(l.now)
	for i := range inputs {
		l.receive(&inputs[i])
		l.pace()
	}
	l.receiveSIP(sipInputs)
	for _, e := range bearerEvents {
		l.CSF.HandleBearer(e)
		l.pace()
	}
}

func (l *Loop) endBatch() {
	l.wakeAgents()
	l.node.stack.Flush()
	l.publishMessages()
	// An alarm that is too early costs one empty batch, which is cheaper than moving it every time.
	if due := l.nextDeadline(); !l.now.Before(l.alarmAt) || due.Before(l.alarmAt) {
		l.alarmAt = due
		l.alarm.Reset(time.Until(due))
	}
}

func (l *Loop) housekeeping() {
	l.housekeepingAt = l.now.Add(housekeepingPeriod)
	l.superviseRelations()
	l.sweepStreams()
	l.publishLinkChanges()
}

func (l *Loop) nextDeadline() time.Time {
	due := l.housekeepingAt
	if timer, ok := l.CSF.NextDeadline(); ok && timer.Before(due) {
		due = timer
	}
	return l.earliestAgent(due)
}

func (l *Loop) postBearerEvent(e bearer.Event) {
	if e.Kind == bearer.Digit {
		l.bearerEvents.Offer(e)
	} else {
		l.bearerEvents.Put(e)
	}
	l.wake.Raise()
}
