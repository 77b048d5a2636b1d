package siptx

import (
	"hash/maphash"
	"time"

	"github.com/bicc-isn/bicc-isn/csf/internal/timer"
	"github.com/bicc-isn/bicc-isn/internal/net/sipmsg"
)

const (
	// tryingAfter spares the 100 when another response comes soon (RFC 3261 §17.2.1).
	tryingAfter = 200 * time.Millisecond
	// progressEvery keeps proxies from giving a ringing call up (RFC 3261 §13.3.1.1).
	progressEvery = time.Minute
)

// ServerUser hears what becomes of an INVITE that it serves.
type ServerUser interface {
	// Cancelled reports a CANCEL before the final response. The CANCEL has its answer.
	Cancelled(s *Server, cancel *sipmsg.Message)
	// Unacknowledged reports that the PRACK never came.
	Unacknowledged(s *Server)
	// Acked ends the transaction, with nil if the ACK never came.
	Acked(s *Server, ack *sipmsg.Message)
}

// Server is a request that we are answering.
type Server struct {
	Method string
	CSeq   uint32
	// Status is that of the latest response.
	Status int

	layer       *Layer
	user        ServerUser
	path        Path
	key, branch uint64
	// tag is added to To, unless it is zero.
	tag      uint64
	echo, to string
	last     []byte
	repeat   repeater
	// rseq is the latest reliable response's, and unacked says that it awaits its PRACK.
	rseq    uint32
	unacked bool
}

// finalResponse is enough to answer a copy of a request again. rest is empty
// for an INVITE, whose sender has acknowledged the response.
type finalResponse struct {
	branch, tag, call uint64
	status            int
	rest              string
}

// key leaves the branch out, so that one lookup finds the INVITE of an ACK, of
// a CANCEL and of a merged request.
func (l *Layer) key(m *sipmsg.Message, method string) uint64 {
	type identity struct {
		callID, fromTag, method string
		cseq                    uint32
	}
	return maphash.Comparable(l.seed, identity{m.CallID, m.FromTag, method, m.CSeq})
}

// Absorb handles a request that belongs to a transaction, and reports whether it did.
func (l *Layer) Absorb(path Path, m *sipmsg.Message) bool {
	if m.Method == sipmsg.ACK {
		if s := l.servers[l.key(m, sipmsg.INVITE)]; s != nil && s.endedBy(m) {
			s.path.Trunk.Heard(s.path.Call)
			s.end("")
			s.user.Acked(s, m)
		}
		return true
	}
	if m.Method == sipmsg.CANCEL {
		l.cancel(path, m)
		return true
	}
	key, branch := l.key(m, m.Method), maphash.String(l.seed, m.Via.Branch)
	if s := l.servers[key]; s != nil {
		s.path.Trunk.Heard(s.path.Call)
		if s.branch == branch {
			s.repeated()
		} else {
			l.Reject(path, m, 482, sipmsg.Content{}) // RFC 3261 §8.2.2.2
		}
		return true
	}
	r, ok := l.responses.get(key)
	merged := ok && r.branch != branch && m.Method == sipmsg.INVITE && m.ToTag == "" && r.status/100 == 2
	if merged { // RFC 3261 §8.2.2.2
		path.Call = r.call
		path.Trunk.Heard(r.call)
		l.Reject(path, m, 482, sipmsg.Content{})
		return true
	}
	if !ok || r.branch != branch {
		return false
	}
	path.Call = r.call
	path.Trunk.Heard(r.call)
	if r.rest != "" {
		l.respondTo(path, m, r.status, r.tag, append(l.buffer[:0], r.rest...))
	}
	return true
}

// endedBy tells the ACK of a 2xx from that of a merged request's 482, which has another tag.
func (s *Server) endedBy(ack *sipmsg.Message) bool {
	return s.Status >= 300 || s.Status >= 200 && (s.tag == 0 || Token(ack.ToTag) == s.tag)
}

// cancel follows RFC 3261 §9.2. A copy of a CANCEL gets the same answer, and has no further effect.
func (l *Layer) cancel(path Path, m *sipmsg.Message) {
	key := l.key(m, sipmsg.INVITE)
	s := l.servers[key]
	r, known := l.responses.get(key)
	if s != nil {
		r, known = finalResponse{branch: s.branch, tag: s.tag, call: s.path.Call}, true
		path.Trunk = s.path.Trunk
	}
	if !known || r.branch != maphash.String(l.seed, m.Via.Branch) {
		l.Reject(path, m, 481, sipmsg.Content{})
		return
	}
	path.Call = r.call
	path.Trunk.Heard(r.call)
	l.respondTo(path, m, 200, r.tag, l.buffer[:0].Finish(sipmsg.Content{}))
	if s != nil && s.Status < 200 {
		s.user.Cancelled(s, m)
	}
}

