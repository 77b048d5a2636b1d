package line

import (
	"fmt"
	"slices"

	"github.com/bicc-isn/bicc-isn/csf/internal/call"
	"github.com/bicc-isn/bicc-isn/csf/internal/supplementary"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/isup"
)

// divertsAtOnce diverts a call that is not to ring, and keeps the setup of one that may be diverted later.
func (l *Called) divertsAtOnce(setup *call.Setup) bool {
	config := &l.line.config
	busy := l.line.calls > 1 || isup.CauseValue(config.Release) == isup.CauseUserBusy
	switch {
	case config.DivertTo == "":
	case config.DivertWhen == provision.DivertNoReply:
		l.kept = &call.Setup{Codecs: slices.Clone(setup.Codecs), AwaitContinuity: setup.AwaitContinuity, Method: setup.Method}
		l.kept.IAM.CopyFrom(&setup.IAM)
	case config.DivertWhen != provision.DivertBusy:
		l.divert(setup, isup.RedirectUnconditional)
		return true
	case busy:
		l.divert(setup, isup.RedirectBusy)
		return true
	}
	return false
}

func (l *Called) divert(setup *call.Setup, reason isup.RedirectReason) {
	iam := l.Switch().Scratch.Copy(&setup.IAM)
	if notice := supplementary.Divert(iam, l.line.config.DivertTo, reason); notice != nil {
		l.Divert(iam, call.Setup{Codecs: setup.Codecs, AwaitContinuity: setup.AwaitContinuity, COT: setup.COT, Method: setup.Method}, notice)
	} else {
		l.hangUp(isup.CauseCallRejected, fmt.Sprintf("line %q diverts calls, and this one has been diverted %d times already",
			l.line.config.Name, supplementary.MaxDiversions))
	}
	l.finish()
}
