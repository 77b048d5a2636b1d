package provision

import (
	"cmp"
	"slices"
	"strings"

	"github.com/bicc-isn/bicc-isn/internal/model/setting"
)

// maxAPMContext is the greatest application context identifier, of 14 bits.
const maxAPMContext = 1<<14 - 1

// WithDefaults returns the node with every setting that was left out filled in.
func (n Node) WithDefaults() Node {
	n.Name = cmp.Or(n.Name, "bicc-isn")
	n.PointCode = cmp.Or(n.PointCode, 1)
	n.CountryCode = strings.TrimPrefix(n.CountryCode, "+")
	n.APMAddress = strings.ToUpper(n.APMAddress)
	return n
}

// Validate checks what the node's tags leave open.
func (n Node) Validate() error {
	var f findings
	if fault := nameFault(n.Name); fault != "" {
		f.add("name", "%s", fault)
	}
	f.pointCode(n.PointCode, "this node's point code")
	c := n.CountryCode
	isCountryCode := len(c) <= 3 && !strings.HasPrefix(c, "0") && strings.Trim(c, decimalDigits) == ""
	if !isCountryCode {
		f.add("country_code", "%s is not a country code; write 1 to 3 digits without zeros in front, such as 44", setting.Quote(c))
	}
	f.digits("apm_address", n.APMAddress)
	if slices.ContainsFunc(n.APMContexts, func(c uint16) bool { return c > maxAPMContext }) {
		f.add("apm_contexts", "a context identifier is a number from 0 to %d", maxAPMContext)
	}
	return f.err()
}

// WithDefaults returns l: by default there is no limit.
func (l Limits) WithDefaults() Limits { return l }

// Validate has nothing to add to the tags.
func (l Limits) Validate() error { return nil }
