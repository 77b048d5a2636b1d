package engine_test

import (
	"bytes"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"go.uber.org/zap"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/testing/protocmp"

	aal1v1 "github.com/bicc-isn/bicc-isn/api/bicc/aal1/v1"
	"github.com/bicc-isn/bicc-isn/batase"
	"github.com/bicc-isn/bicc-isn/bcf/internal/cell"
	"github.com/bicc-isn/bicc-isn/bcf/internal/engine"
	"github.com/bicc-isn/bicc-isn/bcf/internal/media"
	"github.com/bicc-isn/bicc-isn/bcf/internal/udp"
	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/isup"
)

var (
	nearControl, farControl = netip.MustParseAddrPort("127.0.0.1:2763"), netip.MustParseAddrPort("127.0.0.2:2763")
	nearCells, farCells     = netip.MustParseAddrPort("127.0.0.1:2764"), netip.MustParseAddrPort("127.0.0.2:2764")
	nearIWF, farIWF         = batase.NSAPFromIP(nearControl.Addr()), batase.NSAPFromIP(farControl.Addr())
)

// atm has room for two bearers of 384 kbit/s, or six of any kind.
func atm(own netip.AddrPort, peer batase.NSAP) provision.Media {
	return provision.Media{Address: own.Addr(), AAL1: provision.AAL1{
		CellPort: 2764, CellRate: 2044, VPI: 3, VCIs: provision.VCIRange{First: 40, Last: 45},
		Peers: []provision.AAL1Peer{{IWFAddress: provision.IWFAddress(peer)}},
	}}
}

// runATM runs the near node, whose peer is the script's to play or to start.
func runATM(t *testing.T, script func(*lab)) {
	simulate(t, atm(nearControl, farIWF), func(l *lab) {
		l.must(l.OpenAAL1())
		script(l)
	})
}

func runBoth(t *testing.T, script func(near, far *lab)) {
	runATM(t, func(near *lab) {
		far := &lab{T: near.T}
		queue := media.StartEvents(func(e bearer.Event) {
			far.mu.Lock()
			defer far.mu.Unlock()
			far.events = append(far.events, e)
		})
		defer queue.Stop()
		shared := &media.Shared{Settings: atm(farControl, nearIWF).WithDefaults(), Events: queue, Epoch: time.Now().Add(-time.Second)}
		far.Engine = engine.New(shared, []udp.Poller{udp.NewQueuePoller(near.listen), udp.NewQueuePoller(near.listen)}, zap.NewNop())
		defer far.Close()
		far.must(far.OpenAAL1())
		script(near, far)
	})
}

func (l *lab) await(tmr uint8, c codec.Codec) bearer.Termination {
	t := l.reserve(bearer.Spec{Kind: bearer.AAL1, TMR: tmr, Awaits: true})
	l.must(l.Connect(t.Handle, &bearer.Stream{Codec: c}))
	return t
}

func (l *lab) setUp(tmr uint8, c codec.Codec, to bearer.Termination) bearer.Termination {
	t := l.reserve(bearer.Spec{Kind: bearer.AAL1, TMR: tmr})
	l.must(l.Connect(t.Handle, &bearer.Stream{Codec: c, BNCID: to.BNCID, IWFAddress: to.IWFAddress}))
	return t
}

// say sends a message to the near node, and lets it answer.
func (l *lab) say(from netip.AddrPort, m *aal1v1.Message) {
	data, err := proto.Marshal(m)
	l.must(err)
	l.carry(from, nearControl, data)
	l.wait(ms)
}

func (l *lab) lastMessage() *aal1v1.Message {
	m := new(aal1v1.Message)
	if all := l.sentTo(farControl); len(all) > 0 {
		l.must(proto.Unmarshal(all[len(all)-1].data, m))
	}
	return m
}

// wantEvents takes 0 for Up, and a cause for Failed.
func (l *lab) wantEvents(want ...isup.CauseValue) {
	l.Helper()
	var got []isup.CauseValue
	for _, e := range l.reported() {
		got = append(got, e.Cause)
	}
	if !cmp.Equal(got, want) {
		l.Errorf("got the events %+v, want the causes %d", l.reported(), want)
	}
}

