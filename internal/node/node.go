// Package node joins call control to links, bearers, the store and the clock,
// and offers the whole as one API that is safe from any goroutine.
//
// One goroutine, the event loop, owns call control. Node's methods hand it
// work and wait; whatever waits for a disk or a socket stays on the caller's
// goroutine.
package node

import (
	"cmp"
	"context"
	"errors"
	"net/netip"
	"path/filepath"
	"sync"
	"sync/atomic"
	"time"

	"go.uber.org/zap"

	"github.com/bicc-isn/bicc-isn/bcf"
	"github.com/bicc-isn/bicc-isn/internal/config"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/net/sigtran"
	"github.com/bicc-isn/bicc-isn/internal/node/record"
	"github.com/bicc-isn/bicc-isn/store"
)

// Options say which node to start.
type Options struct {
	// Config has been loaded or prepared, and is not changed afterwards.
	Config *config.Config
	// Log may be nil. Level, if set, follows log.level at each reload.
	Log   *zap.Logger
	Level *zap.AtomicLevel
	// Resolver looks up SIP peers; nil means the system's.
	Resolver Resolver
	// Tap, if set, sees media packets, from any goroutine. It must copy what it keeps.
	Tap func(src, dst netip.AddrPort, packet []byte)
}

// Node is a running node.
type Node struct {
	resolver Resolver
	// A change to one of these tables takes effect and is stored, or does neither.
	Links  *store.Table[provision.Link]
	Trunks *store.Table[provision.Trunk]
	Lines  *store.Table[provision.Line]
	Routes *store.Table[provision.Route]

	log       *zap.Logger
	level     *zap.AtomicLevel
	config    atomic.Pointer[config.Config]
	startedAt time.Time

	store   *store.Store
	calls   *store.Calls
	records *record.Writer // nil without records
	bearers *bcf.BCF
	wire    wire
	stack   *sigtran.Stack
	sip     sipSockets
	loop    *Loop

	// operating keeps the store and the running node in step across an operator's action.
	operating sync.Mutex
	// closers end the parts, last first.
	closers  []func() error
	stopOnce sync.Once
	stopErr  error
}

// Start starts a node. Its listening links have their addresses when it returns.
func Start(o Options) (*Node, error) {
	n := &Node{resolver: o.Resolver, log: cmp.Or(o.Log, zap.NewNop()), level: o.Level, startedAt: time.Now()}
	n.config.Store(o.Config)
	n.loop = newLoop(n)
	if err := n.open(o); err != nil {
		return nil, errors.Join(err, n.closeParts())
	}
	n.warn(o.Config.Warnings)
	n.warn(n.store.Warnings())
	return n, nil
}

func (n *Node) open(o Options) (err error) {
	cfg := o.Config
	n.store, err = store.Open(store.Options{Dir: cfg.Node.StateDir, Node: cfg.Node, Plan: cfg.Plan, Reserve: n.reserve, Apply: n.apply})
	if err != nil {
		return err
	}
	n.onClose(n.store.Close)
	n.Links, n.Trunks, n.Lines, n.Routes = n.store.Links, n.store.Trunks, n.store.Lines, n.store.Routes
	n.calls = store.NewCalls(store.CallsOptions{History: cfg.Trace.History, Read: n.readCalls})

	if cfg.Node.StateDir != "" && !cfg.Records.Disabled {
		n.records, err = record.Open(record.Options{Dir: record.Dir(cfg.Node.StateDir), Node: cfg.Node.Name, Records: cfg.Records, Log: n.log})
		if err != nil {
			return err
		}
		n.onClose(n.records.Close)
	}

	n.bearers, err = bcf.New(bcf.Options{Media: mediaOf(cfg), OnEvent: n.loop.postBearerEvent, Tap: o.Tap, Watch: n.wire.media, Watched: n.wire.wantsMedia,
		Logger: n.log})
	if err != nil {
		return err
	}
	n.onClose(n.bearers.Close)

	n.stack = sigtran.New(sigtran.Options{Logger: n.log, Tap: n.wire.management, Arrived: n.loop.arrived})
	n.onClose(func() error { n.stack.Close(); return nil })

	n.startSIP()

	n.loop.start(cfg)
	n.onClose(n.loop.stop)
	if err := n.store.Start(); err != nil {
		return err
	}
	n.keepRetrying()
	return nil
}

func mediaOf(cfg *config.Config) provision.Media {
	media := cfg.Media
	if media.RecordDir == "" && cfg.Node.StateDir != "" {
		media.RecordDir = filepath.Join(cfg.Node.StateDir, "recordings")
	}
	return media
}

func (n *Node) onClose(end func() error) { n.closers = append(n.closers, end) }

func (n *Node) closeParts() (err error) {
	for i := len(n.closers) - 1; i >= 0; i-- {
		err = errors.Join(err, n.closers[i]())
	}
	return err
}

func (n *Node) readCalls(ctx context.Context, read func(store.CallSource)) error {
	return n.Do(ctx, func(l *Loop) error { read(l.CSF); return nil })
}

func (n *Node) warn(warnings []string) {
	for _, w := range warnings {
		n.log.Warn("doubtful configuration", zap.String("detail", w))
	}
}

// Name returns the node's name.
func (n *Node) Name() string { return n.config.Load().Node.Name }
