package console

import (
	"io/fs"
	"net/http"
	"net/http/httptest"
	"os"
	"path"
	"regexp"
	"strings"
	"testing"
)

func TestServes(t *testing.T) {
	for _, c := range []struct {
		method, path string
		status       int
		kind, holds  string
	}{
		{"GET", "/", 200, "text/html", "<title>bicc-isn</title>"},
		{"GET", "/js/main.js", 200, "text/javascript", "import"},
		{"GET", "/causes.json", 200, "application/json", `"17":"user busy"`},
		{"GET", "/js/", 404, "text/plain", ""},
		{"GET", "/js", 404, "text/plain", ""},
		{"GET", "/../package.json", 404, "text/plain", ""},
		{"POST", "/bicc.v1.NoService/Method", 404, "text/plain", ""}, // which gRPC reads as UNIMPLEMENTED
		{"POST", "/", 405, "text/plain", ""},
	} {
		w := httptest.NewRecorder()
		Handler().ServeHTTP(w, httptest.NewRequestWithContext(t.Context(), c.method, c.path, http.NoBody))
		if w.Code != c.status || !strings.HasPrefix(w.Header().Get("Content-Type"), c.kind) || !strings.Contains(w.Body.String(), c.holds) {
			t.Errorf("%s %s: %d %v %.80q", c.method, c.path, w.Code, w.Header(), w.Body)
		}
		if got := w.Header().Get("Content-Security-Policy"); !strings.HasPrefix(got, "default-src 'none'") || strings.Contains(got, "unsafe") {
			t.Errorf("%s %s has the policy %q", c.method, c.path, got)
		}
	}
}

func TestEveryFileHasATypeAndNamesNoOtherHost(t *testing.T) {
	url := regexp.MustCompile(`\w+://[^\s"']+`)
	err := fs.WalkDir(files, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		if contentTypes[path.Ext(name)] == "" {
			t.Errorf("%s has no content type", name)
		}
		for _, found := range url.FindAllString(string(must(files.ReadFile(name))), -1) {
			if found != "http://www.w3.org/2000/svg" {
				t.Errorf("%s names %s", name, found)
			}
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
}

func TestTheLockFileWorksWithAnyRegistry(t *testing.T) {
	if strings.Contains(string(must(os.ReadFile("package-lock.json"))), `"resolved"`) {
		t.Error("package-lock.json names a registry; run npm install --omit-lockfile-registry-resolved")
	}
}
