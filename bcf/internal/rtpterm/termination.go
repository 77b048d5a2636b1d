// Package rtpterm is the termination of an IP bearer: RTP and RTCP on a pair of
// UDP ports, with plain payloads (RFC 3551, RFC 4867) or Nb framing.
package rtpterm

import (
	"net/netip"
	"time"

	"github.com/bicc-isn/bicc-isn/bcf/internal/media"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/speech/amr"
	"github.com/bicc-isn/bicc-isn/ipbcp"
	"github.com/bicc-isn/bicc-isn/isup"
)

// The sockets.
const (
	rtpSocket = iota
	rtcpSocket
)

// Termination is an RTP termination.
type Termination struct {
	media.Core
	// flowing is what was last reported of the peer's speech.
	flowing bool
	// otherCodecRun counts the packets in a row of a codec that is not the stream's.
	otherCodecRun int
	local         netip.AddrPort
	// stream is as signalled, and remote where packets go and come from. It is
	// not valid while the peer has given no address.
	stream   bearer.Stream
	remote   netip.AddrPort
	latching bool
	latched  bool
	// unitTicks is the length of one unit of the RTP clock.
	unitTicks uint32

	in     reception
	frame  media.Frame
	out    timeline
	packer media.Packer
	faults faults
	rtcp   reports
	// inTalkspurt says that the last AMR frame sent was speech.
	inTalkspurt bool

	// These exist only on terminations that need them.
	nb     *nbState
	amr    *amrReader
	player *player
	digits *digitState
	check  *checkState
	pacer  *pacer
	// early is the last Nb control frame that came before Connect.
	early *earlyPacket

	// ports and pair are nil for a fixed address.
	ports *Ports
	pair  *pair
	// previous is the last call's stream at the pair. It is a copy, since each packet is compared with it.
	previous endedStream
	steady   steadiness
	// heardAt is when RTP or RTCP last came, and watchedSince when media was last signalled.
	heardAt, watchedSince time.Duration
	timedOut              bool
}

// Reserve opens a termination's sockets.
func Reserve(loop *media.Loop, h bearer.Handle, spec *bearer.Spec, ports *Ports) (*Termination, error) {
	t := &Termination{latching: spec.Latching}
	t.Init(t, loop, h, spec.Call)
	if spec.Local.Port() == 0 {
		return t, ports.take(t)
	}
	fixed := netip.AddrPortFrom(spec.Local.Addr().Unmap(), spec.Local.Port())
	err := t.listen(fixed)
	if err != nil && ports.closePools(loop) {
		err = t.listen(fixed)
	}
	if err != nil {
		return nil, refusal(t.local, err)
	}
	return t, nil
}

func (t *Termination) listen(local netip.AddrPort) error {
	t.local = local
	err := t.Listen(rtpSocket, local, t)
	if err == nil {
		err = t.Listen(rtcpSocket, rtcpAddress(local), (*rtcpReceiver)(t))
	}
	if err != nil {
		t.Detach()
	}
	return err
}

func rtcpAddress(rtp netip.AddrPort) netip.AddrPort {
	return netip.AddrPortFrom(rtp.Addr(), rtp.Port()+1)
}

// Local returns the RTP address.
func (t *Termination) Local() netip.AddrPort { return t.local }

// Connect sets or changes the peer and the payload.
func (t *Termination) Connect(s *bearer.Stream) error {
	remote, err := t.destination(s.Remote)
	if err != nil {
		return err
	}
	format := formatOf(s)
	switch {
	case format.Class == media.NoClass:
		return media.Refusal(isup.CauseResourceUnavailable, "the bearer has no codec")
	case s.Check && format.Class != media.Octets:
		return media.Refusal(isup.CauseServiceNotImplemented, "a continuity check needs 64 kbit/s, not %v", s.Codec)
	}
	old := t.stream
	if t.BothSince() != 0 {
		t.faults.earlier = t.Diagnose()
	}
	t.stream, t.watchedSince = *s, t.Now()
	if s.Remote != old.Remote {
		t.remote, t.latched = remote, false
	}
	if s.Remote != old.Remote || s.RTCP != old.RTCP {
		t.rtcp.remote = t.reportAddress()
	}
	if s.Hold { // RFC 3264 §5.1
		t.startReports()
	}
	t.otherCodecRun = 0
	if s.Codec != old.Codec {
		t.pacer = nil
	}
	t.setClock()
	t.SetFormat(format)
	t.connectNb(&old)
	t.setPacketSize()
	t.connectCheck()
	if format.Class == media.AMR && !s.Nb && t.amr == nil {
		t.amr = new(amrReader)
	}
	if t.digits == nil && (s.DetectDigits || s.EventType != 0) {
		t.digits = new(digitState)
	}
	if early := t.early; early != nil {
		t.early = nil
		t.accept(early.data[:early.size], early.from)
	}
	t.schedule()
	return nil
}

