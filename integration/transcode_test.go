package integration

import (
	"strings"
	"syscall"
	"testing"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/model/speech"
	"github.com/bicc-isn/bicc-isn/internal/testing/testpeer"
)

const (
	transcodingNode = `
node: {name: a, point_code: 1}
admin: {listen: '{{address "admin"}}'}
limits: {max_transcoded_calls: 1}
links: [{name: l, transport: tcp, connect: '{{address "link"}}', reconnect: 20ms}]
trunks:
  - {name: phone, protocol: sip, listen: '{{address "node"}}', register: true, username: desk, password: sesame}
  - {name: b, links: [l], point_code: 2, cics: 1-30, framing: nb, codecs: [AMR], transcode: true}
routes: [{prefix: "2", to: phone}, {prefix: "1", to: b}]
`
	amrNode = `
node: {name: b, point_code: 2}
links: [{name: l, transport: tcp, listen: '{{address "link"}}'}]
trunks: [{name: a, links: [l], point_code: 1, cics: 1-30, framing: nb, codecs: [AMR]}]
lines: [{name: echo}]
routes: [{prefix: "1", to: echo}, {prefix: "2", to: a}]
`
)

func TestBaresipInG711TalksToAnEchoBehindAnNbAMRTrunk(t *testing.T) {
	t.Parallel()
	if err := speech.Check(codec.AMR); err != nil {
		testpeer.Missing(t, err.Error())
	}
	l := newLab(t)
	b, a := l.Start(amrNode), l.Start(transcodingNode)
	phone, recording := l.baresip("node")
	awaitReady(a, b)
	b.Do("call", "2000", "--media", "echo", "--hold", "2s")
	phone.Signal(syscall.SIGTERM)
	phone.Wait()
	wantTone(t, recording, 600)
	if got := a.Do("calls", "show", "last", "--brief"); !strings.Contains(got.Stdout, "transcoded between AMR and PCMA") {
		t.Error(got)
	}
}
