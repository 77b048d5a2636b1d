package sipleg

import (
	"cmp"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/bicc-isn/bicc-isn/csf/internal/siptx"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/net/sipmsg"
	"github.com/bicc-isn/bicc-isn/isup"
)

// maxTargets bounds what the 3xx of one call may name.
const maxTargets = 16

// redirection is a target that a 3xx has named.
type redirection struct {
	uri  string
	flow sipmsg.Flow
	q    float64
}

func (l *Leg) inviteFlow() sipmsg.Flow {
	if l.out != nil && l.out.redirection != nil {
		return l.out.redirection.flow
	}
	return l.flow
}

// redirect adds the Contacts of a 3xx that lead to the trunk's own hosts to the
// call's targets, and reports whether an untried one is left (RFC 3261 §8.1.3.4).
func (l *Leg) redirect(c *siptx.Client, m *sipmsg.Message) bool {
	o := l.out
	redirects := m.Status >= 300 && m.Status <= 302 && !l.tables.MapsStatus(m.Status)
	targetIsDown := m.Status/100 == 5 || m.Status == 408 || m.Status == 404 || m.Status == 480
	if !redirects && !targetIsDown {
		return false
	}
	o.tried = append(o.tried, c.URI)
	for value := range m.Values(sipmsg.Contact) {
		contact, _ := sipmsg.SplitAddress(value)
		if target := l.targetOf(contact.URI); redirects && target != nil && len(o.targets) < maxTargets {
			target.q = preferenceOf(contact)
			o.targets = append(o.targets, target)
		}
	}
	o.targets = slices.DeleteFunc(o.targets, func(t *redirection) bool { return slices.Contains(o.tried, t.uri) })
	if len(o.targets) == 0 {
		return false
	}
	o.redirection = slices.MaxFunc(o.targets, func(a, b *redirection) int { return cmp.Compare(a.q, b.q) })
	before, _ := sipmsg.ParseNumber(c.URI)
	if after, fault := sipmsg.ParseNumber(o.redirection.uri); redirects && fault == nil && after.Digits != before.Digits {
		l.tellDiverting(m, after)
	}
	return true
}

func preferenceOf(contact sipmsg.Address) float64 {
	text, _ := sipmsg.Param(contact.Params, "q")
	if q, err := strconv.ParseFloat(text, 64); err == nil {
		return q
	}
	return 1
}

func (l *Leg) targetOf(uri string) *redirection {
	uri, _, _ = strings.Cut(uri, "?") // a Request-URI has no headers (RFC 3261 §19.1.1)
	scheme, subscriber, _ := strings.Cut(uri, ":")
	if strings.EqualFold(scheme, "tel") {
		uri = "sip:" + subscriber + "@" + l.domain + ";user=phone" // RFC 3261 §19.1.6
	}
	name, _, _ := l.config.PeerName()
	flow, hop, host := l.flow, sipmsg.Hop(uri, l.config.DefaultPort()), sipmsg.Host(uri)
	transport, _ := sipmsg.Param(uri, "transport")
	if strings.EqualFold(scheme, "sips") {
		transport = provision.SIPOverTLS
	}
	switch {
	case !sipmsg.IsTarget(uri) || host == "" || (transport != "" && !strings.EqualFold(transport, flow.Transport)):
		return nil
	case hop.IsValid() && l.accepts(hop.Addr()):
	case host == name || host == sipmsg.Host("sip:"+l.domain):
		hop = netip.AddrPortFrom(flow.Remote.Addr(), cmp.Or(sipmsg.Port(uri), flow.Remote.Port()))
	default:
		return nil
	}
	flow.Remote, flow.Redial = hop, hop.Port()
	return &redirection{uri: uri, flow: flow}
}

// tellDiverting sends the CPG of a diverted call.
func (l *Leg) tellDiverting(m *sipmsg.Message, to sipmsg.Number) {
	cpg := l.Switch().Scratch.Message(isup.CPG)
	cpg.Add(isup.ParamEventInformation, isup.EventInformation{Event: isup.EventProgress}.Append(nil))
	l.tables.AddDiverting(cpg, m, to, l.Switch().Node.CountryCode)
	l.tellProgress(cpg)
}
