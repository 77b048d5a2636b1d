package capture

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/bicc-isn/bicc-isn/isup"
)

const (
	maxLine = 1 << 20
	// The most lines without offsets that make one message, and the most octets in each.
	maxWrapped      = 512
	maxWrappedWidth = 512
)

// textReader finds messages in lines of hexadecimal. A message is a dump with
// offsets, a line, or lines that only together are a whole message.
type textReader struct {
	*dissector
	dump    *textLine  // the dump that is being read
	wrapped []textLine // lines that are not a message so far
	scratch isup.Message
	pasted
}

type textLine struct {
	number int
	octets []byte
}

// invisible clears up after UTF-16 without a byte-order mark, and after web pages.
var invisible = strings.NewReplacer("\x00", "", "\u00a0", " ")

func (d *dissector) readText(in io.Reader) error {
	t := textReader{dissector: d}
	lines := bufio.NewScanner(transform.NewReader(in, unicode.BOMOverride(transform.Nop)))
	lines.Buffer(nil, maxLine)
	lines.Split(scanAnyLine)
	number := 1
	for ; d.stop == nil && lines.Scan(); number++ {
		t.line(number, invisible.Replace(lines.Text()))
	}
	if t.array != nil {
		t.line(number-1, "}")
	}
	t.flush()
	if errors.Is(lines.Err(), bufio.ErrTooLong) {
		return fmt.Errorf("line %d has more than %d characters", number, maxLine)
	}
	return lines.Err()
}

// scanAnyLine is bufio.ScanLines that also ends a line at a lone carriage return.
func scanAnyLine(data []byte, atEOF bool) (int, []byte, error) {
	if i := bytes.IndexAny(data, "\r\n"); i >= 0 && i+1 < len(data) && data[i] == '\r' && data[i+1] != '\n' && data[i+1] != 0 {
		return i + 1, data[:i], nil
	}
	return bufio.ScanLines(data, atEOF)
}

func (t *textReader) line(number int, text string) {
	text, kind := t.undress(text)
	if kind == caption || kind == labelled {
		t.flush()
	}
	l, mayBeDump := splitDump(text)
	switch {
	case kind == caption:
	case mayBeDump && l.starts(t.options.Variant.CICSize()):
		t.flush()
		t.dump = &textLine{number, l.octets()}
	case mayBeDump && t.dump != nil && l.isAt(len(t.dump.octets)) && len(t.dump.octets) < maxPacket:
		t.dump.octets = append(t.dump.octets, l.octets()...)
	case mayBeDump && t.dump != nil && l.marked && len(l.offset) >= usualOffsetDigits:
		t.at = Record{Line: number}
		t.damaged(len(t.dump.octets), "dump: offset %s does not follow the %d octets before it", l.offset, len(t.dump.octets))
	case strings.TrimSpace(text) == "":
		t.flush()
	default:
		t.endDump()
		if b, err := plainOctets(stripComment(text)); err != nil {
			t.flush()
			t.at = Record{Line: number}
			t.damaged(len(b), "%v", err)
		} else if len(b) > 0 {
			t.plain(textLine{number, b})
		}
	}
}

func (t *textReader) plain(l textLine) {
	if t.standsAlone(l.octets) || len(t.wrapped) == maxWrapped || len(l.octets) > maxWrappedWidth {
		t.flush()
	}
	if len(t.wrapped) == 0 && (len(l.octets) > maxWrappedWidth || t.isExact(l.octets)) {
		t.message(l)
		return
	}
	t.wrapped = append(t.wrapped, l)
	if whole := joinLines(t.wrapped); t.isExact(whole.octets) {
		t.wrapped = t.wrapped[:0]
		t.message(whole)
	}
}

func joinLines(lines []textLine) textLine {
	whole := textLine{number: lines[0].number}
	for _, l := range lines {
		whole.octets = append(whole.octets, l.octets...)
	}
	return whole
}

func (t *textReader) endDump() {
	if t.dump != nil {
		t.message(*t.dump)
		t.dump = nil
	}
}

// flush gives up waiting for more lines.
func (t *textReader) flush() {
	t.endDump()
	if t.isOneDamagedMessage() {
		t.wrapped = []textLine{joinLines(t.wrapped)}
	}
	for _, l := range t.wrapped {
		t.message(l)
	}
	t.wrapped = t.wrapped[:0]
}

// isOneDamagedMessage recognises lines that were cut to one width, and of which
// the second does not start like a message on a nearby CIC.
func (t *textReader) isOneDamagedMessage() bool {
	const leastWidth = 8
	if len(t.wrapped) < 2 {
		return false
	}
	width, last := len(t.wrapped[0].octets), len(t.wrapped)-1
	first, second, typeAt := t.wrapped[0].octets, t.wrapped[1].octets, t.options.Variant.CICSize()
	return width >= leastWidth && len(t.wrapped[last].octets) <= width &&
		!slices.ContainsFunc(t.wrapped[:last], func(l textLine) bool { return len(l.octets) != width }) &&
		(last > 2 || len(second) <= typeAt || !isup.Type(second[typeAt]).Known() || second[typeAt-1] != first[typeAt-1])
}