// setup384 has the values of tables 5-3 to 5-5 for 384 kbit/s.
func setup384(bncID uint32, called batase.NSAP) *aal1v1.Setup {
	return &aal1v1.Setup{
		BncId: bncID, CalledAesa: called.Append(nil),
		BearerCapability: &aal1v1.BearerCapability{BearerClass: "X", TransferCapability: 7},
		QualityOfService: &aal1v1.QualityOfService{ForwardClass: 1, BackwardClass: 1},
		AalParameters:    &aal1v1.AalParameters{Type: 1, Subtype: 2, CbrRate: 64, Multiplier: 6, SdtBlockSize: 6, CellFill: 47},
		CellRate:         &aal1v1.CellRate{ForwardPeak: 1022, BackwardPeak: 1022},
		Channel:          &aal1v1.Channel{UdpPort: 2764, Vpi: 3, Vci: 40},
	}
}

func asMessage(id uint64, s *aal1v1.Setup) *aal1v1.Message {
	return &aal1v1.Message{Version: 1, ConnectionId: id, Body: &aal1v1.Message_Setup{Setup: s}}
}

func TestAAL1SetupHasTheMappedValuesAndReleaseIsAlwaysNormal(t *testing.T) {
	runATM(t, func(l *lab) {
		out := l.setUp(8, codec.ClearMode, bearer.Termination{BNCID: 77, IWFAddress: farIWF})
		if diff := cmp.Diff(setup384(77, farIWF), l.lastMessage().GetSetup(), protocmp.Transform()); diff != "" {
			l.Error(diff)
		}
		l.Release(out.Handle, isup.CauseUserBusy, nil)
		if r := l.lastMessage().GetRelease(); r.GetCause() != 16 || r.GetCodingStandard() != 0 {
			l.Errorf("table 5-9: got %v", r)
		}
	})
}

func TestAAL1JoinedToRTPReturnsThePatternIntact(t *testing.T) {
	for tmr, c := range map[uint8]codec.Codec{0: codec.PCMA, 3: codec.PCMU, 2: codec.ClearMode, 8: codec.ClearMode} {
		runBoth(t, func(near, far *lab) {
			caller, in := near.line(tone, c), far.await(tmr, c)
			out, rtp := near.setUp(tmr, c, in), hop{far.reserve(bearer.Spec{}), far.reserve(bearer.Spec{})}
			near.wait(ms)
			far.connectHop(rtp, plain(c))
			far.join(in, rtp.out)
			far.join(rtp.in, far.line(echo, c))
			near.join(caller, out)
			near.wait(12*time.Second - ms) // longer than a bearer lasts unless it is kept alive
			wantCells := map[bool]uint64{false: 12 * 8000 / 47, true: 12 * 1024}[tmr == 8]
			if s := near.stats(out); near.stats(caller).Pattern != "intact" || s.PacketsSent != wantCells || s.Lost != 0 || s.Problem != "" {
				near.Errorf("TMR %d: the line has %+v, and the bearer %+v", tmr, near.stats(caller), s)
			}
			near.wantEvents(0)
			far.wantEvents(0)
		})
	}
}

func TestAAL1TransitKeepsEveryChannel(t *testing.T) {
	runATM(t, func(l *lab) {
		in, out := l.await(8, codec.ClearMode), l.await(8, codec.ClearMode)
		l.say(farControl, asMessage(1, setup384(in.BNCID, nearIWF)))
		l.say(farControl, asMessage(2, setup384(out.BNCID, nearIWF)))
		l.join(in, out)
		data := bytes.Repeat([]byte("abcdef1"), 200)
		s := cell.Segmenter{Channel: cell.Channel{VPI: 3, VCI: 40}, Block: 6}
		s.Write(data, func(c []byte) {
			l.carry(farCells, nearCells, c)
			l.carry(farControl, nearCells, c)
			l.wait(ms)
		})
		var got []byte
		r := cell.Reassembler{Block: 6}
		for _, d := range l.sentTo(farCells) {
			got = r.Append(got, d.data)
		}
		if len(got) < len(data)-100 || !bytes.HasPrefix(data, got) || l.stats(in).Strangers != 29 {
			l.Errorf("got %q and %+v", got, l.stats(in))
		}
	})
}

