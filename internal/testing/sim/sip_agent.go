package sim

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/inspect/message"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/model/tree"
	"github.com/bicc-isn/bicc-isn/internal/net/sipmsg"
	"github.com/bicc-isn/bicc-isn/isup"
)

// agent is a scripted SIP peer with one call at a time. It fills in the headers
// that follow from what it has heard, and sends nothing of its own accord.
type agent struct {
	name, host string
	// requests are the node's, oldest first, and last is what the agent last sent.
	requests []*sipmsg.Message
	last     []byte

	calls, branches int
	callID          string
	local, remote   string
	cseq            uint32
	// invite is the start of the agent's latest INVITE, for its CANCEL and its ACK.
	invite struct {
		uri, branch, to string
		cseq            uint32
	}
	rseq string
	// unanswered holds the agent's requests that lack a final response, by branch and method.
	unanswered map[string]bool
}

// sipOptions are those of the command "sip".
type sipOptions struct {
	// SDP lists payloads: codec names, "dtmf", "t38", or "TYPE NAME/RATE FMTP". Lines follow them.
	SDP   []string `yaml:"sdp"`
	Lines []string `yaml:"lines"`
	Port  *uint16  `yaml:"port"`
	Host  string   `yaml:"host"`
	// Headers are added, and Body goes as it is.
	Headers []string `yaml:"headers"`
	Body    string   `yaml:"body"`
	From    string   `yaml:"from"`
	// Tag names the fork that responds, and RSeq makes the response reliable.
	Tag  string `yaml:"tag"`
	RSeq uint32 `yaml:"rseq"`
	// Back picks an earlier request to respond to. Overlap keeps the Call-ID for a new number.
	Back    int  `yaml:"back"`
	Overlap bool `yaml:"overlap"`
}

func (l *link) agentOf(name string) *agent {
	if l.agent == nil {
		l.agent = &agent{name: name, host: l.net.sipAddress(name).Addr().String(), unanswered: map[string]bool{}}
	}
	return l.agent
}

func (a *agent) hear(wire []byte) {
	m := new(sipmsg.Message)
	fault := m.Parse(wire)
	if m.Status >= 200 {
		delete(a.unanswered, m.Via.Branch+" "+m.Method)
	}
	switch {
	case fault != nil:
	case m.Status == 0:
		a.requests = append(a.requests, m)
	case m.Method == sipmsg.INVITE && m.ToTag != "" && m.CSeq == a.invite.cseq:
		a.remote, a.rseq = m.To, cmp.Or(m.Get(sipmsg.RSeq), a.rseq)
	}
}

// sip sends a request, a response to the node's latest request of a method, or the last message "again".
func (p *player) sip(c invocation) error {
	p.Run(0)
	l := p.link(c.words[0], c.words[1])
	a, what, argument := l.agentOf(c.words[0]), c.words[2], strings.Join(c.words[3:], " ")
	var o sipOptions
	body, err := takeISUP(c.options)
	if err = errors.Join(err, c.decode(&o)); err != nil {
		return err
	}
	var head string
	if status, notNumber := strconv.Atoi(what); notNumber == nil {
		head, err = a.response(status, cmp.Or(argument, sipmsg.INVITE), &o)
	} else if what != "again" {
		head = a.request(what, argument, p.sipAddress(c.words[1]).String(), &o)
	}
	if err != nil {
		return err
	}
	if head != "" {
		a.last = a.compose(head, body, &o)
	}
	transport := provision.SIPOverUDP
	for _, t := range p.node(c.words[1]).trunks {
		if t.Name == a.name {
			transport = t.Transport
		}
	}
	l.carrySIP(a.name, transport, a.last)
	p.Run(0)
	return nil
}

// takeISUP removes the option "isup", a message as "send" takes it, and returns it as a body.
func takeISUP(options *tree.Field) ([]byte, error) {
	i := slices.IndexFunc(options.Fields, func(n *tree.Field) bool { return n.Name == "isup" })
	if i < 0 {
		return nil, nil
	}
	wire, err := message.Encode(isup.ISUP, message.FromFile(options.Fields[i]))
	options.Fields = slices.Delete(options.Fields, i, i+1)
	return wire[min(len(wire), isup.ISUP.CICSize()):], err
}

