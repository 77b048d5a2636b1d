package sigtran

import (
	"errors"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"

	"github.com/bicc-isn/bicc-isn/internal/model/provision"
)

func TestMalformedMessagesAreAnsweredAndTheLinkGoesOn(t *testing.T) {
	play(t, func(s *script) {
		p := s.server("a")
		cases := []struct {
			message []byte
			code    uint32
		}{
			{unhex("02000301 00000008"), 0x01},
			{wire("0901"), 0x03},
			{wire("0309" + strings.Repeat("00", 60)), 0x04},
			{wire(data + "02100040 0000"), 0x12},
			{wire(data + "02100008 00000000"), 0x12},
			{wire(data + inbound + inbound), 0x13},
			{wire(data), 0x16},
		}
		for _, c := range cases {
			p.writes(c.message).getsError(c.code, "", c.message)
		}
		p.says("0000").getsNothing() // not even a malformed ERR is answered
		p.says(data + inbound)
		s.told("message hi")
		if got := s.status("a").Malformed; got != uint64(len(cases)+1) {
			t.Errorf("counted %d", got)
		}
	}, connecting)
}

func TestFloodOfFaultsDoesNotFloodTheLog(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		core, lines := observer.New(zap.InfoLevel)
		log := limitedLog{logger: zap.New(core)}
		for range 1000 {
			log.warn("bad message", "")
		}
		log.warn("link is down", "")
		time.Sleep(logPeriod)
		log.warn("bad message", "")
		if all := lines.All(); len(all) != logBurst+2 || all[len(all)-1].ContextMap()["left_out"] != int64(1000-logBurst) {
			t.Errorf("%v", all)
		}
	})
}

func TestMessagesAreFoundHoweverTCPCutsThem(t *testing.T) {
	play(t, func(s *script) {
		p := s.server("a")
		unpadded := wire(data + strings.TrimSuffix(inbound, "0000"))
		stream := string(wire(data+inbound)) + string(unpadded) + string(unpadded) + "\x00\x00" + string(wire(data+inbound))
		for size := 1; size <= len(stream); size++ {
			for rest := stream; rest != ""; rest = rest[min(size, len(rest)):] {
				p.writes([]byte(rest[:min(size, len(rest))]))
			}
			s.told("message hi", "message hi", "message hi", "message hi")
		}
	}, connecting)
}

func TestImpossibleLengthEndsOnlyThatAssociation(t *testing.T) {
	for _, length := range []string{"ffffffff", "00010001", "00000000"} {
		play(t, func(s *script) {
			header := unhex("01000101" + length)
			bad, good := s.server("a"), s.server("b")
			bad.writes(header).getsError(0x07, "", header)
			s.reason("a", "the peer announced a message of")
			good.says(data + inbound)
			s.told("message hi")
			s.server("a")
		}, connecting, connecting)
	}
}

func TestPeerThatStopsReadingIsDroppedAndHarmsNoOtherLink(t *testing.T) {
	play(t, func(s *script) {
		deaf, good := s.server("a"), s.server("b")
		queue := &s.trunk.choice.Load().paths[0].association.outbox
		var err error
		for range MaxBacklog/1000 + 1 {
			err = s.trunk.Send(0, make([]byte, 1000))
			s.Flush()
		}
		if !errors.Is(err, ErrBacklog) || s.trunk.Backlog() > MaxBacklog+2000 {
			t.Fatalf("%v, with a backlog of %d", err, s.trunk.Backlog())
		}
		s.sayHi(3)
		good.gets(data + outbound)

		// Nor can it make us hoard answers.
		beat := wire("0303 0009ea64" + strings.Repeat("00", 60000))
		for range 50 {
			deaf.writes(beat)
		}
		var answers batch
		queue.takeManagement(&answers)
		if held := len(answers.octets); held > maxManagementBacklog+len(beat) {
			t.Errorf("%d octets of answers are held", held)
		}
		deaf.waits(stallTimeout + time.Second)
		s.reason("a", "the peer has read nothing for 10s")
		if status := s.status("a"); status.Sent != 0 || status.Dropped != MaxBacklog/1000+1 {
			t.Errorf("%+v", status)
		}
	}, connecting, connecting)
}

func TestSilenceThatWeImposeIsNotThePeers(t *testing.T) {
	play(t, func(s *script) {
		p := s.server("a")
		p.writes([]byte(strings.Repeat(string(wire(data+inbound)), inboxInputs))).waits(time.Minute)
		s.reason("a", "")
		if got := len(s.Receive()); got != inboxInputs {
			t.Errorf("%d inputs", got)
		}
	}, connecting)
}

func TestLinksShareAPortByRemoteAddress(t *testing.T) {
	t.Parallel()
	for _, transport := range []string{"tcp", "sctp-udp"} {
		server := newUser(t)
		link := provision.Link{Name: "probe", Transport: transport, Listen: "127.0.0.1:0"}
		link.Listen = server.set(link)
		if err := server.RemoveLink("probe"); err != nil {
			t.Fatal(err)
		}
		link.Name, link.Remote = "elsewhere", "127.0.0.9"
		server.set(link)

		client := newUser(t)
		client.set(provision.Link{Name: "l", Transport: transport, Connect: link.Listen, Local: "127.0.0.1"})
		server.awaitFault("elsewhere", "remote names another address")
		link.Name, link.Remote = "here", "127.0.0.1"
		server.set(link)
		server.awaitState("here", StateActive)

		link.Name, link.Streams = "unlike", 3
		if err := server.SetLink(link); err == nil || !strings.Contains(err.Error(), "make them agree") {
			t.Errorf("a link with other streams on the same port: %v", err)
		}
	}
}

func TestFailedChangeLeavesTheLinkAsItWas(t *testing.T) {
	t.Parallel()
	p := newPair(t, provision.Link{Transport: "tcp"})
	p.a.set(p.a.link("l").config)
	if got := p.a.status("l"); got.State != StateActive {
		t.Fatalf("setting the same link again disturbed it: %+v", got)
	}
	if err := p.a.SetLink(provision.Link{Name: "l", Transport: "tcp", Listen: p.address}); err == nil || !strings.Contains(err.Error(), "in use") {
		t.Fatalf("listening on a busy port: %v", err)
	}
	p.awaitReachable()
	p.sendBothWays()
	if err := p.a.RemoveLink("other"); !errors.Is(err, ErrNoSuchLink) {
		t.Error(err)
	}
}

// FuzzPeer has a peer send anything at all, after which the link must take the next peer.
func FuzzPeer(f *testing.F) {
	for _, message := range []string{data + inbound, aspUp, aspAc + overrideMode + context7, daud + affected1, dupu + affected2 + "02040008 0001000d", asPending} {
		f.Add(wire(message))
	}
	f.Fuzz(func(t *testing.T, input []byte) {
		play(t, func(s *script) {
			p := s.client("a")
			_ = p.SetWriteDeadline(time.Now().Add(time.Second))
			_, _ = p.Write(input)
			_ = p.Close()
			s.news()
			s.client("a")
		}, listening)
	})
}
