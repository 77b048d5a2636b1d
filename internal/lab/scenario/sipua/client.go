package sipua

import (
	"bytes"
	"cmp"
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/bicc-isn/bicc-isn/internal/inspect/message"
	"github.com/bicc-isn/bicc-isn/internal/net/sipmsg"
)

// client is a request of the player's, and what has become of it.
type client struct {
	request *Packet
	// provisional is the latest such response. unacknowledged are the reliable ones without a PRACK.
	provisional    *Message
	unacknowledged []*Message
	rseq           uint32
	final          *Message
	ack            *Packet
	cancelled      bool
	// offer is the device's, in a response to an INVITE without one, until it is answered.
	offer    *Message
	hadOffer bool
}

func (c *client) isInvite() bool  { return c.request.Method == sipmsg.INVITE }
func (c *client) isOpen() bool    { return c.final == nil }
func (c *client) owesACK() bool   { return c.isInvite() && c.final != nil && c.ack == nil }
func (c *client) isCalling() bool { return c.isInvite() && c.isOpen() }

func (d *Dialog) request(method string, step *message.Field) (*Packet, error) {
	switch method {
	case sipmsg.ACK:
		return d.acknowledge(step)
	case sipmsg.CANCEL:
		return d.cancel(step)
	case sipmsg.PRACK:
		return d.prack(step)
	}
	d.cseq++
	w := d.draftRequest(method, step)
	if refreshesTarget(method) {
		d.contact(w)
	}
	if method == sipmsg.INVITE {
		w.add("Allow", allowed)
	}
	p, err := d.packWithSDP(w, method == sipmsg.INVITE, nil)
	if err != nil {
		return nil, err
	}
	if len(d.clients)+len(d.servers) == 0 {
		d.CallID, d.ours, d.theirs, d.target = p.CallID, p.From, p.To, p.URI
	}
	if method == sipmsg.BYE {
		d.state = terminated
	}
	return d.begin(p), nil
}

func (d *Dialog) begin(p *Packet) *Packet {
	p.awaited = true
	d.cseq = max(d.cseq, p.CSeq)
	d.clients = remember(d.clients, &client{request: p})
	return p
}

// draftRequest begins a request outside the dialog or inside it (RFC 3261 §8.1.1, §12.2.1.1).
func (d *Dialog) draftRequest(method string, step *message.Field) *draft {
	isFirst := len(d.clients)+len(d.servers) == 0
	isNewAttempt := method == sipmsg.INVITE && d.state == unconfirmed && len(d.servers) == 0
	if !isFirst && !isNewAttempt {
		return d.draftInDialog(method, d.cseq, d.theirs, step)
	}
	uri := cmp.Or(given(step, "uri"), uriOf(given(step, "called"), d.Domain))
	if before := latest(d.clients, (*client).isInvite); before != nil && step.Child("uri") == nil && step.Child("called") == nil {
		uri = before.request.URI
	}
	w := d.newRequest(step, method, uri)
	d.addVia(w)
	d.identify(w, method, d.cseq, cmp.Or(d.ours, d.from(given(step, "calling"))), "<"+uri+">")
	return w
}

func (d *Dialog) from(user string) string {
	if strings.EqualFold(user, "anonymous") { // RFC 3323 §4.1.1.3
		return `"Anonymous" <sip:anonymous@anonymous.invalid>`
	}
	return "<" + uriOf(cmp.Or(user, "player"), d.Own) + ">"
}

func (d *Dialog) draftInDialog(method string, cseq uint32, to string, step *message.Field) *draft {
	w := d.newRequest(step, method, cmp.Or(given(step, "uri"), d.target))
	d.addVia(w)
	for _, route := range d.routes {
		w.add("Route", route)
	}
	d.identify(w, method, cseq, d.ours, to)
	return w
}

// draftInTransaction begins a CANCEL, or the ACK of a failure (RFC 3261 §9.1, §17.1.1.3).
func (d *Dialog) draftInTransaction(method string, invite *Packet, to string, step *message.Field) *draft {
	w, whole := d.newRequest(step, method, cmp.Or(given(step, "uri"), invite.URI)), Parse(invite.Flow, invite.Wire)
	w.written.Via.Branch = invite.Via.Branch
	w.add("Via", whole.Get(sipmsg.Via))
	w.addLines(sipmsg.Lines(nil).Repeat(&whole.Message, sipmsg.Route))
	d.identify(w, method, invite.CSeq, invite.From, to)
	return w
}

func (d *Dialog) identify(w *draft, method string, cseq uint32, from, to string) {
	w.add("Max-Forwards", "70")
	w.written.From = w.addTagged("From", from, d.tag)
	w.written.To = w.addTagged("To", to, "")
	w.written.CallID, w.written.CSeq = d.CallID, cseq
	w.add("Call-ID", d.CallID)
	w.add("CSeq", strconv.FormatUint(uint64(cseq), 10), " ", method)
}

var viaTransports = map[string]string{"udp": "UDP", "tcp": "TCP", "tls": "TLS"}

func (d *Dialog) addVia(w *draft) {
	d.branches++
	w.written.Via.Branch = "z9hG4bK" + d.tag + "-" + strconv.Itoa(d.branches)
	w.add("Via", "SIP/2.0/", viaTransports[d.Flow.Transport], " ", d.Own, ";branch=", w.written.Via.Branch, ";rport")
}

