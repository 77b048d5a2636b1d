package message

import (
	"reflect"
	"sync"

	"github.com/bicc-isn/bicc-isn/apm"
	"github.com/bicc-isn/bicc-isn/batase"
	"github.com/bicc-isn/bicc-isn/isup"
)

// Glance returns one of the fields that [Decode] gives a message for which [IsSound] is true, at a
// fraction of the cost, or nil if the message lacks it. It leaves out what says how a value was coded:
// the names that end in "_raw" or "_compatibility". ok is false for a name that it does not serve.
func Glance(m *isup.Message, name string) (f *Field, ok bool) {
	for _, s := range shorthands {
		if s.name == name {
			whole, _ := Glance(m, parameterName(s.code))
			if f := whole.Child(s.member); f != nil {
				f.Name = name
				return f, true
			}
			return nil, whole == nil
		}
	}
	code, isParameter := parameterCodes()[name]
	if name == nameBAT {
		code, isParameter = isup.ParamApplicationTransport, true
	}
	if !isParameter {
		return nil, false
	}
	for _, p := range m.Params {
		if p.Code == code && isBAT(p) == (name == nameBAT) {
			f = glanceAt(m.Type, p)
			f.Name = name
			return f, true
		}
	}
	return nil, true
}

var parameterCodes = sync.OnceValue(func() map[string]isup.Code {
	codes := map[string]isup.Code{}
	for code, name := range words()[reflect.TypeFor[isup.Code]()] {
		codes[name] = isup.Code(code)
	}
	delete(codes, "")
	return codes
})

func glanceAt(t isup.Type, p isup.Parameter) *Field {
	if p.Code != isup.ParamApplicationTransport {
		f, _ := formatOf(t, p.Code).decode(p.Value)
		return f
	}
	var app apm.Parameter
	_ = app.Decode(p.Value) // it is sound, and so whole and of BAT
	elements := app.Data
	app.Data = nil
	group, _ := describeApp(&app)
	for len(elements) > 0 {
		var e batase.Element
		e, elements, _ = batase.Cut(elements)
		f, _ := batElements.format(e.ID).decode(e.Contents)
		group.Add(freeName(group, elementName(batElementNames, uint8(e.ID))), f)
	}
	return group
}

var batElementNames = batElements.names()
