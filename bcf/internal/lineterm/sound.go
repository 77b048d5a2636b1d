package lineterm

import (
	"fmt"
	"time"

	"github.com/bicc-isn/bicc-isn/bcf/internal/media"
	"github.com/bicc-isn/bicc-isn/bcf/internal/sound"
	"github.com/bicc-isn/bicc-isn/bcf/internal/wav"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/model/speech"
)

// fill puts the line's sound into a blank frame. One that cannot be encoded stays blank, or gets the tags of the pattern.
func (t *Termination) fill(f *media.Frame, length time.Duration) {
	var clip *wav.Clip
	if t.sound != nil {
		clip, _ = t.sound.Clip() // Stats tells of an error
	}
	switch {
	case t.kind == provision.MediaTone && (t.Format.Class == media.Octets || t.CanVoice() != nil):
		t.tester.Fill(f, &t.Format, t.Now())
	case t.kind == provision.MediaTone:
		t.say(f, length, t.tester.Probe(t.audio(length), t.Format.Codec.SampleRate()))
		t.tester.Sent(f, &t.Format, t.Now())
	case clip != nil && t.playsFrames(clip):
		stored := clip.Frames[int(t.played/speech.Block)%len(clip.Frames)]
		f.Data, f.Type, f.Bad = append(f.Data[:0], stored.Data...), stored.Type, stored.Bad
		t.played += length
	case clip != nil && len(clip.Narrow) > 0 && t.CanVoice() == nil:
		t.say(f, length, t.play(clip, length))
	case t.Format.Class != media.Octets && t.CanVoice() == nil:
		t.say(f, length, t.audio(length))
	}
}

// audio lends silence of a length at the codec's rate.
func (t *Termination) audio(length time.Duration) []int16 {
	samples := t.Loop.Samples[:speech.Samples(length, t.Format.Codec.SampleRate())]
	clear(samples)
	return samples
}

func (t *Termination) say(f *media.Frame, length time.Duration, samples []int16) {
	if law := t.Format.Law; law != nil { // its packets may have any length
		for i, sample := range samples {
			f.Data[i] = law.Encode(sample)
		}
		return
	}
	mouth, _ := t.Voice() // CanVoice has been asked
	mouth.Take(samples, t.Format.Codec.SampleRate(), t.Format.Codec)
	mouth.Say(f, length, t.PartnerFormat(), t.request)
}

// playsFrames reports whether an AMR file's frames go out as they are: if the call allows their modes, or nothing could encode others.
func (t *Termination) playsFrames(clip *wav.Clip) bool {
	if len(clip.Frames) == 0 || t.Format.Class != media.AMR || clip.Band != t.Format.Band {
		return false
	}
	return t.allowsModeOf(clip) || t.CanVoice() != nil
}

func (t *Termination) allowsModeOf(clip *wav.Clip) bool {
	format := &t.Format
	if t.Passes() {
		format = t.PartnerFormat()
	}
	return format.Modes.Has(int(clip.Mode)) && clip.Mode <= format.Mode(t.request)
}

// play returns the next audio of a file, which it plays over and over.
func (t *Termination) play(clip *wav.Clip, length time.Duration) []int16 {
	file, rate := clip.Narrow, t.Format.Codec.SampleRate()
	if rate > sound.Rate {
		file = clip.Wide
	}
	samples, at := t.audio(length), speech.Samples(t.played, rate)
	for i := range samples {
		samples[i] = file[(at+i)%len(file)]
	}
	t.played = (t.played + length) % (time.Duration(len(clip.Narrow)) * time.Second / sound.Rate)
	return samples
}

func (t *Termination) playProblem() string {
	if t.sound == nil {
		return ""
	}
	switch clip, err := t.sound.Clip(); {
	case err != nil:
		return err.Error()
	case clip == nil || t.Format.Class == media.NoClass:
	case t.playsFrames(clip) && !t.allowsModeOf(clip):
		return fmt.Sprintf("the file has mode %d, which the call does not allow: %v", clip.Mode, t.CanVoice())
	case t.playsFrames(clip):
	case len(clip.Narrow) == 0:
		return fmt.Sprintf("the file is not played in %v: %v", t.Format.Codec, speech.Check(clip.Codec()))
	case t.CanVoice() != nil:
		return fmt.Sprintf("the file is not played: %v", t.CanVoice())
	}
	return ""
}
