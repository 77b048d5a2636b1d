package ss7leg

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/bicc-isn/bicc-isn/csf/internal/call"
	"github.com/bicc-isn/bicc-isn/internal/model/lending"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/isup"
)

// loan is the CICs of a trunk on which a scenario player speaks in the node's place.
type loan struct {
	lending.Terms
	trunk *Trunk
	cics  map[uint32]lentCIC
	// asked holds the CICs of the terms, and away those of them that the node has now.
	asked, away map[uint32]bool
	// returned went back at the end of a call of the peer's. The borrower may still speak on them while they are idle.
	returned map[uint32]bool
}

// lentCIC is what has passed on a lent CIC.
type lentCIC uint8

const (
	untouched lentCIC = iota
	// touched CICs are reset when they come back, since the borrower may have left them in any state.
	touched
	inCall
	// inPeersCall came with a call of the peer's. It goes back after one release and its RLC, and else stays as touched.
	inPeersCall
	releasingPeersCall
)

var errLoanEnded = errors.New("the loan has ended")

// Lend sets idle CICs aside for a borrower.
func (t *Trunk) Lend(terms lending.Terms) (lending.Loan, error) {
	if err := t.checkTerms(&terms); err != nil {
		return nil, err
	}
	l := &loan{Terms: terms, trunk: t, cics: map[uint32]lentCIC{}, away: map[uint32]bool{}, returned: map[uint32]bool{}}
	for _, r := range terms.CICs {
		for cic := uint64(r.First); cic <= uint64(r.Last); cic++ {
			l.away[uint32(cic)] = true
		}
	}
	if len(terms.CICs) == 0 {
		for _, cic := range t.circuits.HighestIdle(min(terms.Count, (t.circuits.Idle()+1)/2)) {
			l.away[cic] = true
		}
	}
	l.asked = maps.Clone(l.away)
	l.lendIdle()
	if len(l.cics) == 0 {
		return nil, errors.New("it has no idle CIC to lend among those asked for" + t.explainNoCIC())
	}
	t.loans = append(t.loans, l)
	l.Tell(lending.Event{Reach: lending.Reachable})
	return l, nil
}

func (t *Trunk) checkTerms(terms *lending.Terms) error {
	isWrongNumber := func(number string) bool { return number == "" || !isup.ValidDigits(number) }
	switch size := max(terms.Count, terms.CICs.Count()); {
	case size < 1 || size > lending.MaxCICs:
		return fmt.Errorf("a loan has 1 to %d CICs", lending.MaxCICs)
	case len(terms.CICs.Without(t.config.CICs)) > 0:
		return fmt.Errorf("it does not have every CIC of %v; its CICs are %v", terms.CICs, t.config.CICs)
	case len(terms.Numbers) > lending.MaxNumbers || slices.ContainsFunc(terms.Numbers, isWrongNumber):
		return fmt.Errorf("a loan takes the calls to at most %d numbers, each of digits", lending.MaxNumbers)
	case len(t.loans) == lending.MaxLoans:
		return fmt.Errorf("it has %d loans, which is its limit", lending.MaxLoans)
	case !t.reachable:
		return errors.New("its peer cannot be reached: " + t.unreachable)
	}
	return nil
}

// Renew lends again the recalled CICs that have become idle.
func (l *loan) Renew() {
	if l.isOpen() {
		l.lendIdle()
	}
}

func (l *loan) isOpen() bool { return slices.Contains(l.trunk.loans, l) }

func (l *loan) lendIdle() {
	var lent provision.CICs
	for cic := range l.away {
		if l.trunk.circuits.Lend(cic) {
			delete(l.away, cic)
			l.cics[cic] = untouched
			lent = append(lent, provision.CICRange{First: cic, Last: cic})
		}
	}
	if len(lent) > 0 {
		l.Tell(lending.Event{Lent: lent.Union(nil)})
	}
}

func (l *loan) has(cic uint32) bool {
	_, lent := l.cics[cic]
	return lent
}

// Send sends a message as it is, from its CIC on, unless it touches a CIC that is not lent.
func (l *loan) Send(wire []byte) error {
	t := l.trunk
	if !l.isOpen() {
		return errLoanEnded
	}
	if err := lending.Check(t.variant, wire, l.hasOrRegains); err != nil {
		return err
	}
	t.transmit(wire, l.follow(wire), 0)
	return nil
}

func (l *loan) hasOrRegains(cic uint32) bool {
	if l.has(cic) {
		return true
	}
	if !l.returned[cic] {
		return false
	}
	delete(l.returned, cic)
	if !l.trunk.circuits.Lend(cic) {
		l.tellRecalled(cic, "its call has ended, and it is no longer idle")
		return false
	}
	l.cics[cic] = touched
	return true
}

func (l *loan) tellRecalled(cic uint32, reason string) {
	l.Tell(lending.Event{Recalled: provision.CICs{{First: cic, Last: cic}}, Reason: reason})
}

