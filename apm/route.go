package apm

// Node is what a node knows of itself, for one context of one call.
type Node struct {
	// Supports says that the node has a user for the context.
	Supports bool
	// End says that the data can go no further: the call ends here, or goes on in
	// a protocol without application transport (Q.765 §3.4).
	End bool
	// PassOn says that the node has already taken the part of a transit node for
	// the context. A node does so for an APM '98 user whose data came in an IAM
	// addressed to another node (Q.765 §10.2.2.1).
	PassOn bool
	// Address is the node's own, for explicit addressing.
	Address Address
}

// Disposition is what a node does with a received parameter.
type Disposition uint8

// The dispositions.
const (
	Deliver Disposition = iota // give it to the call's Reassembler, and the result to the user
	Transit                    // send it on unchanged
	Refuse                     // act on Parameter.Unidentified
	Ignore                     // drop it: the first segment of its sequence was refused
)

// Route applies Q.765 §10.2.2 to a received parameter. Every node supports UCEH and
// EUCEH; which UCEH notifications to send on is decided one by one (Q.765 §13.4.1).
func (p *Parameter) Route(n Node) Disposition {
	supported := n.Supports || p.Context == UCEH || p.Context == EUCEH
	addressed := len(p.Destination) == 0 || p.Destination.Equal(n.Address)
	switch {
	case n.PassOn && !n.End:
		return Transit
	case supported && addressed:
		return Deliver
	case !n.End:
		return Transit
	case p.Subsequent:
		return Ignore
	}
	return Refuse
}

// Unidentified returns the fault of a parameter that [Parameter.Route] refused.
func (p *Parameter) Unidentified() *Fault {
	return p.fault(UnidentifiedContext, "this node has no user for the context, or is not the one addressed")
}
