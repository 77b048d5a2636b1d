package scenario

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/bicc-isn/bicc-isn/internal/inspect/message"
	"github.com/bicc-isn/bicc-isn/internal/lab/scenario/sipua"
	"github.com/bicc-isn/bicc-isn/internal/model/setting"
	"github.com/bicc-isn/bicc-isn/isup"
)

func (c *compiler) send(s *Step, keys *stepKeys) (err error) {
	s.Value, err = c.oneType(s, "send", keys.Send)
	if err != nil {
		return err
	}
	s.Segments = keys.Segments
	if s.SIP {
		return c.sendSIP(s)
	}
	if err := c.refuseHeadings(s, "summary", "error", "offset"); err != nil {
		return err
	}
	_, _, err = Encode(c.variant, 0, Message(s.Value, sample(message.WithoutAbsent(s.Fields), -1)), Segmentation{Segments: s.Segments})
	return c.fieldError(s, err)
}

func (c *compiler) hex(s *Step, keys *stepKeys) error {
	if s.SIP {
		return c.errorf(s.Line, `hex: is for a CIC; on a SIP leg, write the message under "text"`)
	}
	s.Value = keys.Hex
	names := namesIn(s.Value)
	c.Alone = c.Alone || !slices.Contains(names, "cic_octets")
	b, err := Octets(Lookup(func(string) string { return "00" }).Text(s.Value))
	if err != nil || len(b) == 0 {
		return c.errorf(s.Line, `hex: needs octets of two digits each, such as "$cic_octets 12"`)
	}
	return nil
}

func (c *compiler) expect(s *Step, keys *stepKeys, sc scope) error {
	types, err := c.types(s, "expect", keys.Expect)
	if err != nil {
		return err
	}
	s.Value, s.Optional, s.Merged, s.After, s.Within = strings.Join(types, "|"), keys.Optional, keys.Merged, keys.After, keys.Within
	s.Types, c.Expects = types, append(c.Expects, types...)
	if keys.Since != "" {
		s.Since, err = c.oneType(s, "since", keys.Since)
		if err != nil {
			return err
		}
	}
	if s.Within != 0 && s.After >= s.Within {
		return c.errorf(s.Line, "after: must be shorter than within")
	}
	if err := c.refuseHeadings(s); err != nil {
		return err
	}
	c.NamesCoding = c.NamesCoding || namesCoding(s.Fields) || keys.Save != nil && namesCoding(keys.Save)
	if err := checkTextTests(s.Fields); err != nil {
		return c.fieldError(s, err)
	}
	for i := range widest(s.Fields) {
		if err := s.checkPattern(s.Fields, i); err != nil {
			return c.fieldError(s, err)
		}
	}
	return c.save(s, keys, sc)
}

func namesCoding(f *message.Field) bool {
	text := setting.Fold(f.Name + " " + f.Value)
	return strings.Contains(text, rawSuffix) || strings.Contains(text, "_compatibility") || slices.ContainsFunc(f.Fields, namesCoding)
}

func (s *Step) checkPattern(want *message.Field, i int) error {
	if s.SIP {
		return checkSIPPattern(want, i)
	}
	return checkPattern(s.Types[0], want, i)
}

// checkPattern checks the names and values of a pattern, with the i-th of any
// alternatives. It need not make a message that can be sent, since it is partial.
func checkPattern(messageType string, want *message.Field, i int) error {
	_, err := message.Build(Message(messageType, sample(want, i)))
	if err != nil && (strings.Contains(err.Error(), "cannot be sent") || strings.Contains(err.Error(), "needs a status")) {
		return nil
	}
	return err
}

// refuseHeadings refuses what decode prints about a packet, which would be dropped in silence.
func (c *compiler) refuseHeadings(s *Step, more ...string) error {
	for _, f := range s.Fields.Fields {
		if slices.Contains(more, f.Name) || slices.Contains([]string{"type", "protocol", "frame", "time", "from", "opc", "dpc", "line"}, f.Name) {
			return c.errorf(cmp.Or(f.Line, s.Line), "%s: has no meaning in a step; remove it", f.Name)
		}
	}
	return nil
}

