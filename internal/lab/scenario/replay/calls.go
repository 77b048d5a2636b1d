// Package replay turns a call in a capture into a scenario that plays one side of it.
package replay

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"net/netip"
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

// Call is one hop of a call: a CIC between two parties from IAM to RLC, or a Call-ID between two hosts.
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
	// callerTag and parties are the From tag, the source and the destination of a SIP call's INVITE.
	callerTag string
	parties   [2]netip.AddrPort
	chosen    bool
	kept      []captured
}

type captured struct {
	at      time.Time
	forward bool
	data    []byte
}

// finder sorts the messages of a capture into calls.
type finder struct {
	wanted func(*Call) bool
	calls  []*Call
	chosen *Call

	hops callflow.Hops
	// onCICs holds the calls that have not ended, and dialogs the hops of each Call-ID.
	onCICs  map[*callflow.Hop]*Call
	dialogs map[string][]*Call
}

// Find returns the calls of a capture, and the first that wanted accepts, which can be written.
func Find(r io.Reader, o capture.Options, wanted func(*Call) bool) (calls []*Call, chosen *Call, err error) {
	f := &finder{wanted: wanted, onCICs: map[*callflow.Hop]*Call{}, dialogs: map[string][]*Call{}}
	_, err = capture.Read(r, o, func(rec *capture.Record) error {
		switch from, to := rec.Parties(); {
		case from == to:
		case rec.Kind == capture.Signalling:
			f.addSignalling(rec)
		case rec.Kind == capture.SIP:
			f.addSIP(rec)
		}
		if len(f.calls) > maxCalls {
			return fmt.Errorf("it has more than %d calls; cut it with editcap", maxCalls)
		}
		return nil
	})
	if len(f.calls) == 0 {
		err = cmp.Or(err, errors.New("it has no call that begins with an IAM or an INVITE between two known parties"))
	}
	return f.calls, f.chosen, err
}

func (f *finder) addSignalling(rec *capture.Record) {
	var m isup.Message
	_ = m.Decode(rec.Variant, rec.Data) // a damaged message belongs to its call too
	from, to := rec.Parties()
	placed := f.hops.Place(from, to, rec.Variant, &m)
	delete(f.onCICs, placed.Superseded)
	if !placed.Hop.Seized {
		f.hops.Forget(placed.Hop)
		return
	}
	if placed.First {
		iam := message.Decode(rec.Variant, rec.Data)
		f.onCICs[placed.Hop] = f.begin(rec, &Call{
			Protocol: iam.Text("protocol"), CIC: m.CIC, Called: iam.Text("called"), Calling: iam.Text("calling"), variant: rec.Variant,
		})
	}
	c := f.onCICs[placed.Hop]
	c.keep(rec, from == c.From)
	if placed.Last {
		delete(f.onCICs, placed.Hop)
	}
}

func (f *finder) begin(rec *capture.Record, c *Call) *Call {
	c.Index, c.Frame = len(f.calls)+1, rec.Frame
	c.From, c.To = rec.Parties()
	c.chosen = f.chosen == nil && f.wanted(c)
	if c.chosen {
		f.chosen = c
	}
	f.calls = append(f.calls, c)
	return c
}

func (c *Call) keep(rec *capture.Record, forward bool) {
	c.Messages++
	if c.chosen && len(c.kept) < maxMessages {
		c.kept = append(c.kept, captured{rec.Time, forward, slices.Clone(rec.Data)})
	}
}
