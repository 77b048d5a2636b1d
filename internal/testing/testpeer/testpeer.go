// Package testpeer finds the outside programs and sample captures that tests
// judge this project by.
package testpeer

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// Debian keeps daemons outside an ordinary user's PATH.
var extraDirs = []string{"/usr/sbin", "/sbin", "/usr/lib/usrsctp"}

// Need returns the path of an outside program. Without it the test is skipped,
// or fails in CI, where a skip would hide a missing proof.
func Need(t testing.TB, program string) string {
	t.Helper()
	if path, err := exec.LookPath(program); err == nil {
		return path
	}
	for _, dir := range extraDirs {
		if path, err := exec.LookPath(filepath.Join(dir, program)); err == nil {
			return path
		}
	}
	Missing(t, program+" is not installed")
	return ""
}

// Missing skips the test for the reason given, or fails it in CI.
func Missing(t testing.TB, reason string) {
	t.Helper()
	if os.Getenv("CI") != "" {
		t.Fatal(reason)
	}
	t.Skip(reason)
}

// Capture returns the path of a sample capture from the Wireshark wiki. Their
// licence keeps them out of the repository, so BICC_CAPTURES names their folder.
func Capture(t testing.TB, name string) string {
	t.Helper()
	dir := os.Getenv("BICC_CAPTURES")
	if dir == "" {
		t.Skip("BICC_CAPTURES does not name a folder of sample captures")
	}
	return filepath.Join(dir, name)
}
