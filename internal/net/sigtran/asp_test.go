package sigtran

import (
	"errors"
	"testing"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/model/provision"
)

func TestConnectingEndRepeatsItsRequestsAfterTAck(t *testing.T) {
	play(t, func(s *script) {
		p := s.connect("a").gets(aspUp).getsNothing()
		s.reason("a", "has not acknowledged ASP Up")
		p.waits(2 * time.Second).gets(aspUp).says(aspUpAck).gets(aspAc)
		p.says("0000 000c0008 00000019")
		s.reason("a", "refused ASP Active: invalid routing context (check routing_context)")
		s.news()
		p.getsNothing().waits(2 * time.Second).gets(aspAc).says(aspAcAck).says(data + inbound)
		s.told("reachable", "message hi")
		s.sayHi(3)
		p.gets(data + outbound)
	}, connecting)
}

func TestConfiguredParametersAreSentAndChecked(t *testing.T) {
	link := provision.Link{RoutingContext: new(uint32(7)), NetworkAppearance: new(uint32(5)), ASPIdentifier: new(uint32(9)), TrafficMode: "loadshare"}
	play(t, func(s *script) {
		p := s.connect("a").gets(aspUp + "00110008 00000009").says(aspUpAck).gets(aspAc + loadshareMode + context7).says(aspAcAck)
		s.sayHi(3)
		p.gets(data + appearance5 + context7 + outbound)
		s.news()

		p.says(data + inbound + context7).says(data + inbound)
		s.told("message hi", "message hi")
		wrong := wire(data + context8 + inbound)
		p.writes(wrong).getsError(0x19, context8, wrong)
		wrong = wire(data + "02000008 00000006" + inbound)
		p.writes(wrong).getsError(0x15, "02000008 00000006", wrong)
		s.told()
	}, link)
}

func TestListeningEndFollowsThePeersStates(t *testing.T) {
	play(t, func(s *script) {
		p := s.connect("a").getsNothing()
		s.reason("a", "has not sent ASP Up")
		for _, early := range []string{aspAc, aspIa, data + inbound, duna + affected2, aspUpAck} {
			p.says(early).getsError(0x06, "", wire(early))
		}
		p.says(aspUp).gets(aspUpAck, asInactive).says(aspUp).gets(aspUpAck).getsNothing()
		s.news()

		// With no routing context configured, the peer's is taken over.
		p.says(aspAc+overrideMode+context7).gets(aspAcAck+overrideMode+context7, asActive+context7)
		s.told("reachable")
		s.sayHi(3)
		p.gets(data + context7 + outbound)

		p.says(aspIa+context7).gets(aspIaAck+context7, asPending+context7)
		s.told("unreachable link a: the peer sent ASP Inactive")
		p.waits(2 * time.Second).gets(asInactive + context7)
		p.says(aspDn).gets(aspDnAck).says(aspDn).gets(aspDnAck).getsNothing()
		s.told("unreachable link a: the peer sent ASP Down")
	}, listening)
}

func TestASPActiveIsRefused(t *testing.T) {
	play(t, func(s *script) {
		p := s.connect("a").says(aspUp).gets(aspUpAck, asInactive+context7)
		for _, mode := range []string{overrideMode, "000b0008 00000003"} {
			p.says(aspAc+mode).getsError(0x05, "", wire(aspAc+mode))
		}
		p.says(aspAc+context8).getsError(0x1a, context8, wire(aspAc+context8))
		s.reason("a", "up but not active")
	}, provision.Link{Listen: "yes", RoutingContext: new(uint32(7)), TrafficMode: "loadshare"})
}

func TestASPUpFromAnActivePeerIsARestart(t *testing.T) {
	play(t, func(s *script) {
		s.client("a").says(aspUp).gets(aspUpAck).getsError(0x06, "", wire(aspUp)).gets(asInactive)
		s.told("peer restarted", "unreachable")
	}, listening)
}

func TestRoleIsIndependentOfWhoConnects(t *testing.T) {
	play(t, func(s *script) {
		s.client("a")
		s.reason("a", "")
		s.connect("b").gets(aspUp)
	}, provision.Link{Role: "server"}, provision.Link{Listen: "yes", Role: "asp"})
}

func TestDoubleExchangeNeedsBothDirections(t *testing.T) {
	play(t, func(s *script) {
		p := s.server("a")
		s.reason("a", "has not sent ASP Up")
		p.says(aspUp).gets(aspUpAck, asInactive).says(aspAc).gets(aspAcAck, asActive)
		s.reason("a", "")
	}, provision.Link{Role: "ipsp-double"})
}

