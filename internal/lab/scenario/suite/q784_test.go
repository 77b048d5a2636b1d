package suite

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/config"
	"github.com/bicc-isn/bicc-isn/internal/lab/scenario"
	"github.com/bicc-isn/bicc-isn/internal/lab/scenario/player"
	"github.com/bicc-isn/bicc-isn/internal/lab/scenario/report"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
)

func q784Cases(t *testing.T, protocol provision.Protocol) []*scenario.Scenario {
	t.Helper()
	all, err := scenarios()
	if err != nil {
		t.Fatal(err)
	}
	return slices.DeleteFunc(slices.Clone(all), func(s *scenario.Scenario) bool {
		return !strings.HasPrefix(s.Name, "q784-") || s.Protocol != protocol
	})
}

func TestQ784CasesBearTheNumbersOfTheirPurposes(t *testing.T) {
	purposes := map[string]bool{}
	for _, s := range q784Cases(t, provision.ProtocolISUP) {
		number := strings.Split(s.Name, "-")[1]
		if source, _, _ := strings.Cut(s.Clause, ";"); source != "Q.784 "+number {
			t.Errorf("%s has the clause %s", s.Name, s.Clause)
		}
		purposes[number] = true
	}
	if len(purposes) < 100 {
		t.Errorf("the cases cover %d purposes", len(purposes))
	}
}

func TestMostOfQ784NeedsOnlyNumbers(t *testing.T) {
	for protocol, least := range map[provision.Protocol]int{provision.ProtocolISUP: 80, provision.ProtocolBICC: 70} {
		p, err := scenario.ParseProfile("p.yaml", []byte("{version: 1, link: {connect: '127.0.0.1:1'}, numbers: {answer: 1, ring: 3, hangup: 4, loop: 2}}"))
		if err != nil {
			t.Fatal(err)
		}
		p.Trunk.Protocol = protocol
		if err := p.Prepare(); err != nil {
			t.Fatal(err)
		}
		cases := q784Cases(t, protocol)
		plan, err := player.NewPlan(cases, []*scenario.Profile{p}, nil, true)
		if err != nil {
			t.Fatal(err)
		}
		if played := len(cases) - report.Count(plan.Preview()).Skipped; played < least {
			t.Errorf("%s: %d cases would be played, want %d", protocol, played, least)
		}
	}
}

var q784Faults = map[string]fault{
	"answers a group reset of range 0": {
		received: set("GRS", "range_and_status.range", "1"),
		caughtBy: "q784-1.2.5-group-reset-range-0-bicc", reason: "expected silence, but received GRA",
	},
	"reports the peer's own blocking in GRA": {
		sent:     set("GRA", "range_and_status.status", "0110"),
		caughtBy: "q784-1.2.7-group-reset-of-remotely-blocked-bicc", reason: "GRA has range_and_status.status",
	},
	"passes on a parameter that it should discard": {
		received: set("IAM", "parameter_compatibility.0.end_node", "false"),
		caughtBy: "q784-1.7.2.3-parameter-discarded-bicc", reason: "IAM has parameter_0xbb",
	},
	"adds no propagation delay": {
		configure: func(c *config.Config) { c.Trunks[0].PropagationDelay = 0 },
		caughtBy:  "q784-2.4.1-delay-added-bicc", reason: "IAM has propagation_delay: 1",
	},
	"takes the network's suspension for the subscriber's": {
		sent:     set("SUS", "suspend_resume", "subscriber"),
		caughtBy: "q784-3.5-network-suspends-bicc", reason: "SUS has suspend_resume: subscriber",
	},
	"never slows its resets down": {
		configure: func(c *config.Config) { c.Timers[provision.T16] = 10 * time.Millisecond },
		caughtBy:  "q784-5.2.8-t17-bicc", reason: "expected silence, but received RSC",
	},
	"lets an unexpected RES pass": {
		received: lose("type", "RES"),
		caughtBy: "q784-6.2.5-repeat-after-unexpected-message-bicc", reason: "expected RSC, but nothing came",
	},
	"cancels the echo of a data call": {
		sent:     set("IAM", "nature_of_connection.echo_control", "true"),
		caughtBy: "q784-7.1.1-unrestricted-outgoing-bicc", reason: "IAM has nature_of_connection.echo_control: true",
	},
}

func TestEachPlantedQ784FaultIsCaught(t *testing.T) { wantCaught(t, q784Faults) }