func TestAAL1CountsLostCells(t *testing.T) {
	runBoth(t, func(near, far *lab) {
		caller, in := near.line(tone, codec.PCMA), far.await(0, codec.PCMA)
		near.join(caller, near.setUp(0, codec.PCMA, in))
		far.join(in, far.line(echo, codec.PCMA))
		near.wait(time.Second)
		lose := 3
		near.setTamper(func(d *datagram) {
			d.drop = d.to == farCells && lose > 0
			if d.drop {
				lose--
			}
		})
		near.wait(time.Second)
		if far.stats(in).Lost != 3 || near.stats(caller).Pattern != "damaged" {
			near.Errorf("got %+v and %+v", far.stats(in), near.stats(caller))
		}
	})
}

func TestAAL1RefusesBadSetups(t *testing.T) {
	for name, c := range map[string]struct {
		spoil func(*aal1v1.Message, *aal1v1.Setup)
		cause uint32
	}{
		"unknown BNC-ID":           {func(_ *aal1v1.Message, s *aal1v1.Setup) { s.BncId = 99 }, 47},
		"BNC-ID not yet signalled": {func(_ *aal1v1.Message, s *aal1v1.Setup) { s.BncId++ }, 47},
		"another address":          {func(_ *aal1v1.Message, s *aal1v1.Setup) { s.CalledAesa = nil }, 1},
		"another class":            {func(_ *aal1v1.Message, s *aal1v1.Setup) { s.BearerCapability.BearerClass = "A" }, 65},
		"BTC 5 with class 1":       {func(_ *aal1v1.Message, s *aal1v1.Setup) { s.BearerCapability.TransferCapability = 5 }, 49},
		"another rate":             {func(_ *aal1v1.Message, s *aal1v1.Setup) { s.CellRate.BackwardPeak = 171 }, 73},
		"AAL type 2":               {func(_ *aal1v1.Message, s *aal1v1.Setup) { s.AalParameters.Type = 2 }, 73},
		"reserved VCI":             {func(_ *aal1v1.Message, s *aal1v1.Setup) { s.Channel.Vci = 5 }, 36},
		"another version":          {func(m *aal1v1.Message, _ *aal1v1.Setup) { m.Version = 2 }, 79},
	} {
		runATM(t, func(l *lab) {
			in := l.await(8, codec.ClearMode)
			l.reserve(bearer.Spec{Kind: bearer.AAL1, TMR: 8})
			m := asMessage(1, setup384(in.BNCID, nearIWF))
			c.spoil(m, m.GetSetup())
			l.say(farControl, m)
			if l.lastMessage().GetRelease().GetCause() != c.cause {
				l.Errorf("%s: got %v, want cause %d", name, l.lastMessage(), c.cause)
			}
			l.say(farControl, asMessage(2, setup384(in.BNCID, nearIWF)))
			l.wantEvents(0)
		})
	}
}

func TestAAL1BindsOnceAndOnlyForPeers(t *testing.T) {
	runATM(t, func(l *lab) {
		setup := setup384(l.await(8, codec.ClearMode).BNCID, nearIWF)
		l.say(farCells, asMessage(1, setup))
		if len(l.sentTo(farCells))+len(l.reported()) > 0 {
			l.Error("a stranger was heard")
		}
		for range 2 {
			l.say(farControl, asMessage(1, setup))
			if l.lastMessage().GetConnect().GetChannel().GetVci() != 40 {
				l.Errorf("got %v", l.lastMessage())
			}
		}
		l.say(farControl, asMessage(2, setup))
		if l.lastMessage().GetRelease().GetCause() != 44 {
			l.Errorf("a reused BNC-ID got %v", l.lastMessage())
		}
		l.wantEvents(0)
	})
}

func TestAAL1Admission(t *testing.T) {
	runATM(t, func(l *lab) {
		refused := func(tmr uint8, cause isup.CauseValue, words string) {
			l.Helper()
			_, err := l.Reserve(&bearer.Spec{Kind: bearer.AAL1, TMR: tmr})
			l.wantRefusal(err, cause, words)
		}
		refused(4, 79, "B-ISUP cause 65")
		wide := []bearer.Termination{l.await(8, codec.ClearMode), l.await(8, codec.ClearMode)}
		refused(0, 47, "B-ISUP cause 37")
		l.release(wide[0])
		l.release(wide[1])
		for range 6 {
			wide[0] = l.await(0, codec.PCMA)
		}
		refused(0, 47, "B-ISUP cause 45")
		l.wantRefusal(l.Connect(wide[0].Handle, &bearer.Stream{Codec: codec.PCMA, BNCID: 1, IWFAddress: nearIWF}), 1, "not in media.aal1.peers")
	})
	run(t, func(l *lab) {
		_, err := l.Reserve(&bearer.Spec{Kind: bearer.AAL1})
		l.wantRefusal(err, 79, "media.aal1.peers")
	})
}

