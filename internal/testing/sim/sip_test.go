package sim

import (
	"fmt"
	"runtime/debug"
	"strings"
	"testing"
	"time"
)

// Any two protocols connect through a transit node, in both directions.
func TestEveryPairOfProtocols(t *testing.T) {
	kinds := []string{"{}", "{protocol: isup}", "{protocol: sip, profile: A}", "{protocol: sip, profile: B}", "{protocol: sip, profile: C}"}
	for _, first := range kinds {
		for _, second := range kinds {
			got, err := RunScript(fmt.Sprintf(`node a
node t
node b
join a t %s
join t b %s
line b echo {ring: 1s}
line b busy {release: 17}
route a {to: t}
route t {to: b}
route b {prefix: 1, to: echo}
route b {prefix: 2, to: busy}
up
call a 1001
wait 2s
media
signal a {type: 7, duration: 100ms}
wait 1s
release b
wait 1s
show t
call a 2001`, first, second))
			for _, want := range []string{"a: answered with PCMA", "t: 0 terminations", "a: cause 17"} {
				if err != nil || !strings.Contains(got, want) {
					t.Fatalf("%s to %s: want %q, got %v in\n%s", first, second, want, err, got)
				}
			}
			if !strings.Contains(got, "t: plays DTMF 7") && !strings.Contains(got, "t -> b  #1 APM  start-signal-no-notify signal=dtmf-7") &&
				!strings.Contains(first, "isup") {
				t.Errorf("%s to %s: the digit did not pass:\n%s", first, second, got)
			}
		}
	}
}

// Two peers send well-formed SIP in any order, on calls to each other and to a
// BICC node. Every request must get a final response, and nothing may stay.
func TestPeersThatFollowNoRules(t *testing.T) {
	for seed := *firstSeed; seed < *firstSeed+*seeds/10; seed++ {
		p := &player{Net: NewNet(seed)}
		p.recording = true
		script := unrulyScript(p.Net)
		func() {
			defer func() {
				if r := recover(); r != nil {
					p.violate("panic: %v\n%s", r, debug.Stack())
				}
			}()
			for _, text := range script {
				if err := p.command(text); err != nil && !strings.Contains(err.Error(), "has had no such") {
					t.Fatalf("%s: %v", text, err)
				}
			}
			_ = p.finish() // its violations are read below
		}()
		p.Run(2 * time.Minute)
		for _, l := range p.links {
			if l.agent != nil && len(l.agent.unanswered) > 0 {
				p.violate("%s got no final response to %v", l.agent.name, l.agent.unanswered)
			}
		}
		if len(p.violations) > 0 {
			t.Fatalf("%s\n%s\nseed %d:\n%s", strings.Join(script, "\n"), p.takeLadder(epoch), seed, strings.Join(p.violations, "\n"))
		}
	}
}

func unrulyScript(n *Net) []string {
	one := func(choices ...string) string { return pick(n, choices) }
	trunk := func() string {
		return fmt.Sprintf("{protocol: sip, profile: %s, overlap: %v, late_offer: %v, early_media: true, preconditions: %s}",
			one("B", "C"), n.chance(3), n.chance(4), one("off", "off", "e2e"))
	}
	content := func() string {
		return "{" + one("", "sdp: [PCMA], ", "sdp: [PCMA], ", "sdp: [PCMU, AMR, dtmf], ", "sdp: [AMR], port: 4002, ", one("sdp: [t38], ", "sdp: [G723], ", "sdp: [PCMA], port: 0, ")) +
			one("", "", "", "lines: [a=sendonly], ", `lines: ["a=des:qos mandatory local sendrecv"], `, "host: 0.0.0.0, ") +
			one("", "", "", "", "", "isup: {type: "+one("IAM", "ACM", "CPG", "ANM", "REL", "SUS")+"}, ") +
			one(`headers: ["Supported: 100rel", "Allow: UPDATE"], `, `headers: ["Allow: UPDATE"], `, "")
	}
	mode := one("relay", "direct")
	script := []string{
		"node a", "node b", "trunk a p " + trunk(), "trunk a q " + trunk(), "join a b {setup: " + string(pick(n, someSetups)) + "}",
		"line b echo {ring: " + one("0s", "1s") + "}", "route b {prefix: 1, to: echo}", "route b {prefix: 2, to: a}",
		"route a {prefix: 1, to: b, mode: " + mode + "}", "route a {prefix: 2, to: q, mode: " + mode + "}", "up",
		"sip p a INVITE " + one("1", "2") + " " + content() + "}", one("call b 2", "wait 0s"),
	}
	for range 40 {
		peer := one("sip p a ", "sip q a ")
		script = append(script, one(
			"sip p a "+one("ACK", "PRACK")+" "+content()+"}",
			"sip q a "+one("180", "183", "200")+" "+content()+one("", "rseq: 1, ", "rseq: 2, ")+one("", "", "tag: x, ")+"}",
			peer+"200 "+one("INVITE", "INVITE", "UPDATE", "PRACK", "INFO")+" "+content()+"}",
			peer+one("INVITE", "UPDATE", "ACK", "ACK", "INFO")+" "+content()+"}",
			one(peer+one("484", "488", "491")+" "+one("INVITE", "UPDATE"), "sip p a INVITE "+one("10", "20", "200")+" "+content()+"overlap: true}",
				"wait 300ms", "wait 5s", "codec b {codec: AMR}", "codec b {negotiate: true, codecs: [AMR, PCMU]}", "codec a {codec: PCMU}",
				one(peer+"BYE", "sip p a CANCEL", "release a", "wait 40s", "call b 2")),
		))
	}
	return script
}
