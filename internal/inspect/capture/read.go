package capture

import (
	"bufio"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/bicc-isn/bicc-isn/isup"
)

// Kind says what a [Record] holds.
type Kind uint8

// The kinds of record.
const (
	Signalling Kind = iota // a BICC or ISUP message, from its CIC on
	SIP                    // a SIP message
	Damaged                // something that should hold a message, but cannot be read
)

// Record is one message, and where it was found.
type Record struct {
	Kind    Kind
	Variant isup.Variant
	// Data is valid until the visitor returns.
	Data []byte
	// Problem says what is wrong with a Damaged record. Offset is where, in the
	// part that Problem names.
	Problem string
	Offset  int

	// Frame counts packets from 1, as Wireshark does. For text it is 0, and Line
	// is where the message starts.
	Frame, Line int
	Time        time.Time

	Label               Label
	HasLabel            bool
	Source, Destination netip.AddrPort // zero without IP
}

// Parties names the sender and the receiver: by point code if the message has a
// routing label, and otherwise by address. Both are "" for bare octets.
func (r *Record) Parties() (from, to string) {
	switch {
	case r.HasLabel:
		return "pc " + strconv.Itoa(int(r.Label.OPC)), "pc " + strconv.Itoa(int(r.Label.DPC))
	case r.Source.IsValid():
		return r.Source.String(), r.Destination.String()
	}
	return "", ""
}

// Options say what the input itself does not.
type Options struct {
	// Variant is that of bare messages in text.
	Variant isup.Variant
	// PointCodeBits is the size of point codes in MTP3 labels: 14 (also for 0),
	// 16 or 24. M3UA needs no such hint.
	PointCodeBits int
}

// Totals says what [Read] went through.
type Totals struct {
	Frames, Records int
	// Unsupported counts the frames of link types that cannot be read.
	Unsupported int
	// Skipped counts what held no message for us, by a name such as "SCCP messages".
	Skipped map[string]int
}

// String lists what was skipped, commonest first.
func (t Totals) String() string {
	var names []string
	for name := range t.Skipped {
		names = append(names, name)
	}
	slices.Sort(names)
	slices.SortStableFunc(names, func(a, b string) int { return t.Skipped[b] - t.Skipped[a] })
	for i, name := range names {
		names[i] = fmt.Sprintf("%s (%d)", name, t.Skipped[name])
	}
	return strings.Join(names, ", ")
}

// Read calls visit for each message of a pcap or pcapng capture, or of
// hexadecimal text, any of which may be gzipped. Its memory does not grow with
// the input. A damaged packet becomes a record, and reading goes on; it stops
// at damage to the file itself, or with visit's error.
func Read(r io.Reader, o Options, visit func(*Record) error) (Totals, error) {
	d := &dissector{options: o, visit: visit, totals: Totals{Skipped: map[string]int{}}}
	err := d.read(r, true)
	d.finish()
	if d.stop != nil {
		err = d.stop
	}
	return d.totals, err
}

const bufferSize = 64 << 10

// otherFormats are files that people may take for captures that we read.
var otherFormats = map[string]string{
	"\x28\xb5\x2f\xfd": "compressed with zstd; pipe it through zstdcat",
	"\x04\x22\x4d\x18": "compressed with lz4; pipe it through lz4cat",
	"\xfd7zX":          "compressed with xz; pipe it through xzcat",
	"BZh9":             "compressed with bzip2; pipe it through bzcat",
	"PK\x03\x04":       "a zip archive; unpack it first",
}

func (d *dissector) read(r io.Reader, mayUnzip bool) error {
	in := bufio.NewReaderSize(r, bufferSize)
	magic, err := in.Peek(4)
	if err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	if mayUnzip && strings.HasPrefix(string(magic), "\x1f\x8b") {
		unzipped, err := gzip.NewReader(in)
		if err != nil {
			return err
		}
		return d.read(unzipped, false)
	}
	if string(magic) == sectionMagic {
		return d.readPcapng(&file{in: in})
	}
	if format, ok := pcapFormats[string(magic)]; ok {
		return d.readPcap(&file{in: in, order: format.order}, format)
	}
	if what, ok := otherFormats[string(magic)]; ok {
		return errors.New("the file is " + what)
	}
	if start, _ := in.Peek(in.Buffered()); !isText(start) {
		return errors.New("this is not pcap, pcapng or hexadecimal text; editcap converts other captures to pcapng")
	}
	return d.readText(in)
}

// dissector takes packets apart, layer by layer.
type dissector struct {
	// framing says that a SIGTRAN header was recognised in hexadecimal.
	framing bool
	options Options
	visit   func(*Record) error
	stop    error // the visitor's
	totals  Totals

	at    Record // what the layers so far have said of the current packet
	depth int    // how many tunnels it has gone through

	datagrams    table[datagramKey, *datagram]
	associations table[association, *recentChunks]
	fragments    table[fragmentKey, fragment]
	connections  table[connection, *tcpStream]
	unjoined     int // fragments taken that no whole message has used
}

func (d *dissector) emit(r Record) {
	if d.stop == nil {
		d.totals.Records++
		d.stop = d.visit(&r)
	}
}

func (d *dissector) signalling(v isup.Variant, b []byte) {
	r := d.at
	r.Kind, r.Variant, r.Data = Signalling, v, b
	d.emit(r)
}

func (d *dissector) sip(b []byte) {
	r := d.at
	r.Kind, r.Data = SIP, b
	d.emit(r)
}

func (d *dissector) damaged(offset int, format string, args ...any) {
	r := d.at
	r.Kind, r.Offset, r.Problem = Damaged, offset, fmt.Sprintf(format, args...)
	d.emit(r)
}

func (d *dissector) skip(what string) {
	const mostNames = 64 // a file can name any number of link types
	if _, known := d.totals.Skipped[what]; !known && len(d.totals.Skipped) >= mostNames {
		what = "other packets"
	}
	d.totals.Skipped[what]++
}

func (d *dissector) finish() {
	d.finishTCP()
	if d.unjoined > 0 {
		d.totals.Skipped["fragments of messages that never completed"] = d.unjoined
	}
}
