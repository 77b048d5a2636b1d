// Package testguest runs a test inside a QEMU guest, as root on a kernel that
// has SCTP and no network but loopback.
package testguest

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/testing/testpeer"
)

const (
	insideVariable = "BICC_IN_GUEST"
	timeLimit      = 5 * time.Minute
)

// Options say what a test needs in the guest, beside busybox's commands.
type Options struct {
	// Programs are names or paths. They keep their paths, and bring their libraries.
	Programs []string
	// Files are absolute paths, which they keep. A shared object brings its libraries.
	Files []string
	// Env holds NAME=VALUE entries for the test's environment.
	Env []string
}

// Inside reports whether this process runs in a guest.
func Inside() bool { return os.Getenv(insideVariable) != "" }

// Enter returns true in the guest. Outside, it boots a guest that runs the
// calling top-level test, takes the result over, and returns false:
//
//	if !testguest.Enter(t, testguest.Options{Programs: []string{"osmo-stp"}}) {
//		return
//	}
func Enter(t *testing.T, options Options) bool {
	t.Helper()
	if Inside() {
		return true
	}
	if testing.Short() || runtime.GOOS != "linux" || runtime.GOARCH != "amd64" {
		t.Skip("the guest runs on linux/amd64, and not with -short")
	}
	qemu := testpeer.Need(t, "qemu-system-x86_64")
	kernel := kernelFolder(t)
	image := buildImage(t, kernel, options)

	ctx, cancel := context.WithTimeout(t.Context(), timeLimit)
	defer cancel()
	output, err := exec.CommandContext(ctx, qemu,
		"-accel", "tcg", "-m", "1024", "-nodefaults", "-nic", "none", "-display", "none", "-serial", "stdio", "-no-reboot",
		"-kernel", filepath.Join(kernel, "vmlinuz"), "-initrd", image,
		"-append", "console=ttyS0 quiet panic=-1 no_timer_check mitigations=off cryptomgr.notests",
	).CombinedOutput()
	console := strings.ReplaceAll(string(output), "\r", "")
	t.Log("the guest's console:\n" + strings.ReplaceAll("\n"+console, "\n", "\n| "))
	if err != nil || !strings.Contains(console, "--- PASS: "+t.Name()+" ") || !strings.Contains(console, "\nexit status 0\n") {
		t.Fatalf("the test did not pass in the guest (QEMU's error: %v)", err)
	}
	return false
}

func kernelFolder(t *testing.T) string {
	folder := os.Getenv("BICC_GUEST_KERNEL")
	if folder == "" {
		cache, err := os.UserCacheDir()
		if err != nil {
			t.Fatal(err)
		}
		folder = filepath.Join(cache, "bicc-isn", "guest-kernel")
	}
	if _, err := os.Stat(filepath.Join(folder, "vmlinuz")); err != nil {
		testpeer.Missing(t, "no guest kernel in "+folder+"; run .ci/fetch-guest-kernel")
	}
	return folder
}

// initScript is the guest's first process. CI is set so that nothing skips for want of a program.
func initScript(test string, env []string) string {
	var assignments strings.Builder
	for _, entry := range env {
		fmt.Fprintf(&assignments, "%s ", quote(entry))
	}
	return fmt.Sprintf(`#!/busybox sh
/busybox mkdir -p /bin /proc /dev /tmp
/busybox --install -s /bin
export PATH=/bin:/usr/bin:/usr/sbin
mount -t proc proc /proc
mount -t devtmpfs dev /dev
for module in /modules/*.ko; do insmod $module; done
ip link set lo up
cd /tmp
env %s=1 CI=true %s/test -test.v -test.timeout %v -test.run %s
echo "exit status $?"
poweroff -f
`, insideVariable, &assignments, timeLimit-time.Minute, quote("^"+regexp.QuoteMeta(test)+"$"))
}

func quote(s string) string { return "'" + strings.ReplaceAll(s, "'", `'\''`) + "'" }
