package load

import (
	"fmt"
	"strings"
	"testing"
	"time"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
)

func TestTablesAsPeopleSaveThem(t *testing.T) {
	for text, want := range map[string]string{
		"called,calling\n1001,020\n":                          "1001 020 []|",
		"\ufeffCalled ; Calling\r\n1001; 020\r\n;\r\n\r\n":    "1001 020 []|",
		"sep=|\nnumber|from\n1001|020":                        "1001 020 []|",
		"\xff\xfe1\x00\t\x002\x00\r\x00\n\x00":                "1 2 []|",
		"1001\r1002\r":                                        "1001  []|1002  []|",
		"# test set\n\"+44 (20) 7946-0001\",=\"007\"\n":       "+442079460001 007 []|",
		"called,calling,\n1001.0,'020,\n":                     "1001 020 []|",
		"called,Calling Category,bat.codecs\n1,,\"AMR,PCMA\"": "1  [bat.codecs=AMR,PCMA]|",
		"called\n4,42079E+11\n":                               "line 2: column 2",
		"called\n4.42079E+11\n":                               "line 2: called: a spreadsheet has rounded",
		"called,caling_category\n1,test\n":                    `did you mean "calling_category"`,
		"calling\n1\n":                                        "line 2: there is no number to call",
		"called,number\n1,2\n":                                "two columns",
		"called\n":                                            "no rows",
	} {
		plan := new(biccv1.LoadPlan)
		err := ReadCSV([]byte(text), plan)
		var got strings.Builder
		for _, row := range plan.GetRows() {
			fmt.Fprintf(&got, "%s %s %v|", row.GetCalled(), row.GetCalling(), row.GetSet())
		}
		if (err == nil && got.String() != want) || (err != nil && !strings.Contains(err.Error(), want)) {
			t.Errorf("%q gave %q and %v, want %q", text, got.String(), err, want)
		}
	}
}

func TestANewRateHoldsForTheTimeThatIsLeft(t *testing.T) {
	s := newSchedule(&plan{stages: []stage{{10, 10, 4}, {20, 20, 6}}}, 0, 1, nil)
	for s.due < 2*time.Second {
		s.advance()
	}
	s.setRate(100, 2*time.Second)
	for !s.ended {
		s.advance()
	}
	if s.index != 20+799 || s.due != 9990*time.Millisecond {
		t.Errorf("%d calls, the last at %v", s.index, s.due)
	}
}
