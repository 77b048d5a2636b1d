package player

import (
	"slices"
	"strings"

	"github.com/bicc-isn/bicc-isn/isup"
)

// numbers are those of a call, by which its two legs find each other among many.
type numbers struct{ called, calling string }

func numbersOf(m *isup.Message) numbers {
	digits := func(code isup.Code) string {
		value, _ := m.Get(code)
		text, _ := isup.AppendDigits(nil, code, value)
		return string(text)
	}
	return numbers{digits(isup.ParamCalledNumber), digits(isup.ParamCallingNumber)}
}

const bestLikeness = 3

// likeness says how well a call from the device fits one that the player has placed.
func (n numbers) likeness(placed numbers) (score int) {
	if differByPrefix(n.calling, placed.calling) {
		score += 2
	}
	if differByPrefix(n.called, placed.called) {
		score++
	}
	return score
}

// differByPrefix allows for a country code or a trunk prefix that the device adds or removes.
func differByPrefix(a, b string) bool {
	a, b = strings.TrimLeft(a, "+0"), strings.TrimLeft(b, "+0")
	return a != "" && b != "" && (strings.HasSuffix(a, b) || strings.HasSuffix(b, a))
}

// listenerFor returns the run for a call that the device begins with a message of a type, or nil.
// Of several, it is the oldest of those whose own call has the likest numbers.
func (p *Player) listenerFor(messageType string, incoming numbers) (best *run) {
	bestScore := -1
	for _, r := range p.listeners {
		if !r.Opens.Has(messageType) || len(r.owned) >= maxLegs {
			continue
		}
		if score := incoming.likeness(r.placed); score > bestScore {
			best, bestScore = r, score
		}
		if bestScore == bestLikeness {
			break
		}
	}
	if best == nil && p.load != nil {
		return p.load.take(messageType)
	}
	return best
}

// adopt takes a leg that the device has begun, for a step to claim. A call of a load takes no more than it awaits.
func (r *run) adopt(l leg) {
	r.unclaimed = append(r.unclaimed, l)
	r.adopted++
	if r.inLoad && r.adopted >= r.Awaited() {
		r.stopListening()
	}
}

func (r *run) stopListening() {
	if i := slices.Index(r.p.listeners, r); i >= 0 {
		r.p.listeners = slices.Delete(r.p.listeners, i, i+1)
	}
}
