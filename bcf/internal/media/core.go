package media

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"time"

	"github.com/bicc-isn/bicc-isn/bcf/internal/udp"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/speech"
	"github.com/bicc-isn/bicc-isn/internal/model/speech/amr"
	"github.com/bicc-isn/bicc-isn/isup"
)

// SettleTime is how long media gets to start flowing before its absence is a problem.
const SettleTime = 500 * time.Millisecond

// InFlight is how long what was sent before an answer or a change may go on arriving.
const InFlight = 200 * time.Millisecond

// ErrKind refuses a kind of termination that is not built in.
var ErrKind = Refusal(isup.CauseServiceNotAvailable, "this node has no bearers of that kind")

// Termination is one side of a call's media.
type Termination interface {
	// Base is provided by the embedded Core.
	Base() *Core

	// These four are call control's. Connect calls SetFormat.
	Connect(*bearer.Stream) error
	Signal(bearer.Signal) error
	Stats(*bearer.Stats)
	Close(isup.CauseValue)

	// Send takes a frame from the partner, in this termination's codec, and
	// reports whether it was passed on.
	Send(*Frame) bool
	// SendDigit takes a digit from the partner.
	SendDigit(Digit)

	// Diagnose names what is wrong with the audio, if anything. It is called only
	// while the flow is Both; Stats gets its answer from Core.Problem.
	Diagnose() string

	// Tick is called at the time asked for with WakeAt, possibly earlier, and
	// when the through-connection changes. It asks for its next call.
	Tick()
}

// Core ties a termination to its loop and its partner.
type Core struct {
	Loop   *Loop
	Handle bearer.Handle
	Call   uint64
	Format Format
	// Mute is set by a line that sends nothing on purpose.
	Mute bool
	// MayTranscode lets media pass to and from a partner with any codec that can be coded.
	MayTranscode bool
	// Tape, unless nil, records what this termination passes on, and on its second channel what the partner does.
	Tape *Tape
	// Shortcut, unless nil, is the kernel's way from this termination to its partner.
	Shortcut Shortcut

	self    Termination
	partner *Core
	// open says that media may go to the partner, and passes that it also can.
	open, passes bool
	// transcoded says that the partner's codec is another. request is the AMR mode that our peer then asks for.
	transcoded bool
	request    uint8
	transcoder *transcoder
	voice      *voice
	// bothSince is when the flow became Both, or zero.
	bothSince time.Duration
	// codecSince is when the codec last changed.
	codecSince time.Duration
	// lastProblem is the diagnosis when the flow ceased to be Both.
	lastProblem string

	timer   timer
	sockets [2]udp.Socket
}

// Init binds the core to the termination that embeds it.
func (c *Core) Init(self Termination, loop *Loop, h bearer.Handle, call uint64) {
	c.self, c.Loop, c.Handle, c.Call = self, loop, h, call
	c.request = amr.NoData
}

// Base returns the core itself.
func (c *Core) Base() *Core { return c }

// Now returns the loop's time.
func (c *Core) Now() time.Duration { return c.Loop.now }

// WakeAt makes sure that Tick is called by a time, unless that is zero.
func (c *Core) WakeAt(at time.Duration) {
	if at != 0 {
		c.Loop.wheel.advanceTo(c, at)
	}
}

// Report sends call control an event about this termination.
func (c *Core) Report(e bearer.Event) {
	e.Call, e.Handle = c.Call, c.Handle
	c.Loop.Events.Post(e)
}

// Listen opens the termination's first or second socket.
func (c *Core) Listen(i int, local netip.AddrPort, r udp.Receiver) (err error) {
	c.sockets[i], err = c.Loop.poller.Open(local, r)
	return err
}

// Socket returns a socket that Listen opened.
func (c *Core) Socket(i int) udp.Socket { return c.sockets[i] }

