package integration

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"text/template"
)

// lab is the nodes of one test. Their files are templates of text/template, in
// which {{address "name"}} is a free loopback address, the same for each name,
// and {{.key}} is one of Values. A file without an admin key gets a free admin port.
type lab struct {
	t         testing.TB
	Values    map[string]any
	addresses map[string]string
}

func newLab(t testing.TB) *lab {
	return &lab{t: t, Values: map[string]any{}, addresses: map[string]string{}}
}

// Address returns what {{address name}} stands for.
func (l *lab) Address(name string) string {
	if l.addresses[name] == "" {
		l.addresses[name] = freeAddress(l.t)
	}
	return l.addresses[name]
}

// Expand fills a template in.
func (l *lab) Expand(text string) string {
	l.t.Helper()
	var out strings.Builder
	parsed, err := template.New("").Funcs(template.FuncMap{"address": l.Address}).Parse(text)
	if err == nil {
		err = parsed.Execute(&out, l.Values)
	}
	if err != nil {
		l.t.Fatal(err)
	}
	return out.String()
}

// node is "bicc-isn run".
type node struct {
	*process
	lab *lab
	// File lies in a folder of its own, from which state_dir counts.
	File string
	// Admin and Listening are the node's addresses, the second by link.
	Admin     string            `json:"admin"`
	Listening map[string]string `json:"listening"`
}

// Start runs a node, and returns when its ports are open.
func (l *lab) Start(config string) *node {
	l.t.Helper()
	n := &node{lab: l, File: filepath.Join(l.t.TempDir(), "node.yaml")}
	n.Rewrite(config)
	n.Restart()
	return n
}

// Rewrite replaces the node's file.
func (n *node) Rewrite(config string) {
	n.lab.t.Helper()
	text := n.lab.Expand(config)
	if !strings.Contains("\n"+text, "\nadmin:") {
		text += "\nadmin: {listen: '127.0.0.1:0'}\n"
	}
	if err := os.WriteFile(n.File, []byte(text), 0o600); err != nil {
		n.lab.t.Fatal(err)
	}
}

// Restart runs the node again after it has exited or been killed.
func (n *node) Restart() {
	t := n.lab.t
	t.Helper()
	n.process = spawn(t, binary(t), "run", "-c", n.File, "--json")
	n.Await(func() error { return json.Unmarshal([]byte(n.Output()), n) })
}

// Try runs a client command against the node, whatever its exit status.
func (n *node) Try(args ...string) outcome {
	n.t.Helper()
	return run(n.t, append(args[:len(args):len(args)], "--admin", n.Admin)...)
}

// Do runs a client command that must succeed.
func (n *node) Do(args ...string) outcome {
	n.t.Helper()
	o := n.Try(args...)
	if o.Status != 0 {
		n.t.Fatalf("bicc-isn %s: %v", strings.Join(args, " "), o)
	}
	return o
}

// Post calls a method of the admin API as curl would, which costs less than a command.
func (n *node) Post(method string, request, response any) error {
	body, err := json.Marshal(request)
	if err != nil {
		return err
	}
	client := http.Client{Timeout: waitLimit}
	reply, err := client.Post("http://"+n.Admin+"/bicc.v1.AdminService/"+method, "application/json", bytes.NewReader(body))
	if err != nil {
		return err
	}
	defer reply.Body.Close()
	body, err = io.ReadAll(reply.Body)
	if err != nil || reply.StatusCode != http.StatusOK {
		return fmt.Errorf("%s: %s %s (%w)", method, reply.Status, body, err)
	}
	return json.Unmarshal(body, response)
}

// nodeStatus is the JSON of "status".
type nodeStatus struct {
	CallsActive   int  `json:"calls_active"`
	CICsBusy      int  `json:"cics_busy"`
	PortsInUse    int  `json:"ports_in_use"`
	CallsAnswered int  `json:"calls_answered"`
	CallsShed     int  `json:"calls_shed"`
	Draining      bool `json:"draining"`
	Links         []struct{ Name, State, Reason string }
	Trunks        []trunkStatus
}