func (c *compiler) save(s *Step, keys *stepKeys, sc scope) (err error) {
	s.Save, err = c.variables(keys.Save)
	if err != nil {
		return err
	}
	for name, path := range s.Save {
		if _, given := sc.variables[name]; given || slices.Contains(legVariables, name) || slices.Contains(c.perCall, name) {
			return c.errorf(keys.Save.Line, "save: $%s has a value already; choose another name", name)
		}
		s.Save[name], c.saved[name] = setting.Fold(path), true
		probe := &message.Field{Kind: message.Group}
		place(probe, strings.Split(s.Save[name], ".")).Value = anything
		if err := s.checkPattern(probe, 0); err != nil {
			return c.errorf(keys.Save.Line, "save: %v", err)
		}
	}
	return nil
}

func (c *compiler) media(s *Step, keys *stepKeys) error {
	c.ChecksMedia = true
	s.Value, s.Within, s.To = keys.Media, keys.Within, cmp.Or(strings.ToLower(keys.To), s.Leg)
	_, known := c.Legs[s.To]
	switch {
	case s.Value == "":
		return c.errorf(s.Line, "media: is echo, through, receive or none")
	case (s.Value == MediaThrough) != (keys.To != ""):
		return c.errorf(s.Line, `"media: through" and "to: LEG" go together`)
	case !known:
		return c.errorf(s.Line, "media: no earlier step uses leg %s; set the call up first", setting.Quote(s.To))
	}
	return nil
}

func (c *compiler) fieldError(s *Step, err error) error {
	if err == nil {
		return nil
	}
	line := s.Line
	if e, ok := errors.AsType[*message.Error](err); ok {
		line = cmp.Or(e.Line, line)
	}
	return c.errorf(line, "%s %s: %v", s.Kind, s.Value, err)
}

// sample returns a message that want describes, so that the encoder can check
// its names and values. Of alternatives it takes the i-th; with i negative, values
// are not patterns. What is not known yet becomes an empty group, which is the default.
func sample(want *message.Field, i int) *message.Field {
	f := &message.Field{Name: want.Name, Kind: want.Kind, Line: want.Line, Value: want.Value}
	isPattern := i >= 0
	if len(namesIn(want.Value)) > 0 {
		f.Kind, f.Value = message.Group, ""
	} else if want.Kind == message.Text && isPattern {
		choices, _ := choicesOf(want.Value)
		f.Value = choices[i%len(choices)]
		if isWord(f.Value, anything) || isWord(f.Value, absent) {
			f.Kind, f.Value = message.Group, ""
		}
	}
	for _, child := range want.Fields {
		item := sample(child, i)
		switch unknown := item.Kind == message.Group && len(item.Fields) == 0; {
		case isPattern && isTextTest(child.Name):
		case isPattern && isListTest(child.Name):
			f.Kind, f.Fields = message.List, append(f.Fields, slices.DeleteFunc(itemsOf(item), isEmptyGroup)...)
		case isPattern && isIndex(child.Name):
			f.Kind, f.Fields = message.List, append(f.Fields, slices.DeleteFunc([]*message.Field{item}, isEmptyGroup)...)
		case want.Kind != message.List || !unknown:
			f.Fields = append(f.Fields, item)
		}
	}
	return f
}

func isEmptyGroup(f *message.Field) bool { return f.Kind == message.Group && len(f.Fields) == 0 }

// widest returns the greatest number of alternatives of any value.
func widest(f *message.Field) int {
	const mostChecked = 64
	n := strings.Count(f.Value, "|") + 1
	for _, child := range f.Fields {
		n = max(n, widest(child))
	}
	return min(n, mostChecked)
}

// isFieldName reports whether a message can have a field of this name.
func isFieldName(name string) bool {
	if slices.Contains(sipua.SentFields, name) {
		return true
	}
	probe := &message.Field{Kind: message.Group}
	place(probe, strings.Split(name, ".")[:1]).Kind = message.Group
	_, err := message.Build(Message(isup.IAM.String(), probe))
	return err == nil
}
