package cli

import (
	"fmt"
	"strings"
	"testing"

	"github.com/spf13/cobra"
)

func TestRatesBecomeStages(t *testing.T) {
	for line, want := range map[string]string{
		"":                                     "10:10s",
		"--rate 100 --calls 500":               "100:open",
		"--rate 10-500 --duration 1m":          "10-500:1m0s",
		"--rate 0-200 --calls 500":             "0-200:5s",
		"--rate 50,150 --calls 1000":           "50:5s 150:5s",
		"--rate 0-50:10s,50 --duration 1m":     "0-50:10s 50:50s",
		"--rate 0-50:10s,50 --calls 9999":      "0-50:10s 50:open",
		"--rate 5:2s,0:1s,0.5:4s":              "5:2s 0:1s 0.5:4s",
		"--rate 5:2s --duration 1s":            "error: --duration does not fit",
		"--rate fast":                          "error: --rate",
		"--rate -5":                            "error: --rate",
		"--rate 0 --calls 5":                   "error: the rate is zero",
		"--rate 1e99":                          "error: a rate is",
		"--calls 0":                            "error: --calls",
		"--hold 5":                             "error: --hold",
		"--change 25":                          "error: --change",
		"--codecs AMR:3":                       "error: --codecs",
		"--setup 2:fast-forward,slow-backward": "error: set-up:",
	} {
		var f planFlags
		cmd := new(cobra.Command)
		flags := cmd.Flags()
		f.addTo(flags)
		if flags.Parse(strings.Fields(line)) != nil {
			t.Fatal(line)
		}
		plan, err := f.plan("1000", cmd)
		var stages []string
		for _, s := range plan.GetStages() {
			rate, length := fmt.Sprint(s.GetRate()), "open"
			if s.EndRate != nil {
				rate += fmt.Sprint("-", s.GetEndRate())
			}
			if s.Duration != nil {
				length = s.GetDuration().AsDuration().String()
			}
			stages = append(stages, rate+":"+length)
		}
		if got := strings.Join(stages, " "); got != want && !strings.HasPrefix(fmt.Sprint("error: ", err), want) {
			t.Errorf("%s: %s (%v); want %s", line, got, err, want)
		}
	}
}
