package ladder

import (
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"
)

func TestRender(t *testing.T) {
	start := time.Unix(1000, 0)
	got := Render([]Arrow{
		{start, "isn-a", "tsn", "IAM  connect-forward codecs=PCMA"},
		{start.Add(2 * time.Millisecond), "isn-b", "isn-a", "ANM"},
		{start.Add(10 * time.Second), "tsn", "", "T7 expired"},
		{start.Add(11 * time.Second), "tsn", "isn-b", "REL  text=\x1b[2J\n"},
	}, "isn-a", "tsn")
	want := `
        isn-a        tsn        isn-b
 0.000    ├─── IAM ──>│           │  connect-forward codecs=PCMA
 0.002    │<──────── ANM ─────────┤
10.000    │           *           │  T7 expired
11.000    │           ├─── REL ──>│  text=\x1b[2J\n
`
	if "\n"+got != want {
		t.Errorf("got\n%swant%s", got, want)
	}
}

func TestEveryArrowIsOneLine(t *testing.T) {
	arrow := rapid.Custom(func(t *rapid.T) Arrow {
		return Arrow{From: rapid.String().Draw(t, "from"), To: rapid.String().Draw(t, "to"), Text: rapid.String().Draw(t, "text")}
	})
	rapid.Check(t, func(t *rapid.T) {
		arrows := rapid.SliceOfN(arrow, 1, 8).Draw(t, "arrows")
		got := Render(arrows)
		if strings.Count(got, "\n") != len(arrows)+1 || strings.ContainsAny(got, "\x1b\r\x00") {
			t.Fatalf("%d arrows gave %q", len(arrows), got)
		}
	})
}
