package sigtran

import (
	"context"
	"encoding/hex"
	"fmt"
	"io"
	"net"
	"net/netip"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/net/sigtran/m3ua"
	"github.com/bicc-isn/bicc-isn/internal/net/sigtran/transport"
	"github.com/bicc-isn/bicc-isn/internal/net/sigtran/transport/tcp"
)

// Messages as RFC 4666 §3 lays them out: class and type, then parameters. wire adds the rest of the header.
const (
	aspUp, aspUpAck             = "0301", "0304"
	aspDn, aspDnAck             = "0302", "0305"
	aspAc, aspAcAck             = "0401", "0403"
	aspIa, aspIaAck             = "0402", "0404"
	asInactive                  = "0001 000d0008 00010002"
	asActive                    = "0001 000d0008 00010003"
	asPending                   = "0001 000d0008 00010004"
	alternateActive             = "0001 000d0008 00020002"
	duna, dava, daud            = "0201", "0202", "0203"
	scon, dupu, drst            = "0204", "0205", "0206"
	context7, context8          = " 00060008 00000007", " 00060008 00000008"
	appearance5                 = " 02000008 00000005"
	overrideMode, loadshareMode = " 000b0008 00000001", " 000b0008 00000002"
	affected1, affected2        = " 00120008 00000001", " 00120008 00000002"
	// The node has point code 1 and its peer 2. Both say "hi" in national BICC, with SLS 3.
	inbound  = " 02100012 00000002 00000001 0d020003 6869 0000"
	outbound = " 02100012 00000001 00000002 0d020003 6869 0000"
	data     = "0101"
)

func unhex(text string) []byte {
	b, err := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	if err != nil {
		panic(err)
	}
	return b
}

func wire(message string) []byte {
	b := unhex(message)
	return append(unhex(fmt.Sprintf("0100%x%08x", b[:2], len(b)+6)), b[2:]...)
}

// script is a stack on simulated time, whose peers the test plays.
type script struct {
	*Stack
	t *testing.T
	// pipes holds, by address, the stack's end of each connection that a peer has offered.
	pipes map[string]chan net.Conn
	trunk *Destination
}

// play runs test on a node whose trunk has the links given, named a, b and so on.
func play(t *testing.T, test func(*script), links ...provision.Link) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		s := &script{Stack: New(Options{}), t: t, pipes: map[string]chan net.Conn{}}
		s.networks["tcp"] = s
		t.Cleanup(s.Close)
		var names []string
		for i := range links {
			names = append(names, string(rune('a'+i)))
			s.pipes[names[i]+":1"] = make(chan net.Conn)
		}
		for i, l := range links {
			l.Name, l.Transport = names[i], "tcp"
			if l.Listen != "" {
				l.Listen = l.Name + ":1"
			} else {
				l.Connect = l.Name + ":1"
			}
			if err := s.SetLink(l); err != nil {
				t.Fatal(err)
			}
		}
		s.trunk = s.SetDestination(Relation{Name: "peer", Links: names, Local: 1, Remote: 2, NetworkIndicator: 2, ServiceIndicator: 13})
		test(s)
	})
}

var connecting, listening = provision.Link{}, provision.Link{Listen: "yes"}

func (s *script) Check() error { return nil }

