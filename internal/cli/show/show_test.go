package show

import (
	"io"
	"strings"
	"testing"
	"time"
	"unicode"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
)

const hostile = "x\x1b[2J\r\nforged\u009b\u202e"

// poisoned returns a message with hostile text in every string, at every depth.
func poisoned[M proto.Message](m M) M {
	poison(m.ProtoReflect(), 4)
	return m
}

func poison(m protoreflect.Message, depth int) {
	for i := range m.Descriptor().Fields().Len() {
		switch f := m.Descriptor().Fields().Get(i); {
		case f.Kind() == protoreflect.StringKind && f.IsList():
			m.Mutable(f).List().Append(protoreflect.ValueOfString(hostile))
		case f.Kind() == protoreflect.StringKind:
			m.Set(f, protoreflect.ValueOfString(hostile))
		case f.Message() == nil || depth == 0:
		case f.IsList():
			poison(m.Mutable(f).List().AppendMutable().Message(), depth-1)
		default:
			poison(m.Mutable(f).Message(), depth-1)
		}
	}
}

func TestPeersTextStaysText(t *testing.T) {
	call := poisoned(&biccv1.Call{})
	for name, write := range map[string]func(io.Writer){
		"result":   func(w io.Writer) { CallResult(w, call) },
		"details":  func(w io.Writer) { CallDetails(w, call) },
		"calls":    func(w io.Writer) { Calls(w, []*biccv1.Call{call}, time.Now()) },
		"ladder":   func(w io.Writer) { Ladder(w, poisoned(&biccv1.GetCallResponse{})) },
		"message":  func(w io.Writer) { Message(w, poisoned(&biccv1.SignallingMessage{})) },
		"event":    func(w io.Writer) { Event(w, poisoned(&biccv1.Event{})) },
		"status":   func(w io.Writer) { Status(w, poisoned(&biccv1.GetStatusResponse{}), time.Now()) },
		"cics":     func(w io.Writer) { CICs(w, []*biccv1.Cic{poisoned(&biccv1.Cic{})}) },
		"settings": func(w io.Writer) { Settings(w, poisoned(&biccv1.Trunk{})) },
		"routes":   func(w io.Writer) { Routes(w, []*biccv1.Route{poisoned(&biccv1.Route{})}) },
		"routing":  func(w io.Writer) { RouteTest(w, poisoned(&biccv1.TestRouteResponse{})) },
	} {
		var out strings.Builder
		write(&out)
		obeyed := func(r rune) bool { return r != '\n' && !unicode.IsGraphic(r) }
		if text := out.String(); strings.ContainsFunc(text, obeyed) || strings.Contains(text, "\nforged") || !strings.Contains(text, "forged") {
			t.Errorf("%s: %q", name, text)
		}
	}
}

func TestCallResult(t *testing.T) {
	const common = `"id":7,"called":"1001","started_at":"2026-01-01T00:00:00Z","released_at":"2026-01-01T00:00:02.012Z","to":{"name":"b","protocol":"bicc","cic":3},`
	for call, want := range map[string]string{
		`"answered":true,"answered_at":"2026-01-01T00:00:00.012Z","codec":"AMR","cause":16,"cause_text":"normal call clearing","reason":"the caller hung up",
		"media":{"packets_sent":100,"pattern":"missing","problem":"one-way audio: nothing came from the peer"}`: `
Call 7 to 1001 was answered after 12 ms and lasted 2.0 s.
  To       trunk b, BICC, CIC 3
  Codec    AMR
  Media    100 packets sent, 0 received, 0 lost, test pattern missing
  Problem  one-way audio: nothing came from the peer
  Cause    16, normal call clearing
  Reason   the caller hung up
`,
		`"offered_codecs":["PCMA"],"cause":3,"cause_text":"no route to destination","released_by":"called","reason":"the peer released it"`: `
Call 7 to 1001 failed after 2.0 s.
  To       trunk b, BICC, CIC 3
  Codec    none selected (offered PCMA)
  Cause    3, no route to destination
  Reason   the peer released it
  Hint     check the routes for 1001 on the peer of trunk b, and beyond it
`,
	} {
		var c biccv1.Call
		if err := protojson.Unmarshal([]byte("{"+common+call+"}"), &c); err != nil {
			t.Fatal(err)
		}
		var out strings.Builder
		CallResult(&out, &c)
		if out.String() != want[1:] {
			t.Errorf("got\n%swant%s", &out, want)
		}
	}
}

func TestCICsThatAreAlikeShareARow(t *testing.T) {
	var out strings.Builder
	CICs(&out, []*biccv1.Cic{{Cic: 1}, {Cic: 2}, {Cic: 4}, {Cic: 5, Busy: true, CallId: 8}, {Cic: 6, Busy: true, CallId: 9, BlockedLocally: true}})
	const want = `CICS  STATE               CALL
1-2   idle
4     idle
5     busy                8
6     busy, blocked here  9
`
	if out.String() != want {
		t.Errorf("got\n%swant\n%s", &out, want)
	}
}

func TestNotesSayAThingOnce(t *testing.T) {
	var out strings.Builder
	LinkStates(&out, []*biccv1.LinkStatus{
		{Reason: "the peer refused ASP Active: no AS", LastFault: "the peer sent ERR: no AS"},
		{LastFault: "the peer sent ERR: bad stream"},
	}, time.Now())
	TrunkStates(&out, []*biccv1.TrunkStatus{{Reachable: true, Reason: "64 await the answer to a reset", CicsResetting: 64}})
	for _, words := range []string{"no AS", "bad stream", "reset"} {
		if strings.Count(out.String(), words) != 1 {
			t.Errorf("%q is not once in\n%s", words, &out)
		}
	}
}
