package sipleg

import (
	"slices"

	"github.com/bicc-isn/bicc-isn/csf/internal/offer"
	"github.com/bicc-isn/bicc-isn/csf/internal/sipmap"
	"github.com/bicc-isn/bicc-isn/csf/internal/siptx"
	"github.com/bicc-isn/bicc-isn/internal/net/sipmsg"
)

// dialog is the peer's side of a dialog (RFC 3261 §12). An outgoing call has one for each fork.
type dialog struct {
	// remote is the peer's From or To, with its tag.
	remote, tag string
	target      string
	routes      []string
	// source is the way back to whoever made the dialog.
	source sipmsg.Flow
	// nextSeq is the lowest CSeq that the peer's next request may have.
	nextSeq      uint64
	allowsUpdate bool
}

func withTag(address string, tag uint64) string {
	var room [16]byte
	return address + ";tag=" + string(siptx.AppendToken(room[:0], tag))
}

func (s *Stack) newCallID() string {
	var room [33]byte
	return string(siptx.AppendToken(append(siptx.AppendToken(room[:0], s.sw.Rand.Uint64()), '-'), s.sw.Rand.Uint64()))
}

// fromRequest follows RFC 3261 §12.1.1. Without a Contact, From has to do.
func (d *dialog) fromRequest(flow sipmsg.Flow, m *sipmsg.Message) {
	from, _ := sipmsg.SplitAddress(m.From)
	*d = dialog{
		remote: m.From, tag: m.FromTag, target: from.URI, routes: slices.Collect(m.Values(sipmsg.RecordRoute)),
		source: siptx.ResponseFlow(flow, &m.Via), nextSeq: uint64(m.CSeq),
	}
	d.refresh(m)
}

// fromResponse follows RFC 3261 §12.1.2 and §13.2.2.4.
func (d *dialog) fromResponse(m *sipmsg.Message) {
	d.remote, d.tag, d.routes = m.To, m.ToTag, slices.Collect(m.Values(sipmsg.RecordRoute))
	slices.Reverse(d.routes)
	d.refresh(m)
}

// refresh takes the target and the methods that a message names (RFC 3261 §12.2).
func (d *dialog) refresh(m *sipmsg.Message) {
	for value := range m.Values(sipmsg.Contact) {
		if contact, ok := sipmsg.SplitAddress(value); ok {
			d.target = contact.URI
			break
		}
	}
	d.allowsUpdate = d.allowsUpdate || m.Lists(sipmsg.Allow, sipmsg.UPDATE)
}

// address fills in a request's URI, routes and To (RFC 3261 §12.2.1.1), and returns its way.
// It never leads to a host that is not the trunk's: such a next hop is reached through the source.
func (d *dialog) address(r *siptx.Request, s *settings) sipmsg.Flow {
	r.URI, r.To, r.MaxForwards = d.target, d.remote, sipmap.DefaultMaxForwards
	next, routes := d.target, d.routes
	if len(routes) > 0 {
		first, ok := sipmsg.SplitAddress(routes[0])
		next = first.URI
		if _, loose := sipmsg.Param(next, "lr"); ok && !loose {
			r.URI, routes = next, append(slices.Clone(routes[1:]), "<"+d.target+">")
		}
	}
	if !sipmsg.IsTarget(r.URI) {
		r.URI = "sip:" + s.domain
	}
	var lines sipmsg.Lines
	for _, route := range routes {
		lines = lines.Add("Route", route)
	}
	r.Routes = string(lines)

	flow, hop := d.source, sipmsg.Hop(next, s.config.DefaultPort())
	switch {
	case !hop.IsValid() || !s.accepts(hop.Addr()):
	case s.config.Register: // a phone is where it registered from, whatever it believes
	case !flow.Reliable():
		flow.Remote = hop
	case hop.Addr() == flow.Remote.Addr():
		flow.Redial = hop.Port()
	}
	return flow
}

// prepare starts a request within one of the leg's dialogs.
func (l *Leg) prepare(d *dialog, method string) (siptx.Path, siptx.Request) {
	r := siptx.Request{Method: method, From: l.local, CallID: l.callID}
	return siptx.Path{Trunk: l.trunk, Flow: d.address(&r, l.settings), Call: l.CallID()}, r
}

// send sends a request within one of the leg's dialogs.
func (l *Leg) send(d *dialog, method string, content sipmsg.Content) *siptx.Client {
	var kept *sipmsg.Content
	if method != sipmsg.INVITE && method != sipmsg.UPDATE { // which have it among their capabilities
		if l.config.Username != "" {
			kept = &sipmsg.Content{Headers: slices.Clone(content.Headers), SDP: slices.Clone(content.SDP), ISUP: content.ISUP}
		}
		content.Headers = append(l.stack().lines(), content.Headers...).Add("Supported", optionTimer) // RFC 4028 §7.1
	}
	path, r := l.prepare(d, method)
	c := l.start(path, r, content)
	c.Content = kept
	return c
}

func (l *Leg) start(path siptx.Path, r siptx.Request, content sipmsg.Content) *siptx.Client {
	l.cseq++
	l.open++
	r.CSeq = l.cseq
	content.Headers = l.authorize(content.Headers, &r)
	return l.stack().layer.Send(path, r, content, l)
}

func (l *Leg) ack(c *siptx.Client, sdp []byte) {
	path, r := l.prepare(l.dialog, sipmsg.ACK)
	c.Ack(path, r, sipmsg.Content{Headers: l.credentials.ofINVITE(), SDP: sdp})
}

// Unwanted ends the dialog of a fork that answered too late (RFC 3261 §13.2.2.4).
func (t *Trunk) Unwanted(path siptx.Path, m *sipmsg.Message, offered bool) {
	t.endUnwanted(path, m, offered, func(path siptx.Path, ack siptx.Request, content sipmsg.Content) {
		t.stack.layer.Acknowledge(path, m, ack, content)
	})
}

func (t *Trunk) endUnwanted(path siptx.Path, m *sipmsg.Message, offered bool, acknowledge func(siptx.Path, siptx.Request, sipmsg.Content)) {
	d := dialog{source: path.Flow, target: "sip:" + t.domain}
	d.fromResponse(m)
	r := siptx.Request{Method: sipmsg.ACK, From: m.From, CallID: m.CallID, CSeq: m.CSeq}
	path.Flow = d.address(&r, t.settings)
	acknowledge(path, r, sipmsg.Content{SDP: t.refusalOf(m, offered)})
	// The fork may have had PRACKs and the like, whose numbers are forgotten.
	const leap = 1000
	r.Method, r.CSeq = sipmsg.BYE, m.CSeq+leap
	t.stack.layer.Send(path, r, sipmsg.Content{}, nil)
}

// refusalOf returns the answer that the ACK of an unwanted 2xx owes, if any.
func (t *Trunk) refusalOf(m *sipmsg.Message, offered bool) []byte {
	parts, _ := m.Parts(true)
	if offered || parts.SDP == nil {
		return nil
	}
	d, err := t.stack.reader.Read(parts.SDP, offer.Peer{Host: t.flow.Remote.Addr()})
	if err != nil {
		return nil
	}
	return offer.Refusal(d, t.config.OwnAddr().Addr())
}
