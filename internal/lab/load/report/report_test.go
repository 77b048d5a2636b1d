package report

import (
	"strings"
	"testing"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/lab/load"
)

func TestAPeersWordsStayText(t *testing.T) {
	const hostile = "<script>alert(1)</script>\x1b[2J"
	r := &load.Result{Nodes: []*load.NodeResult{{Name: hostile}, {Lost: hostile}}, Seconds: 2, Timeline: []load.Point{{Seconds: 1, SetupP50: 3}}}
	r.Answered, r.Codecs, r.Problems = 1234567, map[string]uint64{hostile: 1}, []load.Problem{{Reason: hostile}}
	r.Setup.Record(3 * time.Millisecond)
	r.Judge(load.Thresholds{})
	var text, page strings.Builder
	Text(&text, r)
	if strings.Contains(text.String(), "\x1b") || !strings.HasPrefix(text.String(), "1,234,567 of") {
		t.Errorf("%q", text.String())
	}
	if err := HTML(&page, r, hostile, hostile); err != nil || strings.Count(page.String(), "<svg") != 4 {
		t.Errorf("%v\n%s", err, &page)
	}
	for _, unwanted := range []string{"<script", "src=", "href=", "url(", "ZgotmplZ", "NaN", "Inf"} {
		if strings.Contains(page.String(), unwanted) {
			t.Errorf("the page holds %s", unwanted)
		}
	}
}

func TestAnEmptyRunHasAPage(t *testing.T) {
	var page strings.Builder
	if err := HTML(&page, &load.Result{}, "", ""); err != nil || strings.Contains(page.String(), "NaN") || !strings.Contains(page.String(), "No call was answered") {
		t.Errorf("%v\n%s", err, &page)
	}
}

func TestPointsLandOnTheirAxes(t *testing.T) {
	line := chart{Series: []series{{points: []point{{0, 1}, {5, 10}, {6, 0}, {10, 100}}}}}
	if got, want := newChart(line, linearAxis(10), true).Series[0].Path, "M62.0 212.0h0L301.0 112.0M540.0 12.0h0"; got != want {
		t.Errorf("%s; want %s", got, want)
	}
}
