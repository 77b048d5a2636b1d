package sipleg

import (
	"github.com/bicc-isn/bicc-isn/csf/internal/call"
	"github.com/bicc-isn/bicc-isn/isup"
)

// enquiries answers the requests that profiles A and B cannot pass on, since
// whoever asks waits for an answer.
type enquiries struct{ noService }

func (enquiries) relayed(l *Leg, m *isup.Message) bool {
	if l.tables.Encapsulates() {
		return false
	}
	var answer *isup.Message
	switch scratch := &l.Switch().Scratch; m.Type {
	case isup.IDR:
		answer = identificationResponse(scratch)
	case isup.INR:
		answer = information(scratch, m)
	}
	if answer != nil {
		l.Tell(call.Event{Kind: call.Relay, Message: answer})
	}
	return answer != nil
}

// identificationResponse says "MCID not included" (Q.1912.5 §B.4).
func identificationResponse(scratch *call.Scratch) *isup.Message {
	irs := scratch.Message(isup.IRS)
	irs.Add(isup.ParamMCIDResponse, []byte{0})
	return irs
}

// information says that the IAM had all that we know (Q.763 §3.28, §3.29).
func information(scratch *call.Scratch, inr *isup.Message) *isup.Message {
	const addressAsked = 0x01 // and in an INF, "not available"
	asked, _ := inr.Get(isup.ParamInformationRequestIndicators)
	if len(asked) == 0 {
		return nil
	}
	inf := scratch.Message(isup.INF)
	inf.Add(isup.ParamInformationIndicators, []byte{asked[0] & addressAsked, 0})
	return inf
}
