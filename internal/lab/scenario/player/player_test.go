package player

import (
	"cmp"
	"context"
	"strings"
	"sync"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/bicc-isn/bicc-isn/internal/lab/scenario"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func open(t *testing.T, keys string) *Player {
	t.Helper()
	profile, err := scenario.ParseProfile("p.yaml", []byte("{version: 1, "+keys+"}"))
	if err == nil {
		err = profile.Prepare()
	}
	if err != nil {
		t.Fatal(err)
	}
	p, err := Open(profile, nil)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// pair returns two players that face each other, so that one can be any device.
func pair(t *testing.T, keys string) (near, far *Player) {
	t.Helper()
	far = open(t, "no_reset: true, timeout: 20s, point_code: 2, trunk: {point_code: 1}, link: {transport: tcp, listen: '127.0.0.1:0'}")
	near = open(t, "no_reset: true, link: {transport: tcp, connect: '"+far.Listening().String()+"'}, "+cmp.Or(keys, "timeout: 20s"))
	t.Cleanup(near.Close)
	if err := cmp.Or(near.Connect(t.Context()), far.Connect(t.Context())); err != nil {
		t.Fatal(err)
	}
	return near, far
}

func play(ctx context.Context, t *testing.T, p *Player, steps string) scenario.Result {
	t.Helper()
	all, err := scenario.Parse("s.yaml", []byte("version: 1\nsteps: ["+steps+"]"))
	var c *scenario.Case
	if err == nil {
		c, err = all[0].Compile(p.profile, nil)
	}
	if err != nil {
		t.Error(err)
		return scenario.Result{}
	}
	return p.Play(ctx, c)
}

// against plays steps against a scripted device, which must see all that it expects.
func against(t *testing.T, keys, steps, device string) scenario.Result {
	t.Helper()
	near, far := pair(t, keys)
	defer far.Close()
	var other sync.WaitGroup
	other.Go(func() {
		if r := play(t.Context(), t, far, device); r.Status != scenario.Passed {
			t.Errorf("the device: %s %v", r.Reason, r.Ladder)
		}
	})
	defer other.Wait()
	return play(t.Context(), t, near, steps)
}

func TestSteps(t *testing.T) {
	const iam, ends = "send: IAM, ", ", do: released"
	for name, c := range map[string]struct{ steps, device, failure string }{
		"optional comes":      {iam + "{expect: ACM, optional: true}, expect: ANM", "expect: IAM, send: ACM, send: ANM" + ends, ""},
		"optional is missing": {iam + "{expect: ACM, optional: true}, expect: ANM", "expect: IAM, send: ANM" + ends, ""},
		"optional only once":  {iam + "{expect: ACM, optional: true}, expect: ANM", "expect: IAM, send: ACM, send: ACM" + ends, "expected ANM, but received ACM"},
		"optional in a time":  {iam + "{expect: ACM, optional: true, within: 10ms}", "expect: IAM" + ends, ""},
		"any order":           {iam + "any_order: [expect: ACM, [expect: INR, send: INF]]", "expect: IAM, send: INR, expect: INF, send: ACM" + ends, ""},
		"strict order":        {iam + "expect: ACM, expect: CPG", "expect: IAM, send: CPG, send: ACM" + ends, "expected ACM, but received CPG"},
		"left for later":      {iam + "{expect: ACM, leave: CPG}, expect: CPG", "expect: IAM, send: CPG, send: ACM" + ends, ""},
		"one of":              {iam + "one_of: [[expect: ACM, send: SUS], [expect: CON, send: RES]]", "expect: IAM, send: CON, expect: RES" + ends, ""},
		"until":               {iam + "{until: REL, steps: [expect: ACM, send: SUS]}, do: released", "expect: IAM, do: release", ""},
		"wrong field":         {iam + "{expect: REL, cause: 17}", "expect: IAM, do: release", "REL has cause: 16 (normal call clearing), but 17 was expected"},
		"nothing comes":       {iam + "{expect: ACM, within: 20ms}", "expect: IAM" + ends, "expected ACM, but nothing came within 20ms"},
		"too early":           {iam + "{expect: ACM, after: 1h}", "expect: IAM, send: ACM" + ends, "expected ACM after 1h0m0s, but it came after"},
		"silence is broken":   {iam + "silence: 1h", "expect: IAM, send: ACM" + ends, "expected silence, but received ACM"},
		"malformed":           {iam + "expect: CPG", "expect: IAM, {send: CPG, raw: 2c}" + ends, "CPG has error"},
		"saved": {
			iam + "{expect: CFN, save: {c: cause}}, {if: $c == 16, send: SUS}, {if: $c != 16, do: release, cause: $c}",
			"expect: IAM, {send: CFN, cause: 99}, {do: released, cause: 99}", "",
		},
		"merged": {
			iam + "{expect: APM, bat.action: 3}, {expect: APM, merged: true, bat.ipbcp: Accepted}",
			"expect: IAM, {send: APM, bat: {action: 3, ipbcp: Accepted}}" + ends, "",
		},
		"segments both ways": {
			"{send: IAM, segments: 4, bat: {action: 2, ipbcp: Request}}, {expect: APM, bat.ipbcp: {type: Accepted, payload_type: 8}}",
			"{expect: IAM, bat.ipbcp: Request}, {send: APM, segments: 3, bat.ipbcp: Accepted}" + ends, "",
		},
		"supervision on the call's CIC": {
			iam + "expect: ANM",
			"expect: IAM, send: CQM, {expect: CQR, circuit_state.0.call: outgoing-busy}, send: CGB, expect: CGBA, send: CGU, expect: CGUA, send: ANM" + ends, "",
		},
		"supervision on other CICs": {
			iam + "expect: ANM",
			"expect: IAM, {cic: 9, steps: [{send: GRS, range_and_status.range: 3}, {expect: GRA, range_and_status.status: '0000'}, send: IAM, {do: released, cause: 21}]}, send: ANM" + ends, "",
		},
		"blocking is lifted": {"send: CGB, expect: CGBA", "expect: CGB, send: CGBA, expect: CGU, send: CGUA", ""},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := against(t, "", c.steps, c.device)
			if (r.Status == scenario.Passed) != (c.failure == "") || !strings.Contains(r.Reason, c.failure) {
				t.Errorf("%s: %s\nwant: %s\n%v", r.Status, r.Reason, c.failure, r.Ladder)
			}
		})
	}
}

