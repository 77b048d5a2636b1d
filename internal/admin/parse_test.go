package admin

import (
	"strings"
	"testing"
	"time"

	"connectrpc.com/connect"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
)

func TestSettingsAreParsedAsTheFileIs(t *testing.T) {
	p := start(t, lone)
	line := must(p.ParseSettings(t.Context(), &biccv1.ParseSettingsRequest{Kind: "line", Text: `{name: desk, ring: 500 ms, codecs: "AMR, PCMA"}`})).GetLine()
	if line.GetRing().AsDuration() != 500*time.Millisecond || len(line.GetCodecs()) != 2 || line.GetMedia() != "" {
		t.Errorf("the line is %v", line)
	}
	trunk := must(p.ParseSettings(t.Context(), &biccv1.ParseSettingsRequest{Kind: "trunk", Text: `{"point_code": "1-2-3"}`})).GetTrunk()
	if trunk.GetPointCode() != 1<<11|2<<3|3 {
		t.Errorf("the trunk is %v", trunk)
	}

	for _, c := range []struct{ kind, text, want string }{
		{"line", "{ring: 5}", "needs a unit"},
		{"line", "{rng: 5s}", `did you mean "ring"`},
		{"line", "[desk]", "needs keys"},
		{"line", "{", "text: "},
		{"lane", "{}", "kind: "},
	} {
		_, err := p.ParseSettings(t.Context(), &biccv1.ParseSettingsRequest{Kind: c.kind, Text: c.text})
		if connect.CodeOf(err) != connect.CodeInvalidArgument || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s %s: %v; want %q", c.kind, c.text, err, c.want)
		}
	}
}
