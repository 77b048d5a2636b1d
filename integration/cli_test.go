package integration

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/bicc-isn/bicc-isn/internal/testing/testcert"
	"github.com/bicc-isn/bicc-isn/internal/testing/testpeer"
)

const (
	scriptNodeA = `
node: {name: isn-a, point_code: 1}
links: [{name: to-b, transport: tcp, connect: "{{address "link"}}", reconnect: 20ms}]
trunks: [{name: b, links: [to-b], point_code: 2, cics: 1-30, codecs: [AMR, PCMA, PCMU]}]
lines: [{name: echo}]
routes: [{prefix: "1", to: b}]
`
	scriptNodeB = `
node: {name: isn-b, point_code: 2, apm_contexts: [100]}
links: [{name: to-a, transport: tcp, listen: "{{address "link"}}"}]
trunks: [{name: a, links: [to-a], point_code: 1, cics: 1-30, codecs: [PCMA, PCMU, AMR]}]
lines: [{name: echo}, {name: busy, release: 17}, {name: desk, manual: true}, {name: mute, media: none}]
routes: [{prefix: "100", to: echo}, {prefix: "101", to: busy}, {prefix: "102", to: desk}, {prefix: "103", to: mute}]
`
)

// TestCLI runs each script against two nodes of its own. Commands go to isn-a,
// whose file is $A_FILE, unless they name $B. Besides testscript's commands there are:
//
//	exits N ARG...      run bicc-isn, which must exit with status N
//	until REGEXP ARG... run bicc-isn until its standard output matches
//	await REGEXP FILE   wait until a file matches
func TestCLI(t *testing.T) {
	t.Parallel()
	testscript.Run(t, testscript.Params{
		Dir: "testdata/cli",
		Setup: func(env *testscript.Env) error {
			t := env.T().(testing.TB)
			l := newLab(t)
			b, a := l.Start(scriptNodeB), l.Start(scriptNodeA)
			awaitReady(a, b)
			bin := filepath.Join(env.WorkDir, ".bin")
			env.Setenv("PATH", bin+string(os.PathListSeparator)+env.Getenv("PATH"))
			env.Vars = append(env.Vars, "BICC_ISN_ADMIN="+a.Admin, "A_FILE="+a.File, "B=--admin="+b.Admin, "FREE="+l.Address("free"))
			if err := os.Mkdir(bin, 0o700); err != nil {
				return err
			}
			return os.Symlink(binary(t), filepath.Join(bin, "bicc-isn"))
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"exits": scriptExits, "until": scriptUntil, "await": scriptAwait},
	})
}

func scriptExits(ts *testscript.TestScript, _ bool, args []string) {
	got := "exit status 0"
	if err := ts.Exec("bicc-isn", args[1:]...); err != nil {
		got = err.Error()
	}
	if got != "exit status "+args[0] {
		ts.Fatalf("%s", got)
	}
}

func scriptUntil(ts *testscript.TestScript, _ bool, args []string) {
	scriptPoll(ts, args[0], func() string {
		_ = ts.Exec("bicc-isn", args[1:]...) // only its output counts
		return ts.ReadFile("stdout")
	})
}

func scriptAwait(ts *testscript.TestScript, _ bool, args []string) {
	scriptPoll(ts, args[0], func() string {
		text, _ := os.ReadFile(ts.MkAbs(args[1])) // it may not be there yet
		return string(text)
	})
}

func scriptPoll(ts *testscript.TestScript, pattern string, read func() string) {
	want := regexp.MustCompile("(?m)" + pattern)
	for end := time.Now().Add(waitLimit); !want.MatchString(read()); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(end) {
			ts.Fatalf("no match for %s in:\n%s", pattern, read())
		}
	}
}

func TestTracePipesIntoTshark(t *testing.T) {
	t.Parallel()
	tshark := testpeer.Need(t, "tshark")
	l := newLab(t)
	b, a := l.Start(scriptNodeB), l.Start(scriptNodeA)
	awaitReady(a, b)
	pipe := spawn(t, "sh", "-c", `"$0" trace --admin "$1" --number 101 --count 3 --pcap - |
		"$2" -n -r - -T fields -e m3ua.protocol_data_opc -e isup.message_type -e isup.called -e isup.cause_indicator -e _ws.malformed`,
		binary(t), a.Admin, tshark)
	pipe.AwaitLog("Watching")
	a.MustCall("100", "--hold", "0s")
	a.Call("101")
	// IAM, REL and RLC are 1, 12 and 16 (Q.763 table 4); F is the end of pulsing.
	if status := pipe.Wait(); status != 0 || strings.Join(strings.Fields(pipe.Output()), " ") != "1 1 101F 2 12 17 1 16" {
		t.Errorf("status %d, and tshark read:\n%s", status, pipe.Output())
	}
}

func TestCommandsExplainWhatAGuardedNodeWants(t *testing.T) {
	t.Parallel()
	ca := testcert.Authority(t)
	own, client := ca.Issue(t, "node"), ca.Issue(t, "operator")
	tokens := t.TempDir()
	for _, name := range []string{"operator-0123456789", "viewer-0123456789", "wrong"} {
		if err := os.WriteFile(filepath.Join(tokens, name), []byte(name+"\n"), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	l := newLab(t)
	l.Values = map[string]any{"ca": ca, "own": own, "client": client, "tokens": tokens}
	n := l.Start(`
node: {name: guarded, point_code: 1}
admin:
  listen: 127.0.0.1:0
  tls: {cert: "{{.own.Cert}}", key: "{{.own.Key}}", client_ca: "{{.ca.Cert}}"}
  token_file: "{{.tokens}}/operator-0123456789"
  read_only_token: viewer-0123456789
`)
	const tls = " --admin-ca {{.ca.Cert}}"
	for _, c := range []struct {
		line   string
		status int
		words  string
	}{
		{"status", 1, "seems to need TLS"},
		{"status --admin-ca {{.client.Cert}}", 1, "is not trusted"},
		{"status" + tls, 1, "$BICC_ISN_TOKEN"},
		{"events" + tls, 1, "needs a token"},
		{"status --token-file {{.tokens}}/wrong" + tls, 1, "the token is wrong"},
		{"status --token-file {{.tokens}}/none" + tls, 2, "no such file"},
		{"status --admin-cert {{.client.Cert}}" + tls, 2, "--admin-key"},
		{"status --token-file {{.tokens}}/viewer-0123456789" + tls, 0, "Node guarded"},
		{"call 1 --token-file {{.tokens}}/viewer-0123456789" + tls, 1, "read-only"},
		{"line add one --token-file {{.tokens}}/operator-0123456789" + tls, 0, "Added"},
		{"line add two --admin-cert {{.client.Cert}} --admin-key {{.client.Key}}" + tls, 0, "Added"},
		{"config export --token-file {{.tokens}}/viewer-0123456789" + tls, 0, "(hidden)"},
	} {
		if o := n.Try(strings.Fields(l.Expand(c.line))...); o.Status != c.status || !strings.Contains(o.String(), c.words) {
			t.Errorf("%s: %v\nwant status %d and %q", c.line, o, c.status, c.words)
		}
	}
	n.AwaitLog("certificate CN=operator")
	if strings.Contains(n.Log(), "0123456789") {
		t.Error("a token is in the log")
	}
}
