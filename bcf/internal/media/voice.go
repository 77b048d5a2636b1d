package media

import (
	"errors"

	"github.com/bicc-isn/bicc-isn/bcf/internal/sound"
	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/model/speech"
)

// maxVoiceLoad is the share of a loop's processor that the sounds of lines and tones may take.
const maxVoiceLoad = 0.4

var errTooManyVoices = errors.New("too many lines and tones are being encoded already")

// voice encodes a termination's own sound.
type voice struct {
	Mouth
	cost float64
}

// Voice returns the encoder of the termination's own sound, or says why it can have none.
func (c *Core) Voice() (*Mouth, error) {
	if c.voice != nil {
		return &c.voice.Mouth, nil
	}
	if err := c.CanVoice(); err != nil {
		return nil, err
	}
	c.voice = &voice{cost: voiceCost(c.Format.Codec)}
	c.Loop.voiceLoad += c.voice.cost
	return &c.voice.Mouth, nil
}

// CanVoice says why Voice would fail.
func (c *Core) CanVoice() error {
	switch {
	case c.voice != nil || c.Format.Law != nil:
		return nil
	case !speech.Can(c.Format.Codec):
		return speech.Check(c.Format.Codec)
	case c.Loop.voiceLoad+voiceCost(c.Format.Codec) > maxVoiceLoad:
		return errTooManyVoices
	}
	return nil
}

func voiceCost(c codec.Codec) float64 {
	if c.IsG711() {
		return 0
	}
	return speech.Cost(c)
}

func (c *Core) stopVoice() {
	if c.voice != nil {
		c.Loop.voiceLoad -= c.voice.cost
		c.voice.Close()
		c.voice = nil
	}
}

// Revoice turns a frame of A-law into one of the termination's codec, and reports whether it could.
func (c *Core) Revoice(f *Frame, request uint8) bool {
	mouth, err := c.Voice()
	if err != nil {
		return false
	}
	samples := c.Loop.Samples[:len(f.Data)]
	for i, code := range f.Data {
		samples[i] = sound.ALaw.Decode(code)
	}
	mouth.Take(samples, sound.Rate, c.Format.Codec)
	return mouth.Say(f, speech.Block, &c.Format, request)
}