// Sockets returns both, unless one is missing or has been lost.
func (c *Core) Sockets() (sockets [2]udp.Socket, whole bool) {
	return c.sockets, !slices.Contains(c.sockets[:], nil) && !slices.Contains(c.sockets[:], udp.Socket(deadSocket{}))
}

// SetSockets gives the termination open sockets of its loop, or with none takes its own away unclosed.
func (c *Core) SetSockets(sockets [2]udp.Socket) { c.sockets = sockets }

// Detach closes the sockets, stops the timer and leaves the partner.
func (c *Core) Detach() {
	for i, s := range c.sockets {
		if s != nil {
			s.Close()
			c.sockets[i] = nil
		}
	}
	c.part()
	c.stopVoice()
	c.Tape.Close()
	c.Loop.wheel.remove(c)
}

// MoveTo leaves the partner and changes to another loop. Both loops are locked.
func (c *Core) MoveTo(loop *Loop) (err error) {
	c.part()
	c.stopVoice()
	c.Loop.wheel.remove(c)
	c.Loop = loop
	for i, s := range c.sockets {
		if s == nil {
			continue
		}
		if failed := loop.poller.Adopt(s); failed != nil {
			s.Close()
			c.sockets[i], err = deadSocket{}, errors.Join(err, failed)
		}
	}
	c.WakeAt(loop.now)
	return err
}

// deadSocket stands in for a socket that was lost on its way to another loop.
type deadSocket struct{}

func (deadSocket) Send([]byte, netip.AddrPort) error { return errors.ErrUnsupported }
func (deadSocket) SetReceiver(udp.Receiver)          {}
func (deadSocket) Close()                            {}

func (c *Core) part() {
	if p := c.partner; p != nil {
		c.endBoth()
		c.setTranscoded(false)
		p.partner, p.open, p.passes = nil, false, false
		c.partner, c.open, c.passes = nil, false, false
	}
}

func (c *Core) endBoth() {
	p := c.partner
	c.lastProblem, p.lastProblem = c.Problem(), p.Problem()
	c.bothSince, p.bothSince = 0, 0
}

// Problem returns the diagnosis of the conversation, also when that has ended:
// the two sides of a call are released one after the other.
func (c *Core) Problem() string {
	if c.bothSince == 0 {
		return c.lastProblem
	}
	return c.self.Diagnose()
}

// Join makes partners of two terminations of one loop.
func Join(calling, called *Core, flow bearer.Flow) {
	if calling.partner != called {
		calling.part()
		called.part()
		calling.partner, called.partner = called, calling
	}
	if flow != bearer.Both {
		calling.endBoth()
	} else if calling.bothSince == 0 {
		calling.bothSince, called.bothSince = calling.Now(), calling.Now()
	}
	calling.open, called.open = flow == bearer.Both || flow == bearer.Early, flow != bearer.Closed
	calling.rejoin()
}

// SetFormat changes the termination's codec.
func (c *Core) SetFormat(f Format) {
	if f.Codec != c.Format.Codec {
		c.codecSince = c.Now()
		c.stopVoice()
		c.setTranscoded(false)
	}
	c.Format = f
	c.rejoin()
}

func (c *Core) rejoin() {
	p := c.partner
	if p == nil {
		return
	}
	fits := c.Format.fits(&p.Format)
	c.setTranscoded(!fits && (c.MayTranscode || p.MayTranscode) && speech.Can(c.Format.Codec) && speech.Can(p.Format.Codec))
	joined := fits || c.transcoded
	c.passes, p.passes = c.open && joined, p.open && joined
}

func (c *Core) setTranscoded(transcoded bool) {
	if transcoded != c.transcoded {
		c.transcoded, c.partner.transcoded = transcoded, transcoded
		c.stopTranscoding()
		c.partner.stopTranscoding()
	}
}

// Transcoded reports whether media is converted between the termination and its partner.
func (c *Core) Transcoded() bool { return c.transcoded }

// Self returns the termination that embeds the core.
func (c *Core) Self() Termination { return c.self }

