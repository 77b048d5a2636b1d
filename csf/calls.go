package csf

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/bicc-isn/bicc-isn/apm"
	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/csf/internal/call"
	"github.com/bicc-isn/bicc-isn/csf/internal/line"
	"github.com/bicc-isn/bicc-isn/csf/internal/ss7leg"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/isup"
)

// Place starts a call and returns its id. An error means that the request is
// wrong; a call that fails says so in its events, which may all come before
// Place returns. Match them by Placement.Tag.
func (n *Node) Place(p *Placement) (uint64, error) {
	defer n.sw.Settle()
	id, err := line.Place(n.sw, p)
	if err != nil {
		return 0, fmt.Errorf("%w: %w", ErrInvalid, err)
	}
	return id, nil
}

func (n *Node) withCall(id uint64, do func(*call.Call) error) error {
	c := n.sw.Find(id)
	if c == nil {
		return fmt.Errorf("call %d: %w", id, ErrNotFound)
	}
	defer n.sw.Settle()
	err := do(c)
	if err != nil && !errors.Is(err, ErrInvalid) {
		err = fmt.Errorf("%w: call %d: %w", ErrState, id, err)
	}
	return err
}

// Answer answers a call that has reached a line.
func (n *Node) Answer(id uint64) error {
	return n.withCall(id, func(c *call.Call) error {
		if l, ok := c.Called().(*line.Called); ok {
			return l.Answer()
		}
		return errors.New("it does not end on a line of this node")
	})
}

// Release releases or rejects a call. Cause 0 stands for 16, normal clearing.
func (n *Node) Release(id uint64, cause isup.CauseValue) error {
	const maxCause = 127
	if cause > maxCause {
		return fmt.Errorf("%w: cause %d is above %d", ErrInvalid, cause, maxCause)
	}
	return n.withCall(id, func(c *call.Call) error {
		c.Release(cmp.Or(cause, isup.CauseNormalClearing), "an operator released the call")
		return nil
	})
}

// ReleaseSome releases at most limit calls with ids above after, for a node
// that stops. It returns the last id, or 0 if none is left.
func (n *Node) ReleaseSome(after uint64, limit int) uint64 {
	for range limit {
		c := n.sw.Next(after)
		if c == nil {
			return 0
		}
		after = c.ID()
		c.Release(isup.CauseTemporaryFailure, "the node is shutting down")
		n.sw.Settle()
	}
	return after
}

// CodecChange asks for another codec on an answered call.
type CodecChange struct {
	// Negotiate offers Codecs and lets the far end select. Otherwise the call is
	// modified to use Codec, to keep only Codecs available, or both.
	Negotiate bool
	Codec     codec.Codec
	Codecs    codec.List
}

// ChangeCodec starts a change. It ends with the event CodecChanged,
// CodecChangeFailed or CallReleased, possibly before ChangeCodec returns.
func (n *Node) ChangeCodec(id uint64, change CodecChange) error {
	if len(change.Codecs) == 0 && (change.Negotiate || change.Codec.IsZero()) {
		return fmt.Errorf("%w: a codec change needs a codec or a list", ErrInvalid)
	}
	if len(change.Codecs) > call.MaxCodecs {
		return fmt.Errorf("%w: a list holds at most %d codecs", ErrInvalid, call.MaxCodecs)
	}
	return n.withCall(id, func(c *call.Call) error { return c.ChangeCodec(change.Codec, change.Codecs, change.Negotiate) })
}

// SignalRequest asks for a digit or a tone on an answered call.
type SignalRequest struct {
	// Toward is "caller" or "called". If empty it is the called side, unless that is a line of this node.
	Toward callinfo.Party
	Signal bearer.Signal
	// Notify asks for the event SignalAcknowledged or SignalRefused.
	Notify bool
}

// SendSignal starts or stops a digit or a tone.
func (n *Node) SendSignal(id uint64, r SignalRequest) error {
	if r.Signal.Duration < 0 || r.Signal.Duration > ss7leg.MaxSignalDuration {
		return fmt.Errorf("%w: a signal lasts at most %v", ErrInvalid, ss7leg.MaxSignalDuration)
	}
	return n.withCall(id, func(c *call.Call) error { return c.SendSignal(r.Toward, r.Signal, r.Notify) })
}

// SendApplication sends the data of an APM user towards one side of a call,
// chosen as for a signal. From then on the call's data of that context ends here.
func (n *Node) SendApplication(id uint64, toward callinfo.Party, app callinfo.Application) error {
	if err := ss7leg.CheckApplication(&app); err != nil {
		return fmt.Errorf("%w: %w", ErrInvalid, err)
	}
	return n.withCall(id, func(c *call.Call) error {
		l, ok := c.Facing(toward).(*ss7leg.Leg)
		if !ok {
			return errors.New("that side is not a BICC or ISUP trunk")
		}
		err := l.SendApplication(&app)
		if errors.Is(err, apm.ErrTooLong) {
			return fmt.Errorf("%w: %w", ErrInvalid, err)
		}
		if err == nil && app.PreRelease {
			c.Release(isup.CauseNormalClearing, "an operator released the call")
		}
		return err
	})
}

// Describe fills in the state of a live call, and reports whether there is one.
func (n *Node) Describe(id uint64, info *Call) bool {
	c := n.sw.Find(id)
	if c != nil {
		c.Describe(info)
	}
	return c != nil
}

// Calls visits the live calls with ids above after, in order, until visit returns false.
func (n *Node) Calls(after uint64, visit func(*Call) bool) {
	var info Call
	for c := n.sw.Next(after); c != nil; c = n.sw.Next(c.ID()) {
		c.Describe(&info)
		if !visit(&info) {
			return
		}
	}
}
