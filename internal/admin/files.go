package admin

import (
	"fmt"
	"path/filepath"
	"reflect"
	"strings"

	"connectrpc.com/connect"

	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/model/setting"
)

// checkPlay keeps a client to the folder that the configuration names. Bearer
// control, which opens the file, follows no link out of it.
func (s *service) checkPlay(name string) error {
	switch {
	case name == "":
	case s.playDir == "":
		return refusal(connect.CodeFailedPrecondition, "play: the API plays files only from media.play_dir, which this node does not set")
	case !filepath.IsLocal(name):
		return invalidf("play: %s is not a file within media.play_dir", setting.Quote(name))
	}
	return nil
}

func (s *service) confineLine(before, after *provision.Line) error {
	if after.Play == before.Play {
		return nil
	}
	return s.checkPlay(after.Play)
}

// confineTrunk lets a client name only the files that trunks already use in the
// same way. So each of them came from the configuration file in the first place.
func (s *service) confineTrunk(_, after *provision.Trunk) error {
	known := map[namedFile]bool{}
	for _, t := range s.node.Trunks.List() {
		for _, file := range filesOf(&t) {
			known[file] = true
		}
	}
	for _, file := range filesOf(after) {
		if !known[file] {
			return refusal(connect.CodePermissionDenied,
				fmt.Sprintf("%s: the API cannot name a new file; name it in a trunk of the configuration file first", file.key))
		}
	}
	return nil
}

type namedFile struct{ key, path string }

func filesOf(settings any) (files []namedFile) {
	setting.Walk(settings, func(key []string, f *setting.Field, v reflect.Value) {
		if f.Path && !v.IsZero() {
			files = append(files, namedFile{strings.Join(key, "."), v.String()})
		}
	})
	return files
}
