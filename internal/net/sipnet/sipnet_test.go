package sipnet

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"io"
	"math/big"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/net/sipmsg"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const options = "OPTIONS sip:x SIP/2.0\r\nl: 4\r\n\r\n\r\n\x00\n"

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

type end struct {
	*Transports
	t       *testing.T
	config  provision.SIP
	wake    chan struct{}
	waiting []Input
}

// open listens on a free port, whose peer is any port of the loopback address.
func open(t *testing.T, config provision.SIP) *end {
	e := &end{t: t, wake: make(chan struct{}, 1)}
	e.Transports = New(Options{Wake: func() {
		select {
		case e.wake <- struct{}{}:
		default:
		}
	}})
	t.Cleanup(e.Close)
	for attempt := 0; ; attempt++ {
		probe := must(net.Listen("tcp", "127.0.0.1:0"))
		config.Listen, config.Peer = probe.Addr().String(), "127.0.0.1:9"
		probe.Close()
		if err := e.Open(config); err == nil {
			e.config = config
			return e
		} else if attempt == 10 {
			t.Fatal(err)
		}
	}
}

func (e *end) flowTo(other *end) sipmsg.Flow {
	remote := other.config.ListenAddr()
	return sipmsg.Flow{Transport: e.config.Transport, Local: e.config.ListenAddr(), Remote: remote, Redial: remote.Port()}
}

func (e *end) next() Input {
	e.t.Helper()
	for len(e.waiting) == 0 {
		select {
		case <-e.wake:
		case <-time.After(time.Minute):
			e.t.Fatal("nothing came")
		}
		for _, in := range e.Receive() {
			in.Data = slices.Clone(in.Data)
			e.waiting = append(e.waiting, in)
		}
	}
	in := e.waiting[0]
	e.waiting = e.waiting[1:]
	return in
}

// secured returns the settings of a trunk with a self-signed certificate for the loopback address.
func secured(t *testing.T) provision.SIP {
	key := must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader))
	template := &x509.Certificate{
		SerialNumber: big.NewInt(1), NotAfter: time.Now().Add(time.Hour), IPAddresses: []net.IP{{127, 0, 0, 1}}, IsCA: true, BasicConstraintsValid: true,
	}
	text := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: must(x509.CreateCertificate(rand.Reader, template, template, key.Public(), key))})
	text = append(text, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: must(x509.MarshalPKCS8PrivateKey(key))})...)
	path := filepath.Join(t.TempDir(), "tls.pem")
	if err := os.WriteFile(path, text, 0o600); err != nil {
		t.Fatal(err)
	}
	return provision.SIP{Transport: "tls", TLSCert: path, TLSKey: path, TLSCA: path}
}

func TestAMessageAndItsAnswerPassOverEachTransport(t *testing.T) {
	for _, config := range []provision.SIP{{Transport: "udp"}, {Transport: "tcp"}, secured(t)} {
		a, b := open(t, config), open(t, config)
		a.SendSIP(a.flowTo(b), []byte(options))
		request := b.next()
		b.SendSIP(request.Flow, request.Data)
		if back := a.next(); string(back.Data) != options || back.Flow.Remote != b.config.ListenAddr() || request.Flow.Local != b.config.ListenAddr() {
			t.Errorf("%s: got %+v and %+v", config.Transport, request, back)
		}
	}
}

func TestAFailureToConnectIsReported(t *testing.T) {
	a, b := open(t, provision.SIP{Transport: "tcp"}), open(t, provision.SIP{Transport: "tcp"})
	b.Retain(nil)
	a.SendSIP(a.flowTo(b), []byte(options))
	if in := a.next(); in.Flow != a.flowTo(b) || !strings.Contains(in.Failure, "refused") {
		t.Errorf("got %+v", in)
	}
}

func TestEachEndOfTLSChecksTheOther(t *testing.T) {
	server, client := secured(t), secured(t)
	for _, trusts := range []string{client.TLSCA, server.TLSCA} {
		client.TLSCA = trusts
		a, b := open(t, client), open(t, server)
		a.SendSIP(a.flowTo(b), []byte(options))
		if in := a.next(); in.Failure == "" {
			t.Errorf("got %+v", in)
		}
		for _, in := range b.Receive() {
			if in.Data != nil {
				t.Errorf("a message passed: %+v", in)
			}
		}
	}
}

func TestAStreamIsCutIntoMessages(t *testing.T) {
	e := open(t, provision.SIP{Transport: "tcp"})
	conn := must(net.Dial("tcp", e.config.Listen))
	defer conn.Close()
	for _, piece := range []string{"\r\n" + options + options[:9], options[9:33], options[33:] + "\r\n" + options} {
		must(io.WriteString(conn, piece))
	}
	for range 3 {
		if in := e.next(); string(in.Data) != options {
			t.Fatalf("got %q", in.Data)
		}
	}
	// A length that cannot be honoured is passed on to be refused, and ends the connection.
	const tooLong = "INVITE sip:x SIP/2.0\r\nContent-Length: 999999999\r\n\r\n"
	must(io.WriteString(conn, tooLong))
	if in := e.next(); string(in.Data) != tooLong {
		t.Errorf("got %q", in.Data)
	}
	_ = conn.SetDeadline(time.Now().Add(time.Minute))
	if _, err := io.ReadAll(conn); err != nil {
		t.Errorf("the connection stays open: %v", err)
	}
}

func TestAnAnswerFindsItsWayAfterTheConnectionHasClosed(t *testing.T) {
	a, b := open(t, provision.SIP{Transport: "tcp"}), open(t, provision.SIP{Transport: "tcp"})
	flow := a.flowTo(b)
	flow.Remote = a.config.PeerAddr() // where a request once came from
	a.SendSIP(flow, []byte(options))
	if in := b.next(); string(in.Data) != options {
		t.Errorf("got %+v", in)
	}
}

func TestStrangersCannotKeepThePeerOut(t *testing.T) {
	a, b := open(t, provision.SIP{Transport: "tcp"}), open(t, provision.SIP{Transport: "tcp"})
	stranger := net.Dialer{LocalAddr: &net.TCPAddr{IP: net.IP{127, 0, 0, 9}}}
	var last net.Conn
	for range maxStrangers + 1 {
		conn, err := stranger.Dial("tcp", b.config.Listen)
		if err != nil {
			t.Skipf("this system has one loopback address: %v", err)
		}
		defer conn.Close()
		last = conn
	}
	_ = last.SetDeadline(time.Now().Add(ioTimeout / 2))
	if _, err := io.ReadAll(last); err != nil {
		t.Errorf("one stranger too many was let in: %v", err)
	}
	a.SendSIP(a.flowTo(b), []byte(options))
	if in := b.next(); string(in.Data) != options {
		t.Errorf("got %+v", in)
	}
}
