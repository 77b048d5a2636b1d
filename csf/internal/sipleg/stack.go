// Package sipleg is the SIP half of a call: the interworking unit of ITU-T
// Q.1912.5, as a user agent with dialogs of its own. The transactions are in
// siptx, the mapping tables in sipmap, and session descriptions in offer.
package sipleg

import (
	"bytes"
	"slices"
	"strings"
	"time"

	"go.uber.org/zap"

	"github.com/bicc-isn/bicc-isn/csf/internal/call"
	"github.com/bicc-isn/bicc-isn/csf/internal/offer"
	"github.com/bicc-isn/bicc-isn/csf/internal/screen"
	"github.com/bicc-isn/bicc-isn/csf/internal/siptx"
	"github.com/bicc-isn/bicc-isn/internal/net/sipmsg"
)

// Network carries SIP messages.
type Network interface {
	// SendSIP sends a message without blocking or keeping it.
	SendSIP(flow sipmsg.Flow, message []byte)
}

// Stack holds what a node's SIP trunks share.
type Stack struct {
	sw        *call.Switch
	network   Network
	screening *screen.Shared
	layer     *siptx.Layer
	trunks    []*Trunk
	// unknownPeer stands in for the trunk of a host that is no peer.
	unknownPeer *Trunk
	// legs are found by their own tag.
	legs map[uint64]*Leg
	// dialling holds the unanswered incoming calls whose number may grow (Q.1912.5 §6.2).
	dialling map[origin]*Leg

	arrival     arrival
	lastWarning time.Time

	// These are reused.
	message sipmsg.Message
	reader  offer.Reader
	headers sipmsg.Lines
	sdp     []byte
}

type origin struct{ callID, fromTag string }

// arrival is the message that is being handled. It is traced once its call is known.
type arrival struct {
	flow      sipmsg.Flow
	data      []byte
	malformed bool
}

// NewStack returns a stack without trunks.
func NewStack(sw *call.Switch, network Network, screening *screen.Shared) *Stack {
	const room = 1024
	s := &Stack{
		sw: sw, network: network, screening: screening, layer: siptx.New(sw), legs: map[uint64]*Leg{}, dialling: map[origin]*Leg{},
		headers: make(sipmsg.Lines, 0, room),
	}
	s.unknownPeer = &Trunk{stack: s, settings: &settings{}}
	return s
}

// Held returns how many dialogs and unfinished transactions there are.
func (s *Stack) Held() int { return len(s.legs) + len(s.dialling) + s.layer.Live() }

// Failed says that a message could not be sent.
func (s *Stack) Failed(flow sipmsg.Flow, reason string) { s.layer.Failed(flow, reason) }

// Receive handles one message.
func (s *Stack) Receive(flow sipmsg.Flow, data []byte) {
	if len(bytes.TrimLeft(data, "\r\n\x00")) == 0 {
		return // a keep-alive
	}
	m := &s.message
	fault := m.Parse(data)
	t := s.trunkFor(&flow, m)
	s.arrival = arrival{flow, data, fault != nil}
	path := siptx.Path{Trunk: t, Flow: flow}
	switch {
	case t == s.unknownPeer:
		s.reject(path, m, sipmsg.Faultf(403, "%v is no trunk's peer", flow.Remote.Addr()), nil)
	case fault != nil:
		s.reject(path, m, fault, nil)
	case m.Status != 0:
		s.layer.Response(m)
	case !s.layer.Absorb(path, m):
		t.request(path, m)
	}
	t.Heard(0)
}

// trunkFor finds the trunk whose peer is most like the sender.
func (s *Stack) trunkFor(flow *sipmsg.Flow, m *sipmsg.Message) *Trunk {
	best, most := s.unknownPeer, 0
	for _, t := range s.trunks {
		if score := t.match(flow, m); score > most {
			best, most = t, score
		}
	}
	// A peer that has moved keeps its calls at the old address.
	ownTag := m.ToTag
	if m.Status != 0 {
		ownTag = m.FromTag
	}
	if l := s.legs[siptx.Token(ownTag)]; most == 0 && l != nil && l.callID == m.CallID && l.isStillAt(flow) {
		return l.trunk
	}
	return best
}

