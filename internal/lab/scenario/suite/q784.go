package suite

import (
	"strings"

	"github.com/bicc-isn/bicc-isn/internal/lab/scenario"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
)

// withBICCForms makes two cases of each of Q.784's that names no protocol. A plan
// plays a case only once, and Q.784 is about ISUP, so that form keeps the name.
func withBICCForms(cases []*scenario.Scenario) (all []*scenario.Scenario) {
	for _, s := range cases {
		all = append(all, s)
		if strings.HasPrefix(s.Name, "q784-") && s.Protocol == "" {
			bicc := *s
			bicc.Name += "-bicc"
			s.Protocol, bicc.Protocol = provision.ProtocolISUP, provision.ProtocolBICC
			all = append(all, &bicc)
		}
	}
	return all
}
