package player

import (
	"container/heap"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/lab/scenario/sipua"
)

// repeat is a SIP message that is sent again until the device shows that it has it.
type repeat struct {
	at     time.Time
	dialog *dialog
	packet *sipua.Packet
}

func (r *repeat) isWanted() bool { return r.packet.Repeats() && !r.dialog.closed }

// repeats is a heap with one timer for all, since starting a timer wakes a thread.
type repeats struct {
	due   []*repeat
	alarm *time.Timer
	// alarmAt is zero if the alarm is not set.
	alarmAt time.Time
}

func (h *repeats) Len() int           { return len(h.due) }
func (h *repeats) Less(i, j int) bool { return h.due[i].at.Before(h.due[j].at) }
func (h *repeats) Swap(i, j int)      { h.due[i], h.due[j] = h.due[j], h.due[i] }
func (h *repeats) Push(r any)         { h.due = append(h.due, r.(*repeat)) }

func (h *repeats) Pop() any {
	last := h.due[len(h.due)-1]
	h.due[len(h.due)-1], h.due = nil, h.due[:len(h.due)-1]
	return last
}

func (a *agent) repeatLater(d *dialog, p *sipua.Packet, now time.Time) {
	heap.Push(&a.repeats, &repeat{now.Add(p.NextRepeat()), d, p})
	a.setRepeatAlarm()
}

func (a *agent) setRepeatAlarm() {
	h := &a.repeats
	for len(h.due) > 0 && !h.due[0].isWanted() {
		heap.Pop(h)
	}
	if len(h.due) > 0 && (h.alarmAt.IsZero() || h.due[0].at.Before(h.alarmAt)) {
		h.alarmAt = h.due[0].at
		h.alarm.Reset(time.Until(h.alarmAt))
	}
}

func (a *agent) sendRepeats() {
	a.p.mu.Lock()
	defer a.p.unlock()
	h, now := &a.repeats, time.Now()
	h.alarmAt = time.Time{}
	for len(h.due) > 0 && !h.due[0].at.After(now) {
		if r := heap.Pop(h).(*repeat); r.isWanted() {
			r.dialog.resend(r.packet)
			a.repeatLater(r.dialog, r.packet, now)
		}
	}
	a.setRepeatAlarm()
}