func TestAAL1MapsThePeersCause(t *testing.T) {
	for r, want := range map[*aal1v1.Release]isup.CauseValue{{Cause: 37}: 47, {Cause: 3}: 1, {Cause: 17}: 127, {Cause: 3, CodingStandard: 2}: 127} {
		runATM(t, func(l *lab) {
			l.setUp(0, codec.PCMA, bearer.Termination{BNCID: 77, IWFAddress: farIWF})
			l.say(farControl, &aal1v1.Message{Version: 1, ConnectionId: l.lastMessage().GetConnectionId(), Body: &aal1v1.Message_Release{Release: r}})
			l.wait(time.Minute)
			l.wantEvents(want)
		})
	}
}

func TestAAL1SurvivesLostDatagramsAndNoticesADeadPeer(t *testing.T) {
	runBoth(t, func(near, far *lab) {
		count := map[netip.AddrPort]int{}
		near.setTamper(func(d *datagram) { count[d.to]++; d.drop = count[d.to]%2 == 1 })
		near.setUp(0, codec.PCMA, far.await(0, codec.PCMA))
		near.wait(time.Minute)
		near.wantEvents(0)
		far.wantEvents(0)

		near.setTamper(func(d *datagram) { d.drop = true })
		near.setUp(0, codec.PCMA, far.await(0, codec.PCMA))
		near.wait(11 * time.Second)
		near.wantEvents(0, 47, 47)
		far.wantEvents(0, 47)
		if reason := near.reported()[1].Reason; !strings.Contains(reason, "127.0.0.2:2763 did not answer") {
			near.Error(reason)
		}
	})
}

func TestAAL1ReleaseWaitsForTheCallsREL(t *testing.T) {
	for _, lost := range []bool{false, true} {
		runBoth(t, func(near, far *lab) {
			in := far.await(0, codec.PCMA)
			near.setUp(0, codec.PCMA, in)
			near.wait(ms)
			near.setTamper(func(d *datagram) { d.drop = lost })
			far.release(in)
			near.setTamper(nil)
			near.wait(1900 * ms)
			near.wantEvents(0)
			near.wait(3 * time.Second)
			near.wantEvents(0, map[bool]isup.CauseValue{false: 16, true: 47}[lost])
		})
	}
}

func TestAAL1PlaysDigits(t *testing.T) {
	runBoth(t, func(near, far *lab) {
		in := far.await(0, codec.PCMA)
		out, rtp := near.setUp(0, codec.PCMA, in), hop{far.reserve(bearer.Spec{}), far.reserve(bearer.Spec{})}
		far.connectHop(rtp, with(pcma, detecting))
		far.join(in, rtp.out)
		near.wait(ms)
		near.must(near.Signal(out.Handle, bearer.Signal{Type: 5, Duration: 100 * ms}))
		near.wait(time.Second)
		if e := far.reported(); len(e) != 2 || e[1].Signal.Type != 5 {
			far.Errorf("got %+v", e)
		}
	})
}

func FuzzAAL1Exchange(f *testing.F) {
	seed, _ := proto.Marshal(asMessage(1, setup384(1, nearIWF)))
	f.Add(seed, seed)
	f.Fuzz(func(t *testing.T, first, second []byte) {
		runATM(t, func(l *lab) {
			l.await(8, codec.ClearMode)
			for _, data := range [][]byte{first, second} {
				l.carry(farControl, nearControl, data)
				l.carry(farCells, nearCells, data)
			}
			l.wait(15 * time.Second)
			if e := l.reported(); len(e) != 0 && (len(e) != 2 || e[0].Kind != bearer.Up || e[1].Kind != bearer.Failed) {
				l.Errorf("a bearer whose peer falls silent reported %+v", e)
			}
		})
	})
}
