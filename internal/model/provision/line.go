package provision

import (
	"time"

	"github.com/bicc-isn/bicc-isn/codec"
)

// LineMedia is what a line sends once the call is answered.
type LineMedia string

// What lines send.
const (
	MediaEcho    LineMedia = "echo"
	MediaTone    LineMedia = "tone"
	MediaSilence LineMedia = "silence"
	// MediaNone sends no packets at all.
	MediaNone LineMedia = "none"
)

// Line is a built-in subscriber. It takes any number of calls at once.
type Line struct {
	Name  string    `yaml:"name" json:"name"`
	Media LineMedia `yaml:"media" json:"media" oneof:"echo tone silence none"`
	// Codecs are those that the line accepts; empty means all.
	Codecs codec.List `yaml:"codecs" json:"codecs" max:"32"`
	// Ring is how long the line rings before it answers.
	Ring time.Duration `yaml:"ring" json:"ring"`
	// Manual keeps it ringing until an operator answers or rejects.
	Manual bool `yaml:"manual" json:"manual"`
	// Release, unless zero, is the cause with which it refuses every call, after Ring.
	Release uint8 `yaml:"release" json:"release" max:"127"`
	// Hold, unless zero, is how long after answering it hangs up.
	Hold time.Duration `yaml:"hold" json:"hold"`
	// Play names a WAV file that is sent in place of Media.
	Play string `yaml:"play" json:"play"`
	// Record writes what the line hears to a WAV file for each call.
	Record bool `yaml:"record" json:"record"`
}