func (a *agent) request(method, number, node string, o *sipOptions) string {
	a.branches++
	uri, branch, to, cseq := "sip:"+node, "z9hG4bK"+strconv.Itoa(a.branches), a.remote, a.cseq+1
	if number != "" {
		uri = number
		if !strings.Contains(number, ":") {
			uri = "sip:" + number + "@" + node
		}
		to = "<" + uri + ">"
		if !o.Overlap {
			a.calls++
			a.callID, a.local = fmt.Sprintf("%s%d", a.name, a.calls), cmp.Or(o.From, "<sip:caller@"+a.host+">")+";tag="+a.name
		}
	}
	switch method {
	case sipmsg.INVITE:
		a.invite.uri, a.invite.branch, a.invite.to, a.invite.cseq = uri, branch, to, cseq
	case sipmsg.CANCEL:
		uri, branch, to, cseq = a.invite.uri, a.invite.branch, a.invite.to, a.invite.cseq
	case sipmsg.ACK:
		cseq = a.invite.cseq - uint32(o.Back)
	case sipmsg.PRACK:
		o.Headers = append(o.Headers, fmt.Sprintf("RAck: %s %d INVITE", a.rseq, a.invite.cseq))
	}
	a.cseq = max(a.cseq, cseq)
	if method != sipmsg.ACK && branch != "" {
		a.unanswered[branch+" "+method] = true
	}
	return fmt.Sprintf("%s %s SIP/2.0\r\nVia: SIP/2.0/UDP %s;branch=%s\r\nFrom: %s\r\nTo: %s\r\nCall-ID: %s\r\nCSeq: %d %[1]s\r\n",
		method, uri, a.host, branch, a.local, to, a.callID, cseq)
}

func (a *agent) response(status int, method string, o *sipOptions) (string, error) {
	matching := slices.DeleteFunc(slices.Clone(a.requests), func(m *sipmsg.Message) bool { return m.Method != method })
	matching = slices.CompactFunc(matching, func(x, y *sipmsg.Message) bool { return x.Via.Branch == y.Via.Branch })
	if len(matching) <= o.Back {
		return "", fmt.Errorf("%s has had no such %s", a.name, method)
	}
	m := matching[len(matching)-1-o.Back]
	to := m.To
	if m.ToTag == "" && status != 100 {
		to += ";tag=" + cmp.Or(o.Tag, a.name)
		if method == sipmsg.INVITE {
			a.callID, a.local, a.remote = m.CallID, to, m.From
		}
	}
	if o.RSeq != 0 {
		o.Headers = append(o.Headers, "Require: 100rel", fmt.Sprintf("RSeq: %d", o.RSeq))
	}
	return string(sipmsg.Lines{}.StatusLine(status).Repeat(m, sipmsg.Via).Repeat(m, sipmsg.From).Add("To", to).Repeat(m, sipmsg.CallID).Repeat(m, sipmsg.CSeq)), nil
}

func (a *agent) compose(head string, isupBody []byte, o *sipOptions) []byte {
	for _, header := range o.Headers {
		head += header + "\r\n"
	}
	if !strings.Contains(head, "Contact:") {
		head += "Contact: <sip:" + cmp.Or(o.Tag, a.name) + "@" + a.host + ">\r\n"
	}
	if o.Body != "" {
		return fmt.Appendf(nil, "%sContent-Length: %d\r\n\r\n%s", head, len(o.Body), o.Body)
	}
	return sipmsg.Lines(head).Finish(sipmsg.Content{SDP: a.describe(o), ISUP: isupBody})
}

func (a *agent) describe(o *sipOptions) []byte {
	if o.SDP == nil {
		return nil
	}
	kind, formats, attributes := "audio %d RTP/AVP", "", ""
	for _, entry := range o.SDP {
		if c, err := codec.Parse(entry); err == nil {
			p, _ := c.Payload()
			entry = fmt.Sprintf("%d %s/%d %s", p.Type, p.Name, p.ClockRate, p.Fmtp)
		} else if entry == "dtmf" {
			entry = "101 telephone-event/8000 0-15"
		} else if entry == "t38" {
			kind, formats = "image %d udptl", " t38"
			continue
		}
		words := strings.Fields(entry)
		formats += " " + words[0]
		attributes += "a=rtpmap:" + words[0] + " " + words[1] + "\r\n"
		if len(words) > 2 {
			attributes += "a=fmtp:" + words[0] + " " + strings.Join(words[2:], " ") + "\r\n"
		}
	}
	for _, text := range o.Lines {
		attributes += text + "\r\n"
	}
	port := cmp.Or(o.Port, new(uint16(4000)))
	return fmt.Appendf(nil, "v=0\r\no=- 1 1 IN IP4 %s\r\ns=-\r\nc=IN IP4 %s\r\nt=0 0\r\nm=%s%s\r\n%s",
		a.host, cmp.Or(o.Host, a.host), fmt.Sprintf(kind, *port), formats, attributes)
}
