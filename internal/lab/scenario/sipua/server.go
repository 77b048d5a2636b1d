package sipua

import (
	"cmp"
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/bicc-isn/bicc-isn/internal/inspect/message"
	"github.com/bicc-isn/bicc-isn/internal/net/sipmsg"
)

// server is a request of the device's, and what the player has answered.
type server struct {
	request *Message
	// taken says that a step has had the request, so that a response may answer it.
	taken bool
	// latest is the last response, and reliable the last that awaits a PRACK.
	latest, reliable *Packet
	// described is the response that has carried our offer or answer for good.
	described *Packet
	// acknowledgement is the ACK of the final response.
	acknowledgement *Message
}

func (s *server) isInvite() bool { return s.request.Method == sipmsg.INVITE }
func (s *server) isOpen() bool   { return s.latest == nil || !s.latest.isFinal() }

func (s *server) awaitsACK() bool { return s.isInvite() && !s.isOpen() && s.acknowledgement == nil }

// serverOf follows RFC 3261 §17.2.3.
func (d *Dialog) serverOf(m *Message) *server {
	return latest(d.servers, func(s *server) bool {
		return s.request.Method == m.Method && s.request.CSeq == m.CSeq && s.request.Via.Branch == m.Via.Branch
	})
}

func (d *Dialog) receiveRequest(m *Message) (isNew bool, reply *Packet) {
	if m.Method == sipmsg.ACK {
		return d.receiveACK(m), nil
	}
	if s := d.serverOf(m); s != nil {
		return false, s.latest
	}
	if len(d.clients) == 0 && m.ToTag == "" && m.Method != sipmsg.CANCEL { // RFC 3261 §12.1.1
		d.CallID, d.ours, d.theirs, d.Flow = m.CallID, m.To, m.From, m.replyFlow()
		d.routes = slices.Collect(m.Values(sipmsg.RecordRoute))
	}
	d.servers = remember(d.servers, &server{request: m})
	d.refreshTarget(m)
	switch m.Method {
	case sipmsg.BYE:
		d.state = terminated
	case sipmsg.PRACK:
		d.receivePRACK(m)
	}
	return true, nil
}

func (d *Dialog) receiveACK(m *Message) (isNew bool) {
	s := latest(d.servers, func(s *server) bool { return s.isInvite() && !s.isOpen() && s.request.CSeq == m.CSeq })
	if s == nil {
		return true
	}
	if s.acknowledgement != nil {
		return false
	}
	s.acknowledgement = m
	s.latest.settle()
	if !s.request.hasSDP() {
		d.agree(m, m)
	}
	return true
}

func (d *Dialog) receivePRACK(m *Message) {
	_, cseq, _ := m.Acknowledges()
	s := latest(d.servers, func(s *server) bool { return s.isInvite() && s.request.CSeq == cseq })
	if s == nil {
		return
	}
	if !s.request.hasSDP() && s.reliable != nil && s.reliable == s.described && m.hasSDP() {
		d.agree(m, m)
		d.servers[len(d.servers)-1].described = s.described // its SDP is an answer, and needs none
	}
	s.reliable.settle()
}

// Take says that a step has had a message.
func (d *Dialog) Take(m *Message) {
	if s := latest(d.servers, func(s *server) bool { return s.request == m }); s != nil {
		s.taken = true
	}
}

// respond answers the latest open request that a step has had, or that of the step's method.
func (d *Dialog) respond(status int, step *message.Field) (*Packet, error) {
	method := strings.ToUpper(given(step, "method"))
	if method == "" && status > 100 && status < 200 {
		method = sipmsg.INVITE
	}
	fits := func(s *server) bool { return s.taken && (method == "" || s.request.Method == method) }
	s := latest(d.servers, func(s *server) bool { return fits(s) && s.isOpen() })
	if status == statusAddressIncomplete || status == statusTerminated { // they end the attempt that another has overtaken
		s = earliest(d.servers, func(s *server) bool { return fits(s) && s.isOpen() && s.isInvite() })
	}
	s = cmp.Or(s, latest(d.servers, fits))
	if s == nil {
		return nil, errors.New("there is nothing to answer: no step has taken " + cmp.Or(method, "a request") + " on this leg")
	}
	return d.respondTo(s, status, step)
}

const (
	statusOK                = 200
	statusUnavailable       = 480
	statusNoSuchCall        = 481
	statusAddressIncomplete = 484
	statusTerminated        = 487
	statusDecline           = 603
)

func (d *Dialog) respondTo(s *server, status int, step *message.Field) (p *Packet, err error) {
	w := d.draftResponse(s.request, status, step)
	isProvisional := status > 100 && status < statusOK
	isReliable := isProvisional && isSet(step, "reliable", s.request.Lists(sipmsg.Require, "100rel"))
	if isReliable {
		d.rseq++
		w.add("Require", "100rel")
		w.add("RSeq", strconv.FormatUint(uint64(d.rseq), 10))
	}
	isDue := status/100 == 2 && s.described == nil && (s.isInvite() || s.request.hasSDP())
	if w.wantsSDP(isDue) {
		w.sdp, err = d.describe(step.Child("sdp"), s.request.description())
		if err != nil {
			return nil, err
		}
	}
	p, err = d.pack(w, s.request.replyFlow())
	if err == nil {
		d.noteResponse(s, p)
	}
	return p, err
}

// draftResponse follows RFC 3261 §8.2.6.2 and §12.1.1.
func (d *Dialog) draftResponse(request *Message, status int, step *message.Field) *draft {
	w := d.newDraft(step, "SIP/2.0", strconv.Itoa(status), cmp.Or(given(step, "phrase"), sipmsg.Phrase(status)))
	w.addLines(sipmsg.Lines(nil).Echo(&request.Message, request.Flow.Remote))
	if status == 100 {
		w.addTagged("To", request.To, "")
		return w
	}
	w.addTagged("To", request.To, d.tag)
	if status < 300 && refreshesTarget(request.Method) {
		w.addLines(sipmsg.Lines(nil).Repeat(&request.Message, sipmsg.RecordRoute))
		d.contact(w)
	}
	if status < 300 && request.Method == sipmsg.INVITE {
		w.add("Allow", allowed)
	}
	return w
}

func (d *Dialog) noteResponse(s *server, p *Packet) {
	if p.isFinal() {
		s.reliable.settle()
	}
	if p.isReliable() {
		s.reliable = p
	}
	s.latest, p.awaited = p, p.isReliable() || p.isFinal() && s.isInvite()
	if p.hasSDP() && p.Status < 300 {
		d.agree(p.Message, s.request)
	}
	if p.hasSDP() && s.described == nil && (p.isReliable() || p.isFinal()) {
		s.described = p
	}
	if p.Answers() && d.state == unconfirmed {
		d.state = confirmed
	}
}

// Refuse returns what an idle user agent answers to a request for which no step waits, or nil.
func (a *Agent) Refuse(m *Message) *Packet {
	if !m.Answerable() {
		return nil
	}
	status := statusNoSuchCall
	switch {
	case m.ToTag != "":
	case m.Method == sipmsg.OPTIONS:
		status = statusOK
	case m.Method != sipmsg.CANCEL:
		status = statusDecline
	}
	p, _ := a.NewDialog(nil).respondTo(&server{request: m, described: &Packet{}}, status, nil) // only a step's fields can fail
	return p
}
