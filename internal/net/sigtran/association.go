package sigtran

import (
	"errors"
	"net/netip"
	"sync"
	"sync/atomic"
	"time"

	"go.uber.org/zap"

	"github.com/bicc-isn/bicc-isn/internal/model/queue"
	"github.com/bicc-isn/bicc-isn/internal/net/sigtran/m3ua"
	"github.com/bicc-isn/bicc-isn/internal/net/sigtran/transport"
)

// linger is how long an association that is ending may take to deliver what is on its way.
const linger = 500 * time.Millisecond

// association is a link's connection to its peer, from set-up to loss. It has
// three goroutines: a reader, a writer and a supervisor.
type association struct {
	link *link
	conn transport.Conn
	// stream is conn if that is one, and else nil.
	stream  transport.Stream
	info    transport.Info
	started time.Time
	outbox  outbox

	// aborted is closed with the transport, and ended when the goroutines have returned.
	aborted, ended chan struct{}
	abort          func()

	// streams is info.Streams, which a restart may change.
	streams atomic.Uint32
	// carried says that the association has been usable, and so may have DATA on its way to us.
	carried atomic.Bool
	// queued and written count messages of traffic.
	queued, written atomic.Uint64
	// writes and reads advance with progress. They are odd during a write, and
	// while the reader waits for the inbox.
	writes, reads atomic.Uint64

	// The rest is guarded by Stack.mu.
	asp
	watch       watch
	failedPaths []netip.Addr
}

// attach makes conn the link's association. The caller holds Stack.mu, and runs the result.
func (l *link) attach(conn transport.Conn) *association {
	a := &association{
		link: l, conn: conn, info: conn.Info(), started: time.Now(),
		outbox:  outbox{wake: queue.NewSignal()},
		aborted: make(chan struct{}), ended: make(chan struct{}),
	}
	a.stream, _ = conn.(transport.Stream)
	a.abort = sync.OnceFunc(func() {
		close(a.aborted)
		_ = conn.Close()
	})
	a.streams.Store(uint32(a.info.Streams))
	a.watch = watch{heardAt: a.started, wroteAt: a.started, upAt: a.started}
	l.association = a
	l.counters.connections.Add(1)
	l.log.write(zap.DebugLevel, "link connected", zap.Stringer("local", a.info.Local), zap.Stringer("remote", a.info.Remote))
	a.begin()
	l.stack.reconcile()
	return a
}

// run serves the association until it has ended.
func (a *association) run() {
	var helpers sync.WaitGroup
	helpers.Go(a.supervise)
	written := make(chan struct{})
	helpers.Go(func() {
		defer close(written)
		if err := (&writer{association: a}).run(); err != nil {
			// The reader knows better why, and may have messages left to read.
			a.outbox.seal(nil)
			time.AfterFunc(linger, a.abort)
		}
	})

	err := a.conn.Serve(&reader{association: a})
	a.locked(func() {
		if errors.Is(err, transport.ErrRestarted) {
			a.reportRestart("the peer set a new association up")
		}
		a.leave(describe(err))
	})
	<-written
	a.abort()
	helpers.Wait()
	a.link.counters.dropped.Add(a.queued.Load() - a.written.Load())
	close(a.ended)
}

// locked runs change under Stack.mu, unless the association is no longer its link's.
func (a *association) locked(change func()) {
	s := a.link.stack
	s.mu.Lock()
	defer s.mu.Unlock()
	if a.link.association == a {
		change()
		s.reconcile()
	}
}

// leave parts the association from its link, and ends it in good order if the
// peer lets it (RFC 4666 §4.9).
func (a *association) leave(reason string) {
	a.link.association, a.link.down = nil, reason
	var closingMessages []m3ua.Message
	if a.local == aspActive {
		closingMessages = append(closingMessages, m3ua.Message{Type: m3ua.ASPInactive, RoutingContexts: a.link.routingContext})
	}
	if a.local != aspDown {
		closingMessages = append(closingMessages, m3ua.Message{Type: m3ua.ASPDown})
	}
	if a.outbox.seal(closingMessages) {
		for _, m := range closingMessages {
			a.show(true, m.Append(nil))
		}
	}
	time.AfterFunc(linger, a.abort)
}

func (a *association) reportRestart(reason string) {
	a.link.counters.restarts.Add(1)
	a.link.fault("link's peer restarted", reason)
	for _, r := range a.link.table.Load().routes {
		r.destination.report(Input{Kind: PeerRestarted, Reason: "link " + a.link.config.Name + ": " + reason})
	}
}

// streamFor keeps a CIC on one stream, and DATA off stream 0 (RFC 4666 §1.4.7).
func (a *association) streamFor(s share) uint16 {
	first, streams := 1, int(a.streams.Load())
	if a.link.bare || streams == 1 {
		first = 0
	}
	index, _ := s.among(streams - first)
	return uint16(first + index)
}

func (a *association) send(m m3ua.Message) {
	a.show(true, m.Append(nil))
	a.outbox.addManagement(&m)
}

func (a *association) show(sent bool, message []byte) {
	if tap := a.link.stack.tap; tap != nil {
		tap(a.link.config.Name, sent, a.info.Local, a.info.Remote, message)
	}
}
