package adminclient

import (
	"errors"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"connectrpc.com/connect"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
)

// New connects to nothing, so these addresses are only read.
func TestAddresses(t *testing.T) {
	for address, want := range map[string]string{
		"127.0.0.1:7001":           "http://127.0.0.1:7001",
		":7002":                    "http://127.0.0.1:7002",
		"[::1]:7001":               "http://[::1]:7001",
		"http://localhost:7001/":   "http://localhost:7001",
		"https://isn.example:7001": "https://isn.example:7001",
		"http://isn.example:7001":  "http://isn.example:7001",
		"isn.example:7001":         "unencrypted",
		"127.0.0.1":                "must be HOST:PORT",
		"127.0.0.1:70001":          "must be HOST:PORT",
		"me@127.0.0.1:7001":        "must be HOST:PORT",
	} {
		c, err := New(Options{Address: address, Token: "secret"})
		if err == nil && c.URL != want || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %+v, %v; want %s", address, c, err, want)
		}
	}
}

func TestOtherServersAreExplained(t *testing.T) {
	for want, serve := range map[string]http.HandlerFunc{
		"is not the admin port": http.NotFound,
		"broke": func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Content-Type", "application/proto")
			w.Header().Set("Content-Length", "9")
		},
		"302": func(w http.ResponseWriter, r *http.Request) { http.Redirect(w, r, "/elsewhere", http.StatusFound) },
		`\x1b[2J`: func(w http.ResponseWriter, r *http.Request) {
			_ = connect.NewErrorWriter().Write(w, r, connect.NewError(connect.CodeInternal, errors.New("\x1b[2J")))
		},
	} {
		if got := explainFrom(t, serve, 0); !strings.Contains(got, want) {
			t.Errorf("got %q; want %q", got, want)
		}
	}
	silent := func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() }
	if got := explainFrom(t, silent, 50*time.Millisecond); !strings.Contains(got, "did not answer within 50ms") {
		t.Errorf("got %q", got)
	}
}

func explainFrom(t *testing.T, serve http.HandlerFunc, timeout time.Duration) string {
	server := httptest.NewServer(serve)
	defer server.Close()
	c, err := New(Options{Address: server.URL, Timeout: timeout})
	if err != nil {
		t.Fatal(err)
	}
	defer c.Close()
	var failed *connect.Error
	if _, err := c.GetStatus(t.Context(), &biccv1.GetStatusRequest{}); !errors.As(err, &failed) {
		t.Fatalf("got %v", err)
	}
	return c.Explain(failed)
}
