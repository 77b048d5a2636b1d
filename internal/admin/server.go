// Package admin is a node's admin port. It serves gRPC, the same methods as
// JSON, reflection, health, metrics and whatever is mounted beside them, all
// behind one guard: host name, origin, credentials, role and limits.
package admin

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log"
	"net"
	"net/http"
	"net/netip"
	"slices"
	"strings"
	"time"

	"connectrpc.com/connect"
	"connectrpc.com/grpchealth"
	"connectrpc.com/grpcreflect"
	"go.uber.org/zap"

	"github.com/bicc-isn/bicc-isn/api/bicc/v1/biccv1connect"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/node"
)

// Options say what a port serves, and to whom.
type Options struct {
	Node     *node.Node
	Settings provision.Admin
	Version  string
	// Log, Metrics and Reload may be nil.
	Log     *zap.Logger
	Metrics http.Handler
	Reload  func(context.Context) (node.Reloaded, error)

	// Services are served beside AdminService. The read-only role may use those
	// of their methods that are marked NO_SIDE_EFFECTS.
	Services []Service
	// Console serves every other path. It needs no credentials, so that it can
	// ask for a token, and so must hold nothing but static files.
	Console http.Handler

	limits limits
}

// Service makes a service's path and handler, as a generated NewXxxHandler does.
type Service func(...connect.HandlerOption) (string, http.Handler)

// Server is an open admin port.
type Server struct {
	http     *http.Server
	listener net.Listener
	guard    *guard
	secure   bool
	done     chan struct{}
}

// Listen opens the port and serves it until Close.
func Listen(o Options) (*Server, error) {
	o.Log, o.limits, o.Settings = cmp.Or(o.Log, zap.NewNop()), cmp.Or(o.limits, defaultLimits), o.Settings.WithDefaults()
	s, err := listen(&o)
	if err != nil {
		return nil, fmt.Errorf("admin: %w", err)
	}
	go func() {
		defer close(s.done)
		if err := s.http.Serve(s.listener); !errors.Is(err, http.ErrServerClosed) {
			o.Log.Error("the admin port has failed", zap.Error(err))
		}
	}()
	return s, nil
}

func listen(o *Options) (*Server, error) {
	if err := o.Settings.Validate(); err != nil {
		return nil, err
	}
	first, err := readCredentials(o.Settings)
	if err != nil {
		return nil, err
	}
	g := newGuard(o)
	g.credentials.Store(first)
	listener, err := net.Listen("tcp", o.Settings.Listen)
	if err != nil {
		return nil, fmt.Errorf("%w; is another node running? Give this one its own admin.listen", err)
	}
	if o.Settings.Insecure && !listener.Addr().(*net.TCPAddr).IP.IsLoopback() {
		o.Log.Warn("the admin port is open to other hosts, and admin.insecure is set", zap.Stringer("address", listener.Addr()))
	}
	listener = limitListener(listener.(*net.TCPListener), o.limits.connections)
	if first.tls != nil {
		current := func(*tls.ClientHelloInfo) (*tls.Config, error) { return g.credentials.Load().tls, nil }
		listener = tls.NewListener(listener, &tls.Config{MinVersion: tls.VersionTLS12, GetConfigForClient: current})
	}
	return &Server{http: newHTTPServer(routes(o, g), o.limits, g.refusals), listener: listener, guard: g, secure: first.tls != nil, done: make(chan struct{})}, nil
}

func newHTTPServer(handler http.Handler, l limits, refusals *zap.Logger) *http.Server {
	var protocols http.Protocols
	protocols.SetHTTP1(true)
	protocols.SetHTTP2(true)
	protocols.SetUnencryptedHTTP2(true)
	return &http.Server{
		Handler: handler, ConnContext: withConn, Protocols: &protocols, ErrorLog: log.New(connectionFaults{refusals}, "", 0),
		ReadTimeout: l.read, IdleTimeout: l.idle, MaxHeaderBytes: l.headerBytes,
		// Pings find a client that has vanished, so that its calls and streams end.
		HTTP2: &http.HTTP2Config{MaxConcurrentStreams: l.requests, SendPingTimeout: l.write, PingTimeout: l.read, WriteByteTimeout: l.write},
	}
}

