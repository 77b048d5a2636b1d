package ss7leg

import (
	"cmp"
	"errors"
	"fmt"

	"go.uber.org/zap"

	"github.com/bicc-isn/bicc-isn/apm"
	"github.com/bicc-isn/bicc-isn/batase"
	"github.com/bicc-isn/bicc-isn/isup"
)

const (
	routingLabelSize = 4
	wideMessageSize  = 4096
	// appOverhead is what carrying an APP adds to a message beside its contents: its
	// name and length, both compatibility parameters, and the end of the optional part.
	appOverhead = 2 + 4 + 3 + 1
	// leastAPP is the contents of an empty first segment with implicit addressing.
	leastAPP = 6
)

// batInstructions release the call where BAT data cannot be delivered: without it there is no bearer.
var batInstructions = apm.Instructions{ReleaseCall: true}

func (t *Trunk) maxSize() int {
	return cmp.Or(t.config.MaxMessageSize, wideMessageSize) - routingLabelSize
}

// send sends a message of the leg's own, which is known to fit.
func (l *Leg) send(m *isup.Message) bool {
	m.CIC = l.cic
	if l.IsCalling() {
		l.confirmed = true
	}
	return l.trunk.send(m, l.CallID())
}

// sendBAT sends BAT data in an APM.
func (l *Leg) sendBAT(d *batase.Data) { l.transmitOwn(l.trunk.sw.Scratch.Message(isup.APM), d) }

// transmit sends any message, with BAT data unless that is nil. One that call
// control cannot do without fails the call if it cannot be sent.
func (l *Leg) transmit(m *isup.Message, d *batase.Data) bool {
	return l.transmitOwn(l.trunk.sw.Scratch.Copy(m), d)
}

// transmitOwn is transmit for a message that nobody reads afterwards, and that it may therefore change.
func (l *Leg) transmitOwn(m *isup.Message, d *batase.Data) bool {
	t := l.trunk
	t.bat = t.bat[:0]
	if d != nil {
		t.bat = d.Append(t.bat)
	}
	t.bat = l.takePassedBAT(m, t.bat)
	var err error
	if len(t.bat) > 0 {
		err = l.sendWith(m, &apm.Parameter{Context: apm.BAT, Instructions: batInstructions, Data: t.bat})
	} else if m.Type != isup.APM || m.Has(isup.ParamApplicationTransport) {
		err = l.sendWith(m, nil)
	}
	if err == nil {
		return true
	}
	if _, essential := segmentationParameter(m.Type); essential || d != nil {
		l.Fail(isup.CauseInterworking, err.Error())
	} else {
		l.Warn("message dropped", zap.Error(err))
	}
	return false
}

// takePassedBAT moves the elements that the partner passes on from m to the end of bat.
func (l *Leg) takePassedBAT(m *isup.Message, bat []byte) []byte {
	if _, mediating := l.path.(mediation); mediating || !m.Has(isup.ParamApplicationTransport) {
		return bat
	}
	kept := m.Params[:0]
	for _, p := range m.Params {
		var app apm.Parameter
		if p.Code != isup.ParamApplicationTransport || app.Decode(p.Value) != nil || app.Context != apm.BAT {
			kept = append(kept, p)
		} else if l.trunk.variant == isup.BICC && l.PassesBAT() {
			bat = append(bat, app.Data...)
		}
	}
	m.Params = kept
	return bat
}

// sendWith sends m with application data of this node's, unless that is nil,
// in as many messages as the trunk needs: m, an SGM, and APMs (Q.765 §10.2.4).
func (l *Leg) sendWith(m *isup.Message, app *apm.Parameter) error {
	t := l.trunk
	needed := 0
	if app != nil {
		needed = appOverhead + leastAPP
	}
	var sgm *isup.Message
	if m.Size(t.variant)+needed > t.maxSize() {
		sgm = t.sw.Scratch.Message(isup.SGM)
		if !splitOff(m, sgm) {
			sgm = nil
		}
	}
	rest, err := l.addFirstSegment(m, app)
	if err != nil {
		return err
	}
	t.screening.SetCompatibility(m)
	if (m.Type == isup.APM || m.Type == isup.PRI) && m.Size(t.variant) > t.maxSize() {
		// This makes room for the longest APP in 272 octets. A node that knows these messages knows APP too.
		m.Remove(isup.ParamParameterCompatibility)
	}
	if size := m.Size(t.variant); size > t.maxSize() || (sgm != nil && sgm.Size(t.variant) > t.maxSize()) {
		return fmt.Errorf("the %v does not fit the %d octets that trunk %q allows", m.Type, t.config.MaxMessageSize, t.config.Name)
	}
	if !l.send(m) {
		return fmt.Errorf("the %v cannot be encoded", m.Type)
	}
	if sgm != nil {
		l.send(sgm)
	}
	if m.Type == isup.IAM && len(rest) > 0 {
		l.screen.AwaitAcknowledgement(t.segments)
		return nil
	}
	l.screen.SendSegments(rest)
	return nil
}

func (l *Leg) addFirstSegment(m *isup.Message, app *apm.Parameter) (rest []apm.Parameter, err error) {
	if app == nil {
		return nil, nil
	}
	t := l.trunk
	const typeAndPointer = 2
	room := apm.Room{
		First: t.maxSize() - m.Size(t.variant) - appOverhead,
		Rest:  t.maxSize() - t.variant.CICSize() - typeAndPointer - appOverhead,
	}
	if app.Size() > min(room.First, apm.MaxSize) {
		app.Reference = l.screen.NextReference()
	}
	t.segments, err = apm.Segment(t.segments[:0], *app, room)
	if err != nil {
		return nil, err
	}
	m.Add(isup.ParamApplicationTransport, t.segments[0].Append(t.sw.Scratch.Buffer()))
	return t.segments[1:], nil
}

// SendAsGiven sends an operator's message without a change but for its CIC.
func (l *Leg) SendAsGiven(m *isup.Message) error {
	t := l.trunk
	m.CIC = l.cic
	_, err := m.Append(nil, t.variant)
	switch {
	case err != nil:
		return err
	case !t.reachable:
		return errors.New(t.downReason())
	case m.Size(t.variant) > t.maxSize():
		return fmt.Errorf("the %v does not fit the %d octets that trunk %q allows", m.Type, t.maxSize(), t.config.Name)
	}
	t.send(m, l.CallID())
	return nil
}
