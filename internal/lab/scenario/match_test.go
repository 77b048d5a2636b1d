package scenario

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/bicc-isn/bicc-isn/internal/inspect/message"
	"github.com/bicc-isn/bicc-isn/internal/testing/testpeer"
	"github.com/bicc-isn/bicc-isn/isup"
)

func fieldsOf(t *testing.T, step string) *message.Field {
	t.Helper()
	cases, err := compile(testProfile(t), "version: 1\nsteps: ["+step+"]")
	if err != nil {
		t.Fatal(err)
	}
	s := cases[0].Steps[0]
	return Message(s.Value, s.Fields)
}

func TestPatterns(t *testing.T) {
	// Action 5, selected PCMA, available PCMA and PCMU.
	got := new(Reassembler).Decode(isup.BICC, testpeer.Vectors(t)["apm-selected-codec"])
	for pattern, want := range map[string]bool{
		"bat.action: 5": true, "bat.action: 3|5": true, "bat.action: 3|4": false, "bat.action: not 3|4": true, "bat.action: not 5": false,
		"bat.codec: g.711a": true, "bat.codec: any": true, "bat.codec: absent": false, "bat.codec: not absent": true,
		"bat.ipbcp: absent": true, "bat.ipbcp: any": false, "bat.ipbcp: Request": false, "bat: {}": true, "cause: absent": true, "cause: any": false,
		"bat.codecs: [PCMA, PCMU]": true, "bat.codecs: [PCMU, PCMA]": false, "bat.codecs: [PCMA]": false, "bat.codecs: [any, PCMU]": true,
		"bat.codecs: 'PCMA,PCMU'": true, "bat.codecs: PCMA": false, "bat.codecs.1: PCMU": true, "bat.codecs.2: absent": true,
		"bat.codecs.includes: PCMU": true, "bat.codecs.includes: [PCMU, G729]": false,
		"bat.codecs.excludes: [G729, G728]": true, "bat.codecs.excludes: [G729, PCMU]": false,
		"bat.codecs.only: [G729, PCMU, PCMA]": true, "bat.codecs.only: PCMA": false,
	} {
		if rows := Compare(fieldsOf(t, "{expect: ACM|APM, "+pattern+"}"), got); (Mismatches(rows) == 0) != want {
			t.Errorf("%s: want a match %v, got %v", pattern, want, rows)
		}
	}
}

func TestMalformedMessageMatchesOnlyIfExpected(t *testing.T) {
	got := new(Reassembler).Decode(isup.BICC, testpeer.Hex(t, "05000000 0c 02 00 09 80"))
	if Mismatches(Compare(fieldsOf(t, "expect: REL"), got)) == 0 {
		t.Error("a REL whose cause runs past its end passed")
	}
	if rows := Compare(fieldsOf(t, "{expect: REL, error: any}"), got); Mismatches(rows) != 0 {
		t.Error(rows)
	}
}

func TestJoinerJoinsTheVectors(t *testing.T) {
	var j Reassembler
	vectors := testpeer.Vectors(t)
	if ready, _ := j.Join(j.Decode(isup.BICC, vectors["apm-segment-1-of-2"])); len(ready) != 0 {
		t.Fatal("the first segment was given out")
	}
	ready, n := j.Join(j.Decode(isup.BICC, vectors["apm-segment-2-of-2"]))
	if len(ready) != 1 || n != 2 || ready[0].Text("bat.action") != "connect-forward" || ready[0].Text("bat.ipbcp.port") != "40000" {
		t.Errorf("%d segments: %v", n, ready)
	}
}

func TestSegmentsFitAndJoinAgain(t *testing.T) {
	random := rand.New(rand.NewPCG(10, 765))
	for range 100 {
		data := bytes.Repeat([]byte{byte(random.Uint32()), 1, 2}, 10+random.IntN(600))
		f := fieldsOf(t, fmt.Sprintf("{send: IAM, called: 1, application_transport: {context: 99, data: '%x'}}", data))
		first, rest, err := Encode(isup.BICC, 7, f, Segmentation{Size: 272, Segments: 2 * random.IntN(6)})
		if err != nil {
			t.Fatal(len(data), err)
		}
		var j Reassembler
		var all []*message.Field
		for _, b := range append([][]byte{first}, rest...) {
			if len(b)+4 > 272 {
				t.Fatalf("a message of %d octets", len(b))
			}
			ready, _ := j.Join(j.Decode(isup.BICC, b))
			all = append(all, ready...)
		}
		if len(all) != 1 || Mismatches(Compare(f, all[0])) != 0 {
			t.Fatalf("%d octets in %d messages came back as %v", len(data), 1+len(rest), all)
		}
	}
}
