package node

import (
	"maps"
	"slices"
	"strings"

	"github.com/bicc-isn/bicc-isn/internal/inspect/message"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/isup"
)

// TrialCall is a call whose routing is explained.
type TrialCall struct {
	// From is the incoming trunk, or empty for a call that is placed here.
	From            string
	Called, Calling string
	// Set holds PATH=VALUE for other fields of its IAM.
	Set []string
}

// Change is a field of an IAM that a route changes. An absent one is empty.
type Change struct{ Path, Before, After string }

func (c *TrialCall) iam() (*isup.Message, error) {
	assignments := numberAssignments("called_number", c.Called)
	if c.Calling != "" {
		assignments = append(assignments, numberAssignments("calling_number", c.Calling)...)
	}
	return message.Compose("IAM", append(assignments, c.Set...))
}

func numberAssignments(parameter, number string) []string {
	digits, international := strings.CutPrefix(number, "+")
	assignments := []string{parameter + ".digits=" + digits}
	if international {
		assignments = append(assignments, parameter+".nature=international")
	}
	return assignments
}

// shape makes the route's changes to an IAM, and notes them.
func (r *Routing) shape(iam *isup.Message) {
	before := valuesOf(iam)
	edit, _ := message.ParseEdit(isup.IAM, slices.Concat([]string{"called=" + r.Routed}, provision.Assignments(r.Route, iam))) // both were checked
	provision.RewriteCalling(r.Route, iam)
	edit.Apply(iam)
	edit.ApplyBAT(iam)
	after := valuesOf(iam)
	r.Routed, r.RoutedCalling = after["called_number.digits"], after["calling_number.digits"]
	all := maps.Clone(before)
	maps.Copy(all, after)
	for _, path := range slices.Sorted(maps.Keys(all)) {
		if before[path] != after[path] {
			r.Changes = append(r.Changes, Change{path, before[path], after[path]})
		}
	}
}

func valuesOf(m *isup.Message) map[string]string {
	values := map[string]string{}
	var add func(prefix string, group *message.Field)
	add = func(prefix string, group *message.Field) {
		for _, f := range group.Fields {
			switch {
			case f.Kind == message.Group:
				add(prefix+f.Name+".", f)
			case f.IsScalar():
				values[prefix+f.Name] = f.Value
			default:
				values[prefix+f.Name] = f.Inline()
			}
		}
	}
	octets, _ := m.Append(nil, isup.BICC) // one that is too long shows no fields
	add("", message.Parameters(message.Decode(isup.BICC, octets)))
	return values
}
