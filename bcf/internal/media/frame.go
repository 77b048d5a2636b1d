package media

import (
	"time"

	"github.com/bicc-isn/bicc-isn/batase"
)

const (
	// TickRate is the rate of media time in hertz. Every RTP clock here has it or half of it.
	TickRate = 16000
	// Tick is the unit of media time.
	Tick = time.Second / TickRate
	// OctetTicks is how long an octet lasts at 64 kbit/s.
	OctetTicks = 2
	// timestampTolerance is the most that a gap without a loss is put down to inexact timestamps.
	timestampTolerance = 80
)

// Frame is a piece of media without its packing: any number of 64 kbit/s
// octets, one AMR frame, or a whole RTP payload of another codec.
type Frame struct {
	// Data lasts for the call that it is passed to, which may change it.
	Data []byte
	// Source names the timeline that Time, in ticks, belongs to. It is not zero.
	Source, Time uint32
	// Step is how far the frame lies beyond the newest before it: 1 normally,
	// more after a loss, and less than 1 if it is late.
	Step int

	// Type, Bad and Request are AMR's frame type, quality and codec mode request.
	Type, Request uint8
	Bad           bool
}

// Digit is the progress of an RFC 4733 event on its way through the node.
type Digit struct {
	Type     batase.SignalType
	Duration time.Duration
	// A short digit may both begin and end in one report.
	Begin, End bool
}

// Sink takes frames.
type Sink interface {
	// Emit reports whether the frame went out.
	Emit(*Frame) bool
}

// Packer cuts a stream of 64 kbit/s octets into frames of one size.
type Packer struct {
	size int
	fill byte

	buffer []byte
	out    Frame
	next   uint32 // the time that follows the last octet taken
}

// Reset sets the size, and the octet that stands in for lost ones.
func (p *Packer) Reset(size int, fill byte) {
	if size != p.size || fill != p.fill {
		*p = Packer{size: size, fill: fill}
	}
}

// Write takes a frame and emits those that it completes. It reports false if
// anything was dropped. Frames of the right size pass as they are, even late ones.
func (p *Packer) Write(f *Frame, sink Sink) bool {
	if len(p.buffer) == 0 && len(f.Data) == p.size {
		return sink.Emit(f)
	}
	if f.Step < 1 {
		return false
	}
	if p.buffer == nil {
		p.buffer = make([]byte, 0, p.size)
	}
	ok := p.bridge(f, sink)
	for data := f.Data; len(data) > 0; {
		if len(p.buffer) == 0 {
			p.out.Source, p.out.Time = f.Source, f.Time+uint32(len(f.Data)-len(data))*OctetTicks
		}
		n := min(len(data), p.size-len(p.buffer))
		p.buffer, data = append(p.buffer, data[:n]...), data[n:]
		ok = p.flushIfFull(sink) && ok
	}
	p.next = f.Time + uint32(len(f.Data))*OctetTicks
	return ok
}

// bridge fills the gap before a frame as far as the frame being built reaches.
// Whole frames that were lost beyond that stay visible as a step.
func (p *Packer) bridge(f *Frame, sink Sink) bool {
	gap, continued := p.size, f.Source == p.out.Source
	if continued {
		gap = int(int32(f.Time-p.next)) / OctetTicks
		if f.Step == 1 && gap < timestampTolerance {
			gap = 0
		}
	}
	for ; gap > 0 && len(p.buffer) > 0 && len(p.buffer) < p.size; gap-- {
		p.buffer = append(p.buffer, p.fill)
	}
	ok := p.flushIfFull(sink)
	if continued && f.Step > 1 && gap > 0 {
		p.out.Step += min(gap, (f.Step-1)*len(f.Data)) / p.size
	}
	return ok
}

func (p *Packer) flushIfFull(sink Sink) bool {
	if len(p.buffer) < p.size {
		return true
	}
	p.out.Data = p.buffer
	p.out.Step++
	ok := sink.Emit(&p.out)
	p.buffer, p.out.Step = p.buffer[:0], 0
	return ok
}
