package admin

import (
	"net/http"
	"strings"

	"connectrpc.com/connect"
)

// forCurl takes a bare GET for an empty request in JSON, and explains the
// mistakes that connect would answer with an empty 405 or 415.
func forCurl(next http.Handler) http.Handler {
	errorWriter := connect.NewErrorWriter()
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if mistake := curlMistake(r); mistake != "" {
			_ = errorWriter.Write(w, r, invalidf("%s", mistake)) // fails only if the client has gone
			return
		}
		if r.Method == http.MethodGet && r.URL.RawQuery == "" {
			r = r.Clone(r.Context())
			r.URL.RawQuery = "encoding=json&message=%7B%7D"
		}
		next.ServeHTTP(w, r)
	})
}

func curlMistake(r *http.Request) string {
	const post = `POST a JSON object with "Content-Type: application/json"`
	method, kind := methodOf(r.URL.Path), r.Header.Get("Content-Type")
	get := r.Method == http.MethodGet
	untyped := r.Method == http.MethodPost && (kind == "" || strings.Contains(kind, "form"))
	isPlainJSON := get || untyped || strings.HasPrefix(kind, "application/json")
	switch {
	case method == nil:
		return ""
	case method.IsStreamingServer() && isPlainJSON:
		return "this method streams, which plain JSON cannot; use gRPC, as grpcurl does"
	case get && !onlyReads(r, method):
		return "this method does not answer GET; " + post
	case get && r.URL.RawQuery != "" && !r.URL.Query().Has("encoding"):
		return "fields do not go in the URL; " + post
	case untyped:
		return post
	}
	return ""
}
