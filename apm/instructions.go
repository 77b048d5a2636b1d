package apm

// Instructions tell a node what to do if it cannot deliver the data: the
// application transport instruction indicators (Q.763 §3.82 c).
type Instructions struct {
	ReleaseCall      bool
	SendNotification bool
}

// Stricter returns the instructions that a message with both i and other calls
// for (Q.765 §9.2).
func (i Instructions) Stricter(other Instructions) Instructions {
	return Instructions{i.ReleaseCall || other.ReleaseCall, i.SendNotification || other.SendNotification}
}

// ParameterCompatibility returns the instruction octet for APP in a message's
// parameter compatibility information (table II.1, option b).
func (i Instructions) ParameterCompatibility() byte {
	const elseDiscardParameter = 0x40
	return i.compatibility(elseDiscardParameter)
}

// MessageCompatibility returns the message compatibility information of an APM
// or PRI message (table II.2, option b).
func (i Instructions) MessageCompatibility() byte {
	const elseDiscardMessage = 0x10
	return i.compatibility(elseDiscardMessage)
}

// compatibility says "pass on", and where that is not possible, release or discard.
func (i Instructions) compatibility(discard byte) byte {
	const sendNotification = 0x04
	octet := byte(lastOctet)
	if !i.ReleaseCall {
		octet |= discard
	}
	if i.SendNotification {
		octet |= sendNotification
	}
	return octet
}
