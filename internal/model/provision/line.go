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

// Diversion says which calls a line diverts.
type Diversion string

// A line is busy while it has another call, or if it is set to refuse calls
// with cause 17. There is no reply when it has rung for its time.
const (
	DivertAlways  Diversion = "always"
	DivertBusy    Diversion = "busy"
	DivertNoReply Diversion = "no-reply"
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
	// ACM, CPG and ANM hold PATH=VALUE for the fields of those messages. A CPG is sent, after the ACM, only if it has some.
	ACM []string `yaml:"acm" json:"acm,omitempty" max:"32"`
	CPG []string `yaml:"cpg" json:"cpg,omitempty" max:"32"`
	ANM []string `yaml:"anm" json:"anm,omitempty" max:"32"`
	// Connect answers with a CON, which has the fields of ANM, and sends no ACM.
	Connect bool `yaml:"connect" json:"connect,omitempty"`
	// EarlyMedia sends the line's sound while it rings, in place of the ringing tone.
	EarlyMedia bool `yaml:"early_media" json:"early_media,omitempty"`
	// DivertTo, unless empty, is the number to which calls are diverted, and DivertWhen says which calls.
	DivertTo   string    `yaml:"divert_to" json:"divert_to,omitempty"`
	DivertWhen Diversion `yaml:"divert_when" json:"divert_when,omitempty" oneof:"always busy no-reply"`
}