func TestEverySetUpMeetsItsCounterpart(t *testing.T) {
	for _, setup := range []string{"delayed-forward", "fast-forward", "fast-backward", "delayed-backward"} {
		for _, codecs := range []string{"absent", "[PCMU, PCMA]"} {
			r := against(t, "", "{do: call, called: 1, with: {setup: "+setup+", codecs: "+codecs+"}}, do: release", "{do: answer, with: {notify: true}}, do: released")
			if r.Status != scenario.Passed {
				t.Errorf("%s %s: %s", setup, codecs, r.Reason)
			}
		}
	}
}

func TestUnansweredReleaseIsFollowedByReset(t *testing.T) {
	r := against(t, "timeout: 3s", "send: IAM", "expect: IAM, expect: REL, expect: RSC, send: RLC")
	if r.Status != scenario.Passed {
		t.Error(r.Reason)
	}
}

func TestInterruptStillClears(t *testing.T) {
	near, far := pair(t, "")
	defer far.Close()
	ctx, interrupt := context.WithCancel(t.Context())
	var other sync.WaitGroup
	other.Go(func() {
		play(t.Context(), t, far, "expect: IAM, send: ACM, do: released")
	})
	other.Go(func() {
		waitFor(t, far, func() bool { return len(far.trunk.circuits)+len(far.trunk.early) > 0 })
		interrupt()
	})
	r := play(ctx, t, near, "send: IAM, {expect: ANM, ignore: ACM, within: 1h}")
	other.Wait()
	if r.Reason != "interrupted" || r.Ladder[len(r.Ladder)-1].Text != "RLC" {
		t.Errorf("%s: %v", r.Reason, r.Ladder)
	}
}

func TestLostLinkEndsTheWaitAndLeavesTheCICAlone(t *testing.T) {
	near, far := pair(t, "")
	var other sync.WaitGroup
	other.Go(func() {
		waitFor(t, far, func() bool { return len(far.trunk.early) > 0 })
		far.Close()
	})
	r := play(t.Context(), t, near, "send: IAM, {expect: ACM, within: 1h}")
	other.Wait()
	if !strings.Contains(r.Reason, "the link went down") || !strings.Contains(r.Reason, "did not confirm the clearing of CICs [1]") || !near.trunk.cics.taken[1] {
		t.Error(r.Reason)
	}
}

func TestWrongPointCodeIsExplained(t *testing.T) {
	near, far := pair(t, "point_code: 7, timeout: 100ms")
	defer far.Close()
	near.profile.NoReset = false
	if err := near.Connect(t.Context()); err == nil || !strings.Contains(err.Error(), "did not answer RSC on CIC 1") {
		t.Error(err)
	}
}

func TestCICsThatTheDeviceBlockedAreNotUsed(t *testing.T) {
	near, far := pair(t, "")
	defer far.Close()
	play(t.Context(), t, near, "pause: 1ms") // ends the keeping of early messages
	var other sync.WaitGroup
	other.Go(func() {
		play(t.Context(), t, far, "{send: CGB, range_and_status.range: 4}, expect: CGBA, {leg: b, steps: [expect: IAM, do: released]}")
	})
	waitFor(t, near, func() bool { return len(near.trunk.cics.blocked) == 5 })
	r := play(t.Context(), t, near, "send: IAM, do: release")
	other.Wait()
	if r.Status != scenario.Passed || !strings.Contains(r.Ladder[0].Text, "cic=6") {
		t.Errorf("%s %v", r.Reason, r.Ladder)
	}
}

func waitFor(t *testing.T, p *Player, done func() bool) {
	p.do(t.Context(), func() { p.until(t.Context(), &p.changed, time.Now().Add(time.Minute), done) })
}
