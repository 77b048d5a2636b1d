package nbup

import (
	"fmt"
	"math/bits"
	"time"
)

const (
	// A first request often finds the peer's bearer not yet connected, so repeats
	// start soon and slow down.
	firstRepeat   = 100 * time.Millisecond
	slowestRepeat = 500 * time.Millisecond
	// ProcedureTimeout is how long a procedure is repeated.
	ProcedureTimeout = 6 * time.Second
)

// Error causes (TS 25.415 §6.6.3.24).
const (
	causePayloadCRC       = 1
	causeUnknownProcedure = 5
	causeUnexpectedProc   = 18
	causeInitialisation   = 42
	causeRateControl      = 45
	causeNoTimeAlignment  = 47
	causeVersion          = 49
)

// Sender carries a session's control frames.
type Sender interface{ SendControl(*Frame) }

// Session is one end of a user plane. It answers the peer's procedures, and
// runs one of its own at a time. Times count from any fixed moment.
type Session struct {
	Sender Sender
	// Table is valid while Ready.
	Table Table
	// PeerBarred has a bit for each RFCI that the peer asks us not to send.
	PeerBarred uint64
	// Complaint is the peer's last refusal or error event, in words.
	Complaint string

	ready    bool
	version  uint8
	dataType PDUType
	chain    *Table // the part of a chained initialisation that has come
	barred   uint64 // what we ask the peer not to send

	// Our procedure, which is running unless repeatAt is zero.
	request          Frame
	numbered         uint8
	repeatAt, giveUp time.Duration
	interval         time.Duration

	answer        Frame
	answerPayload [1 + MaxRFCIs/8]byte
}

// Ready reports whether data frames can pass.
func (s *Session) Ready() bool { return s.ready }

// DataType returns the type of the data frames to send.
func (s *Session) DataType() PDUType { return s.dataType }

// Version returns the mode version agreed on.
func (s *Session) Version() int { return int(s.version) + 1 }

// Initialise announces RFCIs for the combinations given, highest rate first.
func (s *Session) Initialise(offer []Combination, now time.Duration) {
	s.ready, s.Table, s.version, s.dataType = false, Table{}, 0, DataWithCRC
	s.barred, s.PeerBarred, s.Complaint = 0, 0, ""
	for rfci, c := range offer {
		s.Table.set(uint8(rfci), c.bits())
	}
	if s.request.Payload == nil {
		s.request.Payload = make([]byte, 0, 80)
	}
	// An initialisation that is not chained always has the number 0.
	s.numbered = 0
	s.start(Initialisation, appendInitialisation(s.request.Payload[:0], offer), now)
}

// Bar asks the peer not to send some RFCIs, unless it has been asked that already.
func (s *Session) Bar(barred uint64, now time.Duration) {
	if !s.ready || barred == s.barred {
		return
	}
	s.barred = barred
	s.start(RateControl, s.Table.appendBarred(s.request.Payload[:0], barred), now)
	if s.version == 0 { // version 1 does not acknowledge rate control
		s.repeatAt = 0
	}
}

func (s *Session) start(p Procedure, payload []byte, now time.Duration) {
	s.request = Frame{Type: Control, Number: s.numbered & 3, Version: s.version, Procedure: p, Payload: payload}
	s.numbered++
	s.interval, s.repeatAt, s.giveUp = firstRepeat, now+firstRepeat, now+ProcedureTimeout
	s.Sender.SendControl(&s.request)
}

// Deadline returns when Tick is due, or zero.
func (s *Session) Deadline() time.Duration { return s.repeatAt }

// Tick repeats a request that is due. It reports, once, that an initialisation has failed.
func (s *Session) Tick(now time.Duration) (failed bool) {
	switch {
	case s.repeatAt == 0 || now < s.repeatAt:
	case now >= s.giveUp:
		s.repeatAt = 0
		return s.request.Procedure == Initialisation
	default:
		s.interval = min(2*s.interval, slowestRepeat)
		s.repeatAt = now + s.interval
		s.Sender.SendControl(&s.request)
	}
	return false
}

