package provision

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"unicode"

	"github.com/bicc-isn/bicc-isn/internal/model/setting"
)

// Kind is a sort of provisioned object.
type Kind string

// The kinds.
const (
	KindLink  Kind = "link"
	KindTrunk Kind = "trunk"
	KindLine  Kind = "line"
	KindRoute Kind = "route"
)

// Section returns the key that lists the objects of a kind.
func (k Kind) Section() string { return string(k) + "s" }

// Ref names an object. A route's name is that of [RouteName].
type Ref struct {
	Kind Kind
	Name string
}

func (r Ref) String() string { return string(r.Kind) + " " + setting.Quote(r.Name) }

// Problem is a fault or a doubt about one setting.
type Problem struct {
	// Of is the object, and Index its place in its list. Of is zero for the other sections.
	Of    Ref
	Index int
	// Path holds the keys below the object, or from the section on.
	Path []string
	Text string
	// With lists the objects that clash with this one, or whose absence is the fault.
	With []Ref
}

func (p Problem) Error() string {
	var parts []string
	if p.Of.Kind != "" {
		parts = append(parts, p.Of.String())
	}
	keys := slices.DeleteFunc(slices.Clone(p.Path), func(step string) bool { return strings.Trim(step, decimalDigits) == "" })
	if len(keys) > 0 {
		parts = append(parts, strings.Join(keys, "."))
	}
	return strings.Join(append(parts, p.Text), ": ")
}

// MaxProblems bounds the problems that one check reports.
const MaxProblems = 100

// Problems are the faults that a check found.
type Problems []Problem

func (ps Problems) Error() string {
	lines := make([]string, len(ps))
	for i, p := range ps {
		lines[i] = p.Error()
	}
	return strings.Join(lines, "\n")
}

// Settings is an object or a section. Validate expects the defaults filled in,
// and joins errors that each begin with their key, as in "cics: ...".
type Settings[T any] interface {
	WithDefaults() T
	Validate() error
}

// Prepare spells a value's choices in their usual case, fills in its defaults
// and checks it. Whatever comes from a file or the API passes through here.
func Prepare[T Settings[T]](value T) (T, Problems) {
	var problems Problems
	for _, fault := range setting.Check(&value) {
		problems = append(problems, Problem{Path: fault.Path, Text: fault.Text})
	}
	refused := len(problems)
	value = value.WithDefaults()
	for _, p := range ProblemsOf[T](value.Validate()) {
		if !slices.ContainsFunc(problems[:refused], func(q Problem) bool { return slices.Equal(p.Path, q.Path) }) {
			problems = append(problems, p)
		}
	}
	return value, problems
}

// ProblemsOf takes apart the joined errors of a method of T.
func ProblemsOf[T any](joined error) (problems Problems) {
	for _, err := range unjoin(joined) {
		problems = append(problems, locate(err, reflect.TypeFor[T]()))
	}
	return problems
}

func unjoin(err error) (all []error) {
	switch err := err.(type) { //nolint:errorlint // only the outermost join counts
	case nil:
	case interface{ Unwrap() []error }:
		for _, inner := range err.Unwrap() {
			all = append(all, unjoin(inner)...)
		}
	default:
		all = append(all, err)
	}
	return all
}

// locate splits an error into the key that it begins with and the rest.
func locate(err error, group reflect.Type) Problem {
	key, text, _ := strings.Cut(err.Error(), ": ")
	path := strings.Split(key, ".")
	if !slices.Contains(setting.Keys(setting.Fields(group)), path[0]) {
		return Problem{Text: err.Error()}
	}
	return Problem{Path: path, Text: text}
}

// findings collects what a Validate method finds.
type findings []error

func (f *findings) add(key, format string, args ...any) {
	*f = append(*f, errors.New(key+": "+fmt.Sprintf(format, args...)))
}

func (f findings) err() error { return errors.Join(f...) }

// MaxNameLength bounds the names of nodes, links, trunks and lines.
const MaxNameLength = 64

// nameFault keeps names fit for command lines, metric labels and file names.
func nameFault(name string) string {
	odd := func(r rune) bool {
		return !unicode.In(r, unicode.Letter, unicode.Mark, unicode.Digit) && !strings.ContainsRune("-_.", r)
	}
	switch {
	case name == "":
		return "is missing; give it a name"
	case len(name) > MaxNameLength:
		return fmt.Sprintf("is %d characters long; the most is %d", len(name), MaxNameLength)
	case strings.ContainsFunc(name, odd) || name[0] == '-' || name[0] == '.':
		return fmt.Sprintf(`%s may hold only letters and digits, with "-", "_" and "." between them`, setting.Quote(name))
	}
	return ""
}

const (
	decimalDigits = "0123456789"
	// dialledDigits are the address signals of Q.763 §3.9; * and # stand for codes 11 and 12.
	dialledDigits = decimalDigits + "ABCDE*#"
)

// MaxDigits bounds prefixes and the other numbers that are provisioned.
const MaxDigits = 32

func (f *findings) digits(key, digits string) {
	switch {
	case strings.Trim(digits, dialledDigits) != "":
		f.add(key, "%s may hold only 0-9, A-E, * and #, without spaces or wildcards", setting.Quote(digits))
	case len(digits) > MaxDigits:
		f.add(key, "has %d digits; the most is %d", len(digits), MaxDigits)
	}
}
