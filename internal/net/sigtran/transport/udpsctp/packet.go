package udpsctp

import (
	"encoding/binary"
	"hash/crc32"
	"iter"
)

// The layout of an SCTP packet (RFC 9260 §3).
const (
	headerSize      = 12
	chunkHeaderSize = 4
	dataHeaderSize  = 16
	initSize        = 20

	chunkData             = 0
	chunkInit             = 1
	chunkInitAck          = 2
	chunkSack             = 3
	chunkHeartbeat        = 4
	chunkHeartbeatAck     = 5
	chunkAbort            = 6
	chunkShutdown         = 7
	chunkShutdownAck      = 8
	chunkError            = 9
	chunkCookieEcho       = 10
	chunkCookieAck        = 11
	chunkShutdownComplete = 14

	// flagReflected is the T bit: the packet bears its sender's own verification tag.
	flagReflected = 0x01
	// flagImmediate is the I bit: acknowledge this DATA without delay.
	flagImmediate = 0x08

	parameterHeartbeatInfo = 1
	parameterStateCookie   = 7
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// packet is an SCTP packet with at least one chunk header.
type packet []byte

func (p packet) sourcePort() uint16      { return binary.BigEndian.Uint16(p) }
func (p packet) destinationPort() uint16 { return binary.BigEndian.Uint16(p[2:]) }
func (p packet) tag() uint32             { return binary.BigEndian.Uint32(p[4:]) }
func (p packet) firstChunk() chunk       { return chunk(p[headerSize:]) }

// reflected reports whether the packet bears its sender's tag instead of its receiver's.
func (p packet) reflected() bool {
	c := p.firstChunk()
	return (c.kind() == chunkAbort || c.kind() == chunkShutdownComplete) && c[1]&flagReflected != 0
}

// parse checks a datagram's size and checksum, and that an INIT has its fixed fields.
func parse(b []byte) (p packet, ok bool) {
	if len(b) < headerSize+chunkHeaderSize {
		return nil, false
	}
	p = b
	claimed := binary.LittleEndian.Uint32(p[8:])
	p.seal()
	if claimed != binary.LittleEndian.Uint32(p[8:]) {
		return nil, false
	}
	for first := range elements(p[headerSize:]) {
		return p, !chunk(first).initiates() || len(first) >= initSize
	}
	return nil, false
}

func newPacket(buffer []byte, sourcePort, destinationPort uint16, tag uint32) packet {
	b := binary.BigEndian.AppendUint16(buffer[:0], sourcePort)
	b = binary.BigEndian.AppendUint16(b, destinationPort)
	b = binary.BigEndian.AppendUint32(b, tag)
	return append(b, 0, 0, 0, 0)
}

// seal writes the checksum.
func (p packet) seal() packet {
	clear(p[8:headerSize])
	binary.LittleEndian.PutUint32(p[8:], crc32.Checksum(p, castagnoli))
	return p
}

// elements yields the chunks of a packet or the parameters of a chunk, which
// have the same framing, without their padding. It stops at one that is cut short.
func elements(b []byte) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for len(b) >= chunkHeaderSize {
			size := int(binary.BigEndian.Uint16(b[2:]))
			malformed := size < chunkHeaderSize || size > len(b)
			if malformed || !yield(b[:size]) {
				return
			}
			b = b[min(size+padding(size), len(b)):]
		}
	}
}

func padding(size int) int { return -size & 3 }

func appendPadded(b, element []byte) []byte {
	var zeros [3]byte
	return append(append(b, element...), zeros[:padding(len(element))]...)
}

type chunk []byte

func (c chunk) kind() uint8     { return c[0] }
func (c chunk) initiates() bool { return c.kind() == chunkInit || c.kind() == chunkInitAck }

// The fields of INIT and INIT ACK.
func (c chunk) initiateTag() uint32  { return binary.BigEndian.Uint32(c[4:]) }
func (c chunk) incomingStreams() int { return int(binary.BigEndian.Uint16(c[14:])) }

// setStreams writes the stream counts of an INIT or INIT ACK.
func (c chunk) setStreams(outgoing, incoming int) {
	binary.BigEndian.PutUint16(c[12:], uint16(outgoing))
	binary.BigEndian.PutUint16(c[14:], uint16(incoming))
}

// stream is the stream of a DATA chunk.
func (c chunk) stream() int { return int(binary.BigEndian.Uint16(c[8:])) }

// appendPlainInit copies an INIT or INIT ACK without its optional parameters.
// pion refuses the address parameters, and signalling needs no extension.
func appendPlainInit(b []byte, c chunk) []byte {
	start, size := len(b), initSize
	b = append(b, c[:initSize]...)
	for parameter := range elements(c[initSize:]) {
		if binary.BigEndian.Uint16(parameter) == parameterStateCookie {
			b, size = appendPadded(b, parameter), size+len(parameter)
			break
		}
	}
	binary.BigEndian.PutUint16(b[start+2:], uint16(size))
	return b
}

// answerStray returns the answer to a packet of no association, or nil if none is due (RFC 9260 §8.4).
func answerStray(p packet) packet {
	kind, flags, tag := byte(chunkAbort), byte(flagReflected), p.tag()
	for c := range elements(p[headerSize:]) {
		switch chunk(c).kind() {
		case chunkAbort, chunkShutdownComplete, chunkCookieAck, chunkError:
			return nil
		case chunkShutdownAck:
			kind = chunkShutdownComplete
		}
	}
	if first := p.firstChunk(); first.kind() == chunkInit {
		flags, tag = 0, first.initiateTag()
	}
	return append(newPacket(nil, p.destinationPort(), p.sourcePort(), tag), kind, flags, 0, chunkHeaderSize).seal()
}
