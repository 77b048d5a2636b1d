package provision

import "cmp"

// WithDefaults returns the line with every setting that was left out filled in.
func (l Line) WithDefaults() Line {
	l.Media = cmp.Or(l.Media, MediaEcho)
	return l
}

// Validate checks what the line's tags leave open.
func (l Line) Validate() error {
	var f findings
	f.codecs(l.Codecs)
	f.duration("ring", l.Ring)
	f.duration("hold", l.Hold)
	if l.Manual && l.Release != 0 {
		f.add("release", "a manual line leaves each call to the operator; remove release or manual")
	}
	return f.err()
}
