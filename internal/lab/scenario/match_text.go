package scenario

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"sync"

	"github.com/bicc-isn/bicc-isn/internal/inspect/message"
	"github.com/bicc-isn/bicc-isn/internal/model/setting"
)

// The tests of a single value.
const (
	testContains = "contains"
	testMatches  = "matches"
	testAtLeast  = "at_least"
	testAtMost   = "at_most"
)

func isTextTest(name string) bool {
	return name == testContains || name == testMatches || name == testAtLeast || name == testAtMost
}

// expressions holds the regular expressions that files have written out, by their text.
var expressions sync.Map

func passesText(test, got *message.Field) bool {
	if got == nil || got.Kind == message.Group {
		return false
	}
	text := ValueOf(got)
	switch test.Name {
	case testContains:
		return strings.Contains(strings.ToLower(text), strings.ToLower(test.Value))
	case testMatches:
		if known, ok := expressions.Load(test.Value); ok {
			return known.(*regexp.Regexp).MatchString(text)
		}
		found, _ := regexp.MatchString(test.Value, text) // a variable that makes it wrong makes it fail
		return found
	}
	value, valueErr := strconv.ParseInt(text, 10, 64)
	limit, limitErr := strconv.ParseInt(test.Value, 10, 64)
	if valueErr != nil || limitErr != nil {
		return false
	}
	return value == limit || (value > limit) == (test.Name == testAtLeast)
}

func checkTextTests(want *message.Field) error {
	for _, f := range want.Fields {
		check := checkTextTests
		if isTextTest(f.Name) {
			check = checkTextTest
		}
		if err := check(f); err != nil {
			return err
		}
	}
	return nil
}

func checkTextTest(test *message.Field) error {
	switch {
	case !test.IsScalar():
		return fmt.Errorf("%s: takes a single value; put text with brackets or a colon in quotes", test.Name)
	case len(namesIn(test.Value)) > 0 || test.Name == testContains:
	case test.Name == testMatches:
		text := Lookup(nil).Text(test.Value)
		expression, err := regexp.Compile(text)
		if err != nil {
			return fmt.Errorf("matches: %w", err)
		}
		expressions.Store(text, expression)
	default:
		if _, err := strconv.ParseInt(test.Value, 10, 64); err != nil {
			return fmt.Errorf("%s: %s is not a whole number", test.Name, setting.Quote(test.Value))
		}
	}
	return nil
}
