package record

import (
	"net/netip"
	"slices"
	"strconv"
	"time"
	"unicode/utf8"

	"github.com/bicc-isn/bicc-isn/codec"
)

// maxText bounds a text field, since a peer chooses some of them.
const maxText = 1024

// encoder appends records to a buffer without allocating. It leaves out empty
// text, and counts and times of zero.
type encoder struct {
	buf    []byte
	prefix string
	phrases

	// The latest codec list is kept with its text. It is no phrase, since lists cannot be compared with ==.
	list     codec.List
	listText []byte

	// listing collects the names of all fields, present or not.
	listing bool
	names   []string
}

func (e *encoder) begin() { e.buf = strconv.AppendInt(append(e.buf, `{"version":`...), Version, 10) }
func (e *encoder) end()   { e.buf = append(e.buf, "}\n"...) }

// field begins a field, if it is present.
func (e *encoder) field(name string, present bool) bool {
	if e.listing {
		e.names = append(e.names, e.prefix+name)
	}
	if present {
		b := append(append(e.buf, `,"`...), e.prefix...)
		e.buf = append(append(b, name...), `":`...)
	}
	return present
}

func (e *encoder) flag(name string, set bool) {
	e.field(name, true)
	e.buf = strconv.AppendBool(e.buf, set)
}

func (e *encoder) number(name string, n uint64) {
	e.field(name, true)
	e.buf = strconv.AppendUint(e.buf, n, 10)
}

func (e *encoder) count(name string, n uint64) {
	if e.field(name, n != 0) {
		e.buf = strconv.AppendUint(e.buf, n, 10)
	}
}

func (e *encoder) milliseconds(name string, d time.Duration) {
	if us := d.Microseconds(); e.field(name, us > 0) {
		e.buf = appendThreeDigits(append(strconv.AppendInt(e.buf, us/1000, 10), '.'), int(us%1000))
	}
}

func appendThreeDigits(b []byte, n int) []byte {
	return append(b, byte('0'+n/100), byte('0'+n/10%10), byte('0'+n%10))
}

// time always writes six decimals, so that times sort as text.
func (e *encoder) time(name string, t time.Time) {
	if !e.field(name, !t.IsZero()) {
		return
	}
	e.second.write(e, t.Unix(), (*encoder).wholeSeconds)
	us := t.Nanosecond() / 1000
	e.buf = append(appendThreeDigits(appendThreeDigits(e.buf, us/1000), us%1000), `Z"`...)
}

func (e *encoder) wholeSeconds(unix int64) {
	e.buf = time.Unix(unix, 0).UTC().AppendFormat(e.buf, `"2006-01-02T15:04:05.`)
}

func (e *encoder) address(name string, a netip.AddrPort) {
	if e.field(name, a.IsValid()) {
		a = netip.AddrPortFrom(a.Addr().WithZone(""), a.Port()) // a zone is any text
		e.buf = append(a.AppendTo(append(e.buf, '"')), '"')
	}
}

func (e *encoder) codecs(name string, list codec.List) {
	if !e.field(name, len(list) > 0) {
		return
	}
	if !slices.Equal(list, e.list) {
		e.list, e.listText = append(e.list[:0], list...), e.listText[:0]
		separator := byte('[')
		for _, c := range list {
			e.listText, separator = appendString(append(e.listText, separator), c.String()), ','
		}
	}
	e.buf = append(append(e.buf, e.listText...), ']')
}

func (e *encoder) text(name, s string) {
	if e.field(name, s != "") {
		e.buf = appendString(e.buf, s[:min(len(s), maxText)])
	}
}

var needsCare = func() (table [256]bool) {
	for c := range table {
		table[c] = c < ' ' || c > '~' || c == '"' || c == '\\'
	}
	return table
}()

func appendString(b []byte, s string) []byte {
	plain := 0
	for plain < len(s) && !needsCare[s[plain]] {
		plain++
	}
	b = append(append(b, '"'), s[:plain]...)
	for _, r := range s[plain:] {
		const hex = "0123456789abcdef"
		switch {
		case r == '"' || r == '\\':
			b = append(b, '\\', byte(r))
		case r < ' ' || r > '~' && r < 0xa0 || r == '\u2028' || r == '\u2029':
			b = append(b, '\\', 'u', hex[r>>12], hex[r>>8&15], hex[r>>4&15], hex[r&15])
		default:
			b = utf8.AppendRune(b, r)
		}
	}
	return append(b, '"')
}
