package message

import (
	"slices"

	"github.com/bicc-isn/bicc-isn/isup"
)

// Builder builds a run of messages that are much alike, as one step of a load
// sends them. It encodes only the parameters that differ from those of the last.
// The fields that it has seen must not be changed. The nil Builder remembers nothing.
type Builder struct {
	messageType isup.Type
	built       []builtParameter
}

type builtParameter struct {
	entry
	isup.Parameter
}

func (b *Builder) addParameter(m *isup.Message, e entry) error {
	if b == nil {
		return addParameter(m, e)
	}
	if b.messageType != m.Type {
		b.messageType, b.built = m.Type, nil
	}
	i := slices.IndexFunc(b.built, func(p builtParameter) bool { return p.name == e.name })
	if i >= 0 && isSame(b.built[i].value, e.value) && isSame(b.built[i].raw, e.raw) {
		m.Add(b.built[i].Code, b.built[i].Value)
		return nil
	}
	if err := addParameter(m, e); err != nil {
		return err
	}
	if latest := (builtParameter{e, m.Params[len(m.Params)-1]}); i >= 0 {
		b.built[i] = latest
	} else {
		b.built = append(b.built, latest)
	}
	return nil
}

func isSame(a, b *Field) bool {
	if a == nil || b == nil {
		return a == b
	}
	return a.Name == b.Name && a.Kind == b.Kind && a.Value == b.Value && slices.EqualFunc(a.Fields, b.Fields, isSame)
}
