// Package lending is what call control and the admin port say to each other of
// CICs that a scenario player has borrowed.
package lending

import (
	"errors"
	"fmt"

	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/isup"
)

// The limits of loans.
const (
	MaxCICs    = 1 << 16
	MaxNumbers = 16
	// MaxLoans is for one trunk.
	MaxLoans = 8
)

// Terms say what is borrowed.
type Terms struct {
	// CICs are wanted, as far as they are idle. Without any, the highest Count idle
	// ones are, but no more than half of all that are idle.
	CICs  provision.CICs
	Count int
	// Numbers make the peer's calls to them the borrower's, on whichever CIC they come.
	Numbers []string
	// Tell hears all that the borrower must know. It must not block, nor keep a message.
	Tell func(Event)
}

// Event is a message from the peer, or news. One of its parts is set.
type Event struct {
	Message []byte
	// Lent may be seized from now on, and Recalled no longer.
	Lent, Recalled provision.CICs
	// Reach is that of the peer.
	Reach Reach
	// Ended says that the loan is over.
	Ended bool
	// Reason goes with Recalled, Unreachable and Ended.
	Reason string
}

// Reach says whether the peer has become reachable or ceased to be.
type Reach uint8

// The values of Reach.
const (
	Unchanged Reach = iota
	Reachable
	Unreachable
)

// Loan is a borrower's handle. It belongs to call control's owner, as all of call control does.
type Loan interface {
	// Send sends a message as it is, from its CIC on, unless it touches a CIC that is not lent.
	Send(message []byte) error
	// Renew lends again the recalled CICs that have become idle.
	Renew()
	// End resets the CICs that were used, and gives all back.
	End()
}

// Lend sets idle CICs of a trunk aside for a scenario player, which then speaks on them in the node's place.
type Lend func(trunk string, terms Terms) (Loan, error)

// Agent is a network of call control's that takes borrowers. It keeps loans out of the exported API.
type Agent interface {
	LendWith(Lend)
}

// Span returns the first and the last CIC that a message concerns, which may be damaged.
func Span(v isup.Variant, message []byte) (first, last uint32, err error) {
	if len(message) < v.CICSize() {
		return 0, 0, errors.New("a message without a whole CIC cannot go through a running node")
	}
	var m isup.Message
	_ = m.Decode(v, message)
	last = m.CIC
	if group, ok := m.Get(isup.ParamRangeAndStatus); ok && len(group) > 0 {
		last = uint32(min(uint64(m.CIC)+uint64(group[0]), uint64(^uint32(0))))
	}
	return m.CIC, last, nil
}

// Check refuses a message that concerns a CIC for which isLent is false.
func Check(v isup.Variant, message []byte, isLent func(cic uint32) bool) error {
	first, last, err := Span(v, message)
	for cic := uint64(first); err == nil && cic <= uint64(last); cic++ {
		if !isLent(uint32(cic)) {
			err = fmt.Errorf("the message concerns CIC %d, which the node has not lent", cic)
		}
	}
	return err
}
