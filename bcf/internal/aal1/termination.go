package aal1

import (
	"fmt"
	"math/rand/v2"
	"net/netip"
	"time"

	aal1v1 "github.com/bicc-isn/bicc-isn/api/bicc/aal1/v1"
	"github.com/bicc-isn/bicc-isn/bcf/internal/cell"
	"github.com/bicc-isn/bicc-isn/bcf/internal/media"
	"github.com/bicc-isn/bicc-isn/internal/model/aal1map"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/isup"
)

type state uint8

const (
	// idle lasts until the bearer is asked for. Call control's timer bounds it.
	idle state = iota
	requesting
	up
	// clearing follows the peer's release. That can overtake the REL of a call that
	// ends for its own reasons, so call control hears of it only if no REL comes.
	clearing
	down
)

// timing says how often a state sends, and how long it lasts without word from the peer.
var timing = [down + 1]struct{ repeat, limit time.Duration }{
	requesting: {500 * time.Millisecond, 4 * time.Second},
	up:         {2 * time.Second, 10 * time.Second},
	clearing:   {2 * time.Second, 2 * time.Second},
}

// Termination is one end of a bearer.
type Termination struct {
	media.Core
	network *Network
	service aal1map.Service
	quality aal1map.Quality
	// channel is where it receives.
	channel cell.Channel

	state            state
	repeatAt, giveUp time.Duration
	connection       connection
	// setup is nil on the side that awaits the bearer.
	setup *aal1v1.Setup
	// failure is what call control will hear when clearing ends.
	failure *bearer.Error
	// remote is the peer's cell port.
	remote netip.AddrPort

	speech
}

// Connect sets the codec, and with the peer's IWF address sets the bearer up.
func (t *Termination) Connect(s *bearer.Stream) error {
	if err := t.setCodec(s.Codec); err != nil || s.IWFAddress.IsZero() || t.state != idle {
		return err
	}
	n := t.network
	peer, ok := n.peerOf(s.IWFAddress)
	if !ok {
		return aal1map.Refusal(aal1map.NoRoute, "the peer's IWF address %v is not in media.aal1.peers", provision.IWFAddressOf(s.IWFAddress))
	}
	t.setup = setupOf(t.service, t.quality)
	t.setup.BncId, t.setup.CalledAesa, t.setup.Channel = s.BNCID, s.IWFAddress.Append(nil), n.describeChannel(t.channel)
	t.connection = connection{peer, rand.Uint64()}
	n.byConnection[t.connection] = t
	t.enter(requesting)
	t.repeat()
	return nil
}

func (t *Termination) enter(s state) {
	t.state, t.repeatAt, t.giveUp = s, t.Now()+timing[s].repeat, t.Now()+timing[s].limit
	t.WakeAt(t.repeatAt)
}

func (t *Termination) repeat() {
	if t.state == requesting {
		t.network.send(t.connection, &aal1v1.Message{Body: &aal1v1.Message_Setup{Setup: t.setup}})
	} else {
		t.network.send(t.connection, &aal1v1.Message{Body: &aal1v1.Message_KeepAlive{KeepAlive: &aal1v1.KeepAlive{}}})
	}
}

func (t *Termination) sendConnect() {
	t.network.send(t.connection, &aal1v1.Message{Body: &aal1v1.Message_Connect{Connect: &aal1v1.Connect{Channel: t.network.describeChannel(t.channel)}}})
}

func (t *Termination) receive(m *aal1v1.Message) {
	switch channel := m.GetConnect().GetChannel(); {
	case t.state == up:
		t.giveUp = t.Now() + timing[up].limit
		if m.GetSetup() != nil && t.setup == nil { // our Connect was lost
			t.sendConnect()
		}
	case t.state != requesting || m.GetConnect() == nil:
	case isUsable(channel):
		t.comeUp(channel)
	default:
		t.abort(aal1map.AssignmentFailure, "answered badly: "+unusableChannel)
	}
}

func (t *Termination) comeUp(peer *aal1v1.Channel) {
	t.remote = netip.AddrPortFrom(t.connection.peer.Addr(), uint16(peer.GetUdpPort()))
	t.out.Channel = cell.Channel{VPI: uint8(peer.GetVpi()), VCI: uint16(peer.GetVci())}
	t.enter(up)
	t.Report(bearer.Event{Kind: bearer.Up})
}

func (t *Termination) released(r *aal1v1.Release) {
	what := "released the bearer, and the call stayed"
	switch t.state {
	case requesting:
		what = "refused the bearer"
	case up:
	default:
		return
	}
	if r.GetDiagnostic() != "" {
		what += fmt.Sprintf(": %.200q", r.GetDiagnostic())
	}
	t.failure = t.refusal(aal1map.Cause(r.GetCause()), what)
	if r.GetCodingStandard() != 0 {
		t.failure.Cause = isup.CauseInterworking // table 5-8 is of ITU-T's values
	}
	t.enter(clearing)
}

func (t *Termination) refusal(cause aal1map.Cause, what string) *bearer.Error {
	return aal1map.Refusal(cause, "AAL1 bearer control at %v %s", t.connection.peer, what)
}

// abort gives the bearer up for a fault of the peer's.
func (t *Termination) abort(cause aal1map.Cause, what string) {
	t.network.release(t.connection, cause, "")
	t.fail(t.refusal(cause, what))
}

func (t *Termination) fail(e *bearer.Error) {
	t.state = down
	t.Report(bearer.Event{Kind: bearer.Failed, Cause: e.Cause, Reason: e.Reason})
}

// Tick runs whatever is due.
func (t *Termination) Tick() {
	t.playSignals()
	switch expired := t.Now() >= t.giveUp; {
	case t.state == idle || t.state == down:
	case expired && t.state == clearing:
		t.fail(t.failure)
	case expired && t.state == requesting:
		t.abort(aal1map.DestinationOutOfOrder, fmt.Sprintf("did not answer within %v; check that it runs and lists %v as a peer",
			timing[requesting].limit, t.network.control.local))
	case expired:
		t.abort(aal1map.DestinationOutOfOrder, fmt.Sprintf("has been silent for %v", timing[up].limit))
	default:
		if t.Now() >= t.repeatAt {
			t.repeatAt = t.Now() + timing[t.state].repeat
			t.repeat()
		}
		t.WakeAt(min(t.repeatAt, t.giveUp))
	}
}

// Close releases the bearer, normally whatever the call's cause (table 5-9). If
// the release is lost, the answer to the peer's next message makes up for it.
func (t *Termination) Close(isup.CauseValue) {
	if t.state == requesting || t.state == up {
		t.network.release(t.connection, aal1map.NormalClearing, "")
	}
	t.network.free(t)
	t.Detach()
}

// Stats counts cells as packets.
func (t *Termination) Stats(s *bearer.Stats) {
	channels := fmt.Sprintf("VPI/VCI %d/%d in", t.channel.VPI, t.channel.VCI)
	if t.remote.IsValid() {
		channels += fmt.Sprintf(", %d/%d out to %v", t.out.Channel.VPI, t.out.Channel.VCI, t.remote)
	}
	*s = bearer.Stats{
		PacketsSent: t.sent, PacketsReceived: t.received, Lost: t.in.Lost, Reordered: t.in.Late,
		Strangers: t.strangers, Discarded: t.in.Damaged + t.discarded,
		Problem: t.Problem(), Detail: channels + "; " + aal1map.Describe(t.service, t.quality),
	}
}