// follow notes a message of either side whose CICs are all lent, and returns its CIC.
func (l *loan) follow(wire []byte) uint32 {
	variant := l.trunk.variant
	first, last, _ := lending.Span(variant, wire)
	var messageType isup.Type
	if len(wire) > variant.CICSize() {
		messageType = isup.Type(wire[variant.CICSize()])
	}
	if messageType == isup.RLC && l.cics[first] == releasingPeersCall {
		l.giveBack(first)
		return first
	}
	for cic := uint64(first); cic <= uint64(last); cic++ {
		l.cics[uint32(cic)] = l.cics[uint32(cic)].after(messageType)
	}
	return first
}

// outlastingCalls leave a CIC in a state that the end of its call does not undo.
var outlastingCalls = []isup.Type{isup.BLO, isup.UBL, isup.CGB, isup.CGU, isup.GRS, isup.CCR, isup.UCIC}

func (c lentCIC) after(messageType isup.Type) lentCIC {
	releases := messageType == isup.REL || messageType == isup.RSC
	switch {
	case c >= inPeersCall && slices.Contains(outlastingCalls, messageType), c == releasingPeersCall && releases:
		return touched
	case c == inPeersCall && releases:
		return releasingPeersCall
	case c == inCall && messageType == isup.RLC:
		return touched
	case messageType == isup.IAM:
		return max(c, inCall)
	}
	return max(c, touched)
}

func (l *loan) giveBack(cic uint32) {
	if len(l.returned) == lending.MaxCICs {
		clear(l.returned)
	}
	l.returned[cic] = true
	delete(l.cics, cic)
	l.trunk.circuits.TakeBack(cic, false)
}

// End resets the CICs that were used, and gives all back.
func (l *loan) End() {
	t := l.trunk
	t.loans = slices.DeleteFunc(t.loans, func(other *loan) bool { return other == l })
	for _, cic := range slices.Sorted(maps.Keys(l.cics)) {
		t.circuits.TakeBack(cic, l.cics[cic] != untouched)
	}
	clear(l.cics)
	t.circuits.SendQueued()
}

func (t *Trunk) endLoans(reason string) {
	for _, l := range slices.Clone(t.loans) {
		l.End()
		l.Tell(lending.Event{Ended: true, Reason: reason})
	}
}

func (t *Trunk) tellLoansOfReach() {
	news := lending.Event{Reach: lending.Reachable}
	if !t.reachable {
		news = lending.Event{Reach: lending.Unreachable, Reason: t.unreachable}
	}
	for _, l := range t.loans {
		l.Tell(news)
	}
}

// acknowledgements answer the procedures of CIC supervision.
var acknowledgements = []isup.Type{isup.RLC, isup.GRA, isup.BLA, isup.UBA, isup.CGBA, isup.CGUA, isup.CQR}

// giveToBorrower reports whether a message is no concern of the node's. One for
// lent CICs and others too is the node's, as is the answer to a procedure of its own.
func (t *Trunk) giveToBorrower(m *isup.Message, wire []byte) bool {
	if slices.Contains(acknowledgements, m.Type) && t.circuits.AwaitsAcknowledgement(m.CIC) {
		return false
	}
	for _, l := range t.loans {
		if m.Type == isup.IAM && !l.takesCall(m) {
			continue
		}
		if lending.Check(t.variant, wire, l.has) == nil {
			t.trace(wire, 0, false, false)
			l.follow(wire)
			l.Tell(lending.Event{Message: wire})
			return true
		}
	}
	return false
}

// takesCall decides on an IAM. A call that is not for the borrower gets its CIC
// back, unless it has lost a dual seizure: the peer's other calls must go on.
func (l *loan) takesCall(iam *isup.Message) bool {
	circuits, cic := l.trunk.circuits, iam.CIC
	isAwaited := l.awaits(iam)
	switch {
	case !l.has(cic):
		if isAwaited && len(l.cics) < lending.MaxCICs && circuits.Lend(cic) {
			l.cics[cic] = inPeersCall
		}
		return l.has(cic)
	case isAwaited || l.cics[cic] == inCall && circuits.Controls(cic):
		return true
	}
	if l.asked[cic] {
		l.away[cic] = true
	}
	delete(l.cics, cic)
	circuits.TakeBack(cic, false)
	l.tellRecalled(cic, "the device has seized it for another call")
	return false
}

// awaits reports whether an IAM is for one of the loan's numbers, with or without a trunk prefix or a country code.
func (l *loan) awaits(iam *isup.Message) bool {
	const natureMask, longestCountryCode = 0x7f, 3 // Q.763 §3.9, E.164
	digits, _ := call.Called(iam)
	digits = strings.TrimLeft(digits, "0")
	value, _ := iam.Get(isup.ParamCalledNumber)
	isInternational := len(value) > 0 && isup.Nature(value[0]&natureMask) == isup.NatureInternational
	return slices.ContainsFunc(l.Numbers, func(number string) bool {
		prefix, ends := strings.CutSuffix(digits, strings.TrimLeft(number, "0"))
		return ends && (prefix == "" || isInternational && len(prefix) <= longestCountryCode)
	})
}
