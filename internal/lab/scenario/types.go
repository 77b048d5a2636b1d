package scenario

import (
	"slices"
	"strings"

	"github.com/bicc-isn/bicc-isn/internal/inspect/message"
	"github.com/bicc-isn/bicc-isn/internal/lab/scenario/sipua"
	"github.com/bicc-isn/bicc-isn/internal/model/setting"
)

// Types are types of message, as a player spells those that it receives. A SIP
// status may end in x for any digit, as in 18x.
type Types []string

// Has reports whether a type is among them.
func (types Types) Has(messageType string) bool {
	return slices.ContainsFunc(types, func(t string) bool {
		return t == messageType || len(t) == len(messageType) && t[len(t)-1] == 'x' && isDigits(messageType) && strings.HasPrefix(messageType, strings.TrimRight(t, "x"))
	})
}

func isDigits(text string) bool { return strings.Trim(text, "0123456789") == "" }

// types reads the types of a step's own message, which are those of its leg's protocol.
func (c *compiler) types(s *Step, key, words string) (types Types, err error) {
	for _, word := range alternatives(words) {
		read := trunkType
		if s.SIP {
			read = sipType
		}
		t, problem := read(word)
		if problem != "" {
			return nil, c.errorf(s.Line, "%s: %s", key, problem)
		}
		types = append(types, t)
	}
	return types, nil
}

func (c *compiler) oneType(s *Step, key, word string) (string, error) {
	types, err := c.types(s, key, word)
	if err != nil {
		return "", err
	}
	if len(types) > 1 || s.SIP && strings.HasSuffix(types[0], "x") {
		return "", c.errorf(s.Line, "%s: takes one type", key)
	}
	return types[0], nil
}

// anyTypes reads types for legs of any protocol. A number such as 183 is both a status and the code of an ISUP type.
func (c *compiler) anyTypes(line int, key string, lists []string) (types Types, err error) {
	for _, list := range lists {
		for _, word := range alternatives(list) {
			onTrunk, problem := trunkType(word)
			if problem == "" {
				types = append(types, onTrunk)
			}
			if inSIP, notSIP := sipType(word); notSIP == "" {
				types = append(types, inSIP)
			} else if problem != "" {
				return nil, c.errorf(line, "%s: %s", key, problem)
			}
		}
	}
	return types, nil
}

func trunkType(word string) (spelling, problem string) {
	m, err := message.Build(Message(word, &message.Field{}))
	switch {
	case err == nil:
		return m.Type.String(), ""
	case sipua.IsMethod(word):
		return "", setting.Quote(word) + " is a SIP message, and this leg has a CIC; name another leg"
	case sipua.IsStatus(word):
		return "", setting.Quote(word) + " is a SIP status, which needs a leg that has begun with a request such as INVITE"
	}
	problem = strings.TrimPrefix(err.Error(), "type: ")
	if hint := setting.DidYouMean(word, sipua.Methods); hint != "" && !strings.Contains(problem, "did you mean") {
		return "", "unknown value " + setting.Quote(word) + hint
	}
	return "", problem
}

func sipType(word string) (spelling, problem string) {
	switch {
	case sipua.IsMethod(word):
		return strings.ToUpper(word), ""
	case sipua.IsStatus(word):
		return strings.ToLower(word), ""
	}
	return "", setting.Quote(word) + " is neither a SIP method nor a status from 100 to 699, and this is a SIP leg" + setting.DidYouMean(word, sipua.Methods)
}
