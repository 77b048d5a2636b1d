package ss7leg

import (
	"errors"
	"fmt"
	"hash/crc32"
	"slices"

	"go.uber.org/zap"

	"github.com/bicc-isn/bicc-isn/csf/internal/circuit"
	"github.com/bicc-isn/bicc-isn/csf/internal/screen"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/isup"
)

// Receive hands a message to CIC supervision, or to the call on its CIC.
func (t *Trunk) Receive(wire []byte) {
	t.receivedCount++
	t.userPartSpoke()
	m := &t.received
	err := m.Decode(t.variant, wire)
	if len(wire) <= t.variant.CICSize() {
		t.trace(wire, 0, false, true)
		t.malformed(m, 0, err)
		return
	}
	if len(t.loans) > 0 && t.giveToBorrower(m, wire) {
		return
	}
	if err != nil && isPlain(m) {
		t.malformed(m, 0, fmt.Errorf("%w; the message is taken as far as that", err))
		err = nil
	}
	holder, equipped := t.circuits.Holder(m.CIC)
	o, _ := holder.(occupant)
	if err == nil && m.Type == isup.IAM && equipped {
		t.initialAddress(m, wire, o)
		return
	}
	var id uint64
	if o != nil && (!circuit.Supervises(m.Type) || !m.Has(isup.ParamRangeAndStatus)) {
		id = o.CallID()
	}
	t.trace(wire, id, false, err != nil)
	if err != nil && !t.answerMalformed(m, id, err) {
		return
	}
	switch {
	case t.variant.Has(m.Type) && (circuit.Supervises(m.Type) || (m.Type == isup.RLC && o == nil)):
		if err := t.circuits.Receive(m); err != nil {
			t.malformed(m, 0, err)
			if errors.Is(err, circuit.ErrSupervisionType) {
				t.confusion(m.CIC, 0, isup.CauseUnknownParameterDiscarded, []byte{byte(isup.ParamGroupSupervisionType)})
			}
		}
	case m.Type == isup.UPT && t.variant == isup.ISUP:
		t.sendBare(isup.UPA, m.CIC, 0)
	case m.Type == isup.UPA && t.variant == isup.ISUP:
	case !equipped:
		t.circuits.RefuseUnequipped(m)
	case o != nil:
		o.receive(m)
	default:
		t.onIdleCIC(m)
	}
}

// isPlain reports whether a message that broke off has all that its type requires.
// Real peers get the optional part and its pointer wrong.
func isPlain(m *isup.Message) bool {
	return !slices.ContainsFunc(m.Type.Mandatory(), func(c isup.Code) bool { return !m.Has(c) })
}

func (t *Trunk) malformed(m *isup.Message, id uint64, err error) {
	t.malformedCount++
	t.sw.Log.Warn("malformed message", zap.String("trunk", t.config.Name), zap.Uint64("call", id),
		zap.Uint32("cic", m.CIC), zap.Stringer("type", m.Type), zap.Error(err))
}

// answerMalformed discards a message that cannot be decoded, and says so in a
// CFN. It reports true for REL and RLC, whose type says enough to free the CIC.
func (t *Trunk) answerMalformed(m *isup.Message, id uint64, err error) (usable bool) {
	t.malformed(m, id, err)
	if m.Type == isup.REL || m.Type == isup.RLC {
		m.Reset(m.Type, m.CIC)
		return true
	}
	if fault, ok := errors.AsType[*isup.DecodeError](err); ok && m.Type != isup.CFN {
		t.confusion(m.CIC, id, fault.Cause, nil)
	}
	return false
}

// onIdleCIC answers a message for a call that we do not have.
func (t *Trunk) onIdleCIC(m *isup.Message) {
	switch {
	case !t.variant.Has(m.Type):
		if screen.WantsConfusion(m) {
			t.confusion(m.CIC, 0, isup.CauseUnknownMessageType, []byte{byte(m.Type)})
		}
	case m.Type == isup.REL:
		t.sendBare(isup.RLC, m.CIC, 0)
	case m.Type == isup.CCR:
		t.serveRecheck(m.CIC, true)
	case m.Type == isup.CFN:
		t.sw.Log.Warn("the peer is confused", zap.String("trunk", t.config.Name), zap.Uint32("cic", m.CIC), screen.CauseField(m))
	case m.Type != isup.SGM:
		t.sw.Log.Warn("message for an idle CIC; resetting it", zap.String("trunk", t.config.Name),
			zap.Uint32("cic", m.CIC), zap.Stringer("type", m.Type))
		t.circuits.Recover(m.CIC, "")
	}
}

