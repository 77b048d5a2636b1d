package capture_test

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"

	"github.com/bicc-isn/bicc-isn/internal/inspect/capture"
	"github.com/bicc-isn/bicc-isn/internal/testing/testpeer"
)

var be = binary.BigEndian

const (
	rel     = "\x05\x00\x00\x00\x0c\x02\x00\x02\x80\x90" // BICC
	rlc     = "\x05\x00\x00\x00\x10\x00"
	isupRLC = "\x07\x00\x10\x00"
	// msu is isupRLC from point code 1 to 2, on a national network.
	msu     = "\x85\x02\x40\x00\x00" + isupRLC
	invite  = "INVITE sip:1@127.0.0.1 SIP/2.0\r\nContent-Length: 4\r\n\r\nbody"
	gotREL  = "BICC 1>2 050000000c0200028090"
	gotRLC  = "BICC 1>2 050000001000"
	gotISUP = "ISUP 1>2 07001000"
)

func u16(n int) string    { return string(be.AppendUint16(nil, uint16(n))) }
func u32(n int) string    { return string(be.AppendUint32(nil, uint32(n))) }
func pad(s string) string { return s + strings.Repeat("\x00", -len(s)&3) }

func tlv(tag int, value string) string { return pad(u16(tag) + u16(4+len(value)) + value) }
func sigtran(class byte, body string) string {
	return string([]byte{1, 0, class, 1}) + u32(8+len(body)) + body
}
func m3ua(message string) string {
	return sigtran(1, tlv(6, u32(1))+tlv(0x210, u32(1)+u32(2)+"\x0d\x02\x00\x00"+message))
}

func chunk(flags byte, tsn, ppid int, data string) string {
	return pad(string([]byte{0, flags}) + u16(16+len(data)) + u32(tsn) + u32(0) + u32(ppid) + data)
}
func sctp(chunks ...string) string {
	return u16(2905) + u16(2905) + u32(7) + u32(0) + strings.Join(chunks, "")
}
func udp(port int, data string) string {
	return u16(port) + u16(port) + u16(8+len(data)) + u16(0) + data
}
func tcp(sequence int, data string) string {
	return u16(2905) + u16(40000) + u32(sequence) + u32(0) + "\x50\x10\xff\xff" + u32(0) + data
}

func ipv4Fragment(protocol byte, flags int, data string) string {
	return "\x45\x00" + u16(20+len(data)) + u16(1) + u16(flags) + string([]byte{64, protocol, 0, 0, 127, 0, 0, 1, 127, 0, 0, 2}) + data
}
func ipv4(protocol byte, data string) string { return ipv4Fragment(protocol, 0, data) }
func ipv6(protocol byte, data string) string {
	loopback := strings.Repeat("\x00", 15) + "\x01"
	return "\x60\x00\x00\x00" + u16(len(data)) + string([]byte{protocol, 64}) + loopback + loopback + data
}
func ethernet(rest string) string { return strings.Repeat("\x02", 12) + rest }

