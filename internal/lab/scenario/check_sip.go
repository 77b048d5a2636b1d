package scenario

import (
	"slices"
	"strings"

	"github.com/bicc-isn/bicc-isn/internal/inspect/message"
	"github.com/bicc-isn/bicc-isn/internal/lab/scenario/sipua"
	"github.com/bicc-isn/bicc-isn/isup"
)

func (c *compiler) sendSIP(s *Step) error {
	if s.Segments != 0 {
		return c.errorf(s.Line, "segments: does not go with a SIP message")
	}
	return c.fieldError(s, sipua.CheckSent(s.Value, sample(message.WithoutAbsent(s.Fields), -1)))
}

// checkSIPPattern is checkPattern for a SIP message, and the ISUP message in it.
func checkSIPPattern(want *message.Field, i int) error {
	names := sample(want, i)
	if headers := want.Child("headers"); headers != nil {
		forgetNotes(headers)
	}
	if err := sipua.CheckExpected(names); err != nil {
		return err
	}
	body := want.Child("isup")
	if body == nil || body.Kind != message.Group {
		return nil
	}
	bodyType := sample(body, i).Text("type")
	if bodyType == "" {
		bodyType = isup.IAM.String()
	}
	rest := &message.Field{Kind: message.Group, Line: body.Line}
	rest.Fields = slices.DeleteFunc(slices.Clone(body.Fields), func(f *message.Field) bool { return f.Name == "type" })
	return checkPattern(bodyType, rest, i)
}

// forgetNotes drops the spelling of headers' names, which only a message to send needs.
func forgetNotes(group *message.Field) {
	for _, f := range group.Fields {
		f.Note = ""
	}
}

// spellHeader gives the field of a header its key, and keeps the name as it was written.
func spellHeader(group *message.Field, written, path []string) (note string) {
	at := 0
	if group.Name != "headers" {
		at = 1
		if path[0] != "headers" || group.Name != "" || len(path) < 2 {
			return ""
		}
	}
	path[at] = sipua.HeaderKey(written[at])
	if at < len(path)-1 {
		return ""
	}
	return strings.TrimSpace(written[at])
}
