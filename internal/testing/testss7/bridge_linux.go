package testss7

import (
	"encoding/binary"
	"slices"
	"sync"

	"github.com/bicc-isn/bicc-isn/internal/net/sigtran"
)

const (
	sioManagement, sioTest, sioISUP = 0x80, 0x81, 0x85
	sltm, slta, tra                 = 0x11, 0x21, 0x17
)

func (s *Peer) frame(body ...byte) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if isMSU := len(body) > 2; isMSU {
		s.forward = (s.forward + 1) & 0x7f
	}
	header := []byte{0x80 | s.backward, 0x80 | s.forward, byte(min(len(body), 63))}
	_, _ = s.link.Write(slices.Concat(header, body, []byte{0, 0})) // it fails only once the test has ended
}

func (s *Peer) msu(sio byte, payload ...byte) {
	const label = 2 | 1<<14
	s.frame(append(binary.LittleEndian.AppendUint32([]byte{sio}, label), payload...)...)
}

func (s *Peer) serveMTP() {
	const emergencyAlignment = 2
	var inService sync.Once
	for unit := make([]byte, 512); ; {
		size, err := s.link.Read(unit)
		if err != nil {
			return
		}
		switch body := unit[3 : size-2]; len(body) {
		case 0:
			inService.Do(func() { s.frame() })
		case 1, 2:
			s.frame(emergencyAlignment)
		default:
			s.mu.Lock()
			s.backward = unit[1] & 0x7f
			s.mu.Unlock()
			s.frame()
			s.serveMSU(body[0], slices.Clone(body[5:]))
		}
	}
}

func (s *Peer) serveMSU(sio byte, payload []byte) {
	switch {
	case sio == sioISUP:
		s.fromDriver <- payload
	case sio == sioTest && payload[0] == sltm:
		s.msu(sioTest, append([]byte{slta}, payload[1:]...)...)
		s.msu(sioTest, payload...)
	case sio == sioManagement && payload[0] == tra:
		s.msu(sioManagement, tra)
	}
}

func (s *Peer) carryISUP() {
	for {
		select {
		case <-s.ctx.Done():
			return
		case message := <-s.fromDriver:
			s.Crossing.RLock()
			_ = s.far.Send(uint32(message[0]), message) // a loss shows as a missing answer
			s.stack.Flush()
			s.Crossing.RUnlock()
		case <-s.stack.Ready():
			s.Crossing.RLock()
			for _, in := range s.stack.Receive() {
				if in.Kind == sigtran.Message {
					s.msu(sioISUP, in.Payload...)
				}
			}
			s.Crossing.RUnlock()
		}
	}
}
