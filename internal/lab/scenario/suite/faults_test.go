package suite

import (
	"cmp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/config"
	"github.com/bicc-isn/bicc-isn/internal/inspect/message"
	"github.com/bicc-isn/bicc-isn/internal/lab/scenario"
	"github.com/bicc-isn/bicc-isn/internal/lab/scenario/player"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/net/sigtran"
	"github.com/bicc-isn/bicc-isn/internal/node"
	"github.com/bicc-isn/bicc-isn/isup"
)

// A fault is planted in a node's configuration, or by a proxy on its link that
// changes what the node sends or receives.
type fault struct {
	// unit, if set, makes the node an interworking unit.
	unit           *Interworking
	configure      func(*config.Config)
	sent, received edit
	// caughtBy names the case that must fail, and reason is part of why.
	caughtBy, reason string
}

// edit changes a message, or returns false to lose it.
type edit func(*message.Field) bool

func set(kind, path, value string) edit {
	return func(f *message.Field) bool {
		if target := f.Get(path); target != nil && f.Text("type") == kind {
			target.Value = value
		}
		return true
	}
}

func lose(path, value string) edit {
	return func(f *message.Field) bool { return f.Text(path) != value }
}

var faults = map[string]fault{
	"wrong cause for a busy line": {
		configure: func(c *config.Config) { c.Lines[4].Release = 31 },
		caughtBy:  "call-busy", reason: "REL has cause: 31",
	},
	"T7 runs out too soon": {
		configure: func(c *config.Config) { c.Timers[provision.T7] = 100 * time.Millisecond },
		caughtBy:  "timer-t7", reason: "REL",
	},
	"T1 never runs out": {
		configure: func(c *config.Config) { c.Timers[provision.T1], c.Timers[provision.T5] = time.Minute, time.Hour },
		caughtBy:  "timer-t1", reason: "expected REL, but nothing came",
	},
	"originates another set-up than it claims": {
		configure: func(c *config.Config) { c.Trunks[0].Setup = provision.FastBackward },
		caughtBy:  "setup-out-delayed-forward", reason: "IAM has bat.action: connect-backward",
	},
	"keeps a codec that it claims to lack": {
		configure: func(c *config.Config) { c.Trunks[0].Codecs = append(c.Trunks[0].Codecs, codec.G728) },
		caughtBy:  "codec-transit-deletes", reason: "excludes G728",
	},
	"one-way speech": {
		configure: func(c *config.Config) { c.Lines[1].Media = provision.MediaSilence },
		caughtBy:  "media-in-fast-forward", reason: "the tone was not heard",
	},
	"Accepted names another payload type": {
		sent:     set("APM", "bat.ipbcp.payload_type", "0"),
		caughtBy: "ipbcp-accepted-repeats-request", reason: "expected APM",
	},
	"selects its own favourite codec": {
		sent:     set("APM", "bat.codec", "PCMA"),
		caughtBy: "codec-order-of-preference", reason: "expected APM",
	},
	"never sends COT": {
		sent:     lose("type", "COT"),
		caughtBy: "setup-transit-continuity", reason: "expected COT, but nothing came",
	},
	"alerts before COT": {
		received: set("IAM", "nature_of_connection.continuity", "not-required"),
		caughtBy: "call-awaits-continuity", reason: "expected silence, but received ACM",
	},
	"never says connected": {
		sent:     lose("bat.action", "connected"),
		caughtBy: "setup-out-delayed-forward-notified", reason: "but nothing came",
	},
	"does not acknowledge signals": {
		sent:     lose("bat.action", "start-signal-acknowledge"),
		caughtBy: "signal-acknowledged", reason: "expected APM, but nothing came",
	},
	"does not lower the hop counter": {
		sent:     set("IAM", "hop_counter", "5"),
		caughtBy: "transit-hop-counter", reason: "IAM has hop_counter: 5",
	},
	"reveals a restricted number": {
		sent:     set("IAM", "calling_number.presentation", "allowed"),
		caughtBy: "transit-numbers", reason: "calling_number.presentation: allowed",
	},
	"acknowledges blocking of the wrong CICs": {
		sent:     set("CGBA", "range_and_status.status", "1111111111"),
		caughtBy: "group-blocking", reason: "CGBA has range_and_status.status",
	},
	"resets one CIC too many": {
		received: set("GRS", "range_and_status.range", "2"),
		caughtBy: "group-reset-calls", reason: "expected silence, but received RSC",
	},
	"takes more than ten segments": {
		received: set("APM", "bat.segment.remaining", "1"),
		caughtBy: "segments-too-many", reason: "expected APM",
	},
	"ignores the instruction to release": {
		received: set("APM", "bat.element_0x7e_compatibility", "81"),
		caughtBy: "element-releases", reason: "expected REL, but nothing came",
	},
	"reports the wrong context": {
		sent:     set("APM", "application_transport.notifications.0.context", "bat"),
		caughtBy: "context-unknown-notified", reason: "application_transport.notifications",
	},
	"sends a malformed CFN": {
		sent: func(f *message.Field) bool {
			if f.Text("type") == "CFN" {
				f.Fields = []*message.Field{f.Get("cic"), {Name: "raw", Value: "2f 02 00 09 80"}}
			}
			return true
		},
		caughtBy: "message-without-instructions", reason: "CFN has cause: absent",
	},
}

