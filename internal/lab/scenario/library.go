package scenario

import (
	_ "embed"
	"slices"
	"sync"

	"github.com/bicc-isn/bicc-isn/internal/model/tree"
)

// Library is the text of the fragments that every scenario may use.
var Library = slices.Concat(trunkFragments, []byte("\n"), sipFragments)

var (
	//go:embed library.yaml
	trunkFragments []byte
	// sipFragments continue the other file's list.
	//
	//go:embed library_sip.yaml
	sipFragments []byte
)

var library = sync.OnceValue(func() map[string]fragment {
	src, all := source("library.yaml"), map[string]fragment{}
	var keys fileKeys
	_, err := src.parse(Library, &keys)
	if err == nil {
		err = src.addFragments(all, keys.Define)
	}
	if err != nil {
		panic(err) // the text is part of the program
	}
	forgetLines(keys.Define)
	return all
})

// forgetLines makes a fragment's steps stand at the line that uses it.
func forgetLines(n *tree.Field) {
	n.Line = 0
	for _, item := range n.Fields {
		forgetLines(item)
	}
}
