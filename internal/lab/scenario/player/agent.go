package player

import (
	"cmp"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/lab/scenario/sipua"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/model/queue"
	"github.com/bicc-isn/bicc-isn/internal/net/sipmsg"
	"github.com/bicc-isn/bicc-isn/internal/net/sipnet"
)

// gatherTime spares a busy player a wake-up for each message, and adds at most itself to a measured time.
const gatherTime = 300 * time.Microsecond

// agent is the player's SIP sockets, and its dialogs by Call-ID.
type agent struct {
	p          *Player
	settings   provision.SIP
	userAgent  sipua.Agent
	transports *sipnet.Transports
	ready      queue.Signal
	closed     chan struct{}
	reading    sync.WaitGroup

	dialogs map[string]*dialog
	ended   endedDialogs
	unsent  []*sipua.Packet
	repeats repeats
}

func newAgent(p *Player) *agent {
	settings := p.profile.SIP.Settings()
	a := &agent{p: p, settings: settings, ready: queue.NewSignal(), closed: make(chan struct{}), dialogs: map[string]*dialog{}}
	peer := settings.PeerAddr()
	a.userAgent = sipua.Agent{
		Flow: sipmsg.Flow{Transport: settings.Transport, Local: settings.ListenAddr(), Remote: peer, Redial: peer.Port()},
		Own:  settings.OwnAddr().String(), Domain: cmp.Or(settings.Domain, peer.String()), Codecs: p.profile.SIP.Codecs,
	}
	a.repeats.alarm = time.NewTimer(0)
	a.transports = sipnet.New(sipnet.Options{Wake: a.ready.Raise, Arrived: func(bool) { a.read() }, Gather: gatherTime})
	return a
}

func (a *agent) start() error {
	if err := a.transports.Open(a.settings); err != nil {
		return fmt.Errorf("%w; give the player another address with --sip-listen or sip.listen", err)
	}
	a.transports.Retain([]provision.SIP{a.settings}) // which adds TCP, for a device's long requests
	a.reading.Go(func() {
		for {
			select {
			case <-a.ready:
				a.read()
			case <-a.repeats.alarm.C:
				a.sendRepeats()
			case <-a.closed:
				return
			}
		}
	})
	return nil
}

func (a *agent) close() {
	close(a.closed)
	a.reading.Wait()
	a.transports.Close()
}

// read drops what strangers send.
func (a *agent) read() {
	a.p.mu.Lock()
	defer a.p.unlock()
	for _, in := range a.transports.Receive() {
		switch {
		case in.Failure != "":
			a.fail(in)
		case a.accepts(in.Flow):
			a.p.recorder.packet(in.Flow.Remote, in.Flow.Local, in.Data)
			a.receive(sipua.Parse(in.Flow, slices.Clone(in.Data)))
		}
	}
}

func (a *agent) accepts(flow sipmsg.Flow) bool {
	return flow.Remote.Addr() == a.userAgent.Flow.Remote.Addr() || a.settings.Accepts(flow.Remote.Addr())
}

// receive gives a message to the run that owns its Call-ID or that waits for a
// call. What no run wants gets the answer of an idle user agent.
func (a *agent) receive(m *sipua.Message) {
	if d := a.dialogs[m.CallID]; d != nil {
		d.receive(m)
		return
	}
	if reply := a.ended.earlierReply(m); reply != nil {
		a.transmit(reply)
		return
	}
	if m.Status == 0 && m.ToTag == "" && m.CallID != "" {
		var incoming numbers
		incoming.called, incoming.calling = m.Numbers()
		if r := a.p.listenerFor(m.Method, incoming); r != nil {
			d := r.openDialog()
			r.adopt(d)
			d.register(m.CallID)
			d.receive(m)
			return
		}
	}
	if refusal := a.userAgent.Refuse(m); refusal != nil {
		a.transmit(refusal)
	}
}

// fail ends the runs whose messages could not be sent.
func (a *agent) fail(in sipnet.Input) {
	for _, d := range a.dialogs {
		if d.Flow.Remote == in.Flow.Remote {
			d.run.lost = fmt.Errorf("SIP could not be sent: %s", in.Failure)
			d.run.wake()
		}
	}
}

func (a *agent) transmit(p *sipua.Packet) {
	a.unsent = append(a.unsent, p)
	a.p.recorder.packet(p.Flow.Local, p.Flow.Remote, p.Wire)
}

// flush sends a batch's messages back to back, so that a device on this host wakes once for all.
func (a *agent) flush() {
	for _, p := range a.unsent {
		a.transports.SendSIP(p.Flow, p.Wire)
	}
	clear(a.unsent)
	a.unsent = a.unsent[:0]
}
