package provision

import (
	"cmp"
	"strings"

	"github.com/bicc-isn/bicc-isn/isup"
)

// WithDefaults returns the line with every setting that was left out filled in.
func (l Line) WithDefaults() Line {
	l.Media = cmp.Or(l.Media, MediaEcho)
	l.ACM, l.CPG, l.ANM = rejoinLists(l.ACM), rejoinLists(l.CPG), rejoinLists(l.ANM)
	if l.DivertTo != "" {
		l.DivertWhen = cmp.Or(l.DivertWhen, DivertAlways)
	}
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
	f.answering(&l)
	f.diversion(&l)
	return f.err()
}

func (f *findings) answering(l *Line) {
	f.assignments("acm", isup.ACM, l.ACM)
	f.assignments("cpg", isup.CPG, l.CPG)
	f.assignments("anm", isup.ANM, l.ANM)
	if l.Connect && (len(l.ACM) > 0 || len(l.CPG) > 0 || l.EarlyMedia || l.Manual) {
		f.add("connect", "a CON is an automatic answer, with no message before it; remove connect, or acm, cpg, early_media and manual")
	}
	switch {
	case !l.EarlyMedia:
	case l.Ring == 0 && !l.Manual:
		f.add("early_media", "is sent while the line rings; set ring to how long it should last")
	case l.Media == MediaNone && l.Play == "":
		f.add("early_media", "the line sends no media; change media, or set play")
	}
}

func (f *findings) diversion(l *Line) {
	f.digits("divert_to", strings.TrimPrefix(l.DivertTo, "+"))
	switch {
	case l.DivertTo == "+":
		f.add("divert_to", "has no digits")
	case l.DivertTo != "" && l.DivertWhen == DivertNoReply && l.Ring == 0:
		f.add("divert_when", "no-reply diverts when the line has rung; set ring to how long that is")
	}
}
