package admin

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"
	"time"

	"connectrpc.com/connect"
	"go.uber.org/goleak"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
	"github.com/bicc-isn/bicc-isn/internal/admin/adminclient"
	"github.com/bicc-isn/bicc-isn/internal/config"
	"github.com/bicc-isn/bicc-isn/internal/node"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const (
	fullToken     = "full-0123456789abcdef"
	readOnlyToken = "read-0123456789abcdef"
	withTokens    = "admin: {token: " + fullToken + ", read_only_token: " + readOnlyToken + "}\n"

	lone = `
node: {name: lone, point_code: 1}
lines: [{name: echo}, {name: desk, manual: true}]
routes: [{prefix: "1", to: echo}, {prefix: "2", to: desk}]
`
	far = `
node: {name: far, point_code: 2, apm_contexts: [100]}
links: [{name: near, transport: tcp, listen: "127.0.0.1:0"}]
trunks: [{name: near, links: [near], point_code: 1, cics: 1-30, codecs: [PCMA, PCMU, AMR]}]
lines: [{name: echo}, {name: busy, release: 17}, {name: desk, manual: true}]
routes: [{prefix: "100", to: echo}, {prefix: "101", to: busy}, {prefix: "102", to: desk}]
`
	near = `
node: {name: near, point_code: 1}
links: [{name: far, transport: tcp, connect: "%v", reconnect: 20ms}]
trunks: [{name: far, links: [far], point_code: 2, cics: 1-30, codecs: [PCMA, PCMU, AMR]}]
routes: [{prefix: "1", to: far}]
`
)

// port is a node with its admin port, and a client that has no credentials.
type port struct {
	*adminclient.Client
	t      *testing.T
	server *Server
	node   *node.Node
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func start(t *testing.T, yaml string, adjust ...func(*Options)) *port {
	t.Helper()
	cfg := must(config.Parse("test.yaml", []byte(yaml)))
	n := must(node.Start(node.Options{Config: cfg}))
	o := Options{Node: n, Settings: cfg.Admin, Version: "v-test", Metrics: n.Metrics(), limits: defaultLimits}
	o.Settings.Listen = "127.0.0.1:0"
	for _, change := range adjust {
		change(&o)
	}
	p := &port{t: t, server: must(Listen(o)), node: n}
	t.Cleanup(func() { n.Close(); p.server.Close() })
	p.Client = p.as(adminclient.Options{})
	return p
}

func (p *port) as(o adminclient.Options) *adminclient.Client {
	o.Address = p.server.URL()
	c := must(adminclient.New(o))
	p.t.Cleanup(c.Close)
	return c
}

// startPair returns two nodes whose trunk is ready.
func startPair(t *testing.T, adjust ...func(*Options)) (a, b *port) {
	t.Helper()
	b = start(t, far)
	link, _ := b.node.Link("near")
	a = start(t, fmt.Sprintf(near, link.Listening), adjust...)
	for _, p := range []*port{a, b} {
		p.awaitStatus("the trunk is ready", func(s *biccv1.GetStatusResponse) bool { return s.GetTrunks()[0].GetCicsIdle() == 30 })
	}
	return a, b
}

func eventually(t *testing.T, what string, ok func() bool) {
	t.Helper()
	for deadline := time.Now().Add(30 * time.Second); !ok(); time.Sleep(2 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}

func (p *port) awaitStatus(what string, ok func(*biccv1.GetStatusResponse) bool) {
	p.t.Helper()
	eventually(p.t, what, func() bool { return ok(must(p.GetStatus(p.t.Context(), &biccv1.GetStatusRequest{}))) })
}

func (p *port) awaitCalls(n uint32) {
	p.t.Helper()
	p.awaitStatus(fmt.Sprint(n, " calls are active"), func(s *biccv1.GetStatusResponse) bool { return s.GetCallsActive() == n })
}

func wantCode(t *testing.T, err error, code connect.Code, words string) {
	t.Helper()
	if err == nil || connect.CodeOf(err) != code || !strings.Contains(err.Error(), words) {
		t.Errorf("got %v; want %v with %q", err, code, words)
	}
}

// fetch makes a request with headers given as name, value, and returns the status and the body.
func fetch(ctx context.Context, c *adminclient.Client, method, path, body string, headers ...string) (int, string) {
	r := must(http.NewRequestWithContext(ctx, method, c.URL+path, strings.NewReader(body)))
	r.Header.Set("Content-Type", "application/json")
	for i := 0; i < len(headers); i += 2 {
		r.Header.Set(headers[i], headers[i+1])
	}
	r.Host = r.Header.Get("Host")
	response := must(c.HTTP.Do(r))
	defer response.Body.Close()
	return response.StatusCode, string(must(io.ReadAll(response.Body)))
}

const methods = "/bicc.v1.AdminService/"
