package setting

import (
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"
)

func TestDidYouMean(t *testing.T) {
	known := []string{"to-b", "point_code", "listen", "tcp", "b"}
	for word, want := range map[string]string{
		"to-bb": "to-b", "TO_B": "to-b", "pointcode": "point_code", "lsiten": "listen", "tpc": "tcp", "B": "b",
		"c": "", "address": "", "": "",
	} {
		if want != "" {
			want = ` (did you mean "` + want + `"?)`
		}
		if got := DidYouMean(word, known); got != want {
			t.Errorf("%q: got %q, want %q", word, got, want)
		}
	}
}

func TestParseDuration(t *testing.T) {
	for text, want := range map[string]time.Duration{
		"0": 0, "25s": 25 * time.Second, "25 S": 25 * time.Second, "5 min": 5 * time.Minute,
		"1.5s": 1500 * time.Millisecond, "1h 30m": 90 * time.Minute, "2 seconds": 2 * time.Second,
	} {
		if got, err := ParseDuration(text); got != want || err != nil {
			t.Errorf("%q: got %v, %v; want %v", text, got, err, want)
		}
	}
	for text, want := range map[string]string{"25": "needs a unit, such as 25s", "1,5s": "not a time", "1m3": "not a time", "": "not a time"} {
		if _, err := ParseDuration(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestDurationRoundTrip(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		unit := rapid.SampledFrom([]time.Duration{1, time.Millisecond, time.Second, time.Minute, time.Hour}).Draw(t, "unit")
		d := time.Duration(rapid.IntRange(0, 100_000).Draw(t, "n")) * unit
		if got, err := ParseDuration(FormatDuration(d)); got != d || err != nil {
			t.Fatalf("%v came back as %v, %v", d, got, err)
		}
	})
}

func TestCheck(t *testing.T) {
	type inner struct {
		Count int `yaml:"count" max:"3"`
	}
	v := struct {
		Mode   string   `yaml:"mode" oneof:"fast-forward slow"`
		Other  string   `yaml:"other" oneof:"fast slow"`
		Text   string   `yaml:"text"`
		Names  []string `yaml:"names" max:"1"`
		Inners []inner  `yaml:"inners"`
		Limit  *uint8   `yaml:"limit" max:"63"`
	}{" Fast_Forward", "fats", "a\nb", []string{"a", "b"}, []inner{{3}, {4}, {-1}}, new(uint8(64))}
	want := []Fault{
		{[]string{"other"}, `"fats" is not one of fast, slow (did you mean "fast"?)`},
		{[]string{"text"}, "holds a line break or another control character; remove it"},
		{[]string{"names"}, "has 2 entries; the most is 1"},
		{[]string{"inners", "1", "count"}, "4 is too large; the most is 3"},
		{[]string{"inners", "2", "count"}, "must not be negative"},
		{[]string{"limit"}, "64 is too large; the most is 63"},
	}
	if diff := cmp.Diff(want, Check(&v)); diff != "" || v.Mode != "fast-forward" {
		t.Errorf("mode %q\n%s", v.Mode, diff)
	}
}
