// Package screen has the procedures that a received ISUP message passes before
// call control acts on it: compatibility (Q.763 §3.33, §3.41), spare values
// (Q.763 annex A) and application transport (Q.765). They are the same whether it
// came on a BICC or ISUP trunk or in a SIP body (Q.1912.5 §5.4.2.1.3).
package screen

import (
	"fmt"

	"github.com/bicc-isn/bicc-isn/apm"
	"github.com/bicc-isn/bicc-isn/csf/internal/call"
	"github.com/bicc-isn/bicc-isn/isup"
)

// reassemblyBudget bounds the unfinished APP sequences of a whole node.
const reassemblyBudget = 32 << 20

// Shared is what the procedures of all of a node's calls have in common.
type Shared struct {
	sw     *call.Switch
	budget *apm.Budget
	// instructions is reused from message to message.
	instructions isup.ParameterCompatibility
}

// NewShared returns it for a node without calls.
func NewShared(sw *call.Switch) *Shared {
	return &Shared{sw: sw, budget: apm.NewBudget(reassemblyBudget)}
}

// ReassemblyBytes returns the memory of unfinished APP sequences.
func (s *Shared) ReassemblyBytes() int { return s.budget.Used() }

// Link is what the procedures need of the leg that they serve.
type Link interface {
	TrunkName() string
	// SendToPeer sends a CFN or an APM.
	SendToPeer(*isup.Message)
	// DiscardCall ends an incoming call whose IAM asks to be discarded.
	DiscardCall(cause isup.CauseValue, reason string)
	CountMalformed()
	// ServesBAT reports whether the leg acts on BAT data itself.
	ServesBAT() bool
	// ReassemblyExpired says that T-reass has ended a sequence.
	ReassemblyExpired()
}

// Procedures screen the messages of one leg's peer.
type Procedures struct {
	side   *call.Side
	link   Link
	shared *Shared
	apps   *applications
}

// For returns the procedures of a leg.
func (s *Shared) For(side *call.Side, link Link) Procedures {
	return Procedures{side: side, link: link, shared: s}
}

// Passes removes the parameters that must go from a message of a known type,
// and reports whether the message goes on. The call must have its route.
func (s *Procedures) Passes(m *isup.Message) bool {
	return s.screenParameters(m) && s.screenValues(m)
}

// peer begins a reason with who did it.
func (s *Procedures) peer(format string, args ...any) string {
	return fmt.Sprintf("the peer on trunk %q ", s.link.TrunkName()) + fmt.Sprintf(format, args...)
}
