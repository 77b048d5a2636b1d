package console

import (
	"fmt"
	"testing"
	"time"

	"github.com/bicc-isn/bicc-isn/csf"
	"github.com/bicc-isn/bicc-isn/internal/admin"
	"github.com/bicc-isn/bicc-isn/internal/config"
	"github.com/bicc-isn/bicc-isn/internal/lab/load"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/node"
)

const (
	lines = `
lines: [{name: echo}, {name: busy, release: 17}, {name: desk, manual: true}]
routes: [{prefix: "100", to: echo}, {prefix: "101", to: busy}, {prefix: "102", to: desk}]
`
	lone = "node: {name: lone, point_code: 1}\nmedia: {mode: none}" + lines
	far  = `
node: {name: far, point_code: 2}
links: [{name: to-near, transport: tcp, listen: "127.0.0.1:0"}]
trunks: [{name: near, links: [to-near], point_code: 1, cics: 1-30, codecs: [PCMA, AMR]}]` + lines
	near = `
node: {name: near, point_code: 1}
links: [{name: to-far, transport: tcp, connect: "%v"}]
trunks: [{name: far, links: [to-far], point_code: 2, cics: 1-30, codecs: [PCMA, AMR]}]
routes: [{prefix: "1", to: far}]
`
	// longestWait is long enough for a loaded machine, and costs nothing when all is well.
	longestWait = 90 * time.Second
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// served is a real node with its console.
type served struct {
	*node.Node
	t    *testing.T
	port *admin.Server
}

func start(t *testing.T, yaml string) *served { return must(tryToStart(t, yaml)) }

func tryToStart(t *testing.T, yaml string) (*served, error) {
	cfg := must(config.Parse("test.yaml", []byte(yaml)))
	cfg.Admin.Listen, cfg.Media.RecordDir = "127.0.0.1:0", t.TempDir()
	n, err := node.Start(node.Options{Config: cfg})
	if err != nil {
		return nil, err
	}
	s := &served{n, t, must(admin.Listen(admin.Options{Node: n, Settings: cfg.Admin, Metrics: n.Metrics(), Console: Handler(), Services: []admin.Service{load.Service(n)}}))}
	t.Cleanup(s.stop)
	return s, nil
}

func (s *served) stop() {
	_ = s.Close()
	_ = s.port.Close()
}

// startPair returns two nodes whose trunk is ready.
func startPair(t *testing.T) (a, b *served) {
	b = start(t, far)
	link, _ := b.Link("to-near")
	a = start(t, fmt.Sprintf(near, link.Listening))
	for _, s := range []*served{a, b} {
		eventually(t, func() (bool, string) {
			return must(s.Status(t.Context())).Trunks[0].CICsIdle == 30, "the trunk is not ready"
		})
	}
	return a, b
}

// call returns once the call is answered or has failed.
func (s *served) call(number string) callinfo.Call {
	return must(s.Place(s.t.Context(), csf.Placement{Called: number, Hold: time.Hour}, node.WaitAnswer, nil))
}

func eventually(t *testing.T, check func() (ok bool, complaint string)) {
	t.Helper()
	for deadline := time.Now().Add(longestWait); ; time.Sleep(25 * time.Millisecond) {
		ok, complaint := check()
		if ok {
			return
		}
		if time.Now().After(deadline) {
			t.Fatal(complaint)
		}
	}
}
