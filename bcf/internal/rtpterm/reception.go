package rtpterm

import (
	"time"

	"github.com/bicc-isn/bicc-isn/bcf/internal/media"
)

const (
	// A sequence number may be so far ahead or behind (RFC 3550 A.1).
	maxDropout  = 3000
	maxMisorder = 64
)

// reception keeps the figures of what the peer sends (RFC 3550 appendix A).
type reception struct {
	// source names the current run of sequence numbers, and is zero before the first.
	source, ssrc uint32
	// first and highest are extended by their cycles; seen has a bit for each of the latest.
	first, highest int64
	seen           uint64
	received       int64
	// resumeAt is the sequence number that would confirm a jump.
	resumeAt uint16
	jumped   bool
	// What had been expected and received at our last report, and the source's last sender report.
	expectedThen, receivedThen int64
	lastSR                     uint32
	lastSRAt                   time.Duration

	packets, lostBefore, reordered uint64
	arrivedAt                      time.Duration

	// The arrival and media time of the last packet of speech.
	timedAt time.Duration
	time    uint32
	jitter  time.Duration
}

// count takes a packet and returns its step beyond the highest sequence number
// so far, or false for a duplicate or a stray.
func (r *reception) count(ssrc uint32, seq uint16, loop *media.Loop, now time.Duration) (step int, ok bool) {
	step = int(int16(seq - uint16(r.highest)))
	inRange := step > -maxMisorder && step < maxDropout
	jumpConfirmed := !inRange && r.jumped && seq == r.resumeAt
	newSource := r.source == 0 || ssrc != r.ssrc || jumpConfirmed
	if newSource {
		r.forget()
		r.source, r.ssrc, r.first, r.highest, r.seen, step = loop.NewSource(), ssrc, int64(seq), int64(seq)-1, 0, 1
	} else if !inRange {
		r.jumped, r.resumeAt = true, seq+1
		return 0, false
	}
	switch {
	case step > 0:
		r.highest, r.seen = r.highest+int64(step), r.seen<<step|1
	case r.seen>>-step&1 != 0:
		return 0, false
	default:
		r.seen |= 1 << -step
		r.first = min(r.first, r.highest+int64(step))
		r.reordered++
	}
	r.received++
	r.packets++
	r.arrivedAt, r.jumped = now, false
	return step, true
}

// forget ends the current run.
func (r *reception) forget() {
	r.lostBefore += uint64(r.lost())
	r.source, r.received, r.timedAt = 0, 0, 0
	r.expectedThen, r.receivedThen, r.lastSRAt = 0, 0, 0
}

func (r *reception) expected() int64 {
	if r.source == 0 {
		return 0
	}
	return r.highest - r.first + 1
}

// lost counts the packets missing from the current run.
func (r *reception) lost() int64 { return r.expected() - r.received }

// measure updates the interarrival jitter (RFC 3550 §6.4.1) with a time in ticks.
func (r *reception) measure(ticks uint32, now time.Duration) {
	// A difference of seconds is a jump of the sender's clock, not jitter.
	if d := (now - r.timedAt - time.Duration(int32(ticks-r.time))*media.Tick).Abs(); r.timedAt != 0 && d < 3*time.Second {
		r.jitter += (d - r.jitter) / 16
	}
	r.timedAt, r.time = now, ticks
}

func (r *reception) endedStream() endedStream {
	if r.source == 0 {
		return endedStream{}
	}
	return endedStream{ssrc: r.ssrc, seq: uint16(r.highest), until: r.arrivedAt + quarantine}
}
