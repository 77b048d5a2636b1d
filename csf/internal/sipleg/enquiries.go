package sipleg

import (
	"github.com/bicc-isn/bicc-isn/csf/internal/call"
	"github.com/bicc-isn/bicc-isn/csf/internal/sipmap"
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
	case isup.LOP:
		answer = loopPreventionResponse(scratch, m)
	case isup.FAR:
		answer = facilityReject(scratch, m)
	case isup.FAC:
		if refusal, asked := sipmap.ReverseChargingRefusal(m); asked {
			answer = scratch.Message(isup.FAC)
			answer.Add(isup.ParamRemoteOperations, refusal)
		}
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

// loopPreventionResponse says "insufficient information" (Q.763 §3.67).
func loopPreventionResponse(scratch *call.Scratch, request *isup.Message) *isup.Message {
	const isResponse = 0x01
	if v, _ := request.Get(isup.ParamLoopPrevention); len(v) > 0 && v[0]&isResponse != 0 {
		return nil
	}
	lop := scratch.Copy(request)
	lop.Set(isup.ParamLoopPrevention, []byte{isResponse})
	return lop
}

// facilityReject refuses user-to-user service 3 (Q.1912.5 §B.21).
func facilityReject(scratch *call.Scratch, far *isup.Message) *isup.Message {
	const notProvided = 1
	facility, _ := far.Get(isup.ParamFacilityIndicator)
	frj := scratch.WithCause(isup.FRJ, isup.Cause{Value: isup.CauseFacilityRejected, Location: isup.LocationBeyondInterworking})
	frj.Add(isup.ParamFacilityIndicator, facility)
	frj.Add(isup.ParamUserToUserIndicators, isup.UserToUserIndicators{Response: true, Service3: notProvided}.Append(nil))
	return frj
}