type trunkStatus struct {
	Name, Reason      string
	Reachable, Usable bool
	CICsIdle          int `json:"cics_idle"`
	CICsResetting     int `json:"cics_resetting"`
	BlockedLocally    int `json:"cics_blocked_locally"`
	BlockedRemotely   int `json:"cics_blocked_remotely"`
}

// Trunk returns the named trunk, or the zero value.
func (s nodeStatus) Trunk(name string) trunkStatus {
	for _, t := range s.Trunks {
		if t.Name == name {
			return t
		}
	}
	return trunkStatus{}
}

// Status runs "status".
func (n *node) Status() nodeStatus {
	n.t.Helper()
	return decodeJSON[nodeStatus](n.t, n.Do("status", "--json"))
}

// AwaitStatus waits for a status that ok accepts.
func (n *node) AwaitStatus(what string, ok func(nodeStatus) bool) {
	n.t.Helper()
	n.Await(func() error {
		if s := n.Status(); !ok(s) {
			return fmt.Errorf("waiting for %s: %+v", what, s)
		}
		return nil
	})
}

// awaitReady waits until every trunk of the nodes is usable, with its resets over.
func awaitReady(nodes ...*node) {
	for _, n := range nodes {
		n.t.Helper()
		n.AwaitStatus("usable trunks", func(s nodeStatus) bool {
			for _, t := range s.Trunks {
				if !t.Usable || t.CICsResetting > 0 {
					return false
				}
			}
			return true
		})
	}
}

// awaitIdle waits until the nodes hold no call, CIC or port.
func awaitIdle(nodes ...*node) {
	for _, n := range nodes {
		n.t.Helper()
		n.AwaitStatus("nothing held", func(s nodeStatus) bool { return s.CallsActive+s.CICsBusy+s.PortsInUse == 0 })
	}
}

// callResult is the JSON of "call" and "demo".
type callResult struct {
	// Status is the command's exit status.
	Status               int `json:"-"`
	ID                   uint64
	Answered             bool
	Cause                int
	State, Codec, Reason string
	From, To             struct {
		Name, Setup, Framing string
		CIC                  int
	}
	Media struct {
		PacketsSent     int `json:"packets_sent"`
		PacketsReceived int `json:"packets_received"`
		Pattern         string
	}
}

// Call runs "call", whether or not it is answered. Without flags it hangs up at the answer.
func (n *node) Call(number string, flags ...string) callResult {
	n.t.Helper()
	o := n.Try(append([]string{"call", number, "--json", "--hold", "0s"}, flags...)...)
	result := decodeJSON[callResult](n.t, o)
	result.Status = o.Status
	return result
}

// MustCall is Call for one that must be answered.
func (n *node) MustCall(number string, flags ...string) callResult {
	n.t.Helper()
	result := n.Call(number, flags...)
	if !result.Answered || result.Status != 0 {
		n.t.Fatalf("the call to %s failed: %+v", number, result)
	}
	return result
}

// Hold places calls that stay up until something releases them, and returns their ids.
func (n *node) Hold(number string, count int) (ids []uint64) {
	n.t.Helper()
	for range count {
		var response struct{ Call callResult }
		err := n.Post("PlaceCall", map[string]string{"called": number, "media": "none", "wait": "WAIT_ANSWER"}, &response)
		if err != nil || !response.Call.Answered {
			n.t.Fatalf("call %d to %s: %+v, %v", len(ids)+1, number, response.Call, err)
		}
		ids = append(ids, response.Call.ID)
	}
	return ids
}

// Release releases calls.
func (n *node) Release(ids ...uint64) {
	n.t.Helper()
	for _, id := range ids {
		n.Do("calls", "release", fmt.Sprint(id))
	}
}
