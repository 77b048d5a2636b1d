package rtpterm

import (
	"cmp"
	"fmt"
	"net/netip"
	"time"

	"github.com/bicc-isn/bicc-isn/bcf/internal/media"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
)

// stoppedAfter is longer than the gaps between comfort noise frames.
const stoppedAfter = 5 * time.Second

// fault is a reason to discard a packet.
type fault uint8

const (
	faultMalformed fault = iota + 1
	faultEmpty
	faultPayloadType
	faultAMR
	faultAMRPacking
	faultNbHeader
	faultNbPayload
	faultNbRFCI
	faultNbSize
)

// faults keeps what is needed to explain missing audio. Words are made only when asked for.
type faults struct {
	// bad counts AMR frames that were passed on as damaged.
	strangers, discarded, bad uint64
	// The last stranger and discarded packet since speech was last heard.
	lastStranger netip.AddrPort
	last         fault
	detail       int
	speechAt     time.Duration

	// earlier is the diagnosis before the last hold or change.
	earlier string
	// unsent counts packets that the system refused, and unfit frames that had no RFCI.
	unsent, unfit uint64
	sendError     error
	// outside counts AMR frames in a mode that was not agreed, the last in outsideMode.
	outside     uint64
	outsideMode uint8
	unfitBits   int
}

func (f *faults) stranger(from netip.AddrPort) {
	f.strangers++
	f.lastStranger = from
}

func (f *faults) discard(why fault, detail int) {
	f.discarded++
	f.last, f.detail = why, detail
}

func (f *faults) heard(now time.Duration, bad bool) {
	if bad {
		f.bad++
	}
	f.speechAt, f.last, f.lastStranger = now, 0, netip.AddrPort{}
}

// Stats fills in the figures.
func (t *Termination) Stats(s *bearer.Stats) {
	*s = bearer.Stats{
		PacketsSent: t.out.total, PacketsReceived: t.in.packets,
		Lost: t.in.lostBefore + uint64(t.in.lost()), Reordered: t.in.reordered, Jitter: t.in.jitter,
		PeerLost: t.rtcp.peerLost, PeerJitter: t.rtcp.peerJitter, RoundTrip: t.rtcp.roundTrip,
		Strangers: t.faults.strangers, Discarded: t.faults.discarded + t.faults.unfit,
		Problem: t.Problem(),
	}
	if t.nb != nil && t.nb.Ready() {
		s.Detail = fmt.Sprintf("Nb support mode version %d, %d RFCIs, %v frames", t.nb.Version(), len(t.nb.Table.RFCIs()), t.Format.Ptime)
	}
}

// Diagnose has nothing new to say while the call is held, or has just been answered or changed.
func (t *Termination) Diagnose() string {
	since := t.expectedSince()
	if since == 0 || t.Now()-since < media.SettleTime {
		return t.faults.earlier
	}
	return cmp.Or(t.Mismatch(), t.nbProblem(), t.sendProblem(), t.receiveProblem(since))
}

func (t *Termination) nbProblem() string {
	switch {
	case t.nb == nil:
		return ""
	case t.nb.Ready():
		return t.nb.Complaint
	case t.stream.Initiator:
		return because(fmt.Sprintf("no audio: %v has not acknowledged the Nb initialisation", t.remote), t.nbSilence())
	}
	return because(fmt.Sprintf("no audio: no Nb initialisation has come from %v", t.remote), t.nbSilence())
}

// sendProblem names what affects at least a tenth of the packets, as a codec change does not.
func (t *Termination) sendProblem() string {
	switch f := &t.faults; {
	case 10*f.unsent > t.out.total:
		return fmt.Sprintf("%d packets could not be sent from %v to %v: %v", f.unsent, t.local, t.remote, f.sendError)
	case 10*f.unfit > t.out.total:
		return fmt.Sprintf("%d frames were not sent: the Nb initialisation has no RFCI for %d bits of %v", f.unfit, f.unfitBits, t.Format.Codec)
	case t.rtcp.unheard >= 2:
		return fmt.Sprintf("one-way audio: by its RTCP reports, %v receives none of our packets", t.remote)
	}
	return ""
}

func (t *Termination) receiveProblem(since time.Duration) string {
	what := "no audio"
	if t.out.source != 0 {
		what = "one-way audio"
	}
	switch quiet := t.Now() - max(since, t.faults.speechAt); {
	case t.PartnerIsMute() && quiet >= media.InFlight && t.explainSilence() == "": // an echo has nothing to return
	case t.faults.speechAt < since+media.InFlight:
		return because(fmt.Sprintf("%s: no speech has come from %v", what, t.remote), t.explainSilence())
	case quiet >= stoppedAfter:
		return because(fmt.Sprintf("%s: no speech has come from %v for %v", what, t.remote, quiet.Round(time.Second)), t.explainSilence())
	case 10*t.faults.outside > t.in.packets:
		return fmt.Sprintf("%v sends mode %d, which is outside the agreed %v", t.remote, t.faults.outsideMode, t.Format.Codec)
	case 10*t.faults.bad > t.in.packets:
		return fmt.Sprintf("%d frames from %v are marked as damaged or fail their CRC", t.faults.bad, t.remote)
	}
	return ""
}

// explainSilence says what came instead of speech, if anything.
func (t *Termination) explainSilence() string {
	f := &t.faults
	switch f.last {
	case faultMalformed:
		return "its packets are malformed"
	case faultEmpty:
		return "its packets are only keep-alives, or too long"
	case faultPayloadType:
		return fmt.Sprintf("it sends payload type %d, but %d was agreed", f.detail, t.stream.PayloadType)
	case faultAMR:
		return fmt.Sprintf("its payloads are not %v", t.Format.Codec.Family())
	case faultAMRPacking:
		return "it packs AMR the other way than was agreed (octet-align)"
	case faultNbHeader:
		return "its payloads fail the Nb header CRC, so it may be sending plain RTP"
	case faultNbPayload:
		return "its frames fail the Nb payload CRC"
	case faultNbRFCI:
		return fmt.Sprintf("its frames with RFCI %d do not match the Nb initialisation", f.detail)
	case faultNbSize:
		return fmt.Sprintf("its Nb frames of %d bits are not %v", f.detail, t.Format.Codec)
	}
	if f.lastStranger.IsValid() {
		return fmt.Sprintf("packets come from %v instead; if that is the peer, enable latching on the trunk", f.lastStranger)
	}
	return ""
}

func because(problem, reason string) string {
	if reason == "" {
		return problem
	}
	return problem + ": " + reason
}
