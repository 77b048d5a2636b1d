package report

import (
	"encoding/xml"
	"fmt"
	"io"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/lab/scenario"
)

type junitSuite struct {
	XMLName  xml.Name    `xml:"testsuite"`
	Name     string      `xml:"name,attr"`
	Tests    int         `xml:"tests,attr"`
	Failures int         `xml:"failures,attr"`
	Errors   int         `xml:"errors,attr"`
	Skipped  int         `xml:"skipped,attr"`
	Time     float64     `xml:"time,attr"`
	Cases    []junitCase `xml:"testcase"`
}

type junitCase struct {
	Name    string     `xml:"name,attr"`
	Class   string     `xml:"classname,attr"`
	Time    float64    `xml:"time,attr"`
	Failure *junitNote `xml:"failure"`
	Skipped *junitNote `xml:"skipped"`
	Output  string     `xml:"system-out,omitempty"`
}

type junitNote struct {
	Message string `xml:"message,attr"`
	Text    string `xml:",chardata"`
}

// JUnit writes the results as the XML that CI servers read.
func JUnit(w io.Writer, results []scenario.Result, elapsed time.Duration) error {
	totals := Count(results)
	suite := junitSuite{Name: "bicc-isn", Tests: len(results), Failures: totals.Failed, Skipped: totals.Skipped, Time: seconds(elapsed)}
	for _, r := range results {
		c := junitCase{Name: r.Name, Class: r.File, Time: seconds(r.Elapsed)}
		switch r.Status {
		case scenario.Failed:
			c.Failure = &junitNote{r.Reason, explain(r)}
		case scenario.Skipped:
			c.Skipped = &junitNote{Message: r.Reason}
		default:
			c.Output = drawn(r)
		}
		suite.Cases = append(suite.Cases, c)
	}
	text, err := xml.MarshalIndent(struct {
		XMLName xml.Name `xml:"testsuites"`
		Suite   junitSuite
	}{Suite: suite}, "", "  ")
	if err == nil {
		_, err = fmt.Fprintf(w, "%s%s\n", xml.Header, text)
	}
	return err
}
