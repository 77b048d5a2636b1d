package sipua

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/bicc-isn/bicc-isn/internal/inspect/message"
	"github.com/bicc-isn/bicc-isn/internal/model/setting"
)

// CheckSent says what is wrong with the fields of a message to send. A value that is not known yet is an empty group.
func CheckSent(messageType string, step *message.Field) error {
	if err := cmp.Or(checkNames("", step, SentFields), checkLines(step)); err != nil {
		return err
	}
	wrongForKind := []string{"method", "phrase", "reliable"}
	if IsStatus(messageType) {
		wrongForKind = []string{"uri", "called", "calling"}
	}
	for _, f := range step.Fields {
		if slices.Contains(wrongForKind, f.Name) {
			return fmt.Errorf("%s: does not go with %s", f.Name, messageType)
		}
		if err := checkSentField(f); err != nil {
			return err
		}
	}
	for _, name := range []string{"sdp", "isup"} {
		if f := step.Child(name); f != nil && !isAbsent(f) && given(step, "body") != "" {
			return fmt.Errorf("%s: does not go with body, which is the whole body", name)
		}
	}
	_, err := encapsulate(step.Child("isup"))
	return err
}

func checkSentField(f *message.Field) error {
	isUnknown := f.Kind == message.Group && len(f.Fields) == 0
	switch {
	case isUnknown || isAbsent(f) || f.Name == "isup":
		return nil
	case f.Name == "sdp":
		return checkSentSDP(longSDP(f))
	case f.Name == "headers":
		return checkSentHeaders(f)
	case !f.IsScalar():
		return fmt.Errorf("%s: takes a single value", f.Name)
	case f.Name == "reliable" || f.Name == "retransmit":
		if !slices.Contains(slices.Concat(yes, no), strings.ToLower(f.Value)) {
			return fmt.Errorf("%s: %s is neither true nor false", f.Name, setting.Quote(f.Value))
		}
	case f.Name == "cause":
		if _, err := strconv.ParseUint(f.Value, 10, 7); err != nil {
			return fmt.Errorf("cause: %s is not a number up to 127", setting.Quote(f.Value))
		}
	}
	return nil
}

func checkSentHeaders(headers *message.Field) error {
	if headers.Kind != message.Group {
		return errors.New("headers: needs names with values, such as {Privacy: id}")
	}
	for _, f := range headers.Fields {
		if f.Kind == message.Group && len(f.Fields) > 0 {
			return fmt.Errorf("headers.%s: takes a value, or a list of values for several lines; put text with a colon in quotes", f.Name)
		}
	}
	return nil
}

func checkSentSDP(sdp *message.Field) error {
	if err := checkNames("sdp.", sdp, sentSDPFields); err != nil {
		return err
	}
	if direction := sdp.Text("direction"); direction != "" && answeringDirection[direction] == "" {
		return errors.New("sdp.direction: is sendrecv, sendonly, recvonly or inactive")
	}
	for _, name := range values(sdp.Child("codecs")) {
		if _, err := payloadNamed(name); err != nil {
			return err
		}
	}
	return nil
}

// CheckExpected says which names of a pattern no message has. It leaves the names under "isup" to its caller.
func CheckExpected(pattern *message.Field) error {
	if err := checkNames("", pattern, ReceivedFields); err != nil {
		return err
	}
	for _, name := range []string{"sdp", "headers"} {
		if f := pattern.Child(name); f != nil && f.Kind != message.Group {
			return fmt.Errorf("%s: takes any, absent, or fields, as in sdp.codecs or headers.Privacy", name)
		}
	}
	return checkNames("sdp.", pattern.Child("sdp"), ReceivedSDPFields)
}

func checkNames(prefix string, group *message.Field, known []string) error {
	if group == nil {
		return nil
	}
	for _, f := range group.Fields {
		if !slices.Contains(known, f.Name) {
			hint := cmp.Or(setting.DidYouMean(f.Name, known), "; the fields are "+strings.Join(known, ", "))
			return fmt.Errorf("a SIP message has no field %s%s", setting.Quote(prefix+f.Name), hint)
		}
	}
	return nil
}
