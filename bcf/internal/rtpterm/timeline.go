package rtpterm

import (
	"math/rand/v2"
	"time"

	"github.com/bicc-isn/bicc-isn/bcf/internal/media"
)

const (
	// maxJump is how far a source's time may run ahead of ours before it counts as a new timeline.
	maxJump = 5 * time.Second
	// Media leaves at up to twice its proper speed, after a burst of this length. That
	// bounds a flood, and ends a packet that goes round between two echoes.
	maxBurst = 10 * time.Second
)

// timeline numbers and stamps what a termination sends. The peer sees one
// source whose clock never jumps, whatever frames come from; losses and
// reordering on their way here stay visible, so its jitter buffer can deal with them.
type timeline struct {
	ssrc, base uint32
	// seq is the highest sequence number; gaps has a bit for each below it that a late frame may take.
	seq  uint16
	gaps uint64

	// The newest frame: its position and length in ticks, when it was sent, and where it came from.
	position, length int64
	sentAt           time.Duration
	source, time     uint32

	// caughtUpAt is when all that was sent would have left at twice its proper speed.
	caughtUpAt time.Duration

	// The totals of this SSRC, and the packets of all.
	packets, octets uint32
	total           uint64
}

// restart takes a new SSRC and timestamp base.
func (l *timeline) restart(now time.Duration, first bool) {
	if first {
		l.seq = uint16(rand.Uint32() >> 17)
	}
	*l = timeline{ssrc: rand.Uint32() | 1, base: rand.Uint32(), seq: l.seq, sentAt: now, total: l.total}
}

// now returns the position that the clock has reached.
func (l *timeline) now(now time.Duration) int64 {
	return l.position + int64((now-l.sentAt)/media.Tick)
}

// next returns a sequence number for a packet that is not one of the partner's frames.
func (l *timeline) next() uint16 {
	l.seq, l.gaps = l.seq+1, 0
	return l.seq
}

// place gives a frame its sequence number and position, and says whether silence came before it.
func (l *timeline) place(f *media.Frame, length int, now time.Duration) (seq uint16, position int64, resumed, ok bool) {
	if l.caughtUpAt > now+maxBurst/2 {
		return 0, 0, false, false
	}
	l.caughtUpAt = max(l.caughtUpAt, now) + time.Duration(length)*media.Tick/2
	ahead := int64(int32(f.Time - l.time))
	if f.Step < 1 {
		if f.Source != l.source || l.gaps>>-f.Step&1 == 0 {
			return 0, 0, false, false
		}
		l.gaps &^= 1 << -f.Step
		return l.seq + uint16(f.Step), l.position + ahead, false, true
	}
	jumped := ahead <= 0 || time.Duration(ahead)*media.Tick > now-l.sentAt+maxJump
	if f.Source != l.source || jumped {
		l.position, resumed = l.splice(int64(length), now), true
		l.next()
	} else {
		l.position, resumed = l.position+ahead, f.Step == 1 && 2*ahead > 3*l.length
		l.seq, l.gaps = l.seq+uint16(f.Step), l.gaps<<f.Step|(1<<f.Step-2)
	}
	l.length, l.sentAt, l.source, l.time = int64(length), now, f.Source, f.Time
	return l.seq, l.position, resumed, true
}

// splice returns where another source starts: after the newest frame, and after
// as many whole frames of silence as time has passed since.
func (l *timeline) splice(length int64, now time.Duration) int64 {
	end := l.position + l.length
	return end + max(0, l.now(now)-end+length/2)/length*length
}

// occupy notes something other than a frame, so that the next frame is spliced on after it.
func (l *timeline) occupy(position, length int64, now time.Duration) {
	l.position, l.length, l.sentAt, l.source = position, length, now, 0
}
