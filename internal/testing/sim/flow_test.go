package sim

import (
	"strings"
	"testing"

	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
)

// Q.1912.5 §6.8 and §7.6, at the node t of a call that rings.
func TestThroughConnectionBeforeTheAnswer(t *testing.T) {
	const bicc, isup, b, c = "{}", "{protocol: isup}", "{protocol: sip}", "{protocol: sip, profile: C}"
	for _, row := range []struct {
		from, to string
		want     bearer.Flow
	}{
		{b, bicc, bearer.Early}, {c, bicc, bearer.Early}, // §6.8.2
		{b, isup, bearer.Backward}, {c, isup, bearer.Early}, // §6.8.1
		{bicc, b, bearer.Backward}, {isup, b, bearer.Backward}, {bicc, c, bearer.Early}, {isup, c, bearer.Early}, // §7.6
		{b, b, bearer.Backward}, {b, c, bearer.Backward}, {c, b, bearer.Backward}, {c, c, bearer.Early},
		{bicc, bicc, bearer.Backward},
	} {
		p := &player{Net: NewNet(1)}
		play := func(script string, want bearer.Flow) {
			for text := range strings.SplitSeq(script, "; ") {
				if err := p.command(text); err != nil {
					t.Fatalf("%s: %v", text, err)
				}
			}
			live := p.node("t").bearers.live
			for _, term := range live {
				if term.flow != want {
					t.Errorf("%s to %s: the flow is %d, want %d", row.from, row.to, term.flow, want)
				}
			}
			if len(live) != 2 {
				t.Errorf("%s to %s: %d terminations", row.from, row.to, len(live))
			}
		}
		play("node a; node t; node b; join a t "+row.from+"; join t b "+row.to+"; line b echo {ring: 5s}; "+
			"route a {to: t}; route t {to: b}; route b {to: echo}; up; call a 1001; wait 1s", row.want)
		play("wait 5s", bearer.Both)
	}
}
