// Package lineterm is the sound of a built-in subscriber: an echo, the test
// pattern, silence or a file, and a recording of what it hears.
package lineterm

import (
	"time"

	"github.com/bicc-isn/bicc-isn/bcf/internal/media"
	"github.com/bicc-isn/bicc-isn/bcf/internal/pattern"
	"github.com/bicc-isn/bicc-isn/bcf/internal/signals"
	"github.com/bicc-isn/bicc-isn/bcf/internal/wav"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/model/speech/amr"
	"github.com/bicc-isn/bicc-isn/isup"
)

// maxLag is how much a line makes up for after its loop was held up. It skips the rest.
const maxLag = 200 * time.Millisecond

// Files are where lines get and put sound.
type Files struct {
	Library wav.Library
	// Recorder is nil if the node has no folder for recordings.
	Recorder *wav.Recorder
}

// Termination is a line.
type Termination struct {
	media.Core
	kind provision.LineMedia

	// due is when the next frame is, or zero while the line is not sounding.
	due   time.Duration
	frame media.Frame
	// request is the highest AMR mode that the other side wants.
	request uint8
	// echoing stops a frame from going round between two echoes.
	echoing bool

	tester pattern.Tester
	player *signals.Player
	// sound is the file to play, and played the position in it.
	sound  *wav.Sound
	played time.Duration
	tape   *media.Tape

	sent, received uint64
	// These are zero for never.
	sentAt, heardAt time.Duration
	// early makes the line sound before the answer.
	early bool
	// earlier is the diagnosis before the last change of codec.
	earlier string
}

// Reserve makes a line.
func Reserve(loop *media.Loop, h bearer.Handle, spec *bearer.Spec, files *Files) *Termination {
	t := &Termination{kind: spec.Media, request: amr.NoData, early: spec.Early}
	t.Init(t, loop, h, spec.Call)
	if spec.Play != "" {
		t.kind, t.sound = provision.MediaSilence, files.Library.Get(spec.Play)
	}
	t.Mute = t.kind == provision.MediaNone
	if spec.Record {
		t.tape = media.NewTape(files.Recorder, 1)
	}
	return t
}

// Connect sets the codec.
func (t *Termination) Connect(s *bearer.Stream) error {
	if s.Codec != t.Format.Codec {
		if t.BothSince() != 0 {
			t.earlier = t.Diagnose()
		}
		t.request = amr.NoData
		t.tester.Restart(t.Now())
		t.SetFormat(media.FormatOf(s.Codec, 0))
	}
	return nil
}

// Signal plays a digit or a tone in place of the line's own sound.
func (t *Termination) Signal(s bearer.Signal) error {
	if err := t.CanVoice(); err != nil && !s.Stop {
		return media.Refusal(isup.CauseServiceNotImplemented, "a line cannot play %v: %v", s.Type, err)
	}
	if t.player == nil {
		t.player = new(signals.Player)
	}
	err := t.player.Add(t.Now(), s)
	t.WakeAt(t.player.Due())
	return err
}

func (t *Termination) signalling() bool { return t.player != nil && t.player.Sounding() }

func (t *Termination) sounding() bool { return (t.early || t.BothSince() != 0) && t.Passes() }

// Send takes what the line hears.
func (t *Termination) Send(f *media.Frame) bool {
	t.received++
	t.heardAt = t.Now()
	if t.Format.Class == media.AMR && f.Step > 0 {
		t.request = f.Request
	}
	if t.tape != nil {
		t.tape.Write(0, f, &t.Core)
	}
	switch t.kind {
	case provision.MediaTone:
		t.tester.Check(f, &t.Format, t.Now())
	case provision.MediaEcho:
		if t.sounding() && !t.signalling() && !t.echoing {
			t.echoing = true
			t.pass(f)
			t.echoing = false
		}
	}
	return true
}

// SendDigit returns a digit from an echo line.
func (t *Termination) SendDigit(d media.Digit) {
	if t.kind == provision.MediaEcho && t.sounding() {
		t.PassDigit(d)
	}
}

func (t *Termination) pass(f *media.Frame) bool {
	t.sent++
	t.sentAt = t.Now()
	return t.Pass(f)
}

// Tick sends what is due.
func (t *Termination) Tick() {
	if t.player != nil {
		t.playSignals()
	}
	if !t.sounding() || t.kind != provision.MediaTone && t.kind != provision.MediaSilence {
		t.due = 0
		return
	}
	if t.due == 0 || t.Now()-t.due > maxLag {
		// The first frame waits a moment, so that it does not overtake the message that opens its way.
		t.due, t.frame.Source = t.Now()+time.Millisecond, t.Loop.NewSource()
		t.tester.Interrupt(t.Now())
	}
	for t.due <= t.Now() {
		t.due += t.sendFrame()
	}
	t.WakeAt(t.due)
}

func (t *Termination) playSignals() {
	for s, ok := t.player.Next(t.Now()); ok; s, ok = t.player.Next(t.Now()) {
		if !t.Passes() {
			continue
		}
		if f := t.player.Render(s, &t.Core); f != nil {
			t.tester.Interrupt(t.Now())
			t.pass(f)
		}
	}
	t.WakeAt(t.player.Due())
}

// sendFrame sends a frame as long as the partner's packets, and returns that length.
func (t *Termination) sendFrame() time.Duration {
	f := &t.frame
	f.Step = 1
	pattern.Blank(f, t.Loop.Sound[:], &t.Format, t.PartnerFormat(), t.request)
	length := time.Duration(t.Format.Ticks(f)) * media.Tick
	if !t.signalling() {
		t.fill(f, length)
		if len(f.Data) > 0 && !t.pass(f) {
			t.tester.Interrupt(t.Now())
		}
	}
	f.Time += uint32(length / media.Tick)
	return length
}

// Close ends the recording.
func (t *Termination) Close(isup.CauseValue) {
	t.tape.Close()
	t.tester.Close()
	t.Detach()
}
