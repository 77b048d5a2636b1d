package provision

import (
	"slices"
	"strings"

	"github.com/bicc-isn/bicc-isn/internal/inspect/message"
	"github.com/bicc-isn/bicc-isn/isup"
)

// Shapes reports whether a route changes more of an IAM than its called digits.
func Shapes(r *Route) bool {
	return r.CallingStrip > 0 || r.CallingPrepend != "" || r.CalledNature != "" || r.CallingNature != "" ||
		len(r.Remove) > 0 || len(r.Set) > 0
}

// Assignments returns what a route does to an IAM, as those of a [message.Edit].
// It leaves out the digits, which Route.Rewrite and [RewriteCalling] change.
func Assignments(r *Route, iam *isup.Message) []string {
	var all []string
	if r.CalledNature != "" {
		all = append(all, calledNature+r.CalledNature)
	}
	if _, has := callingNumber(iam); has && r.CallingNature != "" {
		all = append(all, callingNature+r.CallingNature)
	}
	return slices.Concat(all, removals(r.Remove), r.Set)
}

const (
	calledNature  = "called_number.nature="
	callingNature = "calling_number.nature="
)

func removals(names []string) []string {
	assignments := make([]string, len(names))
	for i, name := range names {
		assignments[i] = name + "=" + message.Absent
	}
	return assignments
}

func callingNumber(iam *isup.Message) (number isup.CallingNumber, has bool) {
	v, _ := iam.Get(isup.ParamCallingNumber)
	err := number.Decode(v)
	return number, err == nil && number.Digits != ""
}

// RewriteCalling changes the digits of an IAM's calling number, if it has any.
func RewriteCalling(r *Route, iam *isup.Message) {
	if number, has := callingNumber(iam); has && (r.CallingStrip > 0 || r.CallingPrepend != "") {
		number.Digits = r.CallingPrepend + number.Digits[min(r.CallingStrip, len(number.Digits)):]
		iam.Set(isup.ParamCallingNumber, number.Append(nil))
	}
}

func (f *findings) shaping(r *Route) {
	f.digits("calling_prepend", r.CallingPrepend)
	if r.CalledNature != "" {
		f.assignments("called_nature", isup.IAM, []string{calledNature + r.CalledNature})
	}
	if r.CallingNature != "" {
		f.assignments("calling_nature", isup.IAM, []string{callingNature + r.CallingNature})
	}
	f.assignments("remove", isup.IAM, removals(r.Remove))
	f.assignments("set", isup.IAM, r.Set)
}

func (f *findings) assignments(key string, t isup.Type, assignments []string) {
	if len(assignments) == 0 {
		return
	}
	if _, err := message.ParseEdit(t, assignments); err != nil {
		f.add(key, "%v", err)
	}
}

// rejoinLists mends assignments such as "bat.codecs=AMR,PCMA", which a list written in one line has cut at the comma.
func rejoinLists(parts []string) []string {
	var assignments []string
	for _, part := range parts {
		if last := len(assignments) - 1; last >= 0 && !strings.Contains(part, "=") {
			assignments[last] += "," + part
		} else {
			assignments = append(assignments, part)
		}
	}
	return assignments
}