// connectionFaults logs net/http's complaints under one message, so that they are sampled together.
type connectionFaults struct{ log *zap.Logger }

func (c connectionFaults) Write(line []byte) (int, error) {
	c.log.Warn("admin connection failed", zap.String("detail", strings.TrimSpace(string(line))))
	return len(line), nil
}

func routes(o *Options, g *guard) http.Handler {
	options := []connect.HandlerOption{
		connect.WithCodec(jsonCodec{"json"}), connect.WithCodec(jsonCodec{"json; charset=utf-8"}),
		connect.WithConditionalHandlerOptions(func(method connect.Spec) []connect.HandlerOption {
			if slices.Contains(uploads, method.Procedure) {
				return []connect.HandlerOption{connect.WithReadMaxBytes(o.limits.uploadBytes)}
			}
			return []connect.HandlerOption{connect.WithReadMaxBytes(o.limits.requestBytes)}
		}),
		connect.WithCompressMinBytes(compressFrom),
		connect.WithInterceptors(statusCodes{}),
	}
	mux := http.NewServeMux()
	var names []string
	mount := func(who audience, service Service) string {
		path, handler := service(options...)
		mux.Handle(path, g.protect(forCurl(handler), who))
		return strings.Trim(path, "/")
	}
	own := func(options ...connect.HandlerOption) (string, http.Handler) {
		return biccv1connect.NewAdminServiceHandler(newService(o), options...)
	}
	for _, service := range append([]Service{own}, o.Services...) {
		names = append(names, mount(byMethod, service))
	}
	health := mount(anyone, func(options ...connect.HandlerOption) (string, http.Handler) {
		return grpchealth.NewHandler(checker{o.Node, names}, options...)
	})
	reflector := grpcreflect.NewStaticReflector(append(names, health)...)
	for _, handler := range []func(*grpcreflect.Reflector, ...connect.HandlerOption) (string, http.Handler){grpcreflect.NewHandlerV1, grpcreflect.NewHandlerV1Alpha} {
		mount(everyClient, func(options ...connect.HandlerOption) (string, http.Handler) { return handler(reflector, options...) })
	}
	if o.Metrics != nil {
		mux.Handle("/metrics", g.protect(o.Metrics, byMethod))
	}
	if o.Console != nil {
		mux.Handle("/", g.protect(o.Console, anyone))
	}
	return mux
}

// compressFrom spares a node the cost of gzip for events and other small messages.
const compressFrom = 16 << 10

// Addr returns the HOST:PORT that the port listens on.
func (s *Server) Addr() string { return s.listener.Addr().String() }

// URL returns where a browser or a command on this host finds the port.
func (s *Server) URL() string {
	address := s.listener.Addr().(*net.TCPAddr).AddrPort()
	host := address.Addr().Unmap()
	if host.IsUnspecified() {
		host = netip.AddrFrom4([4]byte{127, 0, 0, 1})
	}
	if s.secure {
		return "https://" + netip.AddrPortFrom(host, address.Port()).String()
	}
	return "http://" + netip.AddrPortFrom(host, address.Port()).String()
}

// closingGrace lets the streams of a node that has stopped deliver their last events.
const closingGrace = 500 * time.Millisecond

// Close closes the port and its connections. Stop the node first, so that
// watchers are told why their streams end.
func (s *Server) Close() error {
	ctx, cancel := context.WithTimeout(context.Background(), closingGrace)
	defer cancel()
	_ = s.http.Shutdown(ctx) // whatever is left is cut next
	err := s.http.Close()
	<-s.done
	return err
}