// Serve starts a transaction for a request that Absorb did not take. The user
// must give it a final response; only that of an INVITE hears more of it.
func (l *Layer) Serve(path Path, m *sipmsg.Message, tag uint64, user ServerUser) *Server {
	l.buffer = l.buffer[:0].Echo(m, path.Flow.Remote)
	path.Flow = ResponseFlow(path.Flow, &m.Via)
	s := &Server{
		Method: m.Method, CSeq: m.CSeq, layer: l, user: user, path: path, echo: string(l.buffer), to: m.To,
		key: l.key(m, m.Method), branch: maphash.String(l.seed, m.Via.Branch),
	}
	if m.ToTag == "" {
		s.tag = tag
	}
	l.servers[s.key] = s
	if m.Method == sipmsg.INVITE {
		l.sw.StartTimerFor(&s.repeat.Timer, timer.Unlisted, tryingAfter, s)
	}
	return s
}

func (s *Server) send(status int, content sipmsg.Content) (rest []byte) {
	l := s.layer
	out := append(l.buffer[:0].StatusLine(status), s.echo...)
	out = appendTo(out, s.to, s.tag != 0 && status != 100, s.tag)
	head := len(out)
	l.buffer = out.Finish(content)
	s.Status = status
	s.path.send(l.buffer)
	return l.buffer[head:]
}

// Respond sends a response. After a final one it does nothing.
func (s *Server) Respond(status int, content sipmsg.Content) {
	if s.Status >= 200 {
		return
	}
	rest := s.send(status, content)
	if s.Method != sipmsg.INVITE {
		s.end(string(rest))
		return
	}
	s.last = append(s.last[:0], s.layer.buffer...)
	if status < 200 {
		s.awaitFinal()
		return
	}
	// A 2xx is repeated over any transport, since a later hop may lose it (RFC 3261 §13.3.1.4).
	s.repeat.start(s.layer, s, status < 300 || !s.path.Flow.Reliable())
}

func (s *Server) awaitFinal() {
	s.layer.sw.StartTimerFor(&s.repeat.Timer, timer.Unlisted, progressEvery, s)
}

// RespondReliably sends a provisional response until its PRACK comes (RFC 3262
// §3). No other provisional response may follow while AwaitsPRACK.
func (s *Server) RespondReliably(status int, content sipmsg.Content) {
	if s.rseq == 0 {
		s.rseq = s.layer.sw.Rand.Uint32N(1 << 30)
	}
	s.rseq++
	content.Headers = content.Headers.Add("Require", "100rel").AddNumber("RSeq", s.rseq)
	s.Respond(status, content)
	s.unacked = true
	s.repeat.start(s.layer, s, true)
}

// AwaitsPRACK reports whether a reliable provisional response is unacknowledged.
func (s *Server) AwaitsPRACK() bool { return s.unacked }

// TakePRACK reports whether a PRACK acknowledges that response.
func (s *Server) TakePRACK(m *sipmsg.Message) bool {
	if rseq, cseq, ok := m.Acknowledges(); !ok || !s.unacked || rseq != s.rseq || cseq != s.CSeq {
		return false
	}
	s.unacked = false
	if s.Status < 200 {
		s.awaitFinal()
	}
	return true
}

func (s *Server) repeated() {
	if s.last != nil {
		s.path.send(s.last)
	} else if s.Method == sipmsg.INVITE {
		s.Respond(100, sipmsg.Content{})
	}
}

// Expired repeats a response, or gives up.
func (s *Server) Expired(*timer.Timer) {
	final := s.Status >= 200
	switch {
	case !final && !s.unacked:
		s.repeated()
		s.awaitFinal()
	case s.repeat.again(s.layer, s, final):
		s.path.send(s.last)
	case final:
		s.end("")
		s.user.Acked(s, nil)
	default:
		s.user.Unacknowledged(s)
	}
}

// Forget ends an INVITE whose ACK no longer matters, without a word to its user.
func (s *Server) Forget() { s.end("") }

func (s *Server) end(rest string) {
	s.remove()
	s.last = nil
	s.layer.responses.put(s.key, finalResponse{s.branch, s.tag, s.path.Call, s.Status, rest})
	s.layer.keepAgeing()
}

func (s *Server) remove() {
	s.layer.sw.StopTimer(&s.repeat.Timer)
	delete(s.layer.servers, s.key)
}
