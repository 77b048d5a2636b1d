package player

import (
	"fmt"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/inspect/message"
	"github.com/bicc-isn/bicc-isn/internal/lab/scenario"
	"github.com/bicc-isn/bicc-isn/isup"
)

// circuit is a CIC that a run owns.
type circuit struct {
	run *run
	cic uint32

	// queue holds the messages that no step has taken.
	queue []*arrival
	// last is what the latest step took, until the player sends; a merged step may take it again.
	last *arrival
	// optional holds the steps that may be satisfied before the next that must.
	optional []*scenario.Step
	// latest is when each type was last sent or taken.
	latest    map[string]time.Time
	variables scenario.Variables

	reassembler scenario.Reassembler
	sent        message.Stream
	reference   uint8
	bearer      bearer

	// What cleaning up has to undo.
	busy, calling bool
	releasing     bool // the player awaits RLC
	owesRLC       bool
	// blocks holds the message that lifts each of the player's blockings.
	blocks map[string]*isup.Message
}

// arrival is a message from the device.
type arrival struct {
	*message.Field
	at time.Time
	// wire is the message that completed it.
	wire *isup.Message
}

func (c *circuit) enqueue(f *message.Field, m *isup.Message) {
	if len(c.queue) < maxQueued {
		c.queue = append(c.queue, &arrival{f, time.Now(), m})
		c.run.follow(c, f, false)
	}
}

func (a *arrival) kind() string { return a.Text("type") }

func (c *circuit) idle() bool { return !c.busy && !c.releasing && !c.owesRLC && len(c.blocks) == 0 }

// noteSent and noteReceived follow the CIC's state, whatever the script does.
func (c *circuit) noteSent(m *isup.Message) {
	switch m.Type {
	case isup.IAM:
		c.busy, c.calling = true, true
	case isup.REL, isup.RSC:
		c.releasing = true
	case isup.RLC:
		c.busy, c.owesRLC = c.busy && !c.owesRLC, false
	case isup.BLO:
		c.blocks[blockingKey(m)] = &isup.Message{Type: isup.UBL, CIC: m.CIC}
	case isup.CGB:
		if isValidBlocking(m) {
			lift := m.Clone()
			lift.Type = isup.CGU
			c.blocks[blockingKey(m)] = lift
		}
	default:
	}
}

func (c *circuit) noteReceived(m *isup.Message) {
	switch m.Type {
	case isup.IAM:
		c.busy, c.calling = true, c.busy && c.calling
	case isup.REL, isup.RSC:
		c.owesRLC = true
	case isup.RLC:
		c.busy, c.releasing = c.busy && !c.releasing, false
	case isup.UCIC:
		c.busy, c.releasing = false, false
	case isup.UBA, isup.CGUA:
		delete(c.blocks, blockingKey(m))
	default:
	}
}

// blockingKey is the same for a blocking and for the acknowledgement of its end.
func blockingKey(m *isup.Message) string {
	kind, _ := m.Get(isup.ParamGroupSupervisionType)
	group, _ := rangeOf(m)
	return fmt.Sprintf("%x %d", kind, group.Range)
}

// isValidBlocking follows Q.763 §3.13 and §3.43. A device discards any other.
func isValidBlocking(m *isup.Message) bool {
	kind, _ := m.Get(isup.ParamGroupSupervisionType)
	group, ok := rangeOf(m)
	count := 0
	for n := range int(group.Range) + 1 {
		if group.Bit(n) {
			count++
		}
	}
	return ok && group.Range > 0 && count > 0 && count <= 32 && len(kind) == 1 && kind[0]&3 < 2
}
