package siptx

import (
	"fmt"
	"hash/maphash"
	"slices"
	"strings"

	"github.com/bicc-isn/bicc-isn/csf/internal/timer"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/net/sipmsg"
)

const (
	magicCookie = "z9hG4bK"
	// cancelBit tells a CANCEL's key from that of its INVITE, whose branch it shares.
	cancelBit = 1
)

// Request is the start of a request.
type Request struct {
	Method, URI string
	// Routes are whole header lines.
	Routes           string
	From, To, CallID string
	CSeq             uint32
	MaxForwards      uint32
}

// ClientUser hears the responses to a request.
type ClientUser interface {
	// Responded takes each provisional response and then one final response. If
	// none came, the layer makes one up and sets [Client.Failure]. A 2xx to an
	// INVITE must get [Client.Ack], now or later.
	Responded(c *Client, m *sipmsg.Message)
}

type clientState uint8

const (
	calling clientState = iota
	proceeding
	accepted
	ended
)

// Heard reports whether any response has come.
func (c *Client) Heard() bool { return c.state != calling }

// Client is a request that we have sent.
type Client struct {
	Request
	// Offered says that the request carried SDP.
	Offered bool
	// Content is for the user to keep what it may have to send again.
	Content *sipmsg.Content
	// Failure says why no final response came.
	Failure string

	layer  *Layer
	user   ClientUser
	path   Path
	branch uint64
	state  clientState
	data   []byte
	repeat repeater
	// cancel holds the headers of a CANCEL that is wanted, and is never nil then.
	cancel sipmsg.Lines
	// toTag is that of the 2xx which awaits its ACK.
	toTag string
	// overUDP is the way back for a long request that is being tried over TCP.
	overUDP *sipmsg.Flow
}

// sentACK answers a copy of a final response again.
type sentACK struct {
	path    Path
	toTag   string
	data    []byte
	offered bool
}

// Send starts a transaction. user may be nil for any request but INVITE.
func (l *Layer) Send(path Path, r Request, content sipmsg.Content, user ClientUser) *Client {
	return l.start(path, &r, l.newBranch(), content, user)
}

func (l *Layer) newBranch() uint64 { return l.sw.Rand.Uint64() &^ cancelBit }

func (l *Layer) start(path Path, r *Request, branch uint64, content sipmsg.Content, user ClientUser) *Client {
	c := &Client{Request: *r, Offered: content.SDP != nil, layer: l, user: user, path: path, branch: branch}
	c.data = l.write(&path, r, branch&^cancelBit, content)
	l.clients[branch] = c
	c.repeat.start(l, c, !path.Flow.Reliable())
	c.moveToTCP()
	c.path.send(c.data)
	return c
}

func (l *Layer) write(path *Path, r *Request, branch uint64, content sipmsg.Content) []byte {
	out := append(append(append(l.buffer[:0], r.Method...), ' '), r.URI...)
	out = append(append(out, " SIP/2.0\r\nVia: "...), path.Trunk.Via(path.Flow.Transport)...)
	out = AppendToken(append(out, ";rport;branch="+magicCookie...), branch)
	out = append(append(out, "\r\n"...), r.Routes...)
	l.buffer = out.AddNumber("Max-Forwards", r.MaxForwards).Add("From", r.From).Add("To", r.To).
		Add("Call-ID", r.CallID).AddNumber("CSeq", r.CSeq, " ", r.Method).Finish(content)
	return slices.Clone(l.buffer)
}

// Response hands a response to its transaction, if there is one.
func (l *Layer) Response(m *sipmsg.Message) {
	branch := responseBranch(m)
	if m.Method == sipmsg.CANCEL {
		branch |= cancelBit
	}
	if c := l.clients[branch]; c != nil && c.Method == m.Method {
		c.path.Trunk.Heard(c.path.Call)
		c.take(m)
		return
	}
	first, ok := l.acks.get(branch)
	if !ok || m.Method != sipmsg.INVITE || m.Status < 200 {
		return
	}
	first.path.Trunk.Heard(first.path.Call)
	if first.toTag == m.ToTag {
		first.path.send(first.data)
	} else {
		l.forked(first.path, m, first.offered)
	}
}

func responseBranch(m *sipmsg.Message) uint64 {
	return Token(strings.TrimPrefix(m.Via.Branch, magicCookie))
}

func (l *Layer) forkKey(m *sipmsg.Message) uint64 {
	return responseBranch(m) ^ maphash.String(l.seed, m.ToTag)
}

