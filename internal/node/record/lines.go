package record

import "bytes"

// lines are encoded records, back to back, with the ids of their calls.
type lines struct {
	text []byte
	ids  []uint64
}

// moveFrom appends the lines of other, and empties that.
func (l *lines) moveFrom(other *lines) {
	if len(l.ids) == 0 {
		*l, *other = *other, *l
		return
	}
	l.text, l.ids = append(l.text, other.text...), append(l.ids, other.ids...)
	other.drop(len(other.text), len(other.ids))
}

// within returns the ids of the lines that lie in the first octets of the text.
func (l *lines) within(octets int) []uint64 {
	if octets == len(l.text) {
		return l.ids
	}
	return l.ids[:bytes.Count(l.text[:octets], []byte{'\n'})]
}

// drop removes the first lines, given as both their size and their number.
func (l *lines) drop(octets, count int) {
	l.text, l.ids = append(l.text[:0], l.text[octets:]...), append(l.ids[:0], l.ids[count:]...)
}
