package media

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/model/speech"
)

const (
	interval = 20 * time.Millisecond
	// enough is how many packets, or blocks of tone, pass a check.
	enough = 5
)

var errNoPath = errors.New("no speech path has been agreed: that takes an IPBCP Accepted, or speech_local and speech_remote on ISUP")

// Tone sends a tone from one endpoint until the other, which may be the same,
// hears it. Listening for the tone rather than for the octets lets a device
// change the packets' size or the G.711 law.
func Tone(ctx context.Context, from, to *Endpoint, limit time.Duration) (string, error) {
	for _, e := range []*Endpoint{from, to} {
		if path, err := e.begin(); err != nil {
			return "", err
		} else if err := canCarryTone(path.Codec); err != nil {
			return "", err
		}
	}
	h, err := to.watch(ctx, limit, from.speak, func(h heard) bool { return h.tone.blocks >= enough })
	if err == nil && h.tone.blocks < enough {
		err = fmt.Errorf("the tone was not heard within %v: %v", limit, h)
	}
	return fmt.Sprintf("tone heard in %d packets, at %.1f dB against the one sent, after %v", h.packets, h.tone.gain, h.delay), err
}

func canCarryTone(c codec.Codec) error {
	switch {
	case c.IsG711():
		return nil
	case isAMR(c):
		return speech.Check(c)
	}
	return fmt.Errorf(`the tone needs G.711, AMR or AMR-WB, and the path carries %v; use "media: receive"`, c)
}

// Receive waits for packets of the agreed payload type.
func Receive(ctx context.Context, e *Endpoint, limit time.Duration) (string, error) {
	if _, err := e.begin(); err != nil {
		return "", err
	}
	h, err := e.watch(ctx, limit, nil, func(h heard) bool { return h.packets >= enough })
	if err == nil && h.packets < enough {
		err = fmt.Errorf("too little media came within %v: %v", limit, h)
	}
	return h.String(), err
}

// None waits to see that nothing arrives, after letting in what is on its way.
func None(ctx context.Context, e *Endpoint, limit time.Duration) (string, error) {
	if _, err := e.watch(ctx, enough*interval, nil, func(heard) bool { return false }); err != nil {
		return "", err
	}
	_, _ = e.begin() // silence needs no path
	came := func(h heard) bool { return h.packets+h.foreign+h.damaged > 0 }
	h, err := e.watch(ctx, limit, nil, came)
	if err == nil && came(h) {
		err = fmt.Errorf("media still arrives: %v", h)
	}
	return "no packets", err
}

func (e *Endpoint) begin() (Path, error) {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.heard = heard{since: time.Now()}
	if !e.path.Remote.IsValid() {
		return e.path, errNoPath
	}
	return e.path, nil
}

// watch calls each at every interval, until what was heard is enough or the time is up.
func (e *Endpoint) watch(ctx context.Context, limit time.Duration, each func() error, done func(heard) bool) (heard, error) {
	tick := time.NewTicker(interval)
	defer tick.Stop()
	for end := time.Now().Add(limit); ; {
		e.mu.Lock()
		h := e.heard
		e.mu.Unlock()
		if done(h) || time.Now().After(end) {
			return h, nil
		}
		if each != nil {
			if err := each(); err != nil {
				return h, err
			}
		}
		select {
		case <-tick.C:
		case <-ctx.Done():
			return h, context.Cause(ctx)
		}
	}
}

// speak sends one interval of the tone.
func (e *Endpoint) speak() error {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.amr != nil {
		return e.speakAMR()
	}
	codes := tone(e.path.Codec)
	if e.path.Nb {
		return e.speakNb(codes)
	}
	return e.write(codes, len(codes))
}

func (h heard) String() string {
	text := fmt.Sprintf("%d packets came with the agreed payload type", h.packets)
	if h.foreign > 0 {
		text += fmt.Sprintf(", %d with type %d", h.foreign, h.foreignType)
	}
	if h.damaged > 0 {
		text += fmt.Sprintf(", %d damaged", h.damaged)
	}
	return text
}
