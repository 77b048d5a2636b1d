package player

import (
	"slices"

	"github.com/bicc-isn/bicc-isn/isup"
)

// acknowledgements answer the requests whose parameters they repeat.
var acknowledgements = map[isup.Type]isup.Type{
	isup.RSC: isup.RLC, isup.CGB: isup.CGBA, isup.CGU: isup.CGUA, isup.BLO: isup.BLA, isup.UBL: isup.UBA, isup.UPT: isup.UPA,
}

// supervisionTypes lists what is answered even on a case's CIC, unless a step expects it.
var supervisionTypes = []isup.Type{isup.GRS, isup.CGB, isup.CGU, isup.CQM, isup.BLO, isup.UBL, isup.UPT}

// replyTo returns what a well-behaved peer without calls would answer, or nil.
func (t *trunk) replyTo(m *isup.Message) *isup.Message {
	reply := &isup.Message{CIC: m.CIC}
	group, hasGroup := rangeOf(m)
	switch ack, ok := acknowledgements[m.Type]; {
	case ok:
		reply.Type, reply.Params = ack, slices.Clone(m.Params)
	case m.Type == isup.REL:
		reply.Type = isup.RLC
	case m.Type == isup.IAM:
		return release(m.CIC, isup.CauseCallRejected)
	case m.Type == isup.GRS && hasGroup:
		reply.Type = isup.GRA
		reply.Add(isup.ParamRangeAndStatus, isup.RangeAndStatus{Range: group.Range, HasStatus: true}.Append(nil))
	case m.Type == isup.CQM && hasGroup:
		reply.Type = isup.CQR
		reply.Add(isup.ParamRangeAndStatus, []byte{group.Range})
		reply.Add(isup.ParamCircuitState, t.states(m.CIC, group.Range).Append(nil))
	default:
		return nil
	}
	return reply
}

func rangeOf(m *isup.Message) (group isup.RangeAndStatus, ok bool) {
	value, _ := m.Get(isup.ParamRangeAndStatus)
	err := group.Decode(value)
	return group, err == nil
}

func release(cic uint32, cause isup.CauseValue) *isup.Message {
	m := &isup.Message{Type: isup.REL, CIC: cic}
	m.Add(isup.ParamCause, isup.Cause{Value: cause}.Append(nil))
	return m
}

func (t *trunk) states(first uint32, extent uint8) (states isup.CircuitStates) {
	for n := range uint32(extent) + 1 {
		state := isup.CircuitState{Call: isup.CircuitIdle}
		switch c := t.circuits[first+n]; {
		case c != nil && c.busy && c.calling:
			state.Call = isup.CircuitOutgoingBusy
		case c != nil && c.busy:
			state.Call = isup.CircuitIncomingBusy
		}
		if t.cics.blocked[first+n] {
			state.Maintenance = isup.RemotelyBlocked
		}
		states = append(states, state)
	}
	return states
}
