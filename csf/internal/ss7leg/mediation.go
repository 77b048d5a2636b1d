package ss7leg

import (
	"github.com/bicc-isn/bicc-isn/batase"
	"github.com/bicc-isn/bicc-isn/csf/internal/call"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/isup"
)

// mediation is the path of a call mediation node, which has no bearer (Q.765.5
// §3.2). It does not serve the BAT context, so that data transits like any other.
type mediation struct{ leg *Leg }

func (m mediation) accept(iam *isup.Message, _ *batase.Data) { m.leg.dial(iam, call.Setup{}) }

func (mediation) offer(*call.Setup) *batase.Data { return nil }
func (mediation) receive(*batase.Data)           {}
func (mediation) progressing()                   {}
func (mediation) handle(*call.Event)             {}
func (mediation) bearerEvent(bearer.Event)       {}
func (mediation) ready() bool                    { return true }
func (mediation) describe(*callinfo.Side)        {}
func (mediation) stop()                          {}
