package bcf_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"net"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/bicc-isn/bicc-isn/bcf"
	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/testing/testpeer"
)

// Its ports are fixed, so osmo-mgw gets a loopback address of its own.
const mgwConfig = `log stderr
 logging level set-all notice
line vty
 bind %[1]v
ctrl
 bind %[1]v
mgcp
 bind ip %[1]v
 bind port 2427
 rtp bind-ip %[1]v
 no rtp ip-probing
 rtp port-range 4002 4101
 number endpoints 8
`

// gateway is osmo-mgw, steered through MGCP.
type gateway struct {
	node
	addr     netip.Addr
	control  net.Conn
	requests int
}

func startGateway(n node) *gateway {
	g := &gateway{node: n, addr: netip.AddrFrom4([4]byte{127, 77, byte(rand.IntN(256)), byte(1 + rand.IntN(254))})}
	config := filepath.Join(n.TempDir(), "mgw.cfg")
	n.must(os.WriteFile(config, fmt.Appendf(nil, mgwConfig, g.addr), 0o600))
	var log bytes.Buffer
	cmd := exec.Command(testpeer.Need(n, "osmo-mgw"), "-c", config)
	cmd.Stderr = &log
	n.must(cmd.Start())
	n.Cleanup(func() {
		_ = cmd.Process.Kill()
		_ = cmd.Wait()
		if n.Failed() {
			n.Logf("osmo-mgw:\n%.4000s", log.String())
		}
	})
	var err error
	g.control, err = net.Dial("udp", netip.AddrPortFrom(g.addr, 2427).String())
	n.must(err)
	n.Cleanup(func() { _ = g.control.Close() })
	return g
}

// ask repeats a request while the gateway is still starting.
func (g *gateway) ask(request string) string {
	answer := make([]byte, 2000)
	g.must(g.control.SetReadDeadline(time.Now().Add(20 * time.Second)))
	for {
		_, _ = g.control.Write([]byte(strings.ReplaceAll(request, "\n", "\r\n")))
		size, err := g.control.Read(answer)
		if err == nil || os.IsTimeout(err) {
			g.must(err)
			return string(answer[:size])
		}
		time.Sleep(20 * time.Millisecond)
	}
}

var audioPort = regexp.MustCompile(`m=audio (\d+)`)

// open makes a connection on the gateway's endpoint, and returns its address.
func (g *gateway) open(endpoint int, to netip.AddrPort, s bcf.Stream) netip.AddrPort {
	format := "AMR/8000/1"
	if s.Nb {
		format = "VND.3GPP.IUFP/16000"
	} else if s.OctetAlign {
		format += fmt.Sprintf("\na=fmtp:%d octet-align=1", s.PayloadType)
	}
	g.requests++
	answer := g.ask(fmt.Sprintf("CRCX %d rtpbridge/%d@mgw MGCP 1.0\nC: %[2]d\nM: sendrecv\n\nv=0\nc=IN IP4 %v\nm=audio %d RTP/AVP %d\na=rtpmap:%[5]d %s\n",
		g.requests, endpoint, to.Addr(), to.Port(), s.PayloadType, format))
	port := audioPort.FindStringSubmatch(answer)
	if port == nil {
		g.Fatalf("the gateway answers %q", answer)
	}
	return netip.MustParseAddrPort(g.addr.String() + ":" + port[1])
}

// We initialise the gateway's first side. It converts to plain RTP, or
// initialises our other side in turn, and the pattern must come back through it.
func TestOsmoMGWTakesOurNb(t *testing.T) {
	nb := func(c codec.Codec) bcf.Stream { return bcf.Stream{Codec: c, PayloadType: 96, Nb: true} }
	for name, far := range map[string]bcf.Stream{
		"AMR to octet-aligned RTP":       {Codec: codec.AMR, PayloadType: 112, OctetAlign: true},
		"AMR to bandwidth-efficient RTP": {Codec: codec.AMR, PayloadType: 112},
		"AMR":                            nb(codec.AMR),
		"AMR-WB":                         nb(codec.AMRWB),
		"PCMA":                           nb(codec.PCMA),
	} {
		t.Run(name, func(t *testing.T) {
			g := startGateway(start(t, bcf.Options{}))
			near, out, in := nb(far.Codec), g.reserve(bcf.Spec{}), g.reserve(bcf.Spec{})
			near.Initiator = true
			first, second := g.open(1, out.Local, near), g.open(1, in.Local, far)
			g.connect(in, far, second)
			g.connect(out, near, first)
			g.subscriber(bcf.Spec{Media: "echo"}, far.Codec, in)
			g.hears(g.subscriber(bcf.Spec{Media: "tone"}, far.Codec, out), 25)
			for _, end := range []bcf.Termination{out, in} {
				var s bcf.Stats
				// Version 1.10 inverts the quality bit on its way from RTP to Nb.
				g.Stats(end.Handle, &s)
				if t.Failed() || s.Problem != "" && (far.Nb || !strings.Contains(s.Problem, "marked as damaged")) {
					t.Errorf("%+v", s)
				}
			}
		})
	}
}
