package amr

import (
	"bytes"
	"errors"
	"fmt"
)

// The lines with which single-channel files begin (RFC 4867 §5.1).
var magic = [...]string{Narrow: "#!AMR\n", Wide: "#!AMR-WB\n"}

// The header of a stored frame (RFC 4867 §5.3).
const (
	storedTypeShift = 3
	storedGood      = 0x04
)

// Magic returns what a file of the band begins with.
func (b Band) Magic() string { return magic[b] }

// Extension returns the usual end of the name of a file of the band.
func (b Band) Extension() string { return [...]string{Narrow: ".amr", Wide: ".awb"}[b] }

// IsFile reports whether a file claims to hold AMR of any kind.
func IsFile(file []byte) bool { return bytes.HasPrefix(file, []byte("#!AMR")) }

// AppendStored appends a frame as a file holds it.
func AppendStored(dst []byte, f Frame) []byte {
	header := f.Type << storedTypeShift
	if !f.Bad {
		header |= storedGood
	}
	return append(append(dst, header), f.Data...)
}

// ReadFile returns at most limit frames of a file, whose data they share. A last
// frame that is cut short, as by a recorder that was stopped, is left out.
func ReadFile(file []byte, limit int) (Band, []Frame, error) {
	for _, band := range []Band{Narrow, Wide} {
		if body, ok := bytes.CutPrefix(file, []byte(band.Magic())); ok {
			frames, err := band.readFrames(body, limit)
			return band, frames, err
		}
	}
	if bytes.Contains(file[:min(len(file), 16)], []byte("_MC")) {
		return 0, nil, errors.New("it has several channels, and only AMR files of one are read")
	}
	return 0, nil, errors.New(`its first line is neither "#!AMR" nor "#!AMR-WB"; it may have been copied as text`)
}

func (b Band) readFrames(body []byte, limit int) ([]Frame, error) {
	var frames []Frame
	for len(body) > 0 && len(frames) < limit {
		f := Frame{Type: body[0] >> storedTypeShift & 0x0f, Bad: body[0]&storedGood == 0}
		if !b.valid(f.Type) {
			return nil, fmt.Errorf("its frame %d has the unknown type %d", len(frames)+1, f.Type)
		}
		end := 1 + b.Octets(f.Type)
		if end > len(body) {
			break
		}
		f.Data, body = body[1:end], body[end:]
		ClearPadding(f.Data, b.Bits(f.Type))
		frames = append(frames, f)
	}
	return frames, nil
}
