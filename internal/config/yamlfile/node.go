package yamlfile

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/bicc-isn/bicc-isn/internal/model/setting"
)

// Kind is the shape of a node.
type Kind uint8

// The shapes.
const (
	Null Kind = iota
	Scalar
	List
	Map
)

// Node is a value of a file. Aliases and merge keys are already resolved.
type Node struct {
	Kind Kind
	// Bare marks a number or a boolean that is to be written without quotes.
	Bare bool
	// Line counts from 1. In a map it is the line of the key.
	Line int
	// Key is the node's key, if its parent is a map.
	Key string
	// Text is a scalar as it was typed: 0044 and +33 stay so.
	Text  string
	Items []*Node
}

// Get returns the value of a key, in any case, or of a list index; else nil.
func (n *Node) Get(key string) *Node {
	if n == nil {
		return nil
	}
	if n.Kind == List {
		if i, err := strconv.Atoi(key); err == nil && i >= 0 && i < len(n.Items) {
			return n.Items[i]
		}
		return nil
	}
	key = setting.Fold(key)
	for _, item := range n.Items {
		if setting.Fold(item.Key) == key {
			return item
		}
	}
	return nil
}

// Nearest follows a path of keys and indexes as far as the file has it.
func (n *Node) Nearest(path ...string) *Node {
	for _, step := range path {
		next := n.Get(step)
		if next == nil {
			break
		}
		n = next
	}
	return n
}

// Fault is something wrong in a file. Its text never quotes a whole line, which
// might hold a secret.
type Fault struct {
	// Line is zero for a fault of the whole file.
	Line int
	// Path holds keys and list indexes.
	Path []string
	// InKey says that the fault is a key of the map at Path, whose other keys were read.
	InKey bool
	Text  string
}

func (f *Fault) Error() string {
	text := f.Text
	if len(f.Path) > 0 {
		text = strings.Join(f.Path, ".") + ": " + text
	}
	if f.Line > 0 {
		text = fmt.Sprintf("line %d: %s", f.Line, text)
	}
	return text
}

func faultf(line int, format string, args ...any) *Fault {
	return &Fault{Line: line, Text: fmt.Sprintf(format, args...)}
}

// quoteKey shows a key up to its first odd character: with a space missing, as
// in {token:secret}, the value is part of the key.
func quoteKey(key string) string {
	if i := strings.IndexAny(key, ":= "); i >= 0 {
		key = key[:i+1] + "..."
	}
	return setting.Quote(key)
}