func formatOf(s *bearer.Stream) media.Format {
	f := media.FormatOf(s.Codec, s.Ptime)
	switch {
	case s.Nb && f.Class == media.Octets && s.Ptime == 0:
		f.Ptime = nbOctetsPtime
	case s.Nb && f.Class == media.Opaque:
		f.Ptime = min(f.Ptime, nbLongestOpaque.Truncate(f.Shape.Length))
	}
	return f
}

// destination checks a signalled address. One that only holds the call (RFC 3264
// §8.4) comes back as the zero value.
func (t *Termination) destination(to netip.AddrPort) (netip.AddrPort, error) {
	addr := to.Addr().Unmap()
	to = netip.AddrPortFrom(addr, to.Port())
	var fault string
	switch {
	case !addr.IsValid() || addr.IsUnspecified() || to.Port() == 0:
		return netip.AddrPort{}, nil
	case addr.IsMulticast() || addr == netip.AddrFrom4([4]byte{255, 255, 255, 255}):
		fault = "is not a unicast address"
	case addr.Is4() != t.local.Addr().Is4():
		fault = "is of another IP version than ours; change media.address"
	case to == t.local:
		fault = "is this bearer's own; give a peer on this host other media.ports"
	case !t.Loop.Settings.Allows(addr):
		fault = "is outside media.allow; add it there if the peer is right"
	default:
		return to, nil
	}
	return netip.AddrPort{}, media.Refusal(isup.CauseResourceUnavailable, "the peer's media address %v %s", to, fault)
}

// setClock starts a new RTP source if the clock rate changes, since reports
// could not describe one that has had two (RFC 7160).
func (t *Termination) setClock() {
	rate := t.stream.Codec.ClockRate()
	if t.stream.Nb {
		rate = ipbcp.NbClockRate
	}
	ticks := uint32(media.TickRate / rate)
	if ticks != t.unitTicks {
		t.out.restart(t.Now(), t.unitTicks == 0)
		t.in.forget()
		t.unitTicks = ticks
	}
}

func (t *Termination) setPacketSize() {
	if t.Format.Class == media.Octets {
		t.packer.Reset(t.Format.PacketOctets(), t.Format.SoundLaw().Silence)
	}
}

func (t *Termination) packing() amr.Packing {
	return amr.Packing{Band: t.Format.Band, OctetAlign: t.stream.OctetAlign}
}

// Tick runs whatever is due.
func (t *Termination) Tick() {
	t.tickShortcut()
	t.tickNb()
	t.tickPacer()
	t.tickPlayer()
	t.tickDigits()
	t.tickFlow()
	t.tickCheck()
	t.tickReports()
	if due := t.inactiveAt(); due != 0 && t.Now() >= due {
		t.timedOut = true
		t.Report(bearer.Event{Kind: bearer.Failed, Cause: isup.CauseTimerExpiry,
			Reason: "no media came from " + t.remote.String() + " for " + t.Loop.Settings.Inactivity.String() + " (media.inactivity)"})
	}
	t.schedule()
}

func (t *Termination) schedule() {
	t.WakeAt(t.rtcp.due)
	t.WakeAt(t.inactiveAt())
	if t.nb != nil {
		t.WakeAt(t.nb.Deadline())
		t.WakeAt(t.nb.initialiseAt)
	}
	if t.pacer != nil {
		t.WakeAt(t.pacer.due)
	}
	if t.player != nil {
		t.WakeAt(t.player.Due())
	}
	if t.digits != nil {
		t.WakeAt(t.digits.due)
	}
	if t.check != nil {
		t.WakeAt(t.check.due)
	}
}

// expectedSince returns since when media should have been flowing both ways, or zero.
func (t *Termination) expectedSince() time.Duration {
	if t.BothSince() == 0 || t.stream.Hold || t.stream.PeerSilent || !t.remote.IsValid() {
		return 0
	}
	return max(t.BothSince(), t.watchedSince)
}

func (t *Termination) inactiveAt() time.Duration {
	limit, since := t.Loop.Settings.Inactivity, t.expectedSince()
	if limit == 0 || since == 0 || t.timedOut {
		return 0
	}
	return max(since, t.heardAt) + limit
}

// Close sends an RTCP BYE and frees the ports.
func (t *Termination) Close(isup.CauseValue) {
	t.sendBye()
	if t.pair == nil {
		t.Detach()
		return
	}
	t.pair.last = t.in.endedStream()
	pooled := t.ports.poolOf(t.Loop).put(t)
	t.Detach()
	if !pooled {
		t.ports.putUnbound(t.pair)
	}
}
