package supplementary

import (
	"strings"

	"github.com/bicc-isn/bicc-isn/isup"
)

// MaxDiversions is the most that the redirection counter holds (Q.763 §3.45).
const MaxDiversions = 5

// allowedWithNumber lets the caller know where the call went (Q.763 §3.6).
const allowedWithNumber = 2

// Divert turns an IAM towards a number, and adds the redirection parameters (Q.763 §3.39, §3.44, §3.45).
// It returns the parameters that tell the caller, or nil if the call has been diverted too often.
func Divert(iam *isup.Message, to string, reason isup.RedirectReason) (notice []isup.Parameter) {
	var history isup.RedirectionInformation
	if v, _ := iam.Get(isup.ParamRedirectionInformation); history.Decode(v) != nil || history.Counter == 0 {
		history = isup.RedirectionInformation{OriginalReason: reason}
	}
	if history.Counter >= MaxDiversions {
		return nil
	}
	history.Indicator, history.Reason = isup.CallDiverted, reason
	history.Counter++

	var called isup.CalledNumber
	v, _ := iam.Get(isup.ParamCalledNumber)
	_ = called.Decode(v) // the call has been routed by it
	served := isup.OriginalCalledNumber{Nature: called.Nature, Plan: isup.PlanE164, Digits: called.Digits}.Append(nil)
	if !iam.Has(isup.ParamOriginalCalledNumber) {
		iam.Add(isup.ParamOriginalCalledNumber, served)
	}
	iam.Set(isup.ParamRedirectingNumber, served)
	iam.Set(isup.ParamRedirectionInformation, history.Append(nil))

	target := isup.CalledNumber{Nature: isup.NatureNational, Plan: isup.PlanE164, Digits: to}
	if digits, international := strings.CutPrefix(to, "+"); international {
		target.Nature, target.Digits = isup.NatureInternational, digits
	}
	iam.Set(isup.ParamCalledNumber, target.Append(nil))
	return []isup.Parameter{
		{Code: isup.ParamCallDiversionInformation, Value: isup.CallDiversionInformation{Notification: allowedWithNumber, Reason: reason}.Append(nil)},
		{Code: isup.ParamGenericNotification, Value: isup.NotifyCallDiverting.Append(nil)},
		{Code: isup.ParamRedirectionNumber, Value: target.Append(nil)},
	}
}
