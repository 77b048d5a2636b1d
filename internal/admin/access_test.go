package admin

import (
	"context"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"

	"connectrpc.com/connect"
	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"
	"google.golang.org/grpc"
	grpccodes "google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
	"github.com/bicc-isn/bicc-isn/internal/admin/adminclient"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/testing/testcert"
)

func bearing(token string) grpc.DialOption {
	return grpc.WithStreamInterceptor(func(ctx context.Context, d *grpc.StreamDesc, c *grpc.ClientConn, method string, next grpc.Streamer, o ...grpc.CallOption) (grpc.ClientStream, error) {
		return next(metadata.AppendToOutgoingContext(ctx, "authorization", "Bearer "+token), d, c, method, o...)
	})
}

func withConsole(o *Options) {
	o.Console = http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, "the console") })
}

func TestOtherHostsNeedTLSAndCredentials(t *testing.T) {
	t.Parallel()
	pair := testcert.Authority(t)
	for name, settings := range map[string]provision.Admin{
		"nothing":         {Listen: "0.0.0.0:0"},
		"only a token":    {Listen: ":0", Token: fullToken},
		"only encryption": {Listen: "[::]:0", TLS: provision.TLS{Cert: pair.Cert, Key: pair.Key}},
	} {
		if _, err := Listen(Options{Settings: settings}); err == nil || !strings.Contains(err.Error(), "open to other hosts") {
			t.Errorf("with %s: %v", name, err)
		}
	}
}

func TestTokens(t *testing.T) {
	t.Parallel()
	p := start(t, lone+withTokens, withConsole)
	for _, c := range []struct {
		header string
		want   int
	}{
		{"", 401}, {"Bearer", 401}, {"Bearer ", 401}, {"Bearer wrong", 401}, {"Bearer " + fullToken[1:], 401}, {fullToken, 401},
		{"Basic " + fullToken, 401}, {"Bearer " + fullToken, 200}, {"bearer " + readOnlyToken, 200},
	} {
		for path, method := range map[string]string{methods + "GetStatus": "POST", "/metrics": "GET"} {
			if got, body := fetch(t.Context(), p.Client, method, path, "", "Authorization", c.header); got != c.want {
				t.Errorf("%s with %q: %d %.100s; want %d", path, c.header, got, body, c.want)
			}
		}
	}
	if got, _ := fetch(t.Context(), p.Client, "POST", "/grpc.reflection.v1.ServerReflection/ServerReflectionInfo", ""); got != 401 {
		t.Errorf("reflection without a token: %d", got)
	}
	if _, body := fetch(t.Context(), p.Client, "GET", "/", ""); body != "the console" {
		t.Errorf("the console's page, which must ask for the token: %s", body)
	}
	if _, err := invoke(t, dialGRPC(p), "GetStatus", `{}`); status.Code(err) != grpccodes.Unauthenticated {
		t.Errorf("gRPC without a token: %v", err)
	}
}

func TestAnEmptyTokenIsNoToken(t *testing.T) {
	t.Parallel()
	p := start(t, lone+"admin: {read_only_token: "+readOnlyToken+"}")
	for _, header := range []string{"", "Bearer "} {
		if got, _ := fetch(t.Context(), p.Client, "POST", methods+"PlaceCall", `{"called":"1"}`, "Authorization", header); got != 401 {
			t.Errorf("%q: %d", header, got)
		}
	}
}

func TestReadOnlyRole(t *testing.T) {
	t.Parallel()
	p := start(t, lone+withTokens)
	conn := dialGRPC(p, bearing(readOnlyToken))
	for i := range adminMethods.Len() {
		name, request := string(adminMethods.Get(i).Name()), `{}`
		if strings.HasPrefix(name, "Watch") {
			request = `{"trunk":"none"}` // ends the stream, once past the guard
		}
		reads := slices.ContainsFunc([]string{"Get", "List", "Watch", "Test", "Export", "Map", "Parse", "Decode"}, func(verb string) bool { return strings.HasPrefix(name, verb) })
		if _, err := invoke(t, conn, name, request); (status.Code(err) == grpccodes.PermissionDenied) == reads {
			t.Errorf("%s: %v", name, err)
		}
	}
	reader := p.as(adminclient.Options{Token: readOnlyToken})
	const query = "?encoding=json&message=%7B%22called%22:%221%22%7D"
	for _, path := range []string{methods + "PlaceCall", methods + "%50laceCall", methods + "GetStatus/../PlaceCall", "/bicc.v1.AdminService%2FPlaceCall"} {
		for _, method := range []string{"GET", "POST"} {
			if got, body := fetch(t.Context(), reader, method, path+query, `{"called":"1"}`); got == 200 {
				t.Errorf("%s %s: %s", method, path, body)
			}
		}
	}
	if got, _ := fetch(t.Context(), p.as(adminclient.Options{Token: fullToken}), "GET", methods+"PlaceCall"+query, ""); got != http.StatusBadRequest {
		t.Errorf("a change by GET: %d", got)
	}
	if s := must(reader.GetStatus(t.Context(), &biccv1.GetStatusRequest{})); s.GetCallsStarted() != 0 || !s.GetReadOnly() {
		t.Errorf("the read-only role's status: %v", s)
	}
	if must(p.as(adminclient.Options{Token: fullToken}).GetStatus(t.Context(), &biccv1.GetStatusRequest{})).GetReadOnly() {
		t.Error("an operator is told that it may only read")
	}
}