// initialAddress starts an incoming call, unless the CIC's present call prevails.
func (t *Trunk) initialAddress(iam *isup.Message, wire []byte, present occupant) {
	switch present.(type) {
	case *recheck, *servedRecheck:
		present.drop("") // the peer takes the circuit for good, and its call is worth more than our doubt
		present = nil
	}
	ours, _ := present.(*Leg)
	dual := ours != nil && ours.unconfirmed()
	if dual {
		t.dualSeizures++
		ours.crossed = true
	}
	if present != nil && (!dual || t.circuits.Controls(iam.CIC)) {
		t.trace(wire, present.CallID(), false, false)
		if !dual && ours != nil {
			ours.anotherIAM(iam, wire)
		}
		return
	}
	category, _ := iam.Get(isup.ParamCallingCategory)
	testCall := isup.Category(category[0]) == isup.CategoryTest
	if !dual && t.sw.ShedsUnseen() {
		t.trace(wire, 0, false, false)
		t.shed(iam.CIC, testCall)
		return
	}
	t.circuits.Free(iam.CIC)
	l := t.newLeg()
	l.cic, l.iamChecksum = iam.CIC, crc32.ChecksumIEEE(wire)
	callStates.Enter(&l.state, collecting, t) // the leg has no call yet to name in the log
	full := t.isFull()
	admitted := t.circuits.Admit(iam.CIC, l, testCall)
	if dual {
		// Only now, so that the repeat attempt takes another CIC.
		ours.Cleared("both ends seized the CIC at once, and the peer controls it")
	}
	if !admitted {
		t.trace(wire, 0, false, false)
		return
	}
	l.open(iam, wire, full)
}

// anotherIAM discards an IAM on a busy CIC (Q.764 §2.9.5.1). It causes a reset only
// before the address is complete, and not even then if it is a mere copy.
func (l *Leg) anotherIAM(iam *isup.Message, wire []byte) {
	switch {
	case l.state.In(releasing):
	case l.IsCalling() && l.iamChecksum == crc32.ChecksumIEEE(wire):
		l.Warn("repeated IAM discarded")
	case l.IsCalling() && l.state.In(collecting, awaitingACM):
		// The peer has given up the first call, as when its GRA overtakes that IAM on another
		// link. It would take our APM for the second call's, and the two bearers would not meet.
		l.Warn("unexpected message", zap.Stringer("type", iam.Type))
		l.trunk.circuits.Recover(l.cic, "the peer sent an unexpected IAM, so the CIC was reset")
	default:
		l.unexpected(iam)
	}
}

func (t *Trunk) confusion(cic uint32, id uint64, cause isup.CauseValue, diagnostics []byte) {
	m := t.sw.Scratch.WithCause(isup.CFN, isup.Cause{Value: cause, Location: isup.LocationTransit, Diagnostics: diagnostics})
	m.CIC = cic
	t.send(m, id)
}

func (t *Trunk) sendBare(typ isup.Type, cic uint32, id uint64) {
	m := t.sw.Scratch.Message(typ)
	m.CIC = cic
	t.send(m, id)
}

// send encodes a message as it is, and reports whether it could.
func (t *Trunk) send(m *isup.Message, id uint64) bool {
	wire, err := m.Append(t.wire[:0], t.variant)
	if err != nil {
		t.sw.Log.Error("cannot encode a message", zap.String("trunk", t.config.Name), zap.Uint64("call", id), zap.Error(err))
		return false
	}
	t.wire = wire
	t.transmit(wire, m.CIC, id)
	return true
}

func (t *Trunk) transmit(wire []byte, cic uint32, id uint64) {
	t.sentCount++
	t.trace(wire, id, true, false)
	const slsMask = 0x0f // Q.763 §1.2: the CIC's low bits keep a call on one link
	t.network.Send(t.config.Name, uint8(cic&slsMask), wire)
}

func (t *Trunk) trace(wire []byte, id uint64, sent, malformed bool) {
	t.sw.Trace(callinfo.Message{Call: id, Trunk: t.config.Name, Protocol: t.config.Protocol, Sent: sent, Malformed: malformed, Data: wire})
}
