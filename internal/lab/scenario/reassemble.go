package scenario

import (
	"github.com/bicc-isn/bicc-isn/internal/inspect/message"
	"github.com/bicc-isn/bicc-isn/isup"
)

// Reassembler decodes what one side sends on one CIC. It holds back a message whose
// application data is segmented, and gives it out with the whole data in place.
// The zero value is ready.
type Reassembler struct {
	stream message.Stream
	held   *message.Field
	// open holds the held message's unfinished parameters, by context and reference.
	open     map[string]*message.Field
	segments int
}

// Decode returns a message's own fields, without the headings that only stand
// for a parameter which is not there.
func (j *Reassembler) Decode(v isup.Variant, b []byte) *message.Field {
	f := j.stream.Decode("", "", v, b)
	message.DropEmptyShorthands(f)
	return f
}

// Join takes what Decode returned. It returns the messages that are now ready,
// and how many segments made up the first of them.
func (j *Reassembler) Join(f *message.Field) (ready []*message.Field, segments int) {
	begun, continued := map[string]*message.Field{}, false
	for _, p := range f.Fields {
		key := p.Text("context") + "/" + p.Text("segment.reference")
		switch first := p.Text("segment.first"); {
		case first == "true" && p.Text("segment.remaining") != "0":
			begun[key] = p
		case first == "false" && j.open[key] != nil:
			continued = true
			if whole := p.Get("reassembled"); whole != nil {
				j.open[key].Fields = whole.Fields
				delete(j.open, key)
				if problem := f.Text("error"); problem != "" {
					j.held.Get("error").Value = problem
				}
			}
		}
	}
	switch {
	case len(begun) > 0:
		ready = j.Flush()
		j.held, j.open, j.segments = f, begun, 1
		return ready, 1
	case !continued:
		return []*message.Field{f}, 1
	}
	j.segments++
	if len(j.open) > 0 {
		return nil, 0
	}
	return j.Flush(), j.segments
}

// IsIdle reports whether no message is held back.
func (j *Reassembler) IsIdle() bool { return j.held == nil }

// Flush gives up waiting, and returns any held message as it is.
func (j *Reassembler) Flush() (ready []*message.Field) {
	if j.held != nil {
		ready = append(ready, j.held)
	}
	j.held, j.open = nil, nil
	return ready
}
