package record

// phrase is a piece of a record, such as some neighbouring fields, as it was last written.
// The next record mostly has the same values there, and copies it.
type phrase[V comparable] struct {
	values V
	text   []byte
}

// write appends the phrase of the values, which fields writes if they are new.
func (p *phrase[V]) write(e *encoder, values V, fields func(*encoder, V)) {
	if p.text != nil && p.values == values {
		e.buf = append(e.buf, p.text...)
		return
	}
	start := len(e.buf)
	fields(e, values)
	p.values, p.text = values, append(p.text[:0], e.buf[start:]...)
}
