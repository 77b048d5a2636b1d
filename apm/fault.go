package apm

import (
	"bytes"
	"fmt"
	"slices"
)

// Reason says why data was not delivered (Q.765 §14 c). Zero is "no information".
type Reason uint8

// The reasons.
const (
	UnidentifiedContext Reason = 1 // also an addressing error
	ReassemblyError     Reason = 2
)

func (r Reason) String() string {
	switch r {
	case 0:
		return "no information"
	case UnidentifiedContext:
		return "unidentified context or addressing error"
	case ReassemblyError:
		return "reassembly error"
	}
	return fmt.Sprintf("spare %d", uint8(r))
}

// Fault is data that this node could not deliver: the APM_UCEH_Error primitive
// (Q.765 table 28). If ReleaseCall is set, release the call with [Fault.Cause]; give it
// to [Notify] first in any case (Q.765 §13.4.2).
type Fault struct {
	Context Context
	Instructions
	Origin Address
	Reason Reason
	Detail string // what happened, for a log
}

func (p *Parameter) fault(reason Reason, detail string) *Fault {
	return &Fault{Context: p.Context, Instructions: p.Instructions, Origin: bytes.Clone(p.Origin), Reason: reason, Detail: detail}
}

func (f *Fault) String() string { return fmt.Sprintf("%v: %v: %s", f.Context, f.Reason, f.Detail) }

// Cause returns the Q.850 cause to release the call with (§7.2.3.3.3).
func (f *Fault) Cause() uint8 {
	const notImplemented, protocolError = 79, 111
	if f.Reason == UnidentifiedContext {
		return notImplemented
	}
	return protocolError
}

// Notify returns the parameters to send back for the faults that ask for a
// notification (Q.765 §13.4.2): one of context UCEH for those without an originating
// address, and one of context EUCEH from self to each such address.
func Notify(self Address, faults ...*Fault) []Parameter {
	var out []Parameter
	for _, f := range faults {
		if f == nil || !f.SendNotification {
			continue
		}
		i := slices.IndexFunc(out, func(p Parameter) bool { return bytes.Equal(p.Destination, f.Origin) })
		if i < 0 {
			i, out = len(out), append(out, NewUCEH())
			if len(f.Origin) > 0 {
				out[i].Context, out[i].Origin, out[i].Destination = EUCEH, self, f.Origin
			}
		}
		out[i].Data = Notification{f.Context, f.Reason}.Append(out[i].Data)
	}
	return out
}

// NewUCEH returns a parameter of context UCEH with these notifications. A transit
// node uses it to send on those for contexts that it does not serve (Q.765 §13.4.1).
func NewUCEH(notifications ...Notification) Parameter {
	p := Parameter{Context: UCEH, Instructions: Instructions{ReleaseCall: true}}
	for _, n := range notifications {
		p.Data = n.Append(p.Data)
	}
	return p
}

// Notification tells a sender that its data was not delivered. The data of a
// UCEH or EUCEH parameter is a run of them (Q.765 §14).
type Notification struct {
	Context Context
	Reason  Reason
}

// Usable reports whether n names a context and has a defined reason. Any other
// is only logged (Q.765 §13.4.3, §13.4.4).
func (n Notification) Usable() bool { return n.Context != 0 && n.Reason <= ReassemblyError }

// Append appends the notification (figure 11).
func (n Notification) Append(dst []byte) []byte {
	return append(n.Context.append(dst), byte(n.Reason)|lastOctet)
}

// DecodeNotifications appends the notifications in b to dst. With an error, it
// returns those before the fault.
func DecodeNotifications(dst []Notification, b []byte) ([]Notification, error) {
	for len(b) > 0 {
		context, rest, ok := cutContext(b)
		if !ok || len(rest) == 0 {
			return dst, fmt.Errorf("%w: a notification is not a context and a reason", ErrMalformed)
		}
		dst, b = append(dst, Notification{context, Reason(rest[0] & lowBits)}), rest[1:]
	}
	return dst, nil
}