func (l *Leg) isStillAt(flow *sipmsg.Flow) bool { return l.followsPeer() && l.matchPeer(flow, 0) > 0 }

// reject refuses a message that has no transaction, and says why.
func (s *Stack) reject(path siptx.Path, m *sipmsg.Message, fault *sipmsg.Fault, headers sipmsg.Lines) {
	path.Trunk.Heard(path.Call)
	if now := s.sw.Now(); now.Sub(s.lastWarning) >= time.Second {
		s.lastWarning = now
		s.sw.Log.Warn("refused a SIP message", zap.Stringer("from", path.Flow.Remote), zap.Int("status", fault.Status), zap.String("reason", fault.Text))
	}
	if m.Answerable() {
		s.layer.Reject(path, m, fault.Status, sipmsg.Content{Headers: addWarning(headers, fault.Text)})
	}
}

// addWarning explains a failure to the people at the other end (RFC 3261 §20.43).
func addWarning(headers sipmsg.Lines, text string) sipmsg.Lines {
	return headers.Add("Warning", "399 bicc-isn ", sipmsg.Quoted(text))
}

// lines lends an empty list of headers until the next message is written.
func (s *Stack) lines() sipmsg.Lines { return s.headers[:0] }

const allowed = "INVITE, ACK, CANCEL, BYE, OPTIONS, PRACK, UPDATE, INFO"

var (
	ownMethods     = strings.Split(allowed, ", ")
	foreignMethods = []string{"REGISTER", "SUBSCRIBE", "NOTIFY", "REFER", "MESSAGE", "PUBLISH"}
)

// request takes a new request through the checks of RFC 3261 §8.2.
func (t *Trunk) request(path siptx.Path, m *sipmsg.Message) {
	s := t.stack
	if m.Method == "REGISTER" && t.config.Register {
		t.register(path, m)
		return
	}
	if !slices.Contains(ownMethods, m.Method) {
		status := 501
		if slices.Contains(foreignMethods, m.Method) {
			status = 405
		}
		s.reject(path, m, sipmsg.Faultf(status, "%.20s is not supported", m.Method), s.lines().Add("Allow", allowed))
		return
	}
	for option := range m.Values(sipmsg.Require) {
		if !slices.Contains(t.options, strings.ToLower(option)) {
			s.reject(path, m, sipmsg.Faultf(420, "the extension %.40q is not supported", option), t.unsupported(m))
			return
		}
	}
	switch l := s.legOf(&path.Flow, m); {
	case l != nil && l.selectDialog(m.FromTag):
		path.Trunk, path.Call = l.trunk, l.CallID()
		l.trunk.Heard(path.Call)
		l.request(path, m)
		l.proceed()
	case m.ToTag == "" && m.Method == sipmsg.INVITE:
		t.invite(path, m)
	case m.ToTag == "" && m.Method == sipmsg.OPTIONS:
		t.Heard(0)
		s.layer.Reject(path, m, t.readiness(), sipmsg.Content{Headers: t.capabilities(s.lines()).Add("Accept", t.accept)})
	default:
		t.Heard(0)
		s.layer.Reject(path, m, 481, sipmsg.Content{})
	}
}

// legOf returns the leg that a request from its own peer names, or nil.
func (s *Stack) legOf(flow *sipmsg.Flow, m *sipmsg.Message) *Leg {
	l := s.legs[siptx.Token(m.ToTag)]
	if l == nil || l.callID != m.CallID {
		return nil
	}
	if l.trunk.matchPeer(flow, 0) == 0 && !l.isStillAt(flow) {
		return nil
	}
	return l
}

func (t *Trunk) unsupported(m *sipmsg.Message) sipmsg.Lines {
	headers := t.stack.lines()
	for option := range m.Values(sipmsg.Require) {
		if !slices.Contains(t.options, strings.ToLower(option)) {
			headers = headers.Add("Unsupported", option)
		}
	}
	return headers
}

// readiness answers OPTIONS, so that a proxy sends its calls elsewhere in time (RFC 3261 §11.2).
func (t *Trunk) readiness() int {
	if totals := t.stack.sw.Totals(); totals.Draining || totals.Overload > 0 {
		return 503
	}
	return 200
}
