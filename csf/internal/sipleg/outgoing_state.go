package sipleg

import "github.com/bicc-isn/bicc-isn/csf/internal/fsm"

// addressState says whether an INVITE is due, and whether the called number can
// still grow (Q.1912.5 §7.1, §7.2).
type addressState uint8

const (
	// awaitingDigits collects an en bloc number, or follows an INVITE of an overlap.
	awaitingDigits addressState = iota
	// inviteDue still takes digits while it waits for continuity.
	inviteDue
	lastInviteDue
	// lateInviteDue follows the end of TOIW1, and sends an early ACM with its INVITE.
	lateInviteDue
	addressSent
)

var addressStates = fsm.Table[addressState]{Machine: "SIP address signalling", States: []fsm.State[addressState]{
	awaitingDigits: {Name: "awaiting-digits", Next: []addressState{inviteDue, lastInviteDue, lateInviteDue, addressSent}},
	inviteDue:      {Name: "invite-due", Next: []addressState{awaitingDigits, lastInviteDue, addressSent}},
	lastInviteDue:  {Name: "last-invite-due", Next: []addressState{addressSent}},
	lateInviteDue:  {Name: "late-invite-due", Next: []addressState{addressSent}},
	addressSent:    {Name: "address-sent", Next: []addressState{lastInviteDue}},
}}

func (l *Leg) setAddress(next addressState) { addressStates.Enter(&l.out.address, next, l) }

func (o *outgoing) inviteIsDue() bool { return o.address.In(inviteDue, lastInviteDue, lateInviteDue) }

func (o *outgoing) takesDigits() bool { return o.address.In(awaitingDigits, inviteDue) }

// closeAddress ignores any further digits.
func (l *Leg) closeAddress() {
	switch l.out.address.State() {
	case awaitingDigits:
		l.setAddress(addressSent)
	case inviteDue:
		l.setAddress(lastInviteDue)
	}
}

// inviteAgain asks for another INVITE with the same number.
func (l *Leg) inviteAgain() {
	if l.out.takesDigits() {
		l.setAddress(inviteDue)
	} else {
		l.setAddress(lastInviteDue)
	}
}

// progressState is what the caller has been told (Q.1912.5 §7.3).
type progressState uint8

const (
	beforeACM progressState = iota
	acmSent
	alerting
)

var progressStates = fsm.Table[progressState]{Machine: "outgoing SIP call", States: []fsm.State[progressState]{
	beforeACM: {Name: "before-acm", Next: []progressState{acmSent}},
	acmSent:   {Name: "acm-sent", Next: []progressState{alerting}},
	alerting:  {Name: "alerting"},
}}

func (l *Leg) setProgress(next progressState) { progressStates.Enter(&l.out.progress, next, l) }

// preconditionState is the use of preconditions in our INVITE (Q.1912.5 §7.1 B and D).
type preconditionState uint8

const (
	withoutPreconditions preconditionState = iota
	withPreconditions
	// confirmationOwed has offered ours as unmet, so an UPDATE must follow continuity.
	confirmationOwed
	// preconditionsFailed has had 580 for that UPDATE (Q.1912.5 §7.7.6.2.2).
	preconditionsFailed
)

var preconditionStates = fsm.Table[preconditionState]{Machine: "SIP preconditions", States: []fsm.State[preconditionState]{
	withoutPreconditions: {Name: "unused", Next: []preconditionState{withPreconditions, preconditionsFailed}},
	withPreconditions:    {Name: "used", Next: []preconditionState{confirmationOwed, withoutPreconditions, preconditionsFailed}},
	confirmationOwed:     {Name: "confirmation-owed", Next: []preconditionState{withPreconditions, withoutPreconditions, preconditionsFailed}},
	preconditionsFailed:  {Name: "failed"},
}}

func (l *Leg) setPreconditions(next preconditionState) {
	preconditionStates.Enter(&l.out.preconditions, next, l)
}

func (o *outgoing) usesPreconditions() bool {
	return o.preconditions.In(withPreconditions, confirmationOwed)
}
