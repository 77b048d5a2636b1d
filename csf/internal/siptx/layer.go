// Package siptx is SIP's transaction layer (RFC 3261 §17, RFC 6026) on call
// control's timer queue. It also repeats a 2xx until its ACK and a reliable
// provisional response until its PRACK, so that its users see each message once.
package siptx

import (
	"cmp"
	"hash/crc32"
	"hash/maphash"
	"maps"
	"net/netip"
	"slices"
	"strconv"
	"time"

	"github.com/bicc-isn/bicc-isn/csf/internal/call"
	"github.com/bicc-isn/bicc-isn/csf/internal/timer"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/net/sipmsg"
)

// MaxLive bounds the unfinished transactions; see [Layer.Full].
const MaxLive = 1 << 18

// Trunk is what a transaction needs of the trunk that it runs on.
type Trunk interface {
	Send(*Path, []byte)
	// Heard says which call the message that is being handled belongs to.
	Heard(call uint64)
	// Via returns the protocol and the address for our Via header.
	Via(transport string) string
	// TakesTCP reports whether a UDP trunk may send a long request over TCP.
	TakesTCP() bool
	// Unwanted takes a 2xx that answers an INVITE for the second time, from
	// another fork. It must pass the ACK to [Layer.Acknowledge], and end the dialog.
	Unwanted(path Path, response *sipmsg.Message, offered bool)
}

// Path is where a transaction's messages go, and on whose account.
type Path struct {
	Trunk Trunk
	Flow  sipmsg.Flow
	Call  uint64
}

func (p *Path) send(data []byte) { p.Trunk.Send(p, data) }

// Layer holds a node's transactions.
type Layer struct {
	sw      *call.Switch
	seed    maphash.Seed
	servers map[uint64]*Server
	clients map[uint64]*Client

	// What has ended is remembered without a timer of its own, which would wake
	// the node twice more for every call.
	responses memory[finalResponse]
	acks      memory[sentACK]
	ageing    timer.Timer

	buffer sipmsg.Lines
}

// New returns a layer without transactions.
func New(sw *call.Switch) *Layer {
	return &Layer{sw: sw, seed: maphash.MakeSeed(), servers: map[uint64]*Server{}, clients: map[uint64]*Client{}}
}

// Live returns the number of unfinished transactions.
func (l *Layer) Live() int { return len(l.servers) + len(l.clients) }

// Full reports whether new calls should be refused. Calls that exist may go on,
// and have a bounded number of transactions each.
func (l *Layer) Full() bool { return l.Live() >= MaxLive }

func (l *Layer) t1() time.Duration { return l.sw.Timers.Get(provision.TSIP1) }

// Timeout is how long a transaction waits for the peer: 64 times T1.
func (l *Layer) Timeout() time.Duration { return 64 * l.t1() }

// Expired forgets the older half of what is remembered.
func (l *Layer) Expired(*timer.Timer) {
	l.responses.age()
	l.acks.age()
	if !l.responses.empty() || !l.acks.empty() {
		l.keepAgeing()
	}
}

func (l *Layer) keepAgeing() {
	if !l.ageing.Running() {
		l.sw.StartTimerFor(&l.ageing, provision.TSIP4, max(l.Timeout(), l.sw.Timers.Get(provision.TSIP4)), l)
	}
}

// Drop forgets a trunk's transactions without a word to their users.
func (l *Layer) Drop(trunk Trunk) {
	for _, s := range l.servers {
		if s.path.Trunk == trunk {
			s.remove()
		}
	}
	for _, c := range l.clients {
		if c.path.Trunk == trunk {
			c.remove()
		}
	}
	l.acks.forget(func(a sentACK) bool { return a.path.Trunk == trunk })
}

// Failed ends the requests to an address that cannot be reached (RFC 3261 §17.1.4).
func (l *Layer) Failed(flow sipmsg.Flow, reason string) {
	lost := slices.DeleteFunc(slices.Collect(maps.Values(l.clients)), func(c *Client) bool {
		f := &c.path.Flow
		return c.state != calling || f.Transport != flow.Transport || f.Local != flow.Local || f.Remote != flow.Remote
	})
	slices.SortFunc(lost, func(a, b *Client) int { return cmp.Compare(a.branch, b.branch) })
	for _, c := range lost {
		if !c.backToUDP() {
			c.giveUp(503, reason)
		}
	}
}

// Reject answers a request and keeps nothing (RFC 3261 §8.2.7).
func (l *Layer) Reject(path Path, m *sipmsg.Message, status int, content sipmsg.Content) {
	tag := crc32.ChecksumIEEE([]byte(m.CallID + m.Via.Branch))
	l.respondTo(path, m, status, uint64(tag), l.buffer[:0].Finish(content))
}

// respondTo writes a response from the request itself. rest may lie in the layer's buffer.
func (l *Layer) respondTo(path Path, m *sipmsg.Message, status int, tag uint64, rest sipmsg.Lines) {
	start := len(rest)
	out := rest.StatusLine(status).Echo(m, path.Flow.Remote)
	if m.To != "" {
		out = appendTo(out, m.To, m.ToTag == "", tag)
	}
	out = append(out, rest...)
	l.buffer = out
	path.Flow = ResponseFlow(path.Flow, &m.Via)
	path.send(out[start:])
}

func appendTo(out sipmsg.Lines, to string, addTag bool, tag uint64) sipmsg.Lines {
	out = append(append(out, "To: "...), to...)
	if addTag {
		out = AppendToken(append(out, ";tag="...), tag)
	}
	return append(out, "\r\n"...)
}

// ResponseFlow follows RFC 3261 §18.2.2 and RFC 3581. The host is always the request's source.
func ResponseFlow(flow sipmsg.Flow, via *sipmsg.TopVia) sipmsg.Flow {
	port := cmp.Or(via.Port, provision.SIP{Transport: flow.Transport}.DefaultPort())
	switch {
	case flow.Reliable():
		flow.Redial = port
	case !via.RPort:
		flow.Remote = netip.AddrPortFrom(flow.Remote.Addr(), port)
	}
	return flow
}

// AppendToken appends a number as the text of a tag or a branch.
func AppendToken(dst []byte, n uint64) []byte { return strconv.AppendUint(dst, n, 16) }

// Token is the reverse of AppendToken. It returns 0 for other text.
func Token(text string) uint64 {
	n, err := strconv.ParseUint(text, 16, 64)
	if err != nil {
		return 0
	}
	return n
}

// repeater spaces the copies of a message, and knows when to give up.
type repeater struct {
	timer.Timer
	interval, left time.Duration
}

// start waits for T1, or for the whole timeout if there are to be no copies.
func (r *repeater) start(l *Layer, owner timer.Owner, copies bool) {
	r.interval, r.left = l.Timeout(), l.Timeout()
	if copies {
		r.interval = l.t1()
	}
	l.sw.StartTimerFor(&r.Timer, provision.TSIP1, r.interval, owner)
}

// again follows an expiry. It reports whether another copy is due, rather than the timeout.
func (r *repeater) again(l *Layer, owner timer.Owner, capped bool) bool {
	r.left -= r.interval
	if r.left <= 0 {
		return false
	}
	r.interval = min(2*r.interval, r.left)
	if capped {
		r.interval = min(r.interval, l.sw.Timers.Get(provision.TSIP2))
	}
	l.sw.StartTimerFor(&r.Timer, provision.TSIP1, r.interval, owner)
	return true
}
