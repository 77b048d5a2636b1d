package wav

import (
	"fmt"
	"path/filepath"
	"sync/atomic"
	"time"

	"go.uber.org/zap"

	"github.com/bicc-isn/bicc-isn/internal/model/speech"
	"github.com/bicc-isn/bicc-isn/internal/model/speech/amr"
)

// callMark is in the name of every recording.
const callMark = "Z-call-"

// Kind is a WAV file of 16-bit PCM or, without a Rate, the frames of an AMR Band.
type Kind struct {
	Channels, Rate int
	Band           amr.Band
}

func (k Kind) header(size int) []byte {
	if k.Rate == 0 {
		return []byte(k.Band.Magic())
	}
	b := le.AppendUint32([]byte("RIFF"), uint32(headerSize-8+size))
	b = le.AppendUint32(append(b, "WAVEfmt "...), 16)
	b = le.AppendUint16(le.AppendUint16(b, tagPCM), uint16(k.Channels))
	b = le.AppendUint32(le.AppendUint32(b, uint32(k.Rate)), uint32(k.stride()*k.Rate))
	b = le.AppendUint16(le.AppendUint16(b, uint16(k.stride())), 16)
	return le.AppendUint32(append(b, "data"...), uint32(size))
}

// stride is the octets of one sample of all channels.
func (k Kind) stride() int { return 2 * k.Channels }

// Recording is one file. It exists once sound has been written and flushed.
type Recording struct {
	Path string
	Kind Kind

	recorder *Recorder
	call     uint64
	offset   int // of pending in the sound, in octets
	pending  []byte
	frames   int
	err      atomic.Pointer[error]
	// written is the recorder's count of the sound's octets.
	written int
}

// Start names a file after the time, the call and a number that tells two recordings of a call apart.
func (r *Recorder) Start(call uint64, line uint32, kind Kind) *Recording {
	extension := ".wav"
	if kind.Rate == 0 {
		extension = kind.Band.Extension()
	}
	name := fmt.Sprintf("%s%s%d-%x", time.Now().UTC().Format("20060102T150405.000"), callMark, call, line)
	if kind.Channels > 1 {
		name += "-both"
	}
	return &Recording{Path: filepath.Join(r.dir, name+extension), Kind: kind, recorder: r, call: call}
}

// Err returns the first fault.
func (r *Recording) Err() error {
	if err := r.err.Load(); err != nil {
		return *err
	}
	return nil
}

func (r *Recording) fail(err error) {
	if r.err.Load() == nil && r.err.CompareAndSwap(nil, new(err)) {
		r.recorder.log.Warn("recording is incomplete", zap.Uint64("call", r.call), zap.String("file", r.Path), zap.Error(err))
	}
}

// Write puts audio at a sample's position in a channel. Gaps are silent, and
// audio that comes up to half a second late fills its gap.
func (r *Recording) Write(channel, at int, samples []int16) {
	if at > speech.Samples(MaxRecording, r.Kind.Rate) {
		r.fail(errTooLong)
		return
	}
	stride := r.Kind.stride()
	halfSecond := stride * r.Kind.Rate / 2
	if start := stride*at - r.offset; start >= 2*halfSecond {
		r.flushUpTo(start - halfSecond)
	}
	start := stride*at - r.offset
	if start < 0 {
		return
	}
	r.pending = append(r.pending, make([]byte, max(0, start+stride*len(samples)-len(r.pending)))...)
	for i, sample := range samples {
		le.PutUint16(r.pending[start+stride*i+2*channel:], uint16(sample))
	}
}

// WriteFrame puts an AMR frame at its place, after empty ones for any gap (RFC 4867 §5.3). A late one is left out.
func (r *Recording) WriteFrame(at int, f amr.Frame) {
	const framesInAPiece = 25
	if at > int(MaxRecording/speech.Block) {
		r.fail(errTooLong)
		return
	}
	for ; r.frames <= at; r.frames++ {
		next := amr.Frame{Type: amr.NoData}
		if r.frames == at {
			next = f
		}
		r.pending = amr.AppendStored(r.pending, next)
	}
	if r.frames%framesInAPiece == 0 || len(r.pending) > framesInAPiece*amr.MaxFrame {
		r.Flush()
	}
}

// Flush hands what has been written to the recorder.
func (r *Recording) Flush() { r.flushUpTo(len(r.pending)) }

func (r *Recording) flushUpTo(end int) {
	if n := min(end, len(r.pending)); n > 0 {
		var data []byte
		select {
		case data = <-r.recorder.spare:
		default:
		}
		select {
		case r.recorder.pieces <- piece{r, r.offset, append(data, r.pending[:n]...)}:
		default:
			r.fail(errSlowDisk)
		}
		r.pending = r.pending[:copy(r.pending, r.pending[n:])]
	}
	r.offset += end
}