func TestUnannouncedDoubleExchangeIsServed(t *testing.T) {
	play(t, func(s *script) {
		s.server("a").says(aspUp).gets(aspUpAck, asInactive).says(aspAc).gets(aspAcAck, asActive)
		s.told()
	}, connecting)
}

func TestDataThatOvertakesTheAcknowledgementIsDelivered(t *testing.T) {
	play(t, func(s *script) {
		p := s.connect("a").gets(aspUp).says(aspUpAck).gets(aspAc)
		s.news()
		p.says(data + inbound).says(aspAcAck).getsNothing()
		s.told("reachable", "message hi")
	}, connecting)
}

func TestUnsolicitedAcknowledgementsAreUndone(t *testing.T) {
	play(t, func(s *script) {
		p := s.server("a").says(aspIaAck)
		s.told("unreachable link a: the peer sent ASP Inactive Ack")
		p.waits(2 * time.Second).gets(aspAc).says(aspAcAck).says(aspDnAck)
		p.waits(2 * time.Second).gets(aspUp).says(aspUpAck).gets(aspAc).says(aspAcAck)
		s.reason("a", "")
	}, connecting)
}

func TestOverriddenASPStandsByUntilItIsNeeded(t *testing.T) {
	play(t, func(s *script) {
		p := s.server("a").says(alternateActive)
		s.told("unreachable link a: on standby")
		p.waits(5 * time.Second).getsNothing().says(asPending).gets(aspAc).says(aspAcAck)
		s.reason("a", "")
	}, connecting)
}

func TestServerGivesTrafficToTheOverridingASP(t *testing.T) {
	play(t, func(s *script) {
		first := s.client("a")
		second := s.connect("b").says(aspUp).gets(aspUpAck, asActive).says(aspAc + overrideMode).gets(aspAcAck + overrideMode)
		first.gets(alternateActive)
		s.told()
		s.sayHi(3)
		second.gets(data + outbound)

		_ = second.Close()
		first.gets(asPending).says(aspAc+overrideMode).gets(aspAcAck+overrideMode, asActive)
		s.reason("a", "")
	}, listening, listening)
}

func TestHeartbeats(t *testing.T) {
	play(t, func(s *script) {
		p := s.server("a").says("0303 00090007 616263 00").gets("0306 00090007 616263 00")
		p.waits(9 * time.Second).getsNothing().waits(time.Second).gets("0303 00090008 00000001").says("0306 00090008 00000001")
		p.waits(10 * time.Second).gets("0303 00090008 00000002").waits(9 * time.Second)
		s.told()
		p.waits(time.Second).gets(aspIa, aspDn)
		s.told("unreachable link a: the peer has not answered heartbeats for 20s")
		s.server("a")
	}, connecting)
}

func TestHeartbeatsCanBeTurnedOff(t *testing.T) {
	play(t, func(s *script) {
		s.server("a").waits(time.Minute).getsNothing()
		s.told()
	}, provision.Link{Heartbeat: new(time.Duration(0))})
}

func TestSilentNewcomerDoesNotKeepTheLink(t *testing.T) {
	play(t, func(s *script) {
		s.connect("a").waits(upTimeout)
		s.reason("a", "gave up after 30s: connected, but the peer has not sent ASP Up")
		s.client("a")
	}, listening)
}

// RFC 4666 §4.9 a).
func TestLinkDownSendsItsQueueThenASPInactiveAndASPDown(t *testing.T) {
	play(t, func(s *script) {
		p := s.server("a")
		s.sayHi(3)
		if err := s.EnableLink("a", false); err != nil {
			t.Fatal(err)
		}
		p.gets(data+outbound, aspIa, aspDn)
	}, connecting)
}

func TestLinkThatStartsDisabledWaitsForTheOperator(t *testing.T) {
	play(t, func(s *script) {
		if err := s.SetDisabledLink(provision.Link{Name: "late", Transport: "tcp", Connect: "a:1"}); err != nil {
			t.Fatal(err)
		}
		s.reason("late", takenDown)
		if s.link("late").stopDialing != nil {
			t.Error("the link has dialled")
		}
		if err := errors.Join(s.RemoveLink("a"), s.EnableLink("late", true)); err != nil {
			t.Fatal(err)
		}
		s.server("a")
		s.reason("late", "")
	}, connecting)
}