func pcap(t testing.TB, link int, packets ...string) []byte {
	var file bytes.Buffer
	w := pcapgo.NewWriter(&file)
	err := w.WriteFileHeader(1<<16, layers.LinkType(link))
	for i, p := range packets {
		info := gopacket.CaptureInfo{Timestamp: time.Unix(1e9+int64(i), 123456000), CaptureLength: len(p), Length: len(p)}
		err = errors.Join(err, w.WritePacket(info, []byte(p)))
	}
	if err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func save(t testing.TB, b []byte) string {
	path := filepath.Join(t.TempDir(), "capture")
	if err := os.WriteFile(path, b, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// readAll lists the records of a file, then what was skipped and any error.
func readAll(file []byte, o capture.Options) (found []string) {
	totals, err := capture.Read(bytes.NewReader(file), o, func(r *capture.Record) error {
		switch {
		case r.Kind == capture.Damaged:
			found = append(found, fmt.Sprintf("%d@%d %s", r.Frame+r.Line, r.Offset, r.Problem))
		case r.Kind == capture.SIP:
			found = append(found, string(r.Data))
		case r.HasLabel:
			found = append(found, fmt.Sprintf("%v %d>%d %x", r.Variant, r.Label.OPC, r.Label.DPC, r.Data))
		default:
			found = append(found, fmt.Sprintf("%v %x", r.Variant, r.Data))
		}
		return nil
	})
	if len(totals.Skipped) > 0 {
		found = append(found, totals.String())
	}
	if err != nil {
		found = append(found, err.Error())
	}
	return found
}

type layering struct {
	name    string
	link    int
	packets []string
	want    []string
}

func one(name string, link int, packet string, want ...string) layering {
	return layering{name, link, []string{packet}, want}
}

var (
	plainSCTP = sctp(chunk(3, 1, 3, m3ua(rel)))
	plainIP   = ipv4(132, plainSCTP)
)

// standard holds the layerings that tshark reads with its default settings.
var standard = []layering{
	one("Ethernet", 1, ethernet("\x08\x00"+plainIP+"padding"), gotREL),
	one("two VLAN tags", 1, ethernet("\x88\xa8\x00\x01\x81\x00\x00\x02\x08\x00"+plainIP), gotREL),
	one("MPLS", 1, ethernet("\x88\x47\x00\x10\x00\x40\x00\x20\x01\x40"+plainIP), gotREL),
	one("Linux cooked", 113, "\x00\x00\x03\x04\x00\x06"+u32(0)+u32(0)+"\x08\x00"+plainIP, gotREL),
	one("Linux cooked 2", 276, "\x08\x00\x00\x00"+u32(1)+"\x03\x04\x00\x06"+u32(0)+u32(0)+plainIP, gotREL),
	one("BSD loopback", 0, "\x02\x00\x00\x00"+plainIP, gotREL),
	one("IPv6 with options", 101, ipv6(60, "\x84\x00\x01\x04"+u32(0)+plainSCTP), gotREL),
	one("ERSPAN", 101, ipv4(47, "\x10\x00\x88\xbe"+u32(1)+"\x10\x00\x00\x01"+u32(0)+ethernet("\x08\x00"+plainIP)), gotREL),
	one("VXLAN", 101, ipv4(17, udp(4789, "\x08\x00\x00\x00"+u32(256)+ethernet("\x08\x00"+plainIP))), gotREL),
	one("SCTP over UDP", 101, ipv4(17, udp(9899, plainSCTP)), gotREL),
	one("bundled chunks", 101, ipv4(132, sctp("\x03\x00\x00\x10"+u32(0)+u32(9)+u32(0), chunk(3, 1, 3, m3ua(rel)), chunk(3, 2, 0, m3ua(rlc)))), gotREL, gotRLC),
	one("BICC straight over SCTP", 101, ipv4(132, sctp(chunk(3, 1, 8, rlc))), "BICC 050000001000"),
	one("M2UA", 101, ipv4(132, sctp(chunk(3, 1, 2, sigtran(6, tlv(1, u32(0))+tlv(0x300, msu))))), gotISUP),
	one("M2PA", 101, ipv4(132, sctp(chunk(3, 1, 5, sigtran(11, u32(0)+u32(1)+"\x00"+msu)))), gotISUP),
	one("MTP3", 141, msu, gotISUP),
	one("MTP2", 140, "\x80\x80\x09"+msu, gotISUP),
	one("MTP2 with a pseudo-header", 139, "\x01\x01\x00\x00"+"\x00\x80\x00\x80\x09\x00"+msu, gotISUP),
	{"IPv4 fragments, last first", 101, []string{ipv4Fragment(132, 4, plainSCTP[32:]), ipv4Fragment(132, 0x2000, plainSCTP[:32])}, []string{gotREL}},
	{"IPv6 fragments", 101, []string{ipv6(44, "\x84\x00\x00\x01"+u32(1)+plainSCTP[:32]), ipv6(44, "\x84\x00\x00\x20"+u32(1)+plainSCTP[32:])}, []string{gotREL}},
	{"SCTP fragments", 101, []string{
		ipv4(132, sctp(chunk(2, 1, 3, m3ua(rel)[:10]))), ipv4(132, sctp(chunk(1, 3, 3, m3ua(rel)[20:]))), ipv4(132, sctp(chunk(0, 2, 3, m3ua(rel)[10:20]))),
	}, []string{gotREL}},
}

var unusual = []layering{
	one("a draft of M3UA", 248, sctp(chunk(3, 1, 3, sigtran(1, tlv(2, msu)))), gotISUP),
	one("a swapped payload identifier", 248, sctp(chunk(3, 1, 3<<24, m3ua(rel))), gotREL),
	one("MTP2 with check bits", 140, "\x80\x80\x09"+msu+"\xaa\xbb", gotISUP),
	one("SIP", 101, ipv4(17, udp(5070, invite)), invite),
	one("another link", 105, "x", "packets of link type 105, which is not supported (1)"),
	one("half an SCTP message", 248, sctp(chunk(2, 1, 3, "\x01")), "fragments of messages that never completed (1)"),
	{"a retransmission", 248, []string{plainSCTP, plainSCTP, sctp(chunk(3, 1, 3, m3ua(rlc)))}, []string{gotREL, gotRLC, "SCTP retransmissions (1)"}},
	{"a short snapshot", 101, []string{plainIP[:60], plainIP}, []string{"1@12 SCTP packet: a chunk has 60 octets, but only 28 were captured", gotREL}},
	one("a bad parameter", 248, sctp(chunk(3, 1, 3, sigtran(1, u16(0x210)+u16(99))), chunk(3, 2, 3, m3ua(rlc))),
		"1@8 SIGTRAN message: parameter 0x0210 has a length of 99, and 4 octets remain", gotRLC),
	{"M3UA over TCP, out of order and repeated", 101, []string{
		ipv4(6, tcp(-5, m3ua(rel)[:5])), ipv4(6, tcp(15, m3ua(rel)[20:]+m3ua(rlc))), ipv4(6, tcp(-5, m3ua(rel)[:20])), ipv4(6, tcp(-5, m3ua(rel))),
	}, []string{gotREL, gotRLC}},
	{"TCP with a lost segment", 101, []string{ipv4(6, tcp(0, m3ua(rel)[:20])), ipv4(6, tcp(44, m3ua(rlc)))}, []string{gotRLC, "gaps in TCP streams (1)"}},
	{"SIP over TCP", 101, []string{ipv4(6, tcp(0, invite[:12])), ipv4(6, tcp(12, invite[12:]+"\r\n\r\n"+invite))}, []string{invite, invite}},
}

func TestLayers(t *testing.T) {
	for _, c := range slices.Concat(standard, unusual) {
		if diff := cmp.Diff(c.want, readAll(pcap(t, c.link, c.packets...), capture.Options{})); diff != "" {
			t.Errorf("%s:\n%s", c.name, diff)
		}
	}
}

// One pcapng file holds them all, each on an interface of its own.
func TestTsharkFindsTheSameMessagesInEveryLayering(t *testing.T) {
	var file bytes.Buffer
	w, err := pcapgo.NewNgWriter(&file, layers.LinkTypeEthernet)
	frames := 0
	for i, c := range standard {
		index, failed := w.AddInterface(pcapgo.NgInterface{LinkType: layers.LinkType(c.link), TimestampResolution: 9})
		for _, p := range c.packets {
			p = strings.Replace(p, u16(2905)+u32(7), u16(2905)+u32(100+i), 1) // an association each
			frames++
			info := gopacket.CaptureInfo{Timestamp: time.Unix(1e9, int64(frames)), CaptureLength: len(p), Length: len(p), InterfaceIndex: index}
			err = errors.Join(err, failed, w.WritePacket(info, []byte(p)))
		}
	}
	if err = errors.Join(err, w.Flush()); err != nil {
		t.Fatal(err)
	}
	var got [][]string
	_, err = capture.Read(bytes.NewReader(file.Bytes()), capture.Options{}, func(r *capture.Record) error {
		kind := fmt.Sprint(r.Data[r.Variant.CICSize()])
		if last := len(got) - 1; last >= 0 && got[last][0] == fmt.Sprint(r.Frame) {
			got[last][2] += "," + kind
		} else {
			got = append(got, []string{fmt.Sprint(r.Frame), fmt.Sprintf("%d.%09d", r.Time.Unix(), r.Time.Nanosecond()), kind})
		}
		return nil
	})
	want := testpeer.Fields(t, save(t, file.Bytes()), "isup.message_type", "frame.number", "frame.time_epoch", "isup.message_type")
	if diff := cmp.Diff(want, got); err != nil || diff != "" || len(got) != len(standard) {
		t.Errorf("%v; %d of %d layerings (-tshark +ours):\n%s", err, len(got), len(standard), diff)
	}
}

func TestLongerPointCodes(t *testing.T) {
	got := readAll(pcap(t, 141, "\x85\x03\x02\x01\x06\x05\x04\x00"+isupRLC), capture.Options{PointCodeBits: 24})
	if want := fmt.Sprintf("ISUP %d>%d 07001000", 0x040506, 0x010203); !slices.Equal(got, []string{want}) {
		t.Errorf("got %q, want %s", got, want)
	}
}

func gzipped(b []byte) []byte {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, _ = w.Write(b) // to memory
	_ = w.Close()
	return out.Bytes()
}

func TestFiles(t *testing.T) {
	good := pcap(t, 141, msu, msu)
	block := func(kind int, body string) string {
		return u32(kind) + u32(12+len(pad(body))) + pad(body) + u32(12+len(pad(body)))
	}
	section := block(0x0a0d0d0a, u32(0x1a2b3c4d)+u32(1<<16)+u32(-1)+u32(-1))
	described := section + block(1, u16(141)+u16(0)+u32(0)) + block(0xbad, "skipped")
	simple := block(3, u32(len(msu))+msu)
	for name, c := range map[string]struct {
		file string
		want []string
	}{
		"gzipped":            {string(gzipped(good)), []string{gotISUP, gotISUP}},
		"cut off":            {string(good[:len(good)-1]), []string{gotISUP, "octet 73 of the file: the capture is cut off"}},
		"a huge length":      {string(good[:57]) + u32(-1) + u32(-1), []string{gotISUP, "octet 65 of the file: a packet claims 4294967295 octets, and the most is 1048576"}},
		"big-endian pcap":    {u32(0xa1b2c3d4) + u32(0x20004) + u32(0) + u32(0) + u32(99) + u32(141) + u32(1) + u32(2) + u32(9) + u32(9) + msu, []string{gotISUP}},
		"big-endian pcapng":  {described + simple + described + simple, []string{gotISUP, gotISUP}},
		"an interface short": {described + section + simple, []string{"octet 124 of the file: a packet is from interface 0, which the capture does not describe"}},
		"zstd":               {"\x28\xb5\x2f\xfd....", []string{"the file is compressed with zstd; pipe it through zstdcat"}},
		"a program":          {"\x7fELF\x02\x01", []string{"this is not pcap, pcapng or hexadecimal text; editcap converts other captures to pcapng"}},
	} {
		if diff := cmp.Diff(c.want, readAll([]byte(c.file), capture.Options{})); diff != "" {
			t.Errorf("%s:\n%s", name, diff)
		}
	}
}

func TestUnfinishedFragmentsTakeBoundedMemory(t *testing.T) {
	const packets, size = 3000, 50_000 // 150 MB
	r, w := io.Pipe()
	go func() {
		defer w.Close()
		_, _ = w.Write(pcap(t, 248)) // a failure shows as missing frames
		for i := range packets {
			_, _ = w.Write(pcap(t, 248, sctp(chunk(2, 2*i, 3, strings.Repeat("x", size))))[24:])
		}
		_, _ = w.Write(pcap(t, 248, plainSCTP)[24:])
	}()
	var heap runtime.MemStats
	totals, err := capture.Read(r, capture.Options{}, func(*capture.Record) error {
		runtime.GC()
		runtime.ReadMemStats(&heap)
		return nil
	})
	if err != nil || totals.Frames != packets+1 || totals.Records != 1 || heap.HeapAlloc > 80<<20 {
		t.Errorf("%+v, %v, with %d MB in use", totals, err, heap.HeapAlloc>>20)
	}
}

func FuzzRead(f *testing.F) {
	for _, c := range slices.Concat(standard, unusual) {
		f.Add(pcap(f, c.link, c.packets...))
	}
	for _, text := range pasted {
		f.Add([]byte(text))
	}
	written, _ := os.ReadFile(testpeer.Pcap(f, 0, []byte(rel)))
	f.Add(written)
	f.Fuzz(func(t *testing.T, file []byte) {
		if got, again := readAll(file, capture.Options{}), readAll(file, capture.Options{}); !slices.Equal(got, again) {
			t.Fatalf("first %q, then %q", got, again)
		}
	})
}
