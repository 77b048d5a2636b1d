package yamlfile

import (
	"fmt"
	"strings"

	"github.com/bicc-isn/bicc-isn/internal/model/setting"
)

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
