package load

import (
	"strings"
	"testing"

	"github.com/bicc-isn/bicc-isn/codec"
)

func TestJudge(t *testing.T) {
	list := func(text string) codec.List { return must(codec.ParseList(text)) }
	for _, c := range []struct{ offered, supported, selected, available, want string }{
		{"AMR,PCMA", "", "PCMA", "PCMA", ""},
		{"AMR,PCMA", "", "UMTS-AMR/12.2", "", ""},
		{"G729B", "", "G729", "", ""},
		{"PCMU", "", "PCMA", "", ""},
		{"AMR,G729,PCMA", "PCMA,G729", "G729", "G729,PCMA", ""},
		{"AMR,G722", "", "PCMA", "", "PCMA was selected, which the offer AMR,G722 does not allow"},
		{"G729", "", "G729B", "", "does not allow"},
		{"AMR/12.2", "", "AMR/4.75+12.2", "", "does not allow"},
		{"G726/32", "", "G726", "", "does not allow"},
		{"AMR,PCMA", "", "PCMA", "PCMA,G722", "G722 is listed as available"},
		{"AMR,G729,PCMA", "PCMA,G729", "PCMA", "", "where G729 was expected"},
		{"AMR", "PCMA", "AMR", "", "none of the expected"},
	} {
		got := judge(list(c.offered), list(c.supported), list(c.selected)[0], list(c.available))
		if !strings.Contains(got, c.want) || c.want == "" && got != "" {
			t.Errorf("%+v: %q", c, got)
		}
	}
}
