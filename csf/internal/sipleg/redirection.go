package sipleg

import (
	"strconv"
	"strings"

	"github.com/bicc-isn/bicc-isn/csf/internal/siptx"
	"github.com/bicc-isn/bicc-isn/internal/net/sipmsg"
	"github.com/bicc-isn/bicc-isn/isup"
)

// redirection is the target that a 3xx has named.
type redirection struct {
	uri  string
	flow sipmsg.Flow
}

func (l *Leg) inviteFlow() sipmsg.Flow {
	if l.out != nil && l.out.redirection != nil {
		return l.out.redirection.flow
	}
	return l.flow
}

// redirect takes the best Contact that leads to one of the trunk's own hosts
// (RFC 3261 §8.1.3.4), and reports whether there is one.
func (l *Leg) redirect(c *siptx.Client, m *sipmsg.Message) bool {
	if m.Status < 300 || m.Status > 302 || l.tables.MapsStatus(m.Status) {
		return false
	}
	var best *redirection
	highest := -1.0
	for value := range m.Values(sipmsg.Contact) {
		contact, _ := sipmsg.SplitAddress(value)
		text, _ := sipmsg.Param(contact.Params, "q")
		q, err := strconv.ParseFloat(text, 64)
		if err != nil {
			q = 1
		}
		if target := l.targetOf(contact.URI); target != nil && target.uri != c.URI && q > highest {
			best, highest = target, q
		}
	}
	if best == nil {
		return false
	}
	l.out.redirection = best
	before, _ := sipmsg.ParseNumber(c.URI)
	if after, fault := sipmsg.ParseNumber(best.uri); fault == nil && after.Digits != before.Digits {
		l.tellDiverting(m, after)
	}
	return true
}

func (l *Leg) targetOf(uri string) *redirection {
	uri, _, _ = strings.Cut(uri, "?") // a Request-URI has no headers (RFC 3261 §19.1.1)
	if strings.HasPrefix(strings.ToLower(uri), "tel:") {
		number, fault := sipmsg.ParseNumber(uri)
		if fault != nil {
			return nil
		}
		number.Params = ""
		return &redirection{number.URI(l.domain), l.flow}
	}
	name, _, _ := l.config.PeerName()
	flow, hop, host := l.flow, sipmsg.Hop(uri, l.config.DefaultPort()), sipmsg.Host(uri)
	switch {
	case !sipmsg.IsTarget(uri) || host == "":
		return nil
	case hop.IsValid() && l.accepts(hop.Addr()):
		flow.Remote, flow.Redial = hop, hop.Port()
	case host != name && host != sipmsg.Host("sip:"+l.domain):
		return nil
	}
	return &redirection{uri, flow}
}

// tellDiverting sends the CPG of a diverted call.
func (l *Leg) tellDiverting(m *sipmsg.Message, to sipmsg.Number) {
	cpg := l.Switch().Scratch.Message(isup.CPG)
	cpg.Add(isup.ParamEventInformation, isup.EventInformation{Event: isup.EventProgress}.Append(nil))
	l.tables.AddDiverting(cpg, m, to, l.Switch().Node.CountryCode)
	l.tellProgress(cpg)
}
