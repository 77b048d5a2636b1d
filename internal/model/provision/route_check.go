package provision

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/bicc-isn/bicc-isn/internal/model/setting"
)

var digitSpellings = strings.NewReplacer("*", "B", "#", "C")

// RouteKey returns a prefix or a number as routing compares it: without a
// leading +, since ISUP's digits have none, and with * and # as the B and C that
// stand for them there. It allocates only when it has to change a character.
func RouteKey(digits string) string {
	digits = strings.TrimPrefix(digits, "+")
	for i := range len(digits) {
		if digits[i]-'0' > 9 {
			return digitSpellings.Replace(strings.ToUpper(digits))
		}
	}
	return digits
}

// WithDefaults returns the route with every setting that was left out filled in.
func (r Route) WithDefaults() Route {
	if prefix, from, _ := strings.Cut(r.Prefix, fromMark); from != "" && cmp.Or(r.From, from) == from {
		r.Prefix, r.From = prefix, from
	}
	r.Prefix, r.Prepend, r.CallingPrepend = strings.ToUpper(r.Prefix), strings.ToUpper(r.Prepend), strings.ToUpper(r.CallingPrepend)
	r.Set = rejoinLists(r.Set)
	r.Mode = cmp.Or(r.Mode, ModeRelay)
	return r
}

// Validate checks what the route's tags and the rest of the plan leave open.
func (r Route) Validate() error {
	var f findings
	f.digits("prefix", strings.TrimPrefix(r.Prefix, "+"))
	f.digits("prepend", r.Prepend)
	f.shaping(&r)
	for i := range r.Targets() {
		to := r.Target(i).To
		switch {
		case to == "":
			f.add(strings.Join(targetPath(i), "."), "is missing; name a trunk or a line")
		case i > 0 && (to == r.To || slices.ContainsFunc(r.Alternatives[:i-1], func(t Target) bool { return t.To == to })):
			f.add(strings.Join(targetPath(i), "."), "%s is listed twice; remove one", setting.Quote(to))
		}
	}
	return f.err()
}

// targetPath returns the key of a route's i-th target.
func targetPath(i int) []string {
	if i == 0 {
		return []string{"to"}
	}
	return []string{"alternatives", strconv.Itoa(i - 1), "to"}
}