func (s *script) Dial(ctx context.Context, c transport.Config) (transport.Conn, error) {
	select {
	case pipe := <-s.pipes[c.Address]:
		return tcp.Wrap(pipe), nil
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

func (s *script) Listen(c transport.Config) (transport.Listener, error) {
	return pipeListener{s.pipes[c.Address], make(chan struct{})}, nil
}

type pipeListener struct {
	pipes  chan net.Conn
	closed chan struct{}
}

func (pipeListener) Addr() netip.AddrPort { return netip.AddrPort{} }
func (l pipeListener) Close() error       { close(l.closed); return nil }

func (l pipeListener) Accept() (transport.Conn, error) {
	select {
	case pipe := <-l.pipes:
		return tcp.Wrap(pipe), nil
	case <-l.closed:
		return nil, net.ErrClosed
	}
}

// told checks everything that the user has been told since it last asked.
func (s *script) told(want ...string) {
	s.t.Helper()
	got := s.news()
	if len(got) != len(want) {
		s.t.Fatalf("the user was told %q, want %q", got, want)
	}
	for i := range got {
		if !strings.HasPrefix(got[i], want[i]) {
			s.t.Fatalf("the user was told %q, want %q", got, want)
		}
	}
}

func (s *script) news() (lines []string) {
	synctest.Wait()
	for _, in := range s.Receive() {
		line := in.Kind.String() + " " + in.Reason + string(in.Payload)
		if in.Kind == Congestion {
			line += fmt.Sprint(in.Level)
		}
		lines = append(lines, line)
	}
	return lines
}

func (s *script) status(link string) LinkStatus {
	synctest.Wait()
	status, _ := s.Link(link)
	return status
}

func (s *script) reason(link, want string) {
	s.t.Helper()
	if got := s.status(link).Reason; !strings.Contains(got, want) || (want == "") != (got == "") {
		s.t.Fatalf("link %s gives the reason %q, want %q", link, got, want)
	}
}

func (s *script) sayHi(sls uint8) {
	s.t.Helper()
	synctest.Wait()
	if err := s.trunk.Send(uint32(sls), []byte("hi")); err != nil {
		s.t.Fatal(err)
	}
	s.Flush()
}

// peer is the far end of one connection. It reads only when the test says so.
type peer struct {
	net.Conn
	t *testing.T
}

func (s *script) connect(link string) peer {
	ours, theirs := net.Pipe()
	s.pipes[link+":1"] <- ours
	s.t.Cleanup(func() { _ = theirs.Close() })
	return peer{theirs, s.t}
}

// server brings a connecting link into service, and client a listening one.
func (s *script) server(link string) peer {
	s.t.Helper()
	p := s.connect(link).gets(aspUp).says(aspUpAck).gets(aspAc).says(aspAcAck)
	s.news()
	return p
}

func (s *script) client(link string) peer {
	s.t.Helper()
	p := s.connect(link).says(aspUp).gets(aspUpAck, asInactive).says(aspAc).gets(aspAcAck, asActive)
	s.news()
	return p
}

func (p peer) says(message string) peer { return p.writes(wire(message)) }

func (p peer) writes(b []byte) peer {
	p.t.Helper()
	if _, err := p.Write(b); err != nil {
		p.t.Fatal(err)
	}
	synctest.Wait()
	return p
}

// next returns the message that the node has sent by now, if any.
func (p peer) next() []byte {
	_ = p.SetReadDeadline(time.Now().Add(time.Microsecond))
	header := make([]byte, m3ua.HeaderSize)
	if _, err := io.ReadFull(p, header); err != nil {
		return nil
	}
	body := make([]byte, m3ua.Length(header)-m3ua.HeaderSize)
	if _, err := io.ReadFull(p, body); err != nil {
		return nil
	}
	return append(header, body...)
}

func (p peer) gets(messages ...string) peer {
	p.t.Helper()
	for _, message := range messages {
		if got, want := p.next(), wire(message); string(got) != string(want) {
			p.t.Fatalf("the peer got %x, want %x", got, want)
		}
	}
	return p
}

func (p peer) getsNothing() peer {
	p.t.Helper()
	if got := p.next(); got != nil {
		p.t.Fatalf("the peer got %x, want nothing", got)
	}
	return p
}

// getsError expects an ERR that quotes the start of the offending message.
func (p peer) getsError(code uint32, parameters string, offending []byte) peer {
	p.t.Helper()
	quoted := offending[:min(len(offending), 40)]
	return p.gets(fmt.Sprintf("0000 000c0008%08x%s 0007%04x%x%s", code, parameters, 4+len(quoted), quoted, strings.Repeat("00", -len(quoted)&3)))
}

// waits lets d pass, and then the supervisor's next tick.
func (p peer) waits(d time.Duration) peer {
	time.Sleep(d + supervisionTick)
	return p
}
