// Package console is the web console: static files, embedded in the binary,
// that use the admin API from the operator's browser. They are served without
// credentials, so nothing here may depend on a node.
package console

import (
	"embed"
	"encoding/json"
	"io/fs"
	"net/http"
	"path"

	"github.com/bicc-isn/bicc-isn/internal/inspect/message"
	"github.com/bicc-isn/bicc-isn/isup"
)

//go:embed static
var files embed.FS

// policy allows the console's own files and its own origin. With no trusted
// types, the browser refuses every way of turning a string into markup or code.
const policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; media-src blob:; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'"

// contentTypes overrides the host's table, since a browser refuses a module of the wrong type.
var contentTypes = map[string]string{
	".html": "text/html; charset=utf-8",
	".js":   "text/javascript; charset=utf-8",
	".css":  "text/css; charset=utf-8",
	".svg":  "image/svg+xml",
	".json": "application/json",
}

// Handler serves the console at the root of a port.
func Handler() http.Handler { return http.HandlerFunc(serve) }

func serve(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Content-Security-Policy", policy)
	name := r.URL.Path
	if name == "/" {
		name = "/index.html"
	}
	content, err := read(name)
	switch {
	case err != nil:
		http.NotFound(w, r)
	case r.Method != http.MethodGet && r.Method != http.MethodHead:
		w.Header().Set("Allow", "GET, HEAD")
		http.Error(w, "the console's files can only be read", http.StatusMethodNotAllowed)
	default:
		w.Header().Set("Content-Type", contentTypes[path.Ext(name)])
		_, _ = w.Write(content) // fails only if the client has gone
	}
}

func read(name string) ([]byte, error) {
	switch name {
	case "/causes.json":
		return json.Marshal(causeWords())
	case "/forms.json":
		return json.Marshal(forms())
	case "/paths.json":
		return json.Marshal(message.Paths())
	}
	return fs.ReadFile(files, "static"+name)
}

// causeWords lets the console name the causes that /metrics gives as numbers.
func causeWords() map[uint8]string {
	words := map[uint8]string{}
	for value := range uint8(128) {
		if cause := isup.CauseValue(value); cause.Known() {
			words[value] = cause.String()
		}
	}
	return words
}