func (l *Layer) forked(path Path, m *sipmsg.Message, offered bool) {
	if ack, ok := l.acks.get(l.forkKey(m)); ok {
		ack.path.send(ack.data)
	} else if m.Status/100 == 2 && !l.Full() {
		path.Trunk.Unwanted(path, m, offered)
	}
}

// Acknowledge sends the ACK for a response that was given to [Trunk.Unwanted].
func (l *Layer) Acknowledge(path Path, response *sipmsg.Message, ack Request, content sipmsg.Content) {
	l.sendACK(l.forkKey(response), sentACK{path: path, data: l.write(&path, &ack, l.newBranch(), content)})
}

func (l *Layer) sendACK(key uint64, ack sentACK) {
	l.acks.put(key, ack)
	l.keepAgeing()
	ack.path.send(ack.data)
}

func (c *Client) take(m *sipmsg.Message) {
	invite := c.Method == sipmsg.INVITE
	switch {
	case c.state == accepted:
		if m.ToTag != c.toTag {
			c.layer.forked(c.path, m, c.Offered)
		}
		return
	case m.Status < 200:
		c.proceed()
	case !invite:
		c.remove()
	case m.Status < 300:
		c.state, c.toTag = accepted, m.ToTag
		c.layer.sw.StopTimer(&c.repeat.Timer)
	default:
		// RFC 3261 §17.1.1.3
		ack := c.Request
		ack.Method, ack.To, c.toTag = sipmsg.ACK, m.To, m.ToTag
		c.acknowledge(c.path, &ack, c.branch, sipmsg.Content{})
	}
	if c.user != nil {
		c.user.Responded(c, m)
	}
}

func (c *Client) proceed() {
	if c.state != calling {
		return
	}
	c.state = proceeding
	if c.Method == sipmsg.INVITE {
		c.layer.sw.StopTimer(&c.repeat.Timer)
		if c.cancel != nil {
			c.sendCANCEL()
		}
	}
}

// Ack acknowledges the 2xx that answered an INVITE, along the dialog's own path.
func (c *Client) Ack(path Path, ack Request, content sipmsg.Content) {
	if c.state == accepted {
		ack.CSeq = c.CSeq
		c.acknowledge(path, &ack, c.layer.newBranch(), content)
	}
}

func (c *Client) acknowledge(path Path, ack *Request, branch uint64, content sipmsg.Content) {
	c.remove()
	c.layer.sendACK(c.branch, sentACK{path, strings.Clone(c.toTag), c.layer.write(&path, ack, branch, content), c.Offered})
}

// Cancel cancels an INVITE as soon as RFC 3261 §9.1 allows.
func (c *Client) Cancel(headers sipmsg.Lines) {
	if c.cancel != nil {
		return
	}
	c.cancel = append(sipmsg.Lines{}, headers...)
	if c.state == proceeding {
		c.sendCANCEL()
	}
}

func (c *Client) sendCANCEL() {
	r := c.Request
	r.Method = sipmsg.CANCEL
	c.layer.start(c.path, &r, c.branch|cancelBit, sipmsg.Content{Headers: c.cancel}, nil)
	c.ExpectEnd()
}

// ExpectEnd bounds the wait for an INVITE's final response.
func (c *Client) ExpectEnd() {
	if c.state == proceeding && !c.repeat.Running() {
		c.repeat.start(c.layer, c, false)
	}
}

// Expired repeats the request, or gives up.
func (c *Client) Expired(*timer.Timer) {
	if c.backToUDP() {
		return
	}
	if !c.repeat.again(c.layer, c, c.Method != sipmsg.INVITE) {
		c.giveUp(408, fmt.Sprintf("%v gave %s no final response within %v", c.path.Flow.Remote, c.Method, c.layer.Timeout()))
		return
	}
	c.path.send(c.data)
	if c.state == proceeding { // RFC 3261 §17.1.2.2
		c.repeat.interval = min(c.repeat.left, c.layer.sw.Timers.Get(provision.TSIP2))
		c.layer.sw.StartTimerFor(&c.repeat.Timer, provision.TSIP2, c.repeat.interval, c)
	}
}

func (c *Client) giveUp(status int, reason string) {
	c.remove()
	c.Failure = reason
	if c.user != nil {
		c.user.Responded(c, &sipmsg.Message{Method: c.Method, Status: status, CSeq: c.CSeq})
	}
}

func (c *Client) remove() {
	c.state, c.data = ended, nil
	c.layer.sw.StopTimer(&c.repeat.Timer)
	delete(c.layer.clients, c.branch)
}
