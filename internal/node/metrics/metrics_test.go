package metrics

import (
	"context"
	"errors"
	"net/http"
	"net/http/httptest"
	"os"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/net/sigtran"
)

func scrape(s *Snapshot, err error) *httptest.ResponseRecorder {
	w := httptest.NewRecorder()
	Handler(func(context.Context) (*Snapshot, error) { return s, err }).ServeHTTP(w, httptest.NewRequest(http.MethodGet, "/metrics", nil))
	return w
}

func talk(t *Tally, c codec.Codec, setup time.Duration) {
	start := time.Unix(1, 0)
	call := callinfo.Call{Codec: c, Cause: 16, StartedAt: start, AnsweredAt: start.Add(setup), ReleasedAt: start.Add(setup + time.Second)}
	call.From.Protocol, call.From.Media.PacketsSent, call.To.Media.PacketsSent = provision.ProtocolLine, 50, 50
	t.Event(&callinfo.Event{Kind: callinfo.CallAnswered, Call: &call})
	t.Event(&callinfo.Event{Kind: callinfo.CallReleased, Call: &call})
}

func TestWhatIsCountedIsServed(t *testing.T) {
	var tally Tally
	talk(&tally, codec.PCMA, 3*ms)
	talk(&tally, codec.PCMA, time.Minute)
	tally.Event(&callinfo.Event{Kind: callinfo.CallReleased, Call: &callinfo.Call{Cause: 34}})
	tally.Message(&callinfo.Message{Protocol: provision.ProtocolBICC, Sent: true, Data: []byte{9, 0, 0, 0, 0x01}})
	tally.Message(&callinfo.Message{Protocol: provision.ProtocolISUP, Data: []byte{9, 0, 0x0c}})
	tally.Message(&callinfo.Message{Protocol: provision.ProtocolBICC, Data: []byte{9}})
	page := scrape(&Snapshot{
		Tally: &tally, Trunks: []callinfo.Trunk{{Name: `b"`, CICs: 30, CICsBusy: 4}}, Links: []sigtran.LinkStatus{{Name: "l", State: sigtran.StateActive}},
	}, nil).Body.String()
	for _, line := range []string{
		`bicc_calls_answered_total{codec="PCMA"} 2`,
		`bicc_calls_released_total{cause="16",result="answered"} 2`,
		`bicc_calls_released_total{cause="34",result="failed"} 1`,
		`bicc_call_setup_seconds_bucket{le="0.002"} 0`,
		`bicc_call_setup_seconds_bucket{le="0.005"} 1`,
		`bicc_call_setup_seconds_bucket{le="+Inf"} 2`,
		`bicc_call_talk_seconds_total 2`,
		`bicc_media_packets_total{fate="sent"} 100`,
		`bicc_messages_total{direction="sent",type="IAM"} 1`,
		`bicc_messages_total{direction="received",type="REL"} 1`,
		`bicc_trunk_cics{state="busy",trunk="b\""} 4`,
		`bicc_link_active{link="l"} 1`,
	} {
		if !strings.Contains(page, "\n"+line+"\n") {
			t.Errorf("no line %s", line)
		}
	}

	manual, err := os.ReadFile("../../../docs/operations.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, name := range regexp.MustCompile(`# TYPE (bicc_\w+)`).FindAllStringSubmatch(page, -1) {
		if !strings.Contains(string(manual), "`"+name[1]+"`") {
			t.Errorf("docs/operations.md lacks %s", name[1])
		}
	}
}

func TestAPeerCannotMultiplyTheSeries(t *testing.T) {
	var tally Tally
	for i := range 1 << 16 {
		if c, err := codec.New(codec.Organisation(i>>8), uint8(i), byte(i*7)); err == nil {
			talk(&tally, c, ms)
		}
		tally.Message(&callinfo.Message{Protocol: provision.ProtocolBICC, Data: []byte{0, 0, 0, 0, byte(i)}})
	}
	w := scrape(&Snapshot{Tally: &tally}, nil)
	if series := strings.Count(w.Body.String(), "\nbicc_"); w.Code != http.StatusOK || series > 200 || len(tally.codecs) > 50 {
		t.Errorf("status %d, %d series, %d codecs", w.Code, series, len(tally.codecs))
	}
}

func TestAScrapeOfAStoppedNodeFails(t *testing.T) {
	if w := scrape(nil, errors.New("the node has stopped")); w.Code != http.StatusInternalServerError {
		t.Errorf("status %d", w.Code)
	}
}

func TestCountingDoesNotAllocate(t *testing.T) {
	var tally Tally
	if n := testing.AllocsPerRun(100, func() { talk(&tally, codec.AMR, ms) }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}
