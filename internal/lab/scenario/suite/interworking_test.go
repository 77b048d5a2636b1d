package suite

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/config"
	"github.com/bicc-isn/bicc-isn/internal/inspect/message"
	"github.com/bicc-isn/bicc-isn/internal/lab/scenario"
	"github.com/bicc-isn/bicc-isn/internal/lab/scenario/player"
	"github.com/bicc-isn/bicc-isn/internal/lab/scenario/report"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/node"
)

// The whole suite plays a case on the first unit that suits it. Here each plays all that suit it.
func TestEveryKindOfUnitPassesItsCases(t *testing.T) {
	all, err := scenarios()
	if err != nil {
		t.Fatal(err)
	}
	all = slices.DeleteFunc(slices.Clone(all), func(s *scenario.Scenario) bool { return !strings.HasPrefix(s.Clause, "Q.1912.5") })
	var units sync.WaitGroup // not t.Parallel, since they mostly wait
	defer units.Wait()
	for _, unit := range interworkingUnits[:6] {
		units.Go(func() {
			t.Run(fmt.Sprintf("%s isup=%v", unit.Profile, unit.ISUP), func(t *testing.T) {
				if passed := playOnUnit(t, unit, all); passed < 100 {
					t.Errorf("only %d cases passed", passed)
				}
			})
		})
	}
}

func playOnUnit(t *testing.T, unit Interworking, all []*scenario.Scenario) (passed int) {
	b, err := NewInterworking(unit)
	if err = cmp.Or(err, b.ChooseSIPPorts()); err != nil {
		t.Fatal(err)
	}
	n, err := node.Start(node.Options{Config: b.Node})
	if err != nil {
		t.Fatal(err)
	}
	defer n.Close()
	link, _ := n.Link(LinkName)
	b.Profile.Link.Connect, b.Profile.Timeout = link.Listening.String(), 20*time.Second
	plan, err := player.NewPlan(all, []*scenario.Profile{b.Profile}, nil, true)
	if err != nil {
		t.Fatal(err)
	}
	results, err := plan.Play(t.Context(), player.Options{})
	if err != nil {
		t.Fatal(err)
	}
	for _, r := range results {
		if r.Status == scenario.Failed {
			t.Errorf("%s: %s", r.Name, r.Reason)
		}
	}
	return report.Count(results).Passed
}

var (
	unitA, unitB, unitC = &Interworking{Profile: "A"}, &Interworking{Profile: "B"}, &Interworking{Profile: "C"}
)

func inSIP(change func(*provision.Trunk)) func(*config.Config) {
	return func(c *config.Config) { change(&c.Trunks[1]) }
}

var interworkingFaults = map[string]fault{
	"maps a busy user to 480": {
		unit: unitB, configure: inSIP(func(t *provision.Trunk) { t.Mapping.CauseToStatus = []provision.CauseStatus{{Cause: 17, Status: 480}} }),
		caughtBy: "iwu-in-cause-17", reason: "expected 486, but received 480",
	},
	"maps 500 as RFC 3398 does": {
		unit: unitB, configure: inSIP(func(t *provision.Trunk) { t.Mapping.StatusToCause = []provision.CauseStatus{{Cause: 41, Status: 500}} }),
		caughtBy: "iwu-out-status-500", reason: "REL has cause: 41",
	},
	"ignores Reason": {
		unit: unitB, configure: inSIP(func(t *provision.Trunk) { t.Mapping.SkipReason = true }),
		caughtBy: "iwu-out-status-reason", reason: "REL has cause: 20",
	},
	"asserts no identity": {
		unit: unitB, configure: inSIP(func(t *provision.Trunk) { t.Trusted = false }),
		caughtBy: "iwu-out-calling-allowed", reason: "INVITE has asserted: absent",
	},
	"takes a national number for international": {
		unit: unitB, sent: set("IAM", "calling_number.nature", "international"),
		caughtBy: "iwu-in-asserted-national", reason: "calling_number.nature: international",
	},
	"reveals a restricted number in SIP": {
		unit: unitB, received: set("IAM", "calling_number.presentation", "allowed"),
		caughtBy: "iwu-out-calling-restricted", reason: "INVITE has calling: +445550100",
	},
	"drops the caller's privacy": {
		unit: unitB, sent: set("IAM", "calling_number.presentation", "allowed"),
		caughtBy: "iwu-in-privacy-id", reason: "calling_number.presentation: allowed",
	},
	"claims ISDN access in profile A": {
		unit: unitA, sent: set("IAM", "forward_call_indicators.isdn_access", "true"),
		caughtBy: "iwu-in-profile-a-indicators", reason: "isdn_access: true",
	},
	"rings at any ACM": {
		unit: unitB, received: set("ACM", "backward_call_indicators.status", "subscriber-free"),
		caughtBy: "iwu-in-acm-no-indication", reason: "expected silence, but received 180",
	},
	"passes progress on in profile B": {
		unit: unitB, configure: inSIP(func(t *provision.Trunk) { t.EarlyMedia = true }),
		caughtBy: "iwu-in-cpg-in-band", reason: "expected silence, but received 183",
	},
	"invites before the COT": {
		unit: unitB, received: set("IAM", "nature_of_connection.continuity", "not-required"),
		caughtBy: "iwu-out-awaits-cot", reason: "expected silence, but received INVITE",
	},
	"does not wait for preconditions": {
		unit: unitB, sent: set("IAM", "nature_of_connection.continuity", "not-required"),
		caughtBy: "iwu-in-preconditions-bicc", reason: "continuity: not-required",
	},
	"collects no digits": {
		unit: &Interworking{Profile: "B", Overlap: true}, received: lose("type", "SAM"),
		caughtBy: "iwu-out-overlap", reason: "expected INVITE, but nothing came",
	},
	"does not tell of a hold": {
		unit: &Interworking{Profile: "B", ISUP: true}, sent: lose("type", "CPG"),
		caughtBy: "iwu-in-hold", reason: "expected CPG, but nothing came",
	},
	"gives a release the wrong location": {
		unit: unitB, sent: set("REL", "cause_indicators.location", "user"),
		caughtBy: "iwu-in-bye", reason: "cause_indicators.location: user",
	},
	"keeps the SIP call after a reset": {
		unit: unitB, received: func(f *message.Field) bool {
			if f.Text("type") == "GRS" {
				f.Get("cic").Value = "900"
			}
			return true
		},
		caughtBy: "iwu-out-group-reset", reason: "but nothing came",
	},
	"encapsulates nothing": {
		unit: unitC, configure: inSIP(func(t *provision.Trunk) { t.Profile = "B" }),
		caughtBy: "sipi-out-invite", reason: "INVITE has isup.type: absent",
	},
	"does not count the satellite": {
		unit: unitC, received: set("IAM", "nature_of_connection.satellites", "0"),
		caughtBy: "sipi-out-satellite", reason: "satellites: 1",
	},
}

func TestEachPlantedInterworkingFaultIsCaught(t *testing.T) { wantCaught(t, interworkingFaults) }
