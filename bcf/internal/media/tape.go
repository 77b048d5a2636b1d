package media

import (
	"fmt"
	"time"

	"github.com/bicc-isn/bicc-isn/bcf/internal/slots"
	"github.com/bicc-isn/bicc-isn/bcf/internal/wav"
	"github.com/bicc-isn/bicc-isn/internal/model/speech"
	"github.com/bicc-isn/bicc-isn/internal/model/speech/amr"
)

// maxDrift is how far a source's timestamps may stray from our clock, in ticks.
const maxDrift = 5 * TickRate

// Tape records frames where their timestamps put them, from the first one heard.
type Tape struct {
	recorder  *wav.Recorder
	recording *wav.Recording
	startedAt time.Duration
	tracks    []track
	// fault says why some frames were left out.
	fault error
}

// track is one channel. The frame at time on source's timeline lies at position, in ticks.
type track struct {
	source, time  uint32
	position, end int
	ear           Ear
	resampler     speech.Resampler
	resampled     []int16
	inPause       bool
}

// NewTape returns a tape with one channel, or two. recorder is nil if the node has no folder for recordings.
func NewTape(recorder *wav.Recorder, channels int) *Tape {
	return &Tape{recorder: recorder, tracks: make([]track, channels)}
}

// Write adds a frame in the format of c to a channel.
func (t *Tape) Write(channel int, f *Frame, c *Core) {
	if t.recorder == nil || !t.begin(c) {
		return
	}
	k := &t.tracks[channel]
	k.place(f, int((c.Now()-t.startedAt)/Tick))
	switch kind := t.recording.Kind; {
	case kind.Rate != 0:
		t.writeAudio(channel, f, c)
	case c.Format.Class == AMR && c.Format.Band == kind.Band:
		t.recording.WriteFrame((k.position+AMRTicks/2)/AMRTicks, amr.Frame{Type: f.Type, Bad: f.Bad, Data: f.Data})
	case t.fault == nil:
		t.fault = fmt.Errorf("the recording leaves out %v, which its file cannot hold", c.Format.Codec)
	}
	k.end = max(k.end, k.position+c.Format.Ticks(f))
}

// begin starts the file with the first frame that can go into one.
func (t *Tape) begin(c *Core) bool {
	if t.recording != nil {
		return true
	}
	kind := wav.Kind{Channels: len(t.tracks), Rate: c.Format.Codec.SampleRate()}
	if p := c.partner; len(t.tracks) > 1 {
		kind.Rate = max(kind.Rate, p.Format.Codec.SampleRate())
	}
	switch decodable := speech.Can(c.Format.Codec); {
	case c.Format.Class == AMR && len(t.tracks) == 1 && (c.Loop.Settings.RecordAMR || !decodable):
		kind = wav.Kind{Band: c.Format.Band}
	case !decodable:
		t.leaveOut(c)
		return false
	}
	t.recording, t.startedAt = t.recorder.Start(c.Call, slots.BNCID(c.Handle), kind), c.Now()
	return true
}

func (t *Tape) leaveOut(c *Core) {
	if t.fault == nil {
		t.fault = fmt.Errorf("%v is not recorded: %w", c.Format.Codec, speech.Check(c.Format.Codec))
	}
}

func (k *track) place(f *Frame, clock int) {
	k.position += int(int32(f.Time - k.time))
	if f.Source != k.source || k.position > clock+maxDrift || f.Step > 0 && k.position < clock-maxDrift {
		k.position = max(clock, k.end)
	}
	k.source, k.time = f.Source, f.Time
}

func (t *Tape) writeAudio(channel int, f *Frame, c *Core) {
	k := &t.tracks[channel]
	switch {
	case !speech.Can(c.Format.Codec):
		t.leaveOut(c)
		return
	case f.Step < 1 && c.Format.Law == nil: // it would upset the decoder
		return
	}
	// G.711 shows a loss as the gap that it is. The others need to be told.
	fills := c.Format.Law == nil && (k.inPause || f.Step > 1) && k.position-k.end <= int(maxConcealed)
	for fills && k.position-k.end > timestampTolerance {
		samples := k.ear.Conceal()
		t.put(channel, k.end, samples)
		k.end += int(k.ear.Ticks(samples))
		fills = len(samples) > 0
	}
	samples, content := k.ear.Hear(f, c.Format.Codec)
	k.inPause = content == speech.Pause
	t.put(channel, k.position, samples)
}

func (t *Tape) put(channel, position int, samples []int16) {
	k, rate := &t.tracks[channel], t.recording.Kind.Rate
	k.resampled = k.resampler.Append(k.resampled[:0], samples, k.ear.Rate(), rate)
	t.recording.Write(channel, position/(TickRate/rate), k.resampled)
}

// Path returns the file's, or nothing while there is none.
func (t *Tape) Path() string {
	if t == nil || t.recording == nil {
		return ""
	}
	return t.recording.Path
}

// Problem says what the recording lacks.
func (t *Tape) Problem() string {
	switch {
	case t == nil:
		return ""
	case t.recorder == nil:
		return "nothing is recorded: set media.record_dir or node.state_dir"
	case t.recording != nil && t.recording.Err() != nil:
		return t.recording.Err().Error()
	case t.fault != nil:
		return t.fault.Error()
	}
	return ""
}

// Close writes the rest. Path and Problem stay as they are.
func (t *Tape) Close() {
	if t == nil {
		return
	}
	if t.recording != nil {
		t.recording.Flush()
	}
	for i := range t.tracks {
		t.tracks[i].ear.Close()
	}
}