// Partner returns the termination that this one is joined to, or nil.
func (c *Core) Partner() *Core { return c.partner }

// MoveWithPartner takes both to another loop, and keeps them joined. Both loops are locked.
func (c *Core) MoveWithPartner(loop *Loop) error {
	p := c.partner
	c.partner, p.partner = nil, nil
	err := errors.Join(c.MoveTo(loop), p.MoveTo(loop))
	c.partner, p.partner = p, c
	return err
}

func (c *Core) tick() {
	if c.transcoder != nil && c.passes {
		c.transcoder.tick()
	}
	c.self.Tick()
}

// Follow lets partners act on a change of format or through-connection. Waking
// their loop for it would cost every call two thread switches.
func (c *Core) Follow() {
	if p := c.partner; p != nil && (c.passes || p.passes) {
		c.self.Tick()
		p.self.Tick()
	}
}

// Passes reports whether frames reach a partner.
func (c *Core) Passes() bool { return c.passes }

// Blocked reports whether frames would reach the partner but for its codec.
func (c *Core) Blocked() bool { return c.open && !c.passes && c.partner.Format.Class != NoClass }

// BothSince returns when the flow became Both, or zero if it is not.
func (c *Core) BothSince() time.Duration { return c.bothSince }

// SteadySince is BothSince, or when the codec last changed if that was later.
func (c *Core) SteadySince() time.Duration { return max(c.bothSince, c.codecSince) }

// PartnerIsMute reports whether the partner sends nothing on purpose.
func (c *Core) PartnerIsMute() bool { return c.partner != nil && c.partner.Mute }

// PartnerFormat returns the format in which frames are passed on. Frames must pass.
func (c *Core) PartnerFormat() *Format {
	if c.transcoded {
		return &c.Format
	}
	return &c.partner.Format
}

// JoinedFormat returns the partner's format if frames pass unchanged in either direction, and otherwise nil.
func (c *Core) JoinedFormat() *Format {
	if p := c.partner; p != nil && (c.passes || p.passes) && !c.transcoded {
		return &p.Format
	}
	return nil
}

// Mismatch describes codecs that keep the two sides apart, for longer than they
// do in any codec change.
func (c *Core) Mismatch() string {
	if !c.Blocked() || c.Format.Class == NoClass {
		return ""
	}
	if changing := c.Now()-max(c.codecSince, c.partner.codecSince) < SettleTime; changing {
		return ""
	}
	return fmt.Sprintf("no audio: %v cannot be joined to %v on the other side", c.Format.Codec, c.partner.Format.Codec)
}

// Pass gives the partner a frame, changing its law in place if need be, and
// reports whether the partner passed it on.
func (c *Core) Pass(f *Frame) bool {
	if !c.passes {
		return false
	}
	if c.Tape != nil {
		c.Tape.Write(0, f, c)
	}
	if tape := c.partner.Tape; tape != nil {
		tape.Write(1, f, c)
	}
	if c.transcoded {
		c.transcode(f)
		return true
	}
	if from, to := c.Format.Law, c.partner.Format.Law; from != to && from != nil && to != nil {
		from.Convert(f.Data)
	}
	return c.partner.self.Send(f)
}

// PassDigit gives the partner a digit.
func (c *Core) PassDigit(d Digit) {
	if c.open {
		c.partner.self.SendDigit(d)
	}
}

// Refusal returns an error that ends the call with a cause.
func Refusal(cause isup.CauseValue, format string, args ...any) error {
	return &bearer.Error{Cause: cause, Reason: fmt.Sprintf(format, args...)}
}

// Show gives the taps a packet that is sent or received.
func (c *Core) Show(sent bool, local, remote netip.AddrPort, packet []byte) {
	if watch := c.Loop.Watch; watch != nil {
		watch(c.Call, sent, local, remote, packet)
	}
	switch tap := c.Loop.Tap; {
	case tap == nil:
	case sent:
		tap(local, remote, packet)
	default:
		tap(remote, local, packet)
	}
}
