package sipnet

import (
	"bytes"
	"crypto/tls"
	"io"
	"net"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/net/sipmsg"
)

func (e *end) stream() *streamSocket { return (*e.sockets.Load())[placeOf(e.config)].(*streamSocket) }

// diverted is a connection whose writes go elsewhere.
type diverted struct {
	net.Conn
	to io.Writer
}

func (d *diverted) Write(b []byte) (int, error) { return d.to.Write(b) }

// With TLS 1.2, crypto/tls returns the last octets and the end of the stream from one Read.
func TestAMessageThatComesWithTheEndOfTLSIsKept(t *testing.T) {
	e := open(t, secured(t))
	raw := must(net.Dial("tcp", e.config.Listen))
	defer raw.Close()
	security := must(loadTLS(e.config))
	security.ServerName, security.MaxVersion = "127.0.0.1", tls.VersionTLS12
	wire := &diverted{raw, raw}
	conn := tls.Client(wire, security)
	must(0, conn.Handshake())

	var together bytes.Buffer
	wire.to = &together
	must(io.WriteString(conn, options))
	must(0, conn.CloseWrite())
	must(0, raw.SetDeadline(time.Now().Add(time.Minute)))
	must(together.WriteTo(raw))
	must(io.ReadAll(raw))
	if got := e.Receive(); len(got) != 1 || string(got[0].Data) != options {
		t.Errorf("got %+v", got)
	}
}

type stuck struct{}

func (stuck) Write([]byte) (int, error) { return 0, os.ErrDeadlineExceeded }

// RFC 3261 §18.4.
func TestAWriteThatFailsIsReported(t *testing.T) {
	e := open(t, provision.SIP{Transport: "tcp"})
	peer := must(net.Listen("tcp", "127.0.0.1:0"))
	defer peer.Close()
	e.stream().admit(&diverted{must(net.Dial("tcp", peer.Addr().String())), stuck{}})
	flow := sipmsg.Flow{Transport: "tcp", Local: e.config.ListenAddr(), Remote: peer.Addr().(*net.TCPAddr).AddrPort()}
	e.SendSIP(flow, []byte(options))
	if in := e.next(); in.Flow != flow || !strings.Contains(in.Failure, "timeout") {
		t.Errorf("got %+v", in)
	}
}

func TestAFormerPeerIsForgotten(t *testing.T) {
	e := open(t, provision.SIP{Transport: "tcp"})
	changed := e.config
	changed.Peer = "127.0.0.2:9"
	must(0, e.Open(changed))
	e.Retain([]provision.SIP{changed})
	if peers := e.stream().peers; len(peers) != 1 || peers[changed.PeerKey()].Peer != changed.Peer {
		t.Errorf("got %v", peers)
	}
}
