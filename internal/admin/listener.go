package admin

import (
	"context"
	"crypto/tls"
	"net"
	"net/http"
	"slices"
	"sync"
	"sync/atomic"
	"syscall"
)

// limitedListener bounds the port's connections. When it is full a new one takes the
// place of the least useful, so that idle strangers cannot keep an operator out.
// Its connections keep CloseWrite, without which net/http resets a connection
// before the client has read why it was refused.
type limitedListener struct {
	*net.TCPListener
	limit int

	mu sync.Mutex
	// open has the oldest first.
	open []*countedConn
}

// connectionLimit leaves most of the process's descriptors to media.
func connectionLimit(wanted int) int {
	const share, least = 8, 8
	var files syscall.Rlimit
	if syscall.Getrlimit(syscall.RLIMIT_NOFILE, &files) != nil {
		return wanted
	}
	return int(min(uint64(wanted), max(files.Cur/share, least)))
}

func limitListener(inner *net.TCPListener, connections int) net.Listener {
	return &limitedListener{TCPListener: inner, limit: connectionLimit(connections)}
}

func (l *limitedListener) Accept() (net.Conn, error) {
	for {
		conn, err := l.AcceptTCP()
		if err != nil {
			return nil, err
		}
		c := &countedConn{TCPConn: conn, listener: l}
		displaced := l.add(c)
		if displaced != nil {
			_ = displaced.Close() // it may be closing by itself
		}
		if displaced != c {
			return c, nil
		}
	}
}

// add returns the connection that must go, if any: the oldest stranger's, else the oldest idle one, else the new one.
func (l *limitedListener) add(c *countedConn) *countedConn {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.open = append(l.open, c)
	if len(l.open) <= l.limit {
		return nil
	}
	earlier := l.open[:len(l.open)-1]
	if i := slices.IndexFunc(earlier, func(c *countedConn) bool { return !c.known.Load() }); i >= 0 {
		return earlier[i]
	}
	if i := slices.IndexFunc(earlier, func(c *countedConn) bool { return c.requests.Load() == 0 }); i >= 0 {
		return earlier[i]
	}
	return c
}

type countedConn struct {
	*net.TCPConn
	listener *limitedListener
	// known says that a request with credentials has come, and requests counts those under way.
	known    atomic.Bool
	requests atomic.Int32
}

func (c *countedConn) Close() error {
	l := c.listener
	l.mu.Lock()
	l.open = slices.DeleteFunc(l.open, func(other *countedConn) bool { return other == c })
	l.mu.Unlock()
	return c.TCPConn.Close()
}

type connKey struct{}

func withConn(ctx context.Context, conn net.Conn) context.Context {
	if secure, ok := conn.(*tls.Conn); ok {
		conn = secure.NetConn()
	}
	return context.WithValue(ctx, connKey{}, conn)
}

// protectConnection keeps a recognised client's connection for as long as its request lasts.
func protectConnection(r *http.Request) {
	if c, ok := r.Context().Value(connKey{}).(*countedConn); ok {
		c.known.Store(true)
		c.requests.Add(1)
		context.AfterFunc(r.Context(), func() { c.requests.Add(-1) })
	}
}
