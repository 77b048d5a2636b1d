package scenario

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/bicc-isn/bicc-isn/apm"
	"github.com/bicc-isn/bicc-isn/internal/inspect/message"
	"github.com/bicc-isn/bicc-isn/internal/model/setting"
	"github.com/bicc-isn/bicc-isn/internal/model/tree"
	"github.com/bicc-isn/bicc-isn/isup"
)

// Message returns a message of a type, with the given fields.
func Message(messageType string, fields *message.Field) *message.Field {
	heading := &message.Field{Name: "type", Value: messageType}
	return &message.Field{Kind: message.Group, Line: fields.Line, Fields: append([]*message.Field{heading}, fields.Fields...)}
}

// addField adds a key of a step to its message. A key may be a path, as in
// "bat.action", and "ipbcp: Request" and "isup: IAM" are short for their types.
func addField(group *message.Field, n *tree.Field) error {
	path := strings.Split(setting.Fold(n.Name), ".")
	if len(path) > maxNesting {
		return fmt.Errorf("a path has at most %d names", maxNesting)
	}
	note := spellHeader(group, strings.Split(n.Name, "."), path)
	f := place(group, path)
	if f.Line != 0 && n.Kind != tree.Group {
		return fmt.Errorf("%s is given twice; keep one, or number the second as in generic_number_2", setting.Quote(n.Name))
	}
	f.Line, f.Note = n.Line, note
	if (f.Name == "ipbcp" || f.Name == "isup") && n.IsScalar() && !isWord(n.Value, absent) {
		f = place(f, []string{"type"})
		f.Line = n.Line
	}
	if n.Kind != tree.Group {
		read := message.FromFile(n)
		f.Kind, f.Fields = read.Kind, read.Fields
		f.Value = read.Value
		if !strings.Contains(f.Value, "\n") {
			f.Value = strings.TrimSpace(f.Value)
		}
		return nil
	}
	f.Kind = message.Group
	for _, item := range n.Fields {
		if err := addField(f, item); err != nil {
			return err
		}
	}
	return nil
}

// place returns the field at a path, which it makes if need be.
func place(f *message.Field, path []string) *message.Field {
	for _, name := range path {
		f.Kind = message.Group
		i := slices.IndexFunc(f.Fields, func(c *message.Field) bool { return c.Name == name })
		if i < 0 {
			i, f.Fields = len(f.Fields), append(f.Fields, &message.Field{Name: name})
		}
		f = f.Fields[i]
	}
	return f
}

// merge lays the fields of over on those of f.
func merge(f, over *message.Field) {
	for _, c := range over.Fields {
		if target := place(f, []string{c.Name}); target.Kind == message.Group && c.Kind == message.Group {
			merge(target, c)
		} else {
			*target = *c
		}
	}
}

// dropReplaced removes the defaults for which a user has written another form: a shorthand, its parameter, or raw octets.
func dropReplaced(defaults, given *message.Field) {
	drop := func(f *message.Field, name string) {
		if f != nil {
			f.Fields = slices.DeleteFunc(f.Fields, func(c *message.Field) bool { return c.Name == name })
		}
	}
	for short, long := range message.Shorthands() {
		parameter := given.Child(long[0])
		replacesWhole := parameter != nil && parameter.IsScalar() || given.Child(long[0]+rawSuffix) != nil
		if replacesWhole || parameter.Child(long[1]) != nil {
			drop(defaults, short)
		}
		if given.Child(short) != nil {
			drop(defaults.Child(long[0]), long[1])
		}
	}
	for _, c := range given.Fields {
		if name, isRaw := strings.CutSuffix(c.Name, rawSuffix); isRaw {
			drop(defaults, name)
		} else if c.Kind == message.Group && defaults.Child(name) != nil {
			dropReplaced(defaults.Child(name), c)
		}
	}
}

const rawSuffix = "_raw"

// Octets reads hexadecimal text.
func Octets(text string) ([]byte, error) {
	return message.Encode(isup.BICC, &message.Field{Kind: message.Group, Fields: []*message.Field{{Name: "hex", Value: text}}})
}

// Segmentation says when and how application data is segmented.
type Segmentation struct {
	// Size is the trunk's max_message_size, or 0 for no limit but a parameter's.
	Size int
	// Segments is how many to make: 0 for as many as it takes, 1 for never.
	Segments  int
	Reference uint8
	// Builder, unless nil, speeds up the next message that is like this one.
	Builder *message.Builder
}

// Encode returns a message, and the APMs that carry any further segments of
// its application data (Q.765 §10.2.4.1).
func Encode(v isup.Variant, cic uint32, f *message.Field, cut Segmentation) (first []byte, rest [][]byte, err error) {
	f = &message.Field{Kind: message.Group, Line: f.Line, Fields: slices.Clip(f.Fields)}
	f.Add("cic", cic)
	m, err := cut.Builder.Build(f)
	if err != nil {
		return nil, nil, err
	}
	segments, err := segment(v, m, cut)
	if err != nil {
		return nil, nil, err
	}
	if len(segments) < 2 {
		first, err = message.LayOut(v, m, f)
		return first, nil, err
	}
	for _, s := range segments {
		m.Set(isup.ParamApplicationTransport, s.Append(nil))
		b, err := m.Append(nil, v)
		if err != nil {
			return nil, nil, err
		}
		rest = append(rest, b)
		m.Reset(isup.APM, cic)
	}
	return rest[0], rest[1:], nil
}

// segment cuts the message's first application transport parameter.
func segment(v isup.Variant, m *isup.Message, cut Segmentation) ([]apm.Parameter, error) {
	const routingLabel, apmOverhead = 4, 5 // the type, the pointer, the parameter's name and length, the end
	var p apm.Parameter
	value, _ := m.Get(isup.ParamApplicationTransport)
	if whole := p.Decode(value) == nil && p.IsWhole(); !whole && cut.Segments > 1 {
		return nil, fmt.Errorf("segments: the message has no whole application data to cut")
	} else if !whole || cut.Segments == 1 {
		return nil, nil
	}
	size := cmp.Or(cut.Size, 1<<16) - routingLabel
	limit := apm.Room{First: size - (m.Size(v) - len(value)), Rest: size - v.CICSize() - apmOverhead}
	p.Reference = cut.Reference
	if cut.Segments > 1 {
		each := len(value) - len(p.Data) + 1 + (len(p.Data)+cut.Segments-1)/cut.Segments
		limit = apm.Room{First: min(limit.First, each), Rest: min(limit.Rest, each)}
	}
	return apm.Segment(nil, p, limit)
}
