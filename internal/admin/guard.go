package admin

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"connectrpc.com/connect"
	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/reflect/protoregistry"
	"google.golang.org/protobuf/types/descriptorpb"

	"github.com/bicc-isn/bicc-isn/api/bicc/v1/biccv1connect"
)

// audience is who may use a path.
type audience uint8

const (
	// byMethod lets the read-only role do only what has no side effects.
	byMethod audience = iota
	// everyClient is for reflection, whose methods read but do not say so.
	everyClient
	// anyone needs no credentials, and must learn nothing of calls or settings.
	anyone
)

// guard stands before everything that the port serves.
type guard struct {
	credentials atomic.Pointer[accessSettings]
	limits      limits
	// refusals is sampled, since strangers decide how many there are.
	log, refusals *zap.Logger

	requests, publicRequests, watchers quota
}

func newGuard(o *Options) *guard {
	const refusalsPerMinute = 10
	sample := func(core zapcore.Core) zapcore.Core {
		return zapcore.NewSamplerWithOptions(core, time.Minute, refusalsPerMinute, 0)
	}
	return &guard{
		limits: o.limits,
		log:    o.Log, refusals: o.Log.WithOptions(zap.WrapCore(sample)),
		requests:       newQuota(o.limits.requests, "requests"),
		publicRequests: newQuota(o.limits.publicRequests, "requests without credentials"),
		watchers:       newQuota(o.limits.watchers, "watchers"),
	}
}

// uploads are the methods whose requests may hold a file.
var uploads = []string{biccv1connect.LoadServiceRunLoadProcedure, biccv1connect.AdminServiceDecodeProcedure}

func (g *guard) protect(next http.Handler, who audience) http.Handler {
	errorWriter, bodyLimit := connect.NewErrorWriter(), g.limits.requestBytes
	if who == anyone {
		bodyLimit = g.limits.publicBytes
	}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		limit := bodyLimit
		if slices.Contains(uploads, r.URL.Path) {
			limit = g.limits.uploadBytes
		}
		r.Body = http.MaxBytesReader(w, r.Body, int64(limit))
		out := deadlineWriter{w, g.limits.write}
		defer out.startWaiting() // for what is still buffered
		setBrowserRules(w.Header())
		c, err := g.recognise(r, who)
		var q quota
		if err == nil {
			q, err = g.admit(r, who, c)
		}
		if err == nil {
			err = q.take()
		}
		if err != nil {
			g.refusals.Warn("admin request refused", zap.String("from", r.RemoteAddr), zap.Error(err))
			if connect.CodeOf(err) == connect.CodeUnauthenticated {
				w.Header().Set("WWW-Authenticate", "Bearer")
			}
			_ = errorWriter.Write(out, r, err) // fails only if the client has gone
			return
		}
		defer q.release()
		next.ServeHTTP(out, r.WithContext(context.WithValue(r.Context(), clientKey{}, c)))
	})
}

type clientKey struct{}

// clientOf returns who made the request that ctx belongs to.
func clientOf(ctx context.Context) client {
	c, _ := ctx.Value(clientKey{}).(client)
	return c
}

// recognise checks, by a request's headers alone, where it comes from and who makes it.
func (g *guard) recognise(r *http.Request, who audience) (client, error) {
	if err := g.credentials.Load().names.check(r); err != nil {
		return client{}, connect.NewError(connect.CodePermissionDenied, err)
	}
	if err := checkOrigin(r); err != nil && (who != anyone || !followsLink(r)) {
		return client{}, connect.NewError(connect.CodePermissionDenied, err)
	}
	if who == anyone {
		return client{readOnly: true}, nil
	}
	c, err := g.credentials.Load().access.identify(r)
	if err != nil {
		return client{}, connect.NewError(connect.CodeUnauthenticated, err)
	}
	protectConnection(r)
	return c, nil
}

// admit holds a request to its client's role, and returns the quota that it counts against.
func (g *guard) admit(r *http.Request, who audience, c client) (quota, error) {
	if who == anyone {
		return g.publicRequests, nil
	}
	method := methodOf(r.URL.Path)
	reads := who == everyClient || onlyReads(r, method)
	streams := method != nil && method.IsStreamingServer()
	switch {
	case !reads && c.readOnly:
		return quota{}, connect.NewError(connect.CodePermissionDenied, errors.New("these credentials are read-only"))
	case !reads && method != nil:
		g.audit(r, method, c)
	case who == byMethod && streams:
		return g.watchers, nil
	}
	return g.requests, nil
}

// audit logs who asks for a change. Without credentials there is little to tell.
func (g *guard) audit(r *http.Request, method protoreflect.MethodDescriptor, c client) {
	level := zap.InfoLevel
	if c == anonymous || r.URL.Path == biccv1connect.LoanServiceSendOnLoanProcedure { // its Borrow is logged
		level = zap.DebugLevel
	}
	g.log.Log(level, "admin request", zap.String("method", string(method.Name())), zap.String("client", c.name), zap.String("from", r.RemoteAddr))
}

// methodOf returns the RPC that a path names, or nil.
func methodOf(path string) protoreflect.MethodDescriptor {
	name := protoreflect.FullName(strings.Replace(strings.TrimPrefix(path, "/"), "/", ".", 1))
	found, _ := protoregistry.GlobalFiles.FindDescriptorByName(name)
	method, _ := found.(protoreflect.MethodDescriptor)
	if method == nil || path != fmt.Sprintf("/%s/%s", method.Parent().FullName(), method.Name()) {
		return nil
	}
	return method
}

// onlyReads goes by the .proto file, so a new method is closed to the read-only
// role until it declares that it has no side effects.
func onlyReads(r *http.Request, method protoreflect.MethodDescriptor) bool {
	if method == nil {
		return r.Method == http.MethodGet || r.Method == http.MethodHead
	}
	options, _ := method.Options().(*descriptorpb.MethodOptions)
	return options.GetIdempotencyLevel() == descriptorpb.MethodOptions_NO_SIDE_EFFECTS
}