func TestFurtherServicesAreGuarded(t *testing.T) {
	t.Parallel()
	p := start(t, lone+withTokens, func(o *Options) {
		o.Services = []Service{func(...connect.HandlerOption) (string, http.Handler) {
			return "/other.v1.Service/", http.HandlerFunc(func(http.ResponseWriter, *http.Request) {})
		}}
	})
	for token, want := range map[string]int{"wrong": 401, readOnlyToken: 403, fullToken: 200} {
		if got, _ := fetch(t.Context(), p.Client, "POST", "/other.v1.Service/Start", "", "Authorization", "Bearer "+token); got != want {
			t.Errorf("with %s: %d; want %d", token, got, want)
		}
	}
}

func TestTLS(t *testing.T) {
	t.Parallel()
	ca := testcert.Authority(t)
	server := ca.Issue(t, "node", "isn.example")
	p := start(t, lone+withTokens, func(o *Options) { o.Settings.TLS = provision.TLS{Cert: server.Cert, Key: server.Key} })

	conn := dialGRPC(p, grpc.WithTransportCredentials(must(credentials.NewClientTLSFromFile(ca.Cert, "isn.example"))), bearing(fullToken))
	if response, err := invoke(t, conn, "PlaceCall", `{"called":"1"}`); !strings.Contains(response, `"answered":true`) {
		t.Errorf("gRPC by the certificate's name: %s, %v", response, err)
	}
	if _, err := invoke(t, dialGRPC(p, bearing(fullToken)), "GetStatus", `{}`); status.Code(err) != grpccodes.Unavailable {
		t.Errorf("gRPC without TLS: %v", err)
	}
}

func TestClientCertificates(t *testing.T) {
	t.Parallel()
	ca := testcert.Authority(t)
	server := ca.Issue(t, "node")
	p := start(t, lone, func(o *Options) {
		o.Settings.TLS = provision.TLS{Cert: server.Cert, Key: server.Key, ClientCA: ca.Cert}
		o.Settings.ReadOnlyClients = []string{"dashboard", "noc.example"}
	})
	try := func(pair *testcert.Pair) (read, write error) {
		c := p.as(adminclient.Options{CA: ca.Cert, Cert: pair.Cert, Key: pair.Key})
		_, read = c.GetStatus(t.Context(), &biccv1.GetStatusRequest{})
		_, write = c.PlaceCall(t.Context(), &biccv1.PlaceCallRequest{Called: "1"})
		return read, write
	}
	if read, write := try(ca.Issue(t, "operator")); read != nil || write != nil {
		t.Errorf("an operator: %v, %v", read, write)
	}
	for _, pair := range []*testcert.Pair{ca.Issue(t, "Dashboard"), ca.Issue(t, "screen", "noc.example")} {
		read, write := try(pair)
		wantCode(t, write, connect.CodePermissionDenied, "read-only")
		if read != nil {
			t.Errorf("a read-only client: %v", read)
		}
	}
	read, _ := try(&testcert.Pair{})
	wantCode(t, read, connect.CodeUnauthenticated, "client certificate")
	if read, write := try(testcert.Authority(t).Issue(t, "operator")); read == nil || write == nil {
		t.Errorf("a certificate of another authority: %v, %v", read, write)
	}
}

func TestSecretsStayOutOfResponsesAndLogs(t *testing.T) {
	t.Parallel()
	core, logs := observer.New(zap.DebugLevel)
	p := start(t, lone+withTokens, func(o *Options) { o.Log = zap.New(core) })
	var seen strings.Builder
	for _, token := range []string{fullToken, readOnlyToken, fullToken + "x"} {
		for _, request := range [][2]string{{"ExportConfig", `{}`}, {"ExportConfig", `{"format":"json"}`}, {"GetStatus", `{}`}, {"PlaceCall", `{"called":"1"}`}} {
			_, body := fetch(t.Context(), p.Client, "POST", methods+request[0], request[1], "Authorization", "Bearer "+token)
			seen.WriteString(body)
		}
	}
	for _, entry := range logs.All() {
		fmt.Fprintln(&seen, entry.Message, entry.ContextMap())
	}
	for text, want := range map[string]bool{fullToken: false, readOnlyToken: false, "(hidden)": true, "client:token": true, "the token is wrong": true} {
		if strings.Contains(seen.String(), text) != want {
			t.Errorf("%q is there: %v", text, !want)
		}
	}
}

func TestRefusalsCannotFloodTheLog(t *testing.T) {
	t.Parallel()
	core, logs := observer.New(zap.DebugLevel)
	p := start(t, lone+withTokens, func(o *Options) { o.Log = zap.New(core) })
	for range 100 {
		fetch(t.Context(), p.Client, "GET", "/metrics", "")
	}
	if n := logs.Len(); n == 0 || n > 30 {
		t.Errorf("100 refusals made %d lines", n)
	}
}
