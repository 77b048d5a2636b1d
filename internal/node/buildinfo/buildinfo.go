// Package buildinfo says which build of bicc-isn is running.
package buildinfo

import (
	"runtime"
	"runtime/debug"
)

// Info is what the Go toolchain stamped into the binary.
type Info struct {
	// Version is the module's, or "devel" for a build that has none.
	Version string `json:"version"`
	// Commit and CommitTime are empty unless it was built in a checkout.
	Commit     string `json:"commit"`
	CommitTime string `json:"commit_time"`
	Modified   bool   `json:"modified"`
	Go         string `json:"go"`
	Platform   string `json:"platform"`
}

// Read describes the running binary.
func Read() Info {
	info := Info{Version: "devel", Go: runtime.Version(), Platform: runtime.GOOS + "/" + runtime.GOARCH}
	build, ok := debug.ReadBuildInfo()
	if !ok {
		return info
	}
	if v := build.Main.Version; v != "" && v != "(devel)" {
		info.Version = v
	}
	for _, s := range build.Settings {
		switch s.Key {
		case "vcs.revision":
			info.Commit = s.Value
		case "vcs.time":
			info.CommitTime = s.Value
		case "vcs.modified":
			info.Modified = s.Value == "true"
		}
	}
	return info
}
