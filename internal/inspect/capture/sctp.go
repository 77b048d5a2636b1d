package capture

import (
	"bytes"
	"hash/crc32"

	"github.com/bicc-isn/bicc-isn/internal/net/sipmsg"
	"github.com/bicc-isn/bicc-isn/isup"
)

const (
	chunkInterleaved = 64
	maxMessage       = 1 << 17 // of SCTP or TCP, once it is joined
	// retransmissionWindow is how many chunks later a repeated one is still known.
	retransmissionWindow = 1024
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// hasSCTPChecksum finds SCTP over UDP on any port.
func hasSCTPChecksum(b []byte) bool {
	if len(b) < sctpHeaderSize+4 {
		return false
	}
	var zero [4]byte
	sum := crc32.Update(crc32.Checksum(b[:8], castagnoli), castagnoli, zero[:])
	return crc32.Update(sum, castagnoli, b[sctpHeaderSize:]) == le.Uint32(b[8:])
}

// association is one direction's ports and verification tag. The addresses are
// left out because a multi-homed peer changes them.
type association [8]byte

// recentChunks holds a checksum of each recent chunk's header and data, by TSN.
type recentChunks [retransmissionWindow]uint32

type fragmentKey struct {
	association association
	tsn         uint32
}

type fragment struct {
	flags byte
	data  []byte
}

func (d *dissector) sctp(b []byte) {
	if len(b) < sctpHeaderSize {
		d.skip(tooShort)
		return
	}
	if d.at.Source.IsValid() {
		d.setPorts(b)
	}
	for at := sctpHeaderSize; at+4 <= len(b); {
		size := int(be.Uint16(b[at+2:]))
		switch {
		case size < 4 || b[at] == chunkData && size < dataHeaderSize:
			d.damaged(at, "SCTP packet: a chunk cannot have %d octets", size)
			return
		case at+size > len(b):
			d.damaged(at, "SCTP packet: a chunk has %d octets, but only %d were captured", size, len(b)-at)
			return
		case b[at] == chunkData:
			d.dataChunk(association(b), b[at:at+size])
		case b[at] == chunkInterleaved:
			d.skip("SCTP I-DATA chunks, which are not supported")
		}
		at += padded(size)
	}
}

func (d *dissector) dataChunk(a association, chunk []byte) {
	flags, tsn, ppid, data := chunk[1], be.Uint32(chunk[4:]), be.Uint32(chunk[12:]), chunk[dataHeaderSize:]
	recent, ok := d.associations.get(a)
	if !ok {
		recent = new(recentChunks)
	}
	d.associations.put(a, recent)
	slot, sum := &recent[tsn%retransmissionWindow], crc32.Checksum(chunk[4:], castagnoli)|1
	if *slot == sum && !isFromOurWriter(a, data) {
		d.skip("SCTP retransmissions")
		return
	}
	*slot = sum
	if whole := byte(firstFragment | lastFragment); flags&whole != whole {
		data = d.joinSCTP(fragmentKey{a, tsn}, fragment{flags, bytes.Clone(data)})
		if data == nil {
			return
		}
	}
	d.sctpMessage(ppid, data)
}

// joinSCTP takes a fragment, and returns the message if that completes it. A
// message's fragments have consecutive TSNs (RFC 9260 §6.9).
func (d *dissector) joinSCTP(key fragmentKey, f fragment) []byte {
	d.unjoined++
	d.fragments.put(key, f)
	last, ok := d.seekFragment(key, lastFragment, 1)
	if !ok {
		return nil
	}
	key, ok = d.seekFragment(key, firstFragment, ^uint32(0))
	if !ok {
		return nil
	}
	var whole []byte
	for ; key.tsn != last.tsn+1; key.tsn++ {
		f, _ = d.fragments.get(key)
		d.fragments.delete(key)
		d.unjoined--
		whole = append(whole, f.data...)
		if len(whole) > maxMessage {
			d.damaged(0, "SCTP message: it has more than %d octets", maxMessage)
			return nil
		}
	}
	return whole
}

func (d *dissector) seekFragment(key fragmentKey, flag byte, step uint32) (fragmentKey, bool) {
	for {
		if f, ok := d.fragments.get(key); !ok || f.flags&flag != 0 {
			return key, ok
		}
		key.tsn += step
	}
}

// sctpMessage does not rely on the payload protocol identifier, which equipment
// often leaves 0 or sends in the wrong byte order.
func (d *dissector) sctpMessage(ppid uint32, b []byte) {
	size, isSigtran := sigtranSize(b)
	switch {
	case ppid == ppidBICC || ppid == ppidBICC<<24:
		d.signalling(isup.BICC, b)
	case isSigtran && padded(size) == padded(len(b)), ppid == ppidM3UA, ppid == ppidM2UA, ppid == ppidM2PA,
		ppid == 0 && (d.hasPort(portM3UA) || d.hasPort(portM2UA) || d.hasPort(portM2PA)):
		d.sigtran(b)
	case sipmsg.Begins(b):
		d.sip(b)
	default:
		d.skip("SCTP messages of other protocols")
	}
}
