package node

import (
	"time"

	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/node/record"
)

// journalRound is how often answered calls are looked at. The journal hears of
// those that outlast a round, so the calls of a load without a hold time cost it nothing.
const journalRound = 5 * time.Millisecond

// recorder tells the writer of records about calls. It is an agent of the loop.
type recorder struct {
	writer     *record.Writer
	attachment *Attachment
	// young are the calls that were answered in this round, and old those of the one before.
	young, old []uint64
	described  callinfo.Call
}

func (l *Loop) startRecorder(writer *record.Writer) {
	l.recorder = &recorder{writer: writer}
	l.recorder.attachment = l.Attach(l.recorder)
}

func (r *recorder) answered(id uint64, now time.Time) {
	if len(r.young)+len(r.old) == 0 {
		r.attachment.WakeAt(now.Add(journalRound))
	}
	r.young = append(r.young, id)
}

// Event hears nothing, since the recorder places no calls.
func (*recorder) Event(uint64, *callinfo.Event) {}

// Wake ends a round.
func (r *recorder) Wake(l *Loop) {
	for _, id := range r.old {
		if l.CSF.Describe(id, &r.described) {
			r.writer.Answered(&r.described)
		}
	}
	r.young, r.old = r.old[:0], r.young
	if len(r.old) > 0 {
		r.attachment.WakeAt(l.now.Add(journalRound))
	}
}
