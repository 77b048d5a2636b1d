package scenario

import (
	"maps"

	"github.com/bicc-isn/bicc-isn/internal/config/yamlfile"
	"github.com/bicc-isn/bicc-isn/internal/model/setting"
)

// fragment is a named run of steps, which "do" inserts.
type fragment struct {
	defaults Variables
	steps    *yamlfile.Node
}

// readFragments returns the library's fragments, and over them the file's own.
func (src source) readFragments(define *yamlfile.Node) (map[string]fragment, error) {
	all := maps.Clone(library())
	return all, src.addFragments(all, define)
}

func (src source) addFragments(all map[string]fragment, define *yamlfile.Node) error {
	if define == nil {
		return nil
	}
	if define.Kind != yamlfile.Map {
		return src.errorf(define.Line, "define: needs names, each with a list of steps")
	}
	for _, n := range define.Items {
		keys := struct {
			Variables *yamlfile.Node `yaml:"variables"`
			Steps     *yamlfile.Node `yaml:"steps"`
		}{Steps: n}
		if n.Kind == yamlfile.Map {
			if err := src.decode(n, &keys); err != nil {
				return err
			}
		}
		defaults, err := src.variables(keys.Variables)
		if err != nil {
			return err
		}
		all[setting.Fold(n.Key)] = fragment{defaults, keys.Steps}
	}
	return nil
}
