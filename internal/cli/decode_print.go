package cli

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/inspect/callflow"
	"github.com/bicc-isn/bicc-isn/internal/inspect/capture"
	"github.com/bicc-isn/bicc-isn/internal/inspect/ladder"
	"github.com/bicc-isn/bicc-isn/internal/inspect/message"
	"github.com/bicc-isn/bicc-isn/internal/model/escape"
)

func (d *decoder) printJSON(r *capture.Record, f *message.Field) error {
	from, to := r.Parties()
	place := &message.Field{Kind: message.Group}
	place.Add("frame", uint64(r.Frame))
	place.Add("line", uint64(r.Line))
	place.Add("time", stampOf(r.Time, time.RFC3339Nano))
	place.Add("from", from)
	place.Add("to", to)
	place.Add("opc", r.Label.OPC)
	place.Add("dpc", r.Label.DPC)
	f.Fields = slices.Insert(f.Fields, slices.Index(f.Fields, f.Get("hex")), place.Fields...)
	b, err := f.MarshalJSON()
	if err == nil {
		_, err = d.out.Write(append(b, '\n'))
	}
	return err
}

func (d *decoder) printText(r *capture.Record, f *message.Field) error {
	var words []string
	if r.Frame > 0 {
		words = append(words, fmt.Sprintf("%5d", r.Frame), stampOf(r.Time, "15:04:05.000"))
	} else if f.Text("error") != "" {
		words = append(words, placeOf(r)+":")
	}
	if from, to := r.Parties(); from != "" {
		words = append(words, from+" -> "+to)
	}
	switch protocol := strings.ToUpper(f.Text("protocol")); r.Kind {
	case capture.Signalling:
		words = append(words, protocol+" CIC "+f.Text("cic"))
	case capture.SIP:
		words = append(words, protocol)
	}
	text := strings.Join(append(words, f.Text("summary")), "  ") + "\n"

	indent := "  "
	if r.Frame > 0 {
		indent = "       "
	}
	if d.showsFields(r) {
		for line := range strings.Lines(message.Parameters(f).String()) {
			text += indent + line
		}
	}
	if problem := f.Text("error"); problem != "" {
		text += fmt.Sprintf("%serror at offset %s: %s\n", indent, f.Text("offset"), escape.ForTerminal(problem))
	}
	_, err := d.out.WriteString(text)
	return err
}

// printCall leaves a failed write for the next flush to report.
func (d *decoder) printCall(c *callflow.Call) {
	if !strings.Contains(c.Called, d.number) && !strings.Contains(c.Calling, d.number) {
		return
	}
	if *d.asJSON {
		encoder := json.NewEncoder(d.out)
		encoder.SetEscapeHTML(false)
		_ = encoder.Encode(capturedCallOf(c))
		return
	}
	facts := []string{strings.Join(c.Legs, " + ")}
	add := func(condition bool, format string, args ...any) {
		if condition {
			facts = append(facts, fmt.Sprintf(format, args...))
		}
	}
	add(c.Calling != "", "from %s", c.Calling)
	add(c.Called != "", "to %s", c.Called)
	add(c.Answered, "answered")
	add(c.Cause != 0, "cause %d (%v)", c.Cause, c.Cause)
	add(!c.Finished, "end not seen")
	add(c.Frame > 0, "frame %d at %s", c.Frame, stampOf(c.Arrows[0].At, "2006-01-02 15:04:05 MST"))
	fmt.Fprintf(d.out, "%s\n%s\n", escape.ForTerminal(strings.Join(facts, ", ")), ladder.Render(c.Arrows))
}

type capturedCall struct {
	Legs     []string        `json:"legs"`
	Called   string          `json:"called"`
	Calling  string          `json:"calling"`
	Answered bool            `json:"answered"`
	Cause    uint8           `json:"cause"`
	Finished bool            `json:"finished"`
	Frame    int             `json:"frame"`
	Messages []capturedArrow `json:"messages"`
}

type capturedArrow struct {
	Time    string `json:"time"`
	From    string `json:"from"`
	To      string `json:"to"`
	Summary string `json:"summary"`
}

func capturedCallOf(c *callflow.Call) capturedCall {
	out := capturedCall{
		Legs: c.Legs, Called: c.Called, Calling: c.Calling, Answered: c.Answered,
		Cause: uint8(c.Cause), Finished: c.Finished, Frame: c.Frame,
	}
	for _, a := range c.Arrows {
		out.Messages = append(out.Messages, capturedArrow{stampOf(a.At, time.RFC3339Nano), a.From, a.To, a.Text})
	}
	return out
}
