package message

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"

	"github.com/bicc-isn/bicc-isn/apm"
	"github.com/bicc-isn/bicc-isn/batase"
	"github.com/bicc-isn/bicc-isn/isup"
)

// An application transport parameter of context BAT is called "bat", and has its
// elements beside its own fields, because it is most of what BICC is about.
const (
	nameBAT         = "bat"
	nameReassembled = "reassembled"
)

type appView struct {
	Context          *apm.Context // left out of "bat"
	ReleaseCall      bool
	SendNotification bool
	Segment          *segmentView
	Origin           *isup.CalledNumber
	Destination      *isup.CalledNumber
	Notifications    []apm.Notification
	Data             []byte // what no other field describes
}

type segmentView struct {
	First     bool
	Remaining uint8
	Reference *uint8
}

var (
	applicationTransport = format{decode: decodeApp, encode: encodeApp, sound: isSoundBAT, view: reflect.TypeFor[appView]()}
	appNames             = memberNames(reflect.TypeFor[appView]())
)

func isBAT(p isup.Parameter) bool {
	var app apm.Parameter
	return p.Code == isup.ParamApplicationTransport && app.Decode(p.Value) == nil && app.Context == apm.BAT
}

func isSoundBAT(b []byte) bool {
	var p apm.Parameter
	if p.Decode(b) != nil || p.Context != apm.BAT || !p.IsWhole() {
		return false
	}
	elements, err := batase.DecodeElements(make([]batase.Element, 0, len(batElements)), p.Data)
	return err == nil && !slices.ContainsFunc(elements, func(e batase.Element) bool { return !batElements.format(e.ID).isSound(e.Contents) })
}

func decodeApp(b []byte) (*Field, error) {
	var p apm.Parameter
	if err := p.Decode(b); err != nil {
		return nil, err
	}
	f, err := describeApp(&p)
	return f, faultIn("", len(b)-len(p.Data), err)
}

// describeApp's error has its offset in p.Data.
func describeApp(p *apm.Parameter) (f *Field, err error) {
	v := appView{
		ReleaseCall: p.ReleaseCall, SendNotification: p.SendNotification,
		Origin: addressView(p.Origin), Destination: addressView(p.Destination), Data: p.Data,
	}
	if p.Context != apm.BAT {
		v.Context = &p.Context
	}
	if !p.IsWhole() || p.HasReference {
		v.Segment = &segmentView{First: !p.Subsequent, Remaining: p.Remaining}
		if p.HasReference {
			v.Segment.Reference = &p.Reference
		}
	}
	elements := &Field{Kind: Group}
	switch {
	case !p.IsWhole():
	case p.Context == apm.BAT:
		v.Data, err = batElements.show(elements, p.Data)
	case p.Context == apm.UCEH || p.Context == apm.EUCEH:
		v.Notifications, err = apm.DecodeNotifications(nil, p.Data)
		if err == nil {
			v.Data = nil
		} else {
			v.Notifications = nil
		}
	}
	f = describe(reflect.ValueOf(v))
	at := len(f.Fields)
	if len(v.Data) > 0 {
		at-- // data follows the elements on the wire
	}
	f.Fields = slices.Insert(f.Fields, at, elements.Fields...)
	return f, err
}

func addressView(a apm.Address) *isup.CalledNumber {
	var n isup.CalledNumber
	if len(a) == 0 || n.Decode(a) != nil {
		return nil
	}
	return &n
}

func encodeApp(f *Field) ([]byte, error) {
	if f.Kind != Group {
		return nil, errNotGroup
	}
	own := &Field{Kind: Group}
	var elements []*Field
	for _, c := range f.Fields {
		if slices.Contains(appNames, c.Name) {
			own.Fields = append(own.Fields, c)
		} else if c.Name != nameReassembled {
			elements = append(elements, c)
		}
	}
	v := initialApp(own)
	if err := assign(own, reflect.ValueOf(&v).Elem()); err != nil {
		return nil, err
	}
	p, err := v.parameter()
	if err != nil {
		return nil, err
	}
	if p.Context != apm.BAT && len(elements) > 0 {
		return nil, unknownField(elements[0], appNames)
	}
	p.Data, err = batElements.encode(elements)
	if err != nil {
		return nil, err
	}
	for _, n := range v.Notifications {
		p.Data = n.Append(p.Data)
	}
	p.Data = append(p.Data, v.Data...)
	return p.Append(nil), nil
}

// initialApp returns the defaults of the fields that own has.
func initialApp(own *Field) appView {
	v := appView{ReleaseCall: true}
	if own.Child("segment") != nil {
		v.Segment = &segmentView{First: true}
	}
	if own.Child("origin") != nil {
		v.Origin = &isup.CalledNumber{Nature: isup.NatureNational, Plan: isup.PlanE164}
	}
	if own.Child("destination") != nil {
		v.Destination = &isup.CalledNumber{Nature: isup.NatureNational, Plan: isup.PlanE164}
	}
	return v
}

// parameter returns all but the data.
func (v appView) parameter() (p apm.Parameter, err error) {
	const mostRemaining, mostReference = 63, 127
	p.Context = *cmp.Or(v.Context, new(apm.BAT))
	p.ReleaseCall, p.SendNotification = v.ReleaseCall, v.SendNotification
	if s := v.Segment; s != nil {
		p.Subsequent, p.Remaining = !s.First, s.Remaining
		p.HasReference, p.Reference = s.Reference != nil, *cmp.Or(s.Reference, new(uint8))
	}
	switch {
	case p.Context > apm.MaxContext:
		return p, fmt.Errorf("the highest context is %d", uint16(apm.MaxContext))
	case p.Remaining > mostRemaining || p.Reference > mostReference:
		return p, fmt.Errorf("a segment's remaining is at most %d, and its reference at most %d", mostRemaining, mostReference)
	case !p.Context.HasAddresses() && (v.Origin != nil || v.Destination != nil):
		return p, fmt.Errorf("context %s has no addresses", wordOf(p.Context))
	}
	p.Origin, err = addressOctets("origin", v.Origin)
	if err == nil {
		p.Destination, err = addressOctets("destination", v.Destination)
	}
	return p, err
}

func addressOctets(name string, n *isup.CalledNumber) ([]byte, error) {
	if n == nil {
		return nil, nil
	}
	b, err := calledNumber.encode(describe(reflect.ValueOf(n)))
	return b, within(name, nil, err)
}
