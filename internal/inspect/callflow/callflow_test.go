package callflow

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/bicc-isn/bicc-isn/internal/inspect/capture"
	"github.com/bicc-isn/bicc-isn/internal/inspect/ladder"
	"github.com/bicc-isn/bicc-isn/internal/inspect/message"
	"github.com/bicc-isn/bicc-isn/isup"
)

// group plays lines such as "a b type: REL, cic: 1", one a second, and lists the calls.
func group(t *testing.T, script string) (calls []string) {
	t.Helper()
	g := New(func(c *Call) {
		calls = append(calls, fmt.Sprintf("%s to=%s answered=%v cause=%d finished=%v messages=%d",
			strings.Join(c.Legs, "+"), c.Called, c.Answered, c.Cause, c.Finished, len(c.Arrows)))
	})
	for i, line := range strings.Split(strings.TrimSpace(script), "\n") {
		words := strings.SplitN(strings.TrimSpace(line), " ", 3)
		r := &capture.Record{Kind: capture.SIP, Data: []byte(strings.ReplaceAll(words[2], "|", "\r\n") + "\r\n\r\n")}
		text := message.SummarySIP(r.Data)
		if strings.HasPrefix(words[2], "type") {
			err := message.ReadAll(strings.NewReader("{"+words[2]+"}"), func(f *message.Field) (err error) {
				r.Data, err = message.Encode(isup.BICC, f)
				return err
			})
			if err != nil {
				t.Fatal(err)
			}
			r.Kind, text = capture.Signalling, message.Summary(isup.BICC, r.Data)
		}
		g.Add(r, ladder.Arrow{At: time.Unix(int64(i), 0), From: words[0], To: words[1], Text: text})
	}
	g.Flush()
	return calls
}

func TestCallsAreGroupedAcrossATransitNode(t *testing.T) {
	got := group(t, `
		a t type: IAM, cic: 1, called: 441001
		a t type: IAM, cic: 2, called: 1002
		t b type: IAM, cic: 7, called: 1001
		b t type: ANM, cic: 7
		a t type: GRS, cic: 10
		t a type: GRA, cic: 10
		a t type: REL, cic: 1, cause: 16
		t a type: RLC, cic: 1
		t b type: REL, cic: 7, cause: 31
		b t type: RLC, cic: 7
		t b type: IAM, cic: 8, called: 1002
		a t type: IAM, cic: 2, called: 1003`)
	want := []string{
		"BICC CIC 10 to= answered=false cause=0 finished=true messages=2",
		"BICC CIC 1+BICC CIC 7 to=441001 answered=true cause=16 finished=true messages=7",
		"BICC CIC 2 to=1002 answered=false cause=0 finished=false messages=1", // its CIC was used again
		"BICC CIC 8 to=1002 answered=false cause=0 finished=false messages=1", // too late to continue CIC 2
		"BICC CIC 2 to=1003 answered=false cause=0 finished=false messages=1",
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestSIPDialogs(t *testing.T) {
	got := group(t, `
		a b INVITE sip:1001@b SIP/2.0|i: x
		a b INVITE tel:1002;a=b SIP/2.0|i: y
		b a SIP/2.0 486 Busy|i: y|CSeq: 1 INVITE
		a b ACK sip:b SIP/2.0|i: y
		b a SIP/2.0 200 OK|i: x|CSeq: 1 INVITE
		a b ACK sip:b SIP/2.0|i: x
		a b BYE sip:b SIP/2.0|i: x
		b a SIP/2.0 200 OK|i: x|CSeq: 2 BYE`)
	want := []string{
		"Call-ID y to=1002 answered=false cause=0 finished=true messages=3",
		"Call-ID x to=1001 answered=true cause=0 finished=true messages=5",
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestTheOldestCallIsGivenUpAtTheLimit(t *testing.T) {
	handedOver := 0
	g := New(func(*Call) { handedOver++ })
	for cic := range maxHeld + 5 {
		g.Add(&capture.Record{Data: []byte{byte(cic), byte(cic >> 8), byte(cic >> 16), 0, byte(isup.ANM), 0}}, ladder.Arrow{})
	}
	if handedOver != 5 || len(g.legs) != maxHeld {
		t.Errorf("%d calls handed over, %d held", handedOver, len(g.legs))
	}
}
