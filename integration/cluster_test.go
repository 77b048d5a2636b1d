package integration

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"testing"

	"github.com/bicc-isn/bicc-isn/internal/testing/testguest"
	"github.com/bicc-isn/bicc-isn/internal/testing/testpeer"
)

const clusterVariable = "BICC_CLUSTER"

func TestTheClusterExampleIsValid(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"isn-1", "isn-2", "switch"} {
		if o := run(t, "check", "-c", "../configs/cluster/"+name+".yaml"); o.Status != 0 {
			t.Errorf("%s: %v", name, o)
		}
	}
}

// clusterGuest has the example's files, and the modules that its Kamailio loads.
func clusterGuest(t *testing.T) testguest.Options {
	if testguest.Inside() {
		return testguest.Options{}
	}
	folder := must(filepath.Abs("../configs/cluster"))
	files := must(filepath.Glob(folder + "/*"))
	for _, module := range regexp.MustCompile(`loadmodule "(.*)"`).FindAllSubmatch(must(os.ReadFile(folder+"/kamailio.cfg")), -1) {
		files = append(files, must(filepath.Glob("/usr/lib/*/kamailio/modules/"+string(module[1])))...)
	}
	return testguest.Options{
		Programs: []string{binary(t), "osmo-stp", "kamailio", "sipp"}, Files: files,
		Env: []string{"BICC_ISN=" + binary(t), clusterVariable + "=" + folder},
	}
}

func quickStatus(n *node) (s nodeStatus) {
	if err := n.Post("GetStatus", struct{}{}, &s); err != nil {
		n.t.Fatal(err)
	}
	return s
}

func awaitCluster(n *node, trunk string) {
	n.t.Helper()
	n.Await(func() error {
		if s := quickStatus(n).Trunk(trunk); !s.Usable || s.CICsIdle < 1000 {
			return fmt.Errorf("%+v", s)
		}
		return nil
	})
}

// The example's files run unchanged, since the guest's ports are the test's alone.
func TestCallsGoOnWhenANodeOfTheClusterDies(t *testing.T) {
	t.Parallel()
	if !testguest.Enter(t, clusterGuest(t)) {
		return
	}
	folder := os.Getenv(clusterVariable)
	file := func(name string) string { return filepath.Join(folder, name) }
	stp := spawn(t, testpeer.Need(t, "osmo-stp"), "-c", file("osmo-stp.cfg"))
	stp.Await(func() error {
		if !regexp.MustCompile(`\s2905\s`).Match(must(os.ReadFile("/proc/net/sctp/eps"))) {
			return errors.New("osmo-stp does not listen")
		}
		return nil
	})
	start := func(name string) *node {
		n := &node{process: spawn(t, binary(t), "run", "-c", file(name+".yaml"), "--json")}
		n.Await(func() error { return json.Unmarshal([]byte(n.Output()), n) })
		return n
	}
	exchange, one, two := start("switch"), start("isn-1"), start("isn-2")
	awaitCluster(exchange, "isn-1")
	awaitCluster(exchange, "isn-2")
	awaitCluster(one, "switch")
	awaitCluster(two, "switch")
	l := newLab(t)
	l.addresses["proxy"] = "127.0.0.1:5060"
	l.awaitBound(spawn(t, testpeer.Need(t, "kamailio"), "-f", file("kamailio.cfg"), "-w", folder, "-Y", t.TempDir(), "-DD", "-E"), "proxy")

	const calls = 6
	// The emulated guest may be so slow that Kamailio takes a node for dead, so SIP calls are repeated until some pass.
	fromSIP := func(nodes ...*node) {
		t.Helper()
		before := make([]int, len(nodes))
		for i, n := range nodes {
			before[i] = quickStatus(n).CallsAnswered
		}
		eventually(t, func() error {
			sipp := l.sipp("caller", l.Address("proxy"), "-sf", file("caller.xml"), "-s", "1000", "-r", "5", "-m", strconv.Itoa(calls))
			if sipp.Wait() != 0 {
				return errors.New("a call from SIP failed")
			}
			for i, n := range nodes {
				if quickStatus(n).CallsAnswered == before[i] {
					return fmt.Errorf("the node at %s got no call", n.Admin)
				}
			}
			return nil
		})
	}
	fromSIP(one, two)

	one.Kill()
	fromSIP(two)
	// osmo-stp says DUNA, and then answers the switch's audit as if the node were back.
	exchange.Await(func() error {
		if s := quickStatus(exchange).Trunk("isn-1"); !s.Reachable || s.Usable {
			return fmt.Errorf("%+v", s)
		}
		return nil
	})
	if got := exchange.Load("2000", "--rate", "10", "--calls", strconv.Itoa(calls)); got.Answered != calls {
		t.Errorf("from the switch, with one node dead: %+v", got)
	}

	one = start("isn-1")
	awaitCluster(exchange, "isn-1")
	awaitCluster(one, "switch")
	fromSIP(one, two)
}
