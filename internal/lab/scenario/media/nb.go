package media

import (
	"slices"
	"time"
)

// This file holds as much of Nb framing (3GPP TS 29.415) as a check takes: it
// acknowledges any initialisation, and initialises and speaks AMR, and G.711 in frames of 5 ms.

const (
	nbData, nbControl  = 0, 14
	nbHeader           = 4
	nbAcknowledge      = 0x04
	nbInitialisation   = 0
	nbFrameSize        = 40
	nbTicksPerOctet    = 2 // the clock is 16 kHz
	nbRepeat, nbRounds = 100 * time.Millisecond, 100
)

// g711Table has one sub-flow, and RFCI 0 of 320 bits; then version 2, and data frames of type 0.
var g711Table = []byte{0x02, 0xc0, 0x01, 0x40, 0x00, 0x02, 0x00}

type nbState struct {
	ready       bool
	rfci, frame uint8
	// bits are the lengths of the RFCIs' frames.
	bits [64]int
}

// read takes the RFCIs of an initialisation (TS 25.415 §6.6.2.3.4.1).
func (s *nbState) read(table []byte) {
	subFlows, rest := int(table[0]>>1&7), table[1:]
	for len(rest) > 0 {
		head := rest[0]
		width := 1 + int(head>>6&1)
		if len(rest) <= subFlows*width {
			return
		}
		for size := range slices.Chunk(rest[1:1+subFlows*width], width) {
			bits := 0
			for _, octet := range size {
				bits = bits<<8 | int(octet)
			}
			s.bits[head&0x3f] += bits
		}
		if isLast := head&0x80 != 0; isLast {
			return
		}
		rest = rest[1+subFlows*width:]
	}
}

func (s *nbState) rfciOf(bits int) (uint8, bool) {
	i := slices.Index(s.bits[:], bits)
	return uint8(i), i >= 0
}

func crc(b []byte, width uint, polynomial uint16) (sum uint16) {
	for _, octet := range b {
		for bit := 7; bit >= 0; bit-- {
			sum <<= 1
			if sum>>width&1 != uint16(octet>>bit&1) {
				sum ^= polynomial
			}
			sum &= 1<<width - 1
		}
	}
	return sum
}

func nbFrame(first, second byte, payload []byte) []byte {
	sums := crc([]byte{first, second}, 6, 0x2f)<<10 | crc(payload, 10, 0x233)
	return append([]byte{first, second, byte(sums >> 8), byte(sums)}, payload...)
}

func (e *Endpoint) initialise(table []byte) {
	const version2 = 1 << 4
	for range nbRounds {
		e.mu.Lock()
		over := e.nb.ready || e.write(nbFrame(nbControl<<4, version2|nbInitialisation, table), 0) != nil
		e.mu.Unlock()
		if over {
			return
		}
		select {
		case <-time.After(nbRepeat):
		case <-e.closed:
			return
		}
	}
}

func (e *Endpoint) takeNb(b []byte) {
	if len(b) < nbHeader || !slices.Equal(b, nbFrame(b[0], b[1], b[nbHeader:])) {
		e.heard.damaged++
		return
	}
	switch kind, answer, payload := b[0]>>4, b[0]&0x0c, b[nbHeader:]; {
	case kind == nbData && e.amr != nil:
		e.heard.packets++
		e.hearAMROnNb(b[1]&0x3f, payload)
	case kind == nbData:
		e.hear(payload)
	case kind != nbControl || b[1]&0x0f != nbInitialisation:
	case answer == nbAcknowledge:
		e.nb.ready = true
	case answer == 0 && len(payload) > 1:
		e.nb = nbState{ready: true, rfci: payload[1] & 0x3f}
		e.nb.read(payload)
		_ = e.write(nbFrame(b[0]|nbAcknowledge, b[1], nil), 0) // the peer repeats its request
	}
}

func (e *Endpoint) speakNb(speech []byte) error {
	if !e.nb.ready {
		return nil
	}
	for frame := range slices.Chunk(speech, nbFrameSize) {
		e.nb.frame = (e.nb.frame + 1) & 0x0f
		if err := e.write(nbFrame(nbData<<4|e.nb.frame, e.nb.rfci, frame), nbTicksPerOctet*len(frame)); err != nil {
			return err
		}
	}
	return nil
}
