// Package replay turns a call in a capture into a scenario that plays one side of it.
package replay

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/inspect/callflow"
	"github.com/bicc-isn/bicc-isn/internal/inspect/capture"
	"github.com/bicc-isn/bicc-isn/internal/inspect/message"
	"github.com/bicc-isn/bicc-isn/isup"
)

// The limits on what is kept of a capture.
const (
	maxCalls    = 1_000_000
	maxMessages = 2000 // of the call that is chosen
)

// Call is one hop of a call: a CIC between two parties, from IAM to RLC.
type Call struct {
	// Index counts the capture's calls from 1.
	Index    int    `json:"call"`
	Frame    int    `json:"frame"`
	Protocol string `json:"protocol"`
	CIC      uint32 `json:"cic"`
	From     string `json:"from"`
	To       string `json:"to"`
	Called   string `json:"called"`
	Calling  string `json:"calling"`
	Messages int    `json:"messages"`

	variant isup.Variant
	chosen  bool
	kept    []captured
}

type captured struct {
	at      time.Time
	forward bool
	data    []byte
}

// Find returns the calls of a capture, and the first that wanted accepts, which can be written.
func Find(r io.Reader, o capture.Options, wanted func(*Call) bool) (calls []*Call, chosen *Call, err error) {
	var hops callflow.Hops
	open := map[*callflow.Hop]*Call{}
	_, err = capture.Read(r, o, func(rec *capture.Record) error {
		from, to := rec.Parties()
		if rec.Kind != capture.Signalling || from == to {
			return nil
		}
		var m isup.Message
		_ = m.Decode(rec.Variant, rec.Data) // a damaged message belongs to its call too
		placed := hops.Place(from, to, rec.Variant, &m)
		delete(open, placed.Superseded)
		if !placed.Hop.Seized {
			hops.Forget(placed.Hop)
			return nil
		}
		if placed.First {
			if len(calls) == maxCalls {
				return fmt.Errorf("it has more than %d calls; cut it with editcap", maxCalls)
			}
			f := message.Decode(rec.Variant, rec.Data)
			c := &Call{
				Index: len(calls) + 1, Frame: rec.Frame, Protocol: f.Text("protocol"), CIC: m.CIC, From: from, To: to,
				Called: f.Text("called"), Calling: f.Text("calling"), variant: rec.Variant,
			}
			c.chosen = chosen == nil && wanted(c)
			if c.chosen {
				chosen = c
			}
			calls = append(calls, c)
			open[placed.Hop] = c
		}
		c := open[placed.Hop]
		c.Messages++
		if c.chosen && len(c.kept) < maxMessages {
			c.kept = append(c.kept, captured{rec.Time, from == c.From, slices.Clone(rec.Data)})
		}
		if placed.Last {
			delete(open, placed.Hop)
		}
		return nil
	})
	if len(calls) == 0 {
		err = cmp.Or(err, errors.New("it has no BICC or ISUP call that begins with an IAM between two known parties"))
	}
	return calls, chosen, err
}
