package player

import (
	"encoding/binary"
	"fmt"
	"strconv"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/lab/scenario"
	"github.com/bicc-isn/bicc-isn/isup"
)

// circuit is a leg with a CIC.
type circuit struct {
	mailbox
	trunk *trunk
	cic   uint32

	reassembler scenario.Reassembler
	reference   uint8
	bearer      bearer

	// What cleaning up has to undo.
	busy, calling bool
	releasing     bool // the player awaits RLC
	owesRLC       bool
	// blocks holds the message that lifts each of the player's blockings.
	blocks map[string]*isup.Message
}

// claim returns the circuit of a CIC, which becomes the run's if it is nobody's.
func (r *run) claim(cic uint32) *circuit {
	t := r.p.trunk
	if c := t.circuits[cic]; c != nil {
		return c
	}
	c := &circuit{mailbox: mailbox{run: r}, trunk: t, cic: cic}
	t.circuits[cic], r.owned = c, append(r.owned, c)
	return c
}

func (c *circuit) close() {
	delete(c.trunk.circuits, c.cic)
	c.port.close()
	if !c.idle() && c.trunk.cics.has(c.cic) {
		c.trunk.cics.taken[c.cic] = true
	}
}

// forget ends the player's part in the CIC, so that cleaning up sends nothing on it.
func (c *circuit) forget() {
	c.busy, c.releasing, c.owesRLC = false, false, false
	c.blocks, c.queue = nil, nil
}

func (*circuit) taken(*arrival) {}

func (c *circuit) variable(name string) string {
	switch name {
	case "cic":
		return strconv.FormatUint(uint64(c.cic), 10)
	case "cic_octets":
		return fmt.Sprintf("%x", binary.LittleEndian.AppendUint32(nil, c.cic)[:c.trunk.variant.CICSize()])
	case "controller":
		if c.trunk.controls(c.cic) {
			return scenario.Player
		}
		return scenario.Device
	}
	return ""
}

// answer sends a message of the player's own. If the link is down, the next wait says so.
func (r *run) answer(m *isup.Message) { _ = r.claim(m.CIC).transmit(r.p.trunk.encode(m)) }

func (c *circuit) transmit(b []byte) error {
	if err := c.trunk.transmit(b); err != nil {
		return fmt.Errorf("cannot send: %w", err)
	}
	c.run.drawSent(c, b)
	m := c.trunk.decode(b)
	c.noteSent(m)
	c.run.followTrunkCall(c, m)
	c.note(m.Type.String(), time.Now())
	return nil
}

func (c *circuit) block(key string, lift *isup.Message) {
	if c.blocks == nil {
		c.blocks = map[string]*isup.Message{}
	}
	c.blocks[key] = lift
}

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
		c.block(blockingKey(m), &isup.Message{Type: isup.UBL, CIC: m.CIC})
	case isup.CGB:
		if isValidBlocking(m) {
			lift := m.Clone()
			lift.Type = isup.CGU
			c.block(blockingKey(m), lift)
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
