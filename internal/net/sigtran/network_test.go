package sigtran

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/model/provision"
)

func hi(sls int) string {
	return data + strings.Replace(outbound, "0d020003", fmt.Sprintf("0d0200%02x", sls), 1)
}

func TestUnavailableDestinationIsAuditedUntilItReturns(t *testing.T) {
	play(t, func(s *script) {
		p := s.server("a").says(duna + "00120008 00000003")
		s.told()
		p.says(duna + "0012000c 00000009 03000000") // point code 9, and 0 to 7
		s.told("unreachable link a: the peer cannot reach point code 2 (DUNA)")
		p.waits(auditInterval).gets(daud + affected2).says(duna + affected2)
		s.told()
		p.says(dava + affected2)
		s.told("reachable")
		p.waits(auditInterval).getsNothing()

		p.says(duna + affected2).says(data + inbound)
		s.told("unreachable", "reachable", "message hi")
	}, connecting)
}

func TestAReturnThatOnlyAnAuditFindsIsUnconfirmed(t *testing.T) {
	play(t, func(s *script) {
		p := s.server("a").says(duna + affected2)
		p.waits(auditInterval).gets(daud + affected2).says(dava + affected2)
		s.told("unreachable", "unconfirmed", "reachable")
	}, connecting)
}

func TestLateArrivalIsAnOutageThatHasEnded(t *testing.T) {
	play(t, func(s *script) {
		p := s.server("a").says(dava + affected2)
		s.told("unreachable link a: the peer did not reach point code 2 until now", "reachable")
		p.says(data + inbound).says(dava + affected2)
		s.told("message hi")
	}, connecting)
}

func TestASPAsksBeforeItSends(t *testing.T) {
	play(t, func(s *script) {
		p := s.server("a").gets(daud + affected2)
		s.told()
		p.waits(ackTimeout)
		s.told("reachable")
	}, provision.Link{Role: "asp"})
}

func TestAuditIsAnswered(t *testing.T) {
	play(t, func(s *script) {
		s.client("a").says(daud+"0012000c 00000001 00000004").gets(duna+"00120008 00000004", dava+affected1)
	}, listening)
}

func TestCongestion(t *testing.T) {
	play(t, func(s *script) {
		p := s.server("a").says(scon + affected2 + "02050008 00000002").says(scon + affected2 + "02050008 00000000").says(scon + affected2)
		s.told("congestion 2", "congestion 0", "congestion 1")
		p.waits(congestionLife)
		s.told("congestion 0")
	}, connecting)
}

func TestUserPartUnavailable(t *testing.T) {
	play(t, func(s *script) {
		p := s.server("a").says(dupu + affected2 + "02040008 00010005").says(dupu + affected2 + "02040008 0001000d")
		s.told("user part unavailable the user part 13 at point code 2 is unequipped")
		masked := wire(dupu + "00120008 01000002 02040008 0001000d")
		p.writes(masked).getsError(0x11, "", masked)
	}, connecting)
}

func TestStrayDataIsExplained(t *testing.T) {
	for _, c := range []struct{ label, hint, answer string }{
		{"00000009 00000001 0d020000", "no trunk on this link has that point_code", ""},
		{"00000002 00000001 0d000000", "trunk peer has network_indicator 2", ""},
		{"00000002 00000009 0d020000", "not for this node's point_code", duna + "00120008 00000009"},
		{"00000002 00000001 03020000", "has that protocol", dupu + affected1 + "02040008 00010003"},
	} {
		play(t, func(s *script) {
			stray := data + "02100014" + c.label + "01020304"
			p := s.client("a").says(stray).says(stray)
			if c.answer != "" {
				p.gets(c.answer)
			}
			p.getsNothing()
			s.told()
			if status := s.status("a"); status.Unrouted != 2 || !strings.Contains(status.LastFault, c.hint) {
				t.Errorf("%s: %+v", c.label, status)
			}
		}, provision.Link{Listen: "yes", Role: "server"})
	}
}

func TestTrunksShareALink(t *testing.T) {
	play(t, func(s *script) {
		p := s.server("a")
		trunk := provision.Trunk{Name: "wide", Protocol: provision.ProtocolISUP}
		trunk.Links, trunk.PointCode, trunk.NetworkIndicator = []string{"a"}, 0xfedcba, "international"
		wide := s.SetDestination(TrunkRelation(0x123456, trunk))
		s.told("reachable")

		fromWide := data + "02100012 00fedcba 00123456 05000001 6869"
		p.says(data + inbound).says(fromWide)
		if got := s.Receive(); len(got) != 2 || got[0].Destination != s.trunk || got[1].Destination != wide {
			t.Fatalf("%+v", got)
		}
		s.RemoveDestination("wide")
		p.says(fromWide)
		s.told()
		if wide.Send(0, []byte("x")) == nil {
			t.Error("a removed destination still sends")
		}
	}, connecting)
}

func TestLoadIsSharedBySLSAndMovesInOrder(t *testing.T) {
	play(t, func(s *script) {
		a, b := s.server("a"), s.server("b")
		s.sayHi(0)
		s.sayHi(1)
		a.gets(hi(0))
		b.gets(hi(1)).says(duna + affected2)

		s.sayHi(1)
		a.waits(changebackDelay).gets(hi(1))
		b.says(dava + affected2)
		s.sayHi(1)
		s.sayHi(0)
		a.gets(hi(0))
		b.getsNothing().waits(changebackDelay).gets(hi(1))

		// A link that has failed has nothing on its way to wait for.
		_ = a.Close()
		s.sayHi(0)
		b.gets(hi(0))
		s.told()
	}, connecting, connecting)
}

func TestOverrideUsesTheFirstLinkThatIsNotRestricted(t *testing.T) {
	play(t, func(s *script) {
		relation := s.trunk.relation
		relation.Override = true
		s.SetDestination(relation)
		a, b := s.server("a"), s.server("b")
		s.sayHi(1)
		a.gets(hi(1)).says(drst + affected2)
		s.sayHi(0)
		b.waits(time.Second).gets(hi(0))
		_ = b.Close()
		s.sayHi(0)
		a.gets(hi(0))
	}, connecting, connecting)
}

// A gateway may say what it cannot reach before it acknowledges ASP Active (RFC 4666 §4.5.1).
func TestDUNABeforeTheAcknowledgementHolds(t *testing.T) {
	for _, link := range []provision.Link{connecting, {Role: "asp"}} {
		play(t, func(s *script) {
			p := s.connect("a").gets(aspUp).says(aspUpAck).gets(aspAc).says(duna + affected2)
			s.news()
			p.says(aspAcAck).waits(ackTimeout)
			s.told("unreachable link a: the peer cannot reach point code 2 (DUNA)")
		}, link)
	}
}
