package scenario

import (
	"maps"

	"github.com/bicc-isn/bicc-isn/internal/model/setting"
	"github.com/bicc-isn/bicc-isn/internal/model/tree"
)

// fragment is a named run of steps, which "do" inserts.
type fragment struct {
	defaults Variables
	steps    *tree.Field
}

// readFragments returns the library's fragments, and over them the file's own.
func (src source) readFragments(define *tree.Field) (map[string]fragment, error) {
	all := maps.Clone(library())
	return all, src.addFragments(all, define)
}

func (src source) addFragments(all map[string]fragment, define *tree.Field) error {
	if define == nil {
		return nil
	}
	if define.Kind != tree.Group {
		return src.errorf(define.Line, "define: needs names, each with a list of steps")
	}
	for _, n := range define.Fields {
		keys := struct {
			Variables *tree.Field `yaml:"variables"`
			Steps     *tree.Field `yaml:"steps"`
		}{Steps: n}
		if n.Kind == tree.Group {
			if err := src.decode(n, &keys); err != nil {
				return err
			}
		}
		defaults, err := src.variables(keys.Variables)
		if err != nil {
			return err
		}
		all[setting.Fold(n.Name)] = fragment{defaults, keys.Steps}
	}
	return nil
}
