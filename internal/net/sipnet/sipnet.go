// Package sipnet moves SIP messages over UDP, TCP and TLS (RFC 3261 §18). It
// finds where a message ends and reads no further: call control must see, trace
// and answer a malformed message too, which sipgo's transports would drop.
package sipnet

import (
	"cmp"
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"go.uber.org/zap"

	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/net/sipmsg"
)

// Options are what Transports work with.
type Options struct {
	// Wake says that Receive has something. It must not block.
	Wake func()
	// Arrived, if set, says so in Wake's place after each of a socket's reads, and whether that is known to have drained it.
	// It may do the work there and then, which saves waking another goroutine.
	Arrived func(drained bool)
	// Gather is how long a UDP reader lets datagrams collect during a burst, to take them together.
	Gather time.Duration
	Log    *zap.Logger
}

// Transports are a node's SIP sockets. One goroutine at a time may call Receive and SendSIP, and any the rest.
type Transports struct {
	log     *zap.Logger
	inbox   *inbox
	located locations
	// sockets is replaced whole, under changing.
	sockets  atomic.Pointer[map[place]socket]
	changing sync.Mutex
}

// place is what two trunks must have in common to share a socket.
type place struct {
	stream bool
	addr   netip.AddrPort
}

func placeOf(config provision.SIP) place {
	return place{config.Transport != provision.SIPOverUDP, config.ListenAddr()}
}

type socket interface {
	configure(provision.SIP) error
	// retain forgets the settings of all other trunks.
	retain([]provision.SIP)
	send(*sipmsg.Flow, []byte)
	// close returns when the socket's goroutines have ended.
	close()
}

// New returns transports without sockets.
func New(o Options) *Transports {
	t := &Transports{log: cmp.Or(o.Log, zap.NewNop()), inbox: newInbox(o)}
	t.sockets.Store(&map[place]socket{})
	return t
}

// Open makes sure that a trunk's socket is there, and reads its certificates again.
func (t *Transports) Open(config provision.SIP) (err error) {
	t.changing.Lock()
	defer t.changing.Unlock()
	sockets, at := maps.Clone(*t.sockets.Load()), placeOf(config)
	if s := sockets[at]; s != nil {
		return s.configure(config)
	}
	if at.stream {
		sockets[at], err = listenStream(config, t.inbox, t.log, &t.located)
	} else {
		sockets[at], err = listenUDP(at.addr, t.inbox)
	}
	if err != nil {
		return fmt.Errorf("SIP over %s at %v: %w", config.Transport, at.addr, err)
	}
	t.sockets.Store(&sockets)
	return nil
}

// Reserve is Open without any effect on a socket that is there already. Retain takes it back.
func (t *Transports) Reserve(config provision.SIP) error {
	if (*t.sockets.Load())[placeOf(config)] == nil {
		return t.Open(config)
	}
	_, err := loadTLS(config)
	return err
}

// Retain closes the sockets that none of the trunks uses, and opens TCP beside UDP.
func (t *Transports) Retain(trunks []provision.SIP) {
	t.changing.Lock()
	defer t.changing.Unlock()
	old := *t.sockets.Load()
	kept := maps.Clone(old)
	maps.DeleteFunc(kept, func(at place, _ socket) bool {
		return !slices.ContainsFunc(trunks, func(config provision.SIP) bool { return placeOf(config) == at })
	})
	t.addTCP(kept, old, trunks)
	t.sockets.Store(&kept)
	for at, s := range old {
		if kept[at] == nil {
			s.close()
		} else {
			s.retain(trunks)
		}
	}
}

// addTCP serves TCP at each UDP trunk's address, for long messages (RFC 3261 §18.2.1).
// A trunk works without, so a port that is taken is only a warning.
func (t *Transports) addTCP(kept, old map[place]socket, trunks []provision.SIP) {
	for _, config := range trunks {
		config.Transport = strings.Replace(config.Transport, provision.SIPOverUDP, provision.SIPOverTCP, 1)
		at := placeOf(config)
		if config.SkipTCP || kept[at] != nil {
			continue
		}
		var err error
		s := old[at]
		if s == nil {
			s, err = listenStream(config, t.inbox, t.log, &t.located)
		} else {
			err = s.configure(config)
		}
		if err != nil {
			t.log.Warn("long SIP messages stay on UDP", zap.Stringer("listen", at.addr), zap.Error(err))
			continue
		}
		kept[at] = s
	}
}

// Close closes every socket, after a last try at what waits to be written.
func (t *Transports) Close() {
	t.inbox.close()
	t.Retain(nil)
}

// Receive returns what has arrived. It is valid until the next call.
func (t *Transports) Receive() []Input { return t.inbox.Take() }

// SendSIP sends a message without blocking or keeping it. A failure comes back as an Input.
func (t *Transports) SendSIP(flow sipmsg.Flow, message []byte) {
	if s := (*t.sockets.Load())[place{flow.Reliable(), flow.Local}]; s != nil {
		s.send(&flow, message)
	} else if flow.Reliable() {
		t.inbox.fail(flow, fmt.Sprintf("no TCP port is open at %v", flow.Local))
	}
}
