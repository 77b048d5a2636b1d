package provision

import "time"

// Timer names a row of the timer table.
type Timer uint8

// The timers of call control.
const (
	T1 Timer = iota
	T5
	T6
	T7
	T8
	T9
	T12
	T13
	T14
	T15
	T16
	T17
	T18
	T19
	T20
	T21
	T22
	T23
	T24
	T27
	T28
	T34
	T35
	TReassembly
	TIPBCP
	TBearer
	TCodec
	TSignal
	TOutage
	TAudit
	TCongestion
	TDrain
	TOIW1
	TOIW2
	TOIW3
	TSIP1
	TSIP2
	TSIP4
	T4
	T25
	T26
	TimerCount
)

// TimerSpec is a row of the timer table. A value outside Min and Max is
// allowed with a warning, because labs shorten timers.
type TimerSpec struct {
	Name              string
	Default, Min, Max time.Duration
	Description       string
}

const (
	ms  = time.Millisecond
	sec = time.Second
	mn  = time.Minute
)

// TimerTable serves call control, validation and the manual.
var TimerTable = [TimerCount]TimerSpec{
	T1:          {"t1", 15 * sec, 15 * sec, 60 * sec, "REL awaits RLC; REL is repeated"},
	T5:          {"t5", 5 * mn, 5 * mn, 15 * mn, "The first REL awaits RLC; the CIC is reset"},
	T6:          {"t6", 60 * sec, 10 * sec, 120 * sec, "SUS from the network awaits RES; the call is released"},
	T7:          {"t7", 25 * sec, 20 * sec, 30 * sec, "IAM or SAM awaits ACM; the call is released"},
	T8:          {"t8", 12 * sec, 10 * sec, 15 * sec, "IAM awaits COT; the call is released"},
	T9:          {"t9", 120 * sec, 90 * sec, 180 * sec, "ACM awaits the answer; the call is released"},
	T12:         {"t12", 15 * sec, 15 * sec, 60 * sec, "BLO awaits BLA; BLO is repeated"},
	T13:         {"t13", 5 * mn, 5 * mn, 15 * mn, "The first BLO awaits BLA; a warning, then slower repeats"},
	T14:         {"t14", 15 * sec, 15 * sec, 60 * sec, "UBL awaits UBA; UBL is repeated"},
	T15:         {"t15", 5 * mn, 5 * mn, 15 * mn, "The first UBL awaits UBA; a warning, then slower repeats"},
	T16:         {"t16", 15 * sec, 15 * sec, 60 * sec, "RSC awaits RLC; RSC is repeated"},
	T17:         {"t17", 5 * mn, 5 * mn, 15 * mn, "The first RSC awaits RLC; a warning, then slower repeats"},
	T18:         {"t18", 15 * sec, 15 * sec, 60 * sec, "CGB awaits CGBA; CGB is repeated"},
	T19:         {"t19", 5 * mn, 5 * mn, 15 * mn, "The first CGB awaits CGBA; a warning, then slower repeats"},
	T20:         {"t20", 15 * sec, 15 * sec, 60 * sec, "CGU awaits CGUA; CGU is repeated"},
	T21:         {"t21", 5 * mn, 5 * mn, 15 * mn, "The first CGU awaits CGUA; a warning, then slower repeats"},
	T22:         {"t22", 15 * sec, 15 * sec, 60 * sec, "GRS awaits GRA; GRS is repeated"},
	T23:         {"t23", 5 * mn, 5 * mn, 15 * mn, "The first GRS awaits GRA; a warning, then slower repeats"},
	T24:         {"t24", 2 * sec, 100 * ms, 2 * sec, "An ISUP check tone awaits its return; the check has failed"},
	T27:         {"t27", 4 * mn, 4 * mn, 15 * mn, "A failed or repeated ISUP continuity check awaits its end; the CIC is reset"},
	T28:         {"t28", 10 * sec, 10 * sec, 10 * sec, "CQM awaits CQR; the query is given up"},
	T34:         {"t34", 3 * sec, 2 * sec, 4 * sec, "A segmented message awaits SGM; the call goes on without it"},
	T35:         {"t35", 15 * sec, 15 * sec, 20 * sec, "A short number awaits more digits; the call is routed or released"},
	TReassembly: {"reassembly", 15 * sec, 10 * sec, 18 * sec, "T-reass: a first APP segment awaits the last; a reassembly error"},
	TIPBCP:      {"ipbcp", 5 * sec, 1 * sec, 30 * sec, "An IPBCP Request awaits its answer; the set-up or the codec change fails"},
	TBearer:     {"bearer", 15 * sec, 5 * sec, 60 * sec, "A bearer set-up awaits the peer's next step; the call is released"},
	TCodec:      {"codec", 10 * sec, 5 * sec, 30 * sec, "A codec modification or negotiation awaits its answer; the old codec stays"},
	TSignal:     {"signal", 5 * sec, 1 * sec, 30 * sec, "A signal awaits its acknowledgement; it counts as refused"},
	TOutage:     {"outage", 30 * sec, 1 * sec, 60 * mn, "Answered calls await the return of an unreachable trunk; they are released"},
	TAudit:      {"audit", 10 * mn, 1 * mn, 24 * time.Hour, "Between CQM audits of answered and blocked CICs"},
	TCongestion: {"congestion", 2 * sec, 100 * ms, 60 * sec, "A peer's congestion level holds; it falls by one"},
	TDrain:      {"drain", 10 * sec, 1 * sec, 60 * mn, "A stopping node awaits the end of its calls; they are released"},
	TOIW1:       {"toiw1", 4 * sec, 4 * sec, 6 * sec, "A number awaits its end before INVITE is sent (Q.1912.5 table 41)"},
	TOIW2:       {"toiw2", 4 * sec, 4 * sec, 14 * sec, "INVITE awaits ringing; an early ACM is sent"},
	TOIW3:       {"toiw3", 4 * sec, 4 * sec, 6 * sec, "A 484 awaits more digits; the call is released"},
	TSIP1:       {"sip_t1", 500 * ms, 100 * ms, 5 * sec, "SIP's estimate of the round trip (RFC 3261 §17.1.1.1)"},
	TSIP2:       {"sip_t2", 4 * sec, 1 * sec, 40 * sec, "SIP's longest interval between repeats"},
	TSIP4:       {"sip_t4", 5 * sec, 1 * sec, 30 * sec, "How long a SIP message may stay in the network"},
	T4:          {"t4", 5 * mn, 5 * mn, 15 * mn, "UPT awaits any message from the peer; UPT is repeated"},
	T25:         {"t25", 2 * sec, 1 * sec, 10 * sec, "A failed ISUP continuity check awaits its first recheck; CCR is sent"},
	T26:         {"t26", 1 * mn, 1 * mn, 3 * mn, "A failed recheck awaits the next; CCR is sent"},
}

// Timers holds a node's timer values. Zero stands for the default.
type Timers [TimerCount]time.Duration

// Get returns a timer's value.
func (t *Timers) Get(id Timer) time.Duration {
	if d := t[id]; d != 0 {
		return d
	}
	return TimerTable[id].Default
}
