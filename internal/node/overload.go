package node

import (
	"time"

	"go.uber.org/zap"
)

// A burst makes a queue that goes away, and overload one that stands. The links
// stop reading when their queue is full, so its age cannot be seen; how long it
// has stood can.
const (
	// The queue stands during a batch that is deep, or has some depth and is slow.
	deepBatch = 512
	slowBatch = 20 * time.Millisecond
	// A batch below this depth ends the shedding.
	shallowBatch = 128

	// stride is how many inputs are handled between two looks at a batch's progress.
	stride = 64
	// maxStride is the most that one stride counts for, so that a pause of the whole process sheds nothing.
	maxStride = 50 * time.Millisecond

	// Shedding begins when the queue has stood this long.
	onsetDelay = 500 * time.Millisecond
	// While the last shedding is recent the load is probably still there, and waiting would only add delay.
	recent           = time.Second
	repeatOnsetDelay = 10 * time.Millisecond
	// Level 2 follows when shedding has not helped for this long.
	escalationDelay = 500 * time.Millisecond
)

// overload decides on the node's congestion level.
type overload struct {
	level uint8
	// stood is how long the queue has stood, or once level is above zero, how long it has been shed from.
	stood time.Duration
	// episode spans the runs of shedding that follow each other closely, of which the last ended at shedAt.
	episode bool
	shedAt  time.Time

	// The current batch: its depth, the time that it has taken up to lookedAt, and whether that made it stand.
	depth    int
	took     time.Duration
	lookedAt time.Time
	standing bool
}

func (o *overload) begin(now time.Time, depth int) {
	if o.level > 0 {
		o.shedAt = o.lookedAt
	}
	burstEnded := o.level == 0 && !o.standing
	if depth < shallowBatch || burstEnded {
		o.level, o.stood = 0, 0
	}
	abated := o.level == 0 && now.Sub(o.shedAt) >= recent
	if abated {
		o.episode = false
	}
	o.depth, o.took, o.lookedAt, o.standing = depth, 0, now, false
}

// look follows each stride of a batch that is not shallow.
func (o *overload) look(now time.Time) {
	step := min(now.Sub(o.lookedAt), maxStride)
	o.lookedAt, o.took, o.stood = now, o.took+step, o.stood+step
	o.standing = o.depth >= deepBatch || o.took >= slowBatch
	delay := onsetDelay
	if o.episode {
		delay = repeatOnsetDelay
	}
	overloaded := o.standing && o.stood >= delay
	switch {
	case o.level == 0 && overloaded:
		o.level, o.stood, o.episode = 1, 0, true
	case o.level == 1 && o.stood >= escalationDelay:
		o.level = 2
	}
}

// beginBatch comes before the depth inputs of a batch, and pace after each of them.
func (l *Loop) beginBatch(depth int) {
	l.stats.Batches++
	l.stats.Depth = depth
	before := l.overload
	l.overload.begin(l.now, depth)
	l.followOverload(&before)
}

func (l *Loop) pace() {
	l.stats.Inputs++
	if l.stats.Inputs%stride == 0 && l.overload.depth >= shallowBatch {
		if l.overload.depth < deepBatch {
			l.node.stack.Flush() // so that the peer has work meanwhile; in overload the writes cost more than that gains
		}
		before := l.overload
		l.overload.look(time.Now())
		l.followOverload(&before)
	}
}

func (l *Loop) followOverload(before *overload) {
	if l.overload.level != before.level {
		l.CSF.SetOverload(l.overload.level)
	}
	switch {
	case l.overload.episode == before.episode:
	case before.episode:
		l.node.log.Info("overload has passed", zap.Uint64("calls_shed", l.CSF.Totals().CallsShed))
	default:
		l.node.log.Warn("overload: refusing new calls with cause 42 whenever signalling queues up")
	}
}
