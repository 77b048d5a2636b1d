package suite

import (
	"regexp"
	"testing"

	"github.com/bicc-isn/bicc-isn/internal/lab/scenario"
	"github.com/bicc-isn/bicc-isn/internal/lab/scenario/player"
)

func TestEveryCaseSaysWhatItRestsOn(t *testing.T) {
	all, err := Scenarios()
	if err != nil || len(all) < 60 {
		t.Fatal(len(all), err)
	}
	seen := map[string]bool{}
	for _, s := range all {
		if s.Purpose == "" || s.Clause == "" || s.Basis == "" || seen[s.Name] {
			t.Errorf("%s needs a purpose, a clause, a basis and a name of its own", s.Name)
		}
		if s.Basis == "text" && regexp.MustCompile(`Q\.19[079]|Q\.7[68]4`).MatchString(s.Clause) {
			t.Errorf("%s cannot rest on the text of %s, which we lack", s.Name, s.Clause)
		}
		seen[s.Name] = true
	}
}

func TestAShortProfileSkipsTheRest(t *testing.T) {
	all, _ := Scenarios()
	p, err := scenario.ParseProfile("p.yaml", []byte("{version: 1, link: {connect: '127.0.0.1:1'}, numbers: {answer: 1}, skip: [format-*]}"))
	if err != nil || p.Prepare() != nil {
		t.Fatal(err)
	}
	plan, err := player.NewPlan(all, []*scenario.Profile{p}, nil, true)
	if err != nil {
		t.Fatal(err)
	}
	reasons := map[string]string{}
	for _, r := range plan.Preview() {
		reasons[r.Name] = r.Reason
	}
	for name, want := range map[string]string{
		"call-answered": "", "setup-in-delayed-forward": "",
		"call-busy":             "the profile does not give numbers.busy",
		"timer-t8":              "the profile does not give timers.t8",
		"group-reset-too-wide":  "the profile does not give 33 consecutive CICs",
		"setup-in-fast-forward": "the profile does not list fast-forward",
		"isup-blocking":         "it is for ISUP",
		"format-pointer":        "the profile skips it",
	} {
		if got, ok := reasons[name]; !ok || got != want {
			t.Errorf("%s: %q, want %q", name, got, want)
		}
	}
}
