package sigtran

import (
	"fmt"
	"testing"

	"github.com/bicc-isn/bicc-isn/internal/model/provision"
)

const contexts7And8 = " 0006000c 00000007 00000008"

// With several routing contexts on an association, DATA must name one (RFC 4666 §3.3.1).
func TestTrunkAnswersInTheContextOfItsData(t *testing.T) {
	play(t, func(s *script) {
		p := s.connect("a").says(aspUp).gets(aspUpAck, asInactive)
		p.says(aspAc+contexts7And8).gets(aspAcAck+contexts7And8, asActive+contexts7And8)
		s.sayHi(3)
		p.gets(data + context7 + outbound).says(data + context8 + inbound)
		s.sayHi(3)
		p.gets(data + context8 + outbound)
	}, listening)
}

func TestContextsComeAndGoOneByOne(t *testing.T) {
	play(t, func(s *script) {
		p := s.connect("a").says(aspUp).gets(aspUpAck, asInactive)
		p.says(aspAc+context7).gets(aspAcAck+context7, asActive+context7).says(data + context7 + inbound)
		p.says(aspAc+context8).gets(aspAcAck+context8, asActive+context8)
		s.sayHi(3)
		p.gets(data + context7 + outbound)
		s.news()

		p.says(aspIa + context8).gets(aspIaAck + context8).getsNothing()
		s.told()
		p.says(aspAc+context8).gets(aspAcAck+context8, asActive+context8).says(aspIa + context7).gets(aspIaAck + context7)
		s.told("unreachable link a: the peer sent ASP Inactive for routing context 7")
		p.says(data + context7 + inbound).says(data + context8 + inbound)
		s.told("message hi", "reachable", "message hi")

		p.says(aspIa).gets(aspIaAck, asPending+context8)
		s.told("unreachable link a: the peer sent ASP Inactive")
	}, listening)
}

// RFC 4666 §4.3.4.3 and §4.3.4.4 answer each context for itself.
func TestContextsBesideTheConfiguredOneAreRefused(t *testing.T) {
	play(t, func(s *script) {
		p := s.connect("a").says(aspUp).gets(aspUpAck, asInactive+context7)
		p.says(aspAc+contexts7And8).gets(aspAcAck+context7, asActive+context7).getsError(0x1a, context8, wire(aspAc+contexts7And8))
		s.reason("a", "")
		p.says(aspIa+contexts7And8).gets(aspIaAck+context7).getsError(0x19, context8, wire(aspIa+contexts7And8)).gets(asPending + context7)
	}, provision.Link{Listen: "yes", RoutingContext: new(uint32(7))})
}

func TestContextsAreBounded(t *testing.T) {
	play(t, func(s *script) {
		p := s.client("a")
		for i := range maxContexts {
			context := fmt.Sprintf(" 00060008 %08x", 100+i)
			p.says(aspAc+context).gets(aspAcAck+context, asActive+context)
		}
		p.says(aspAc+context7).getsError(0x1a, context7, wire(aspAc+context7))
	}, listening)
}

// The flow of RFC 4666 §5.6.2, in which RCa is 7 and RCb is 8.
func TestDoubleExchangeHasAContextForEachDirection(t *testing.T) {
	play(t, func(s *script) {
		p := s.connect("a").gets(aspUp).says(aspUpAck).gets(aspAc + context7).says(aspAcAck + context7)
		s.news()
		p.says(aspAc+context8).gets(aspAcAck+context8, asActive+context8).says(data + context7 + inbound)
		s.told("reachable", "message hi")
		s.sayHi(3)
		p.gets(data + context8 + outbound)
	}, provision.Link{Role: "ipsp-double", RoutingContext: new(uint32(7))})
}
