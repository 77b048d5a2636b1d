package scenario

import (
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/google/go-cmp/cmp"
)

func testProfile(t testing.TB) *Profile {
	t.Helper()
	p, err := ParseProfile("p.yaml", []byte("version: 1\nlink: {transport: tcp, connect: '127.0.0.1:1'}"))
	if err == nil {
		err = p.Prepare()
	}
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func compile(p *Profile, text string) (cases []*Case, err error) {
	all, err := Parse("s.yaml", []byte(text))
	for i := 0; err == nil && i < len(all); i++ {
		var c *Case
		c, err = all[i].Compile(p, nil)
		cases = append(cases, c)
	}
	return cases, err
}

// outline returns the steps as text, a line each.
func outline(steps []*Step) (lines []string) {
	for _, s := range steps {
		line := s.String()
		if s.Fields != nil && len(s.Fields.Fields) > 0 {
			line += " " + s.Fields.Inline()
		}
		lines = append(lines, line)
		for _, branch := range s.Branches {
			lines = append(lines, "  "+strings.Join(outline(branch), "; "))
		}
	}
	return lines
}

func TestWrongScenarioIsRefusedWithLineAndRemedy(t *testing.T) {
	const head = "version: 1\nsteps:\n  - send: RSC\n"
	for text, want := range map[string]string{
		"":                                    `s.yaml: the file is empty; begin it with "version: 1"`,
		"version:\nsteps: []":                 `s.yaml:1: the format's version is missing; begin the file with "version: 1"`,
		"version: 2\nsteps: []":               `s.yaml:1: version: the file has format "2", and this release reads format 1`,
		"version: 1":                          `s.yaml:1: there are no steps`,
		"version: 1\nstep: []":                `s.yaml:2: unknown key "step" (did you mean "steps"?)`,
		"version: 1\ncases: [{steps: [a]}]":   `s.yaml:2: the case needs a name`,
		head + "  - sned: IAM":                `s.yaml:4: a step needs one of the keys`,
		head + "  - send: IAM\n    expect: X": `s.yaml:5: a step does one thing, and this has send and expect; put "- " before the second`,
		head + "  - send: IMA":                `s.yaml:4: send: unknown value "IMA"`,
		head + "  - send:":                    `s.yaml:4: send: a message needs a type`,
		head + "  - send: ACM|ANM":            `s.yaml:4: send: takes one type`,
		head + "  - send: IAM\n    bat:\n      acton: 2":                `s.yaml:6: send IAM: bat: unknown field "acton" (did you mean "action"?)`,
		head + "  - {send: REL, cause: 300}":                            `s.yaml:4: send REL: cause_indicators.value: "300" is not a whole number`,
		head + "  - {send: RSC, cause: 16}":                             `s.yaml:4: send RSC: RSC`,
		head + "  - {send: REL, optional: true}":                        `s.yaml:4: "optional" does not go with send`,
		head + "  - {send: REL, frame: 3}":                              `s.yaml:4: frame: has no meaning in a step`,
		head + "  - {send: REL, segments: 2}":                           `s.yaml:4: send REL: segments: the message has no whole application data`,
		head + "  - {expect: REL, witin: 1s}":                           `(did you mean "within"?)`,
		head + "  - {expect: REL, within: 5}":                           `s.yaml:4: within: `,
		head + "  - {expect: REL, after: 2s, within: 1s}":               `s.yaml:4: after: must be shorter than within`,
		head + "  - {expect: REL, within: 100h}":                        `s.yaml:4: a time is from 0 to 24h`,
		head + "  - {expect: APM, bat.action: 3|connectet}":             `(did you mean "connected"?)`,
		head + "  - {expect: APM, bat.codecs.includes: PCMX}":           `s.yaml:4: expect APM: bat.codecs`,
		head + "  - {expect: APM, save: {x: bat.codek}}":                `s.yaml:4: save: bat: unknown field "codek"`,
		head + "  - {expect: APM, save: {codec: bat.codec}}":            `s.yaml:4: save: $codec has a value already`,
		head + "  - {send: IAM, called: $number}":                       `s.yaml:4: $number has no value; give it under variables or with --set`,
		head + "  - {send: IAM, if: yes}":                               `s.yaml:4: if: needs a comparison`,
		head + "  - {send: IAM, cic: x}":                                `s.yaml:4: cic: is a CIC up to`,
		head + "  - {send: IAM, leg: a, cic: 7}":                        `s.yaml:4: cic: leg "a" has its CIC already`,
		head + "  - {send: GRS, cic: +40}":                              `takes 41 consecutive CICs, and the trunk has only 1-31`,
		head + "  - hex: 123":                                           `s.yaml:4: hex: needs octets`,
		head + "  - silence:":                                           `s.yaml:4: silence: needs a time`,
		head + "  - media: through":                                     `s.yaml:4: "media: through" and "to: LEG" go together`,
		head + "  - do: cal":                                            `s.yaml:4: do: "cal" is not defined (did you mean "call"?)`,
		head + "  - {do: call, caled: 1}":                               `s.yaml:4: send IAM: unknown field "caled"`,
		head + "  - one_of: [send: REL]":                                `s.yaml:4: one_of: each entry begins with expect or silence`,
		head + "  - do: x\ndefine: {x: [do: x]}":                        `does a fragment use itself?`,
		head + "  - {repeat: 9000, steps: [{repeat: 9000, send: RSC}]}": `s.yaml:4: the case has more than 10000 steps`,
	} {
		_, err := compile(testProfile(t), text)
		if _, ok := errors.AsType[*Error](err); !ok || !strings.Contains(err.Error(), want) {
			t.Errorf("%s\n got: %v\nwant: %s", text, err, want)
		}
	}
}

func TestGrowthIsBounded(t *testing.T) {
	fragments, values := "define:\n  f0: [send: RSC]\n", "define:\n  f0: [hex: $v]\n"
	for i := 1; i <= 20; i++ {
		fragments += fmt.Sprintf("  f%d: [do: f%d, do: f%[2]d, do: f%[2]d]\n", i, i-1)
		values += fmt.Sprintf("  f%d: [{do: f%d, with: {v: $v$v$v$v$v$v$v$v}}]\n", i, i-1)
	}
	for define, want := range map[string]string{fragments: "more than 10000 steps", values: "a value has at most"} {
		if _, err := compile(testProfile(t), "version: 1\nvariables: {v: 00}\nsteps: [do: f20]\n"+define); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	const clean = "version: 1\nsteps:\n  - send: IAM\n    called: 0044\n    bat: {codecs: [PCMA]}\n  - expect: ACM|ANM\n    within: 2s\n"
	wide := []byte{0xff, 0xfe}
	for _, unit := range utf16.Encode([]rune(clean)) {
		wide = append(wide, byte(unit), byte(unit>>8))
	}
	want := []string{"send IAM {called: 0044, bat: {codecs: [PCMA]}}", "expect ACM|ANM"}
	for name, text := range map[string]string{
		"clean": clean, "BOM": "\ufeff" + clean, "CRLF": strings.ReplaceAll(clean, "\n", " \r\n"), "UTF-16": string(wide),
		"case": strings.NewReplacer("send: IAM", "Send: iam", "called", "CALLED", "ACM|ANM", "acm | Anm", "2s", "2 S").Replace(clean),
		"JSON": `{"version": 1, "steps": [{"send": "IAM", "called": "0044", "bat": {"codecs": ["PCMA"]}}, {"expect": "ACM|ANM"}]}`,
	} {
		cases, err := compile(testProfile(t), text)
		if err != nil {
			t.Errorf("%s: %v", name, err)
		} else if diff := cmp.Diff(want, outline(cases[0].Steps)); diff != "" {
			t.Errorf("%s: %s", name, diff)
		}
	}
}

func TestLegsGetTheirCICs(t *testing.T) {
	cases, err := compile(testProfile(t), `
version: 1
cics: 4
steps:
  - silence: 1s
  - send: GRS
  - {send: RSC, leg: other}
  - {send: RSC, cic: +5}
  - {expect: IAM, leg: in}`)
	if err != nil {
		t.Fatal(err)
	}
	want := map[string]Leg{"a": {}, "+5": {CIC: 5}, "other": {CIC: 6}, "in": {Incoming: true}}
	if c := cases[0]; !cmp.Equal(want, c.Legs) || c.Span != 7 || !c.Alone {
		t.Errorf("legs %v, span %d, alone %v", c.Legs, c.Span, c.Alone)
	}
}

// The files of testdata/v1 never change: every later release must read them as the first did.
func TestVersion1StillOpens(t *testing.T) {
	p, err := LoadProfile("testdata/v1/profile.yaml")
	if err != nil {
		t.Fatal(err)
	}
	if err := p.Prepare(); err != nil {
		t.Fatal(err)
	}
	all, err := Load("testdata/v1/scenario.yaml")
	if err != nil {
		t.Fatal(err)
	}
	var names []string
	for _, s := range all {
		names = append(names, s.Name)
		if _, err := s.Compile(p, nil); err != nil || p.Excludes(s) != "" {
			t.Errorf("%s: %v %s", s.Name, err, p.Excludes(s))
		}
	}
	if diff := cmp.Diff([]string{"by-hand", "fragments-fast-forward", "fragments-delayed-backward", "transit", "groups"}, names); diff != "" {
		t.Error(diff)
	}
}

func TestWrongProfileIsRefusedWithLine(t *testing.T) {
	const head = "version: 1\nlink: {connect: '127.0.0.1:1'}\n"
	for text, want := range map[string]string{
		"version: 1":                      `p.yaml:1: link.connect: is missing`,
		head + "supports: [signal]":       `p.yaml:3: supports: "signal" is unknown (did you mean "signals"?)`,
		head + "numbers: {answer: 12 34}": `p.yaml:3: numbers.answer: "12 34" may hold only digits`,
		head + "numbers: {anser: 1}":      `(did you mean "answer"?)`,
		head + "timers: {t99: 1s}":        `p.yaml:3: timers: unknown key "t99"`,
		head + "point_code: 2":            `p.yaml:3: point_code: the player and the device both have 2`,
		head + "trunk: {protocol: sip}":   `p.yaml:3: trunk.protocol: is bicc or isup; SIP goes under the key sip`,
	} {
		p, err := ParseProfile("p.yaml", []byte(text))
		if err == nil {
			err = p.Prepare()
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s\n got: %v\nwant: %s", text, err, want)
		}
	}
}

func FuzzScenario(f *testing.F) {
	for _, name := range []string{"testdata/v1/scenario.yaml", "testdata/v1/profile.yaml", "../../../configs/scenarios/basic-call.yaml"} {
		data, err := os.ReadFile(name)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(string(data))
	}
	p := testProfile(f)
	p.Numbers = Numbers{Answer: "1", Echo: "2", Loop: "3", Busy: "4"}
	f.Fuzz(func(t *testing.T, text string) {
		if _, err := compile(p, text); err != nil && !errors.As(err, new(*Error)) {
			t.Errorf("a fault without a place: %v", err)
		}
		if p, err := ParseProfile("p.yaml", []byte(text)); err == nil && p.Prepare() == nil && len(p.Trunk.CICs) == 0 {
			t.Error("a profile without CICs")
		}
	})
}

func TestWrongSIPStepIsRefused(t *testing.T) {
	p := testProfile(t)
	p.SIP = &SIPEnd{Profile: "B"}
	for steps, want := range map[string]string{
		"send: INVTE":                                    `did you mean "INVITE"`,
		"expect: 486":                                    "needs a leg that has begun with a request",
		"send: INVITE, {leg: sip, send: REL}":            "this is a SIP leg",
		"send: IAM, {leg: a, send: BYE}":                 "this leg has a CIC",
		"send: INVITE, send: 4xx":                        "takes one type",
		"{send: INVITE, caled: 1}":                       `did you mean "called"`,
		"{send: INVITE, sdp.codecs: PCMX}":               "sdp.codecs",
		"{send: INVITE, isup: {type: IAM, calld: 1}}":    "isup:",
		"{expect: INVITE, isup.cause: lazy}":             "lazy",
		"{expect: INVITE, uri: {matches: '('}}":          "matches:",
		"{expect: IAM, hop_counter: {at_most: several}}": "not a whole number",
		"{send: INVITE, cic: 3}":                         "does not go with a SIP leg",
	} {
		if _, err := compile(p, "version: 1\nsteps: ["+steps+"]"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v, want %s", steps, err, want)
		}
	}
}

// In version 1 a number was always the code of an ISUP type, and a leg could be called sip.
func TestANumberOnACICIsNoStatus(t *testing.T) {
	p := testProfile(t)
	p.SIP = &SIPEnd{Profile: "B"}
	c, err := compile(p, "version: 1\nsteps: [{leg: sip, send: IAM}, send: 200, {leg: sip, expect: 180}]")
	if err != nil || c[0].Steps[1].Value != "0xc8" || c[0].Steps[2].Value != "0xb4" || c[0].Legs["sip"].SIP {
		t.Errorf("%+v, %v", c, err)
	}
}
