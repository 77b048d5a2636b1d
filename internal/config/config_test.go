package config

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/bicc-isn/bicc-isn/internal/model/provision"
)

func parse(t testing.TB, text string) *Config {
	t.Helper()
	c, err := Parse("a.yaml", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func TestExampleIsValidWithoutWarnings(t *testing.T) {
	c := parse(t, example(t))
	b := c.Trunks[0]
	if len(c.Warnings) > 0 || b.PointCode != 2 || b.CICs.Count() != 1000 || b.Codecs.String() != "AMR-WB,AMR,PCMA" ||
		!c.Trunks[1].Trusted || c.Lines[1].Release != 17 || c.Routes[0].Prefix != "100" {
		t.Errorf("%q\n%s", c.Warnings, c.YAML())
	}
}

func TestSpellingMakesNoDifference(t *testing.T) {
	loose := strings.NewReplacer(
		"sctp", "SCTP", "protocol: bicc", "Protocol: BICC", "delayed-forward", "Delayed Forward", "profile: B", "profile: b",
		"[AMR-WB, AMR, PCMA]", "amr_wb, amr, G.711A", "cics: 1-1000", "cics: [501 - 1000, 1-500]", "point_code: 2", "point-code: 0-0-2",
		`"44"`, "+44", `"100"`, "100", "25s", "25 sec", "[to-b]", "to-b", "true", "Yes", "\n", " \r\n",
	).Replace(example(t))
	if diff := cmp.Diff(string(parse(t, example(t)).JSON()), string(parse(t, "\ufeff"+loose).JSON())); diff != "" {
		t.Error(diff)
	}
}

func TestEveryMistakeIsNamedAtOnce(t *testing.T) {
	_, err := Parse("a.yaml", []byte(`node:
  point_code: 1-2-3-4
  contry_code: 44
admin: {listen: "0.0.0.0:7001"}
links:
  - {name: to-b, transport: tpc, connect: "127.0.0.1:2905"}
trunks:
  - name: b
    links:
      - to-bb
    point_code: two
    codecs: [PCMA, G711]
    trusted: true
lines:
  - {name: echo, ring: 5}
  - {name: echo}
routes:
  - {prefix: 0044, to: eco}
timers: {t7: 0, t77: 1s}
`))
	want := []string{
		`a.yaml:2: node.point_code: "1-2-3-4" is not a point code; write a number`,
		`a.yaml:3: node: unknown key "contry_code" (did you mean "country_code"?)`,
		`a.yaml:4: admin.listen: "0.0.0.0:7001" is open to other hosts; add tls`,
		`a.yaml:6: link "to-b": transport: "tpc" is not one of sctp, sctp-udp, tcp (did you mean "tcp"?)`,
		`a.yaml:10: trunk "b": links: link "to-bb" is not defined (did you mean "to-b"?)`,
		`a.yaml:11: trunk "b": point_code: "two" is not a point code`,
		`a.yaml:12: trunk "b": codecs: codec "G711": say which law`,
		`a.yaml:13: trunk "b": trusted: BICC trunks do not have this key; remove it, or set protocol: sip`,
		`a.yaml:15: line "echo": ring: 5 needs a unit, such as 5s`,
		`a.yaml:16: line "echo": is defined twice`,
		`a.yaml:18: route "0044": to: trunk or line "eco" is not defined (did you mean "echo"?)`,
		`a.yaml:19: timers: unknown key "t77" (did you mean "t7"?)`,
		`a.yaml:19: timers.t7: a timer cannot be 0`,
	}
	if got := strings.Split(fmt.Sprint(err), "\n"); !slices.EqualFunc(got, want, strings.HasPrefix) {
		t.Errorf("got\n%v", err)
	}
}

func TestMistakes(t *testing.T) {
	const link = "links: [{name: l, listen: '127.0.0.1:0'}]\n"
	trunk := func(keys string) string { return link + "trunks: [{name: t, links: l, point_code: 2, " + keys + "}]\n" }
	const sip = "trunks: [{name: a, protocol: sip, peer: '127.0.0.1:5070'"
	const speech = "protocol: isup, speech_local: '127.0.0.1:30000', speech_remote: '127.0.0.1:40000'"
	for text, want := range map[string]string{
		"# nothing":                    "a.yaml: the file is empty",
		"- a":                          "a.yaml:1: needs keys with values",
		"version: 2\nlater: 1":         "a.yaml:1: version: the file has format 2",
		"node: {point_code: 0}":        "0 cannot be used",
		"node: {name: a b}":            "node.name:",
		"node: {country_code: 0044}":   "without zeros in front",
		"node: {apm_contexts: 16384}":  "from 0 to 16383",
		"log: {level: loud}":           "not one of debug",
		"records: {max_file_size: 10}": "give 4KiB to 64GiB",
		"trace: {memory: lots}":        "is not a size",
		"timers: {t1: 200h}":           "give 1ms to 168h",
		"timers: {t1: -1s}":            "must not be negative",

		"admin: {listen: 7001}":                             "is not HOST:PORT",
		"admin: {listen: ':7001', token: abc}":              "open to other hosts",
		"admin: {listen: ':1', tls: {cert: c, key: k}}":     "open to other hosts",
		"admin: {tls: {cert: c}}":                           "admin.tls.key: is missing",
		"admin: {token: a, token_file: f}":                  "keep one",
		"admin: {token: a, read_only_token: a}":             "the same as token",
		"admin: {read_only_clients: bob}":                   "add tls.client_ca",
		"admin: {allowed_hosts: 'lab:7001'}":                "leave out the scheme",
		"lines: [{media: tone}]":                            "name: is missing",
		"lines: [{name: l, release: 128}]":                  "the most is 127",
		"lines: [{name: l, release: 17, manual: yes}]":      "remove release or manual",
		"lines: [{name: l}]\nroutes: [{to: l}, {to: l}]":    `route "": is defined twice`,
		"routes: [{prefix: 1}]":                             "to: is missing",
		"lines: [{name: l}]\nroutes: [{prefix: 1F, to: l}]": "may hold only 0-9",

		"lines: [{name: l}]\nroutes: [{to: l, mode: direct}]":                                   "is a line",
		"lines: [{name: l}]\nroutes: [{to: l, alternatives: [{to: l}]}]":                        `alternatives.to: "l" is listed twice`,
		trunk("protocol: isup") + "routes: [{to: t, mode: mediation}]":                          "is not one; use mode relay",
		link + "trunks: [{name: t, links: l}]":                                                  "give the peer's point code",
		"trunks: [{name: t, point_code: 2}]":                                                    "name at least one link",
		trunk("protocol: h323"):                                                                 "not one of bicc, isup, sip",
		trunk("cics: 9-1"):                                                                      "write 1-9",
		trunk("cics: 0-4294967295"):                                                             "holds 4294967296 CICs",
		trunk("codecs: [PCMA, alaw]"):                                                           "PCMA is listed twice",
		trunk("nb_ptime: 10"):                                                                   "5 or 20",
		trunk("bearer: aal1, framing: nb") + "\nmedia: {mode: none}":                            "set bearer: rtp",
		trunk("bearer: aal1"):                                                                   "add `aal1: {peers:",
		"media: {aal1: {peers: [{iwf_address: 127.0.0.1}]}}":                                    "this node's own bearer control",
		"media: {aal1: {peers: [{iwf_address: 127.0.0.2}, {iwf_address: 127.0.0.2}]}}":          "two have the IWF address",
		"media: {aal1: {peers: [{iwf_address: 47.0005.80ffe1000000f21a2b3c.002048112233.00}]}}": "needs `control`",
		"media: {aal1: {iwf_address: 4700}}":                                                    "40 hex digits",
		"media: {aal1: {vcis: 5-100}}":                                                          "from 32 to 65535",
		"media: {aal1: {cell_rate: 170}}":                                                       "speech needs 171",
		trunk("hop_counter: 32"):                                                                "the most is 31",
		trunk("protocol: isup, cics: 4090-4096"):                                                "12 bits",
		trunk("protocol: isup, codecs: AMR"):                                                    "carries G.711",
		trunk("protocol: isup, setup: fast-forward"):                                            "ISUP trunks do not have this key",
		trunk("protocol: isup, speech_local: '127.0.0.1:30000'"):                                "speech_remote: needs an address",
		trunk(strings.Replace(speech, "127.0.0.1:30000", "127.0.0.1", 1)):                       "write it like 127.0.0.1:30000",
		trunk(strings.Replace(speech, "30000", "65476", 1)):                                     "start at 65474 or below",
		trunk(speech + "}, {name: u, links: l, point_code: 3, " + speech):                       `overlap those of trunk "t"`,
		sip + "}, {name: b, protocol: sip, peer: '127.0.0.1:5070'}]":                            "a request could belong to either",
		sip + ", transport: tcp}, {name: b, protocol: sip, peer: '127.0.0.2', listen: '127.0.0.1:5060', transport: tls, tls_cert: c, tls_key: k}]": "uses this TCP port for tcp",
		"media: {address: localhost}":                                     "write it like 127.0.0.1",
		"lines:\n" + many("- {name: l%d}\n", 1001) + "routes: [{to: l1}]": "has 1001 entries; the most is 1000",
	} {
		_, err := Parse("a.yaml", []byte(text))
		if e, ok := errors.AsType[*Error](err); !ok || len(e.Faults) != 1 || !strings.Contains(e.Error(), want) {
			t.Errorf("%.100s\ngot %v\nwant only %q", text, err, want)
		}
	}
}

func TestAdminAddressesThatAreAllowed(t *testing.T) {
	for _, keys := range []string{
		"listen: '[::1]:0'", "listen: 'localhost:7001'", "listen: ':7001', insecure: true",
		"listen: ':7001', tls: {cert: c, key: k}, token_file: f", "listen: ':7001', tls: {cert: c, key: k, client_ca: a}",
	} {
		parse(t, "admin: {"+keys+"}")
	}
}

func TestWarnings(t *testing.T) {
	c := parse(t, "node: {point_code: 245-16-1}\nadmin: {token: short}\nlinks: [{name: l, listen: '127.0.0.1:0'}]\n"+
		"trunks: [{name: t, links: l, point_code: 1-2-3}]\ntimers:\n  t7: 1s")
	want := []string{
		"a.yaml:2: admin.token: is easy to guess",
		`a.yaml:4: trunk "t": point_code: only one of 1-2-3 and this node's 245-016-001 needs 24 bits`,
		"a.yaml:6: timers.t7: 1s is outside the usual range (20s to 30s)",
	}
	if !slices.EqualFunc(c.Warnings, want, strings.HasPrefix) {
		t.Errorf("got %q", c.Warnings)
	}
}

func TestExportsLoadAgain(t *testing.T) {
	c := parse(t, strings.NewReplacer(
		"transport: sctp", "routing_context: 0\n    heartbeat: 0s", "mode: rtp", "dscp: 0\n  allow: 127.0.0.0/8", "PCMU]", "AMR/4.75+12.2]",
		`"100"`, "0044, strip: 2, alternatives: [{to: b, weight: 2}]", "point_code: 2", "point_code: 001-002-003", "cics: 1-1000", "cics: 0",
	).Replace(example(t)))
	for _, export := range [][]byte{c.YAML(), c.JSON()} {
		again := parse(t, string(export))
		again.Warnings = c.Warnings
		if !reflect.DeepEqual(c, again) {
			t.Errorf("%s\n%s", export, cmp.Diff(string(c.JSON()), string(again.JSON())))
		}
	}
}

func TestSecretsStayHidden(t *testing.T) {
	const secret = "s3cr3t-s3cr3t-s3cr3t"
	c := parse(t, "admin: {token: "+secret+"}")
	shown := fmt.Sprintf("%v %+v %#v %s %s", c, c, c, c.YAML(), c.JSON())
	for _, text := range []string{
		"admin: {token:%s}", "admin:\n  token:%s", "admin:\n  token %s\n  listen: x", "admin: {token: %s", "admin: {token: [%s]}",
		"admin: {token: '%s x'}", "admin: {token: *%s}", "admin: {token: !%s }", "admin: {token: \"%s}", "admin: {tokn: %s}",
		"admin:\n  token: |%s\n", "admin:\n  token: @%s\n", "admin:\n  token: >%s\n", "admin:\n  token: &%s\n", "admin:\n  token: %%%s\n",
	} {
		_, err := Parse("a.yaml", fmt.Appendf(nil, text, secret))
		shown += fmt.Sprintln(err)
	}
	if strings.Contains(shown, "s3cr3t") {
		t.Error(shown)
	}
	first, second := parse(t, string(c.YAML())), parse(t, string(c.YAML()))
	if first.Admin.Token == second.Admin.Token || len(first.Warnings) != 1 || c.Admin.Token.Reveal() != secret {
		t.Errorf("an export's placeholder is a usable token; warnings %q", first.Warnings)
	}
}

func TestLoadFindsFilesBesideTheConfiguration(t *testing.T) {
	dir := t.TempDir()
	load := func(files ...string) (*Config, error) {
		for pair := range slices.Chunk(files, 2) {
			if err := os.WriteFile(filepath.Join(dir, pair[0]), []byte(pair[1]), 0o600); err != nil {
				t.Fatal(err)
			}
		}
		return Load(filepath.Join(dir, "a.yaml"))
	}
	if _, err := load(); err == nil || !strings.Contains(err.Error(), "a.yaml: cannot read the configuration: no such file") {
		t.Errorf("got %v", err)
	}
	c, err := load("a.yaml", "node: {state_dir: ./state}\nadmin: {token_file: token}", "token", "\ufeffabc\r\n")
	if err != nil {
		t.Fatal(err)
	}
	if token, _, _ := c.Admin.Tokens(); token != "abc" || c.Node.StateDir != filepath.Join(dir, "state") {
		t.Errorf("token %q, state in %s", token.Reveal(), c.Node.StateDir)
	}
	_, err = load("a.yaml", "admin:\n  token_file: none\n  tls: {cert: token, key: token, client_ca: token}\nlines: [{name: l, play: token}]\n"+
		"trunks: [{name: s, protocol: sip, peer: '127.0.0.1:5070', transport: tls, tls_cert: none, tls_key: token}]")
	for _, want := range []string{
		`:4: line "l": play: cannot play "` + dir, `:5: trunk "s": tls_cert: open`,
		":2: admin.token_file: open", ":3: admin.tls.cert: it and the key must be PEM", ":3: admin.tls.client_ca: token holds no PEM",
	} {
		if !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestPrepareAndNeedsRestart(t *testing.T) {
	var running Config
	if err := running.Prepare(); err != nil {
		t.Fatal(err)
	}
	loaded := parse(t, "log: {level: debug, format: json}\nmedia: {ports: 30000-30099}\nlimits: {max_calls: 1}\nlines: [{name: l}]")
	if got := NeedsRestart(&running, loaded); !slices.Equal(got, []string{"log.format", "media.ports"}) {
		t.Errorf("got %q", got)
	}
	running.Routes = []provision.Route{{To: "x"}}
	if err := running.Prepare(); err == nil || !strings.HasPrefix(err.Error(), `route "": to: trunk or line "x" is not defined`) {
		t.Errorf("got %v", err)
	}
}

func many(format string, n int) string {
	var text strings.Builder
	for i := range n {
		fmt.Fprintf(&text, format, i)
	}
	return text.String()
}

func TestFaultsAreLimited(t *testing.T) {
	_, err := Parse("a.yaml", []byte("routes:\n"+many("- {prefix: %d, to: nobody}\n", 500)))
	if e, ok := errors.AsType[*Error](err); !ok || len(e.Faults) != provision.MaxProblems || !e.More {
		t.Errorf("got %.200v", err)
	}
}

func FuzzParse(f *testing.F) {
	f.Add(example(f))
	f.Fuzz(func(t *testing.T, text string) {
		c, err := Parse("a.yaml", []byte(text))
		if err != nil || c.Admin.Token+c.Admin.ReadOnlyToken != "" {
			return
		}
		for _, export := range [][]byte{c.YAML(), c.JSON()} {
			if diff := cmp.Diff(string(c.JSON()), string(parse(t, string(export)).JSON())); diff != "" {
				t.Fatal(diff)
			}
		}
	})
}

func BenchmarkParse100000Routes(b *testing.B) {
	text := "lines: [{name: echo}]\nroutes:\n" + many("  - {prefix: \"44%06d\", to: echo}\n", 100_000)
	b.ReportAllocs()
	for b.Loop() {
		parse(b, text)
	}
}

func TestLargeFileOfAnotherKindIsRefusedByItsHead(t *testing.T) {
	const tail = "\x00" // would be the fault, if it were read
	for line, want := range map[string]string{
		"- a\n":                   "a.yaml:1: needs keys with values",
		"1001,trunk,b\n":          "a.yaml:1: needs keys with values",
		"12:00:00.000 info: up\n": "a.yaml:1: unknown key",
	} {
		if _, err := Parse("a.yaml", []byte(strings.Repeat(line, 1<<19)+tail)); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q: got %.100v, want %q", line, err, want)
		}
	}
	if c := parse(t, "x-notes:\n"+strings.Repeat("- "+strings.Repeat("a", 1000)+"\n", 1100)+"node: {name: late}"); c.Node.Name != "late" {
		t.Errorf("the node is named %q", c.Node.Name)
	}
}