// That each case passes without its fault is shown where the whole suite runs, in package cli.
func TestEachPlantedFaultIsCaught(t *testing.T) { wantCaught(t, faults) }

func wantCaught(t *testing.T, faults map[string]fault) {
	var all sync.WaitGroup // not t.Parallel, since they mostly wait
	defer all.Wait()
	slots := make(chan struct{}, 8)
	for name, f := range faults {
		slots <- struct{}{}
		all.Go(func() {
			defer func() { <-slots }()
			t.Run(name, func(t *testing.T) {
				if r := playCase(t, f, 3*time.Second); r.Status != scenario.Failed || !strings.Contains(r.Reason, f.reason) {
					t.Errorf("%s %s: %s\nwant a failure with: %s", f.caughtBy, r.Status, r.Reason, f.reason)
				}
			})
		})
	}
}

// The node takes the CICs that it controls, so the case's other branch needs a trunk without any.
func TestDualSeizureThatThePlayerWins(t *testing.T) {
	odd, _ := provision.ParseCICs("1,3,5,7")
	r := playCase(t, fault{configure: func(c *config.Config) { c.Trunks[0].CICs = odd }, caughtBy: "transit-dual-seizure"}, 20*time.Second)
	if r.Status != scenario.Passed || len(legsOf(r)) != 3 {
		t.Errorf("%s %v", r.Reason, r.Ladder)
	}
}

func legsOf(r scenario.Result) map[string]bool {
	legs := map[string]bool{}
	for _, a := range r.Ladder {
		if _, rest, ok := strings.Cut(a.Text, "leg="); ok {
			legs[rest[:1]] = true
		}
	}
	return legs
}

var scenarios = sync.OnceValues(Scenarios)

func playCase(t *testing.T, f fault, timeout time.Duration) scenario.Result {
	t.Helper()
	all, err := scenarios()
	builtIn, nodeErr := NewBuiltIn(provision.DelayedForward)
	if f.unit != nil {
		builtIn, nodeErr = NewInterworking(*f.unit)
	}
	if err = cmp.Or(err, nodeErr, builtIn.ChooseSIPPorts()); err != nil {
		t.Fatal(err)
	}
	if !strings.HasPrefix(f.caughtBy, "timer-") {
		builtIn.Node.Timers = provision.Timers{}.WithDefaults()
	}
	if f.configure != nil {
		f.configure(builtIn.Node)
	}
	n, err := node.Start(node.Options{Config: builtIn.Node})
	if err != nil {
		t.Fatal(err)
	}
	defer n.Close()
	link, _ := n.Link(LinkName)
	address, stop := startProxy(t, link.Listening.String(), builtIn.Profile, f)
	defer stop()
	builtIn.Profile.Link.Connect, builtIn.Profile.Timeout, builtIn.Profile.Trunk.CICs = address, timeout, builtIn.Node.Trunks[0].CICs

	all = slices.DeleteFunc(slices.Clone(all), func(s *scenario.Scenario) bool { return s.Name != f.caughtBy })
	plan, err := player.NewPlan(all, []*scenario.Profile{builtIn.Profile}, nil, false)
	if err != nil || len(all) != 1 {
		t.Fatal(f.caughtBy, err)
	}
	results, err := plan.Play(t.Context(), player.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return results[0]
}

// startProxy poses as the node to the player, and as the player to the node.
func startProxy(t *testing.T, nodeAddress string, p *scenario.Profile, f fault) (address string, stop func()) {
	t.Helper()
	stack := sigtran.New(sigtran.Options{})
	side := func(link provision.Link, local, remote provision.PointCode) *sigtran.Destination {
		trunk := provision.Trunk{Name: link.Name, Protocol: p.Trunk.Protocol, SS7: provision.SS7{Links: []string{link.Name}, PointCode: remote}}
		destination := stack.SetDestination(sigtran.TrunkRelation(local, trunk.WithDefaults()))
		link.Transport = provision.TransportTCP
		if err := stack.SetLink(link.WithDefaults()); err != nil {
			t.Error(err)
		}
		return destination
	}
	toPlayer := side(provision.Link{Name: "player", Listen: "127.0.0.1:0"}, 2, 1)
	var toNode *sigtran.Destination
	done := make(chan struct{})
	var relay sync.WaitGroup
	relay.Go(func() {
		for {
			select {
			case <-done:
				return
			case <-stack.Ready():
			}
			for _, in := range stack.Receive() {
				switch {
				case in.Kind == sigtran.Reachable && toNode == nil: // only now, or the node's resets would be lost
					toNode = side(provision.Link{Name: "node", Connect: nodeAddress}, 1, 2)
				case in.Kind == sigtran.Message && in.Destination == toNode:
					_ = toPlayer.Send(uint32(in.SLS), f.sent.apply(t, p.Variant(), in.Payload)) // a lost message is empty, and refused
				case in.Kind == sigtran.Message && toNode != nil:
					_ = toNode.Send(uint32(in.SLS), f.received.apply(t, p.Variant(), in.Payload))
				}
			}
			stack.Flush()
		}
	})
	link, _ := stack.Link("player")
	return link.Listening.String(), func() { close(done); relay.Wait(); stack.Close() }
}

func (e edit) apply(t *testing.T, v isup.Variant, b []byte) []byte {
	if e == nil {
		return b
	}
	f := message.Decode(v, b)
	if !e(f) {
		return nil
	}
	b, err := message.Encode(v, f)
	if err != nil {
		t.Error(err)
	}
	return b
}