// Receive handles a control frame, and reports whether it brought a new table.
func (s *Session) Receive(f *Frame) (tableIsNew bool) {
	switch {
	case f.Role != Request:
		s.answered(f)
	case f.Procedure == ErrorEvent:
		if !f.Corrupt && len(f.Payload) > 0 {
			s.Complaint = "the peer reported " + causeText(f.Payload[0]&0x3f)
		}
	case f.Corrupt:
		s.refuse(f, causePayloadCRC)
	case f.Procedure == Initialisation:
		return s.initialised(f)
	case f.Procedure == RateControl:
		s.rateControlled(f)
	case f.Procedure == TimeAlignment:
		s.refuse(f, causeNoTimeAlignment)
	default:
		s.refuse(f, causeUnknownProcedure)
	}
	return false
}

func (s *Session) answered(f *Frame) {
	if s.repeatAt == 0 || f.Procedure != s.request.Procedure || f.Number != s.request.Number {
		return
	}
	switch {
	case f.Role == Nack && len(f.Payload) > 0: // the request is repeated when its time comes
		s.Complaint = "the peer refused with " + causeText(f.Payload[0]>>2)
	case f.Role != Ack:
	case f.Procedure == RateControl:
		s.repeatAt = 0
		if barred, ok := readBarred(f.Payload); ok {
			s.PeerBarred = barred
		}
	case versions>>f.Version&1 == 0:
		s.Complaint = fmt.Sprintf("the peer chose mode version %d, which was not offered", f.Version+1)
	default:
		s.repeatAt, s.ready, s.version, s.Complaint = 0, true, f.Version, ""
	}
}

// initialised accepts any table that is well formed. Whether it suits the codec
// cannot be judged here: after a codec change it may overtake the signalling.
func (s *Session) initialised(f *Frame) (complete bool) {
	var table Table
	if s.chain != nil && f.Number != 0 {
		table = *s.chain
	}
	in, ok := table.readInitialisation(f.Payload)
	switch {
	case !ok:
		s.refuse(f, causeInitialisation)
		return false
	case in.versions&versions == 0:
		s.refuse(f, causeVersion)
		return false
	}
	s.version = uint8(bits.Len16(in.versions&versions) - 1)
	if in.more {
		s.chain = new(table)
	} else {
		s.Table, s.dataType, s.ready = table, in.dataType, true
		s.repeatAt, s.barred, s.PeerBarred, s.Complaint = 0, 0, 0, ""
	}
	s.reply(f, Ack, nil)
	return !in.more
}

func (s *Session) rateControlled(f *Frame) {
	barred, ok := readBarred(f.Payload)
	switch {
	case !s.ready:
		s.refuse(f, causeUnexpectedProc)
	case !ok:
		s.refuse(f, causeRateControl)
	default:
		s.PeerBarred = barred
		if s.version > 0 {
			s.reply(f, Ack, s.Table.appendBarred(s.answerPayload[:0], s.barred))
		}
	}
}

func (s *Session) refuse(f *Frame, cause uint8) {
	s.reply(f, Nack, append(s.answerPayload[:0], cause<<2))
}

func (s *Session) reply(to *Frame, role Role, payload []byte) {
	s.answer = Frame{Type: Control, Role: role, Number: to.Number, Version: s.version, Procedure: to.Procedure, Payload: payload}
	s.Sender.SendControl(&s.answer)
}

var causeNames = map[uint8]string{
	0: "CRC error of frame header", causePayloadCRC: "CRC error of frame payload",
	2: "unexpected frame number", 3: "frame loss", 4: "PDU type unknown",
	causeUnknownProcedure: "unknown procedure", 6: "unknown reserved value", 7: "unknown field",
	8: "frame too short", 9: "missing fields", 16: "unexpected PDU type",
	causeUnexpectedProc: "unexpected procedure", 19: "unexpected RFCI", 20: "unexpected value",
	causeInitialisation: "initialisation failure", causeRateControl: "rate control failure",
	causeNoTimeAlignment: "time alignment not supported", causeVersion: "mode version not supported",
}

func causeText(cause uint8) string {
	if name, ok := causeNames[cause]; ok {
		return fmt.Sprintf("Nb error cause %d (%s)", cause, name)
	}
	return fmt.Sprintf("Nb error cause %d", cause)
}
