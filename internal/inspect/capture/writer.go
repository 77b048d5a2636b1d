package capture

import (
	"cmp"
	"fmt"
	"hash/crc32"
	"io"
	"net/netip"
	"os"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"

	"github.com/bicc-isn/bicc-isn/isup"
)

// MaxPayload is the size of the largest message that a Writer takes.
const MaxPayload = 65_400

// Writer writes a pcapng file that Wireshark decodes with its default settings.
// Each packet reaches the underlying writer before the call returns, so the
// output can be piped. A Writer is not safe for concurrent use.
type Writer struct {
	file   *pcapgo.NgWriter
	packet gopacket.SerializeBuffer
	sctp   []byte
	tsn    uint32 // Wireshark skips a chunk whose TSN it has seen
}

// NewWriter writes the file's header.
func NewWriter(w io.Writer) (*Writer, error) {
	file, err := pcapgo.NewNgWriterInterface(w,
		pcapgo.NgInterface{Name: "bicc-isn", LinkType: layers.LinkTypeRaw, TimestampResolution: 9},
		pcapgo.NgWriterOptions{SectionInfo: pcapgo.NgSectionInfo{Application: "bicc-isn"}})
	if err != nil {
		return nil, err
	}
	return &Writer{file: file, packet: gopacket.NewSerializeBuffer()}, file.Flush()
}

// Signalling writes a BICC or ISUP message, given from its CIC on. Whatever link
// carried it, it appears in M3UA over SCTP, between addresses made of 127 and
// the point codes: point code 2 is 127.0.0.2.
func (w *Writer) Signalling(at time.Time, label Label, v isup.Variant, message []byte) error {
	if err := checkSize(message); err != nil {
		return err
	}
	padding := make([]byte, -len(message)&3)
	m3uaSize := sigtranHeaderSize + tlvHeaderSize + m3uaLabelSize + len(message) + len(padding)
	b := w.beginChunk(at, verificationTag(label), 1, m3uaSize)
	b = be.AppendUint32(append(b, sigtranVersion, 0, classTransfer, typeData), uint32(m3uaSize))
	b = be.AppendUint16(be.AppendUint16(b, tagProtocolData), uint16(tlvHeaderSize+m3uaLabelSize+len(message)))
	b = append(be.AppendUint32(be.AppendUint32(b, label.OPC), label.DPC), v.ServiceIndicator(), label.NI, 0, label.SLS)
	return w.writeSCTP(at, addressOf(label.OPC), addressOf(label.DPC), append(b, message...))
}

// Management writes a whole M3UA message on stream 0 of SCTP, whatever link carried it.
func (w *Writer) Management(at time.Time, from, to netip.AddrPort, message []byte) error {
	if err := checkSize(message); err != nil {
		return err
	}
	tag := uint32(from.Port())<<16 | uint32(to.Port()) | 1
	b := w.beginChunk(at, tag, 0, len(message))
	be.PutUint16(b, cmp.Or(from.Port(), portM3UA))
	be.PutUint16(b[2:], cmp.Or(to.Port(), portM3UA))
	return w.writeSCTP(at, from.Addr(), to.Addr(), append(b, message...))
}

// beginChunk returns an SCTP packet up to the contents of its one DATA chunk.
func (w *Writer) beginChunk(at time.Time, tag uint32, stream byte, size int) []byte {
	if w.tsn == 0 { // so that two captures can be merged
		w.tsn = crc32.ChecksumIEEE(be.AppendUint64(nil, uint64(at.UnixNano())^uint64(os.Getpid())<<40))
	}
	w.tsn++
	b := be.AppendUint16(be.AppendUint16(w.sctp[:0], portM3UA), portM3UA)
	b = be.AppendUint32(be.AppendUint32(b, tag), 0)
	b = be.AppendUint16(append(b, chunkData, firstFragment|lastFragment|unordered), uint16(dataHeaderSize+size))
	return be.AppendUint32(append(be.AppendUint32(b, w.tsn), 0, stream, 0, 0), ppidM3UA)
}

func (w *Writer) writeSCTP(at time.Time, from, to netip.Addr, packet []byte) error {
	packet = append(packet, make([]byte, -len(packet)&3)...)
	le.PutUint32(packet[8:], crc32.Checksum(packet, castagnoli))
	w.sctp = packet
	return w.write(at, ipHeader(from, to, layers.IPProtocolSCTP), gopacket.Payload(packet))
}

// UDP writes a datagram: RTP, RTCP, or a SIP message of any transport. Wireshark
// knows RTP by the addresses in the SDP of earlier signalling, so write that first.
func (w *Writer) UDP(at time.Time, from, to netip.AddrPort, payload []byte) error {
	if err := checkSize(payload); err != nil {
		return err
	}
	ip := ipHeader(from.Addr(), to.Addr(), layers.IPProtocolUDP)
	udp := &layers.UDP{SrcPort: layers.UDPPort(from.Port()), DstPort: layers.UDPPort(to.Port())}
	if err := udp.SetNetworkLayerForChecksum(ip); err != nil {
		return err
	}
	return w.write(at, ip, udp, gopacket.Payload(payload))
}

func (w *Writer) write(at time.Time, parts ...gopacket.SerializableLayer) error {
	options := gopacket.SerializeOptions{FixLengths: true, ComputeChecksums: true}
	if err := gopacket.SerializeLayers(w.packet, options, parts...); err != nil {
		return err
	}
	if at.IsZero() {
		at = time.Unix(0, 0)
	}
	b := w.packet.Bytes()
	if err := w.file.WritePacket(gopacket.CaptureInfo{Timestamp: at, CaptureLength: len(b), Length: len(b)}, b); err != nil {
		return err
	}
	return w.file.Flush()
}

func checkSize(payload []byte) error {
	if len(payload) > MaxPayload {
		return fmt.Errorf("a message of %d octets does not fit a captured packet (at most %d)", len(payload), MaxPayload)
	}
	return nil
}

type ipLayer interface {
	gopacket.NetworkLayer
	gopacket.SerializableLayer
}

// ipHeader takes an address that is not known as 0.0.0.0.
func ipHeader(from, to netip.Addr, protocol layers.IPProtocol) ipLayer {
	const hops = 64
	src, dst := from.As16(), to.As16()
	if from.Unmap().Is6() || to.Unmap().Is6() {
		return &layers.IPv6{Version: 6, HopLimit: hops, NextHeader: protocol, SrcIP: src[:], DstIP: dst[:]}
	}
	return &layers.IPv4{Version: 4, TTL: hops, Protocol: protocol, SrcIP: src[12:], DstIP: dst[12:]}
}

func addressOf(pointCode uint32) netip.Addr {
	return netip.AddrFrom4([4]byte{127, byte(pointCode >> 16), byte(pointCode >> 8), byte(pointCode)})
}

// verificationTag differs for each direction between two point codes, and is never 0.
func verificationTag(l Label) uint32 {
	return crc32.ChecksumIEEE(be.AppendUint64(nil, uint64(l.OPC)<<32|uint64(l.DPC))) | 1
}

// isFromOurWriter recognises the packets that a Writer makes up. None is a
// retransmission, though an earlier release began each file at the same TSN.
func isFromOurWriter(a association, m3ua []byte) bool {
	label := after(m3ua, sigtranHeaderSize+tlvHeaderSize)
	return len(label) >= m3uaLabelSize && be.Uint32(a[4:]) == verificationTag(Label{OPC: be.Uint32(label), DPC: be.Uint32(label[4:])})
}
