package testguest

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/testing/testpeer"
)

// STPAddress is where osmo-stp listens. The guest is the test's alone, so ports can be fixed.
const STPAddress = "127.0.0.1:2905"

// ASPAddress is where osmo-stp expects the node with a point code to connect from.
func ASPAddress(pointCode uint32) string { return fmt.Sprintf("127.0.0.1:%d", aspPort(pointCode)) }

func aspPort(pointCode uint32) uint32 { return 3000 + pointCode }

var stpListening = regexp.MustCompile(`\s2905\s`)

// StartSTP runs osmo-stp in the guest, with one application server for each
// point code, whose routing context is the same number. kill ends it with SIGKILL.
func StartSTP(t *testing.T, pointCodes ...uint32) (kill func()) {
	t.Helper()
	if !Inside() {
		t.Fatal("osmo-stp is for the guest only")
	}
	config := filepath.Join(t.TempDir(), "osmo-stp.cfg")
	if err := os.WriteFile(config, []byte(stpConfig(pointCodes)), 0o600); err != nil {
		t.Fatal(err)
	}
	var log bytes.Buffer
	stp := exec.Command(testpeer.Need(t, "osmo-stp"), "-c", config)
	stp.Stdout, stp.Stderr = &log, &log
	if err := stp.Start(); err != nil {
		t.Fatal(err)
	}
	kill = sync.OnceFunc(func() {
		_ = stp.Process.Kill()
		_ = stp.Wait()
	})
	t.Cleanup(func() {
		kill()
		if t.Failed() {
			t.Log("osmo-stp:\n" + log.String())
		}
	})
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(20 * time.Millisecond) {
		if endpoints, _ := os.ReadFile("/proc/net/sctp/eps"); stpListening.Match(endpoints) {
			return kill
		}
	}
	t.Fatal("osmo-stp does not listen")
	return nil
}

func stpConfig(pointCodes []uint32) string {
	var servers, routes strings.Builder
	for _, pc := range pointCodes {
		dotted := fmt.Sprintf("%d.%d.%d", pc>>11, pc>>3&0xff, pc&7)
		fmt.Fprintf(&servers, ` asp asp%[1]d %[2]d 2905 m3ua
  remote-ip 127.0.0.1
 as as%[1]d m3ua
  asp asp%[1]d
  routing-key %[1]d %[3]s
`, pc, aspPort(pc), dotted)
		fmt.Fprintf(&routes, "  update route %s 7.255.7 linkset as%d\n", dotted, pc)
	}
	return `log stderr
 logging filter all 1
 logging color 0
 logging level set-all info
line vty
 bind 127.0.0.1
cs7 instance 0
` + servers.String() + " route-table system\n" + routes.String() + ` listen m3ua 2905
  local-ip 127.0.0.1
`
}