// packWithSDP ends a request. Its description answers the offer, if there is one.
func (d *Dialog) packWithSDP(w *draft, due bool, offer *Message) (p *Packet, err error) {
	if w.wantsSDP(due) {
		w.sdp, err = d.describe(w.step.Child("sdp"), offer.offered())
		if err != nil {
			return nil, err
		}
	}
	p, err = d.pack(w, d.Flow)
	if err == nil {
		d.agree(p.Message, offer)
	}
	return p, err
}

func (m *Message) offered() *description {
	if m == nil {
		return nil
	}
	return m.description()
}

// acknowledge answers the earliest final response that has no ACK, or else the latest again.
func (d *Dialog) acknowledge(step *message.Field) (p *Packet, err error) {
	c := cmp.Or(earliest(d.clients, (*client).owesACK), latest(d.clients, func(c *client) bool { return c.ack != nil }))
	switch {
	case c == nil:
		return nil, errors.New("there is nothing to acknowledge: no INVITE has had a final response")
	case c.final.isSuccess():
		p, err = d.packWithSDP(d.draftInDialog(sipmsg.ACK, c.request.CSeq, c.final.To, step), c.offer != nil, c.offer)
	default:
		p, err = d.pack(d.draftInTransaction(sipmsg.ACK, c.request, c.final.To, step), d.Flow)
	}
	if err == nil {
		c.ack, c.offer = p, nil
	}
	return p, err
}

func (d *Dialog) cancel(step *message.Field) (*Packet, error) {
	c := cmp.Or(latest(d.clients, (*client).isCalling), latest(d.clients, (*client).isInvite))
	if c == nil {
		return nil, errors.New("there is nothing to cancel: the leg has sent no INVITE")
	}
	return d.cancelInvite(c, step)
}

func (d *Dialog) cancelInvite(c *client, step *message.Field) (*Packet, error) {
	p, err := d.pack(d.draftInTransaction(sipmsg.CANCEL, c.request, c.request.To, step), d.Flow)
	if err != nil {
		return nil, err
	}
	c.cancelled = true
	return d.begin(p), nil
}

// prack acknowledges the earliest reliable response that is not yet (RFC 3262 §7.2).
func (d *Dialog) prack(step *message.Field) (*Packet, error) {
	c := earliest(d.clients, func(c *client) bool { return len(c.unacknowledged) > 0 })
	if c == nil {
		return nil, errors.New("there is nothing for PRACK to acknowledge: no response has required 100rel")
	}
	response := c.unacknowledged[0]
	d.cseq++
	w := d.draftInDialog(sipmsg.PRACK, d.cseq, response.To, step)
	w.add("RAck", response.Get(sipmsg.RSeq), " ", strconv.FormatUint(uint64(response.CSeq), 10), " ", sipmsg.INVITE)
	p, err := d.packWithSDP(w, c.offer != nil, c.offer)
	if err != nil {
		return nil, err
	}
	c.unacknowledged, c.offer = c.unacknowledged[1:], nil
	return d.begin(p), nil
}

// clientOf follows RFC 3261 §17.1.3. The answer to a request without CSeq has none either.
func (d *Dialog) clientOf(response *Message) *client {
	return latest(d.clients, func(c *client) bool {
		return c.request.Via.Branch == response.Via.Branch && (response.Method == c.request.Method || response.Method == "")
	})
}

func (d *Dialog) receiveResponse(m *Message) (isNew bool, reply *Packet) {
	c := d.clientOf(m)
	switch {
	case c == nil:
		return true, nil // for a step to find fault with
	case c.final != nil && m.isFinal():
		return m.Status != c.final.Status, c.ack
	case c.final != nil || c.isRepeat(m):
		return false, nil
	}
	if m.isFinal() || c.isInvite() {
		c.request.settle()
	}
	c.note(m)
	if m.Status > 100 && m.Status < 300 {
		d.establish(c, m)
	}
	return true, nil
}

// isRepeat tells a provisional response that has come before. Without an RSeq, only our own repeat explains a copy.
func (c *client) isRepeat(m *Message) bool {
	if m.isReliable() {
		rseq, _ := m.Number(sipmsg.RSeq)
		return rseq <= c.rseq
	}
	return c.request.waited > t1 && c.provisional != nil && bytes.Equal(c.provisional.Wire, m.Wire)
}

func (c *client) note(m *Message) {
	if m.isFinal() {
		c.final = m
		return
	}
	c.provisional = m
	if m.isReliable() {
		c.rseq, _ = m.Number(sipmsg.RSeq)
		c.unacknowledged = remember(c.unacknowledged, m)
	}
}

// establish takes what a provisional or successful response says of the dialog and the session (RFC 3261 §12.1.2).
func (d *Dialog) establish(c *client, m *Message) {
	if c.isInvite() && d.state == unconfirmed && m.ToTag != "" {
		d.theirs, d.routes = m.To, slices.Collect(m.Values(sipmsg.RecordRoute))
		slices.Reverse(d.routes)
	}
	if m.Answers() && d.state == unconfirmed {
		d.state = confirmed
	}
	d.refreshTarget(m)
	switch {
	case !m.hasSDP():
	case c.request.hasSDP():
		d.agree(m, m)
	case c.isInvite() && !c.hadOffer && (m.isFinal() || m.isReliable()):
		c.offer, c.hadOffer = m, true
	}
}
