package bench

import (
	"encoding/binary"
	"errors"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/net/sigtran"
)

// ordinalAt is where a message has its type. A player puts the message's place
// among those that go the same way there, and so needs no state for a call.
const ordinalAt = 4

// national is the network indicator that trunks have by default.
const national = 2

// player stands in for a node. It has the same links and the same loop of
// receiving, sending and flushing, but only sends what its script has next.
type player struct {
	Transport string
	// Place is its position in the chain, and Next the address of the one after it.
	Place  int
	Next   string
	Script script

	stack *sigtran.Stack
	peers [len(sides)]*sigtran.Destination
	// opening starts a call. reactions has, by side and ordinal, what a received message is answered with.
	opening   []scriptMessage
	reactions [len(sides)][][]scriptMessage
}

// replay asks the first player to keep Window calls under way for some time.
type replay struct {
	Window int
	Time   time.Duration
}

var errStalled = errors.New("the links have stalled")

func (p *player) start() (reply, error) {
	p.learn()
	p.stack = sigtran.New(sigtran.Options{})
	if p.Place > 0 {
		if err := p.join(back, p.Place, provision.Link{Listen: "127.0.0.1:0"}); err != nil {
			return reply{}, err
		}
	}
	if p.Next != "" {
		if err := errors.Join(p.join(forth, p.Place+2, provision.Link{Connect: p.Next}), p.awaitPeer()); err != nil {
			return reply{}, err
		}
	}
	if p.Place > 0 {
		go func() {
			for range p.stack.Ready() {
				p.react(nil)
			}
		}()
	}
	link, _ := p.stack.Link(sides[back])
	return reply{Listening: link.Listening.String()}, nil
}

func (p *player) learn() {
	var sent [len(sides)]byte
	current := &p.opening
	for _, m := range p.Script {
		if m.Sent {
			m.Data[ordinalAt] = sent[m.Side]
			sent[m.Side]++
			*current = append(*current, m)
		} else {
			p.reactions[m.Side] = append(p.reactions[m.Side], nil)
			current = &p.reactions[m.Side][len(p.reactions[m.Side])-1]
		}
	}
}

func (p *player) join(side, peer int, link provision.Link) error {
	link.Name, link.Transport = sides[side], p.Transport
	p.peers[side] = p.stack.SetDestination(sigtran.Relation{
		Name: link.Name, Links: []string{link.Name}, ServiceIndicator: sigtran.ServiceBICC, NetworkIndicator: national,
		Local: provision.PointCode(p.Place + 1), Remote: provision.PointCode(peer),
	})
	p.peers[side].User = side
	return p.stack.SetLink(link)
}

func (p *player) awaitPeer() error {
	for timeout := time.After(stallTimeout); ; {
		select {
		case <-timeout:
			return errStalled
		case <-p.stack.Ready():
		}
		for _, in := range p.stack.Receive() {
			if in.Kind == sigtran.Reachable && in.Destination == p.peers[forth] {
				return nil
			}
		}
	}
}

// react answers a batch. ended, unless nil, hears of each call whose last message has come.
func (p *player) react(ended func(cic uint32)) {
	for _, in := range p.stack.Receive() {
		if in.Kind != sigtran.Message {
			continue
		}
		cic, ordinal := binary.LittleEndian.Uint32(in.Payload), int(in.Payload[ordinalAt])
		reactions := p.reactions[in.Destination.User.(int)]
		p.send(cic, reactions[ordinal])
		if ended != nil && ordinal == len(reactions)-1 {
			ended(cic)
		}
	}
	p.stack.Flush()
}

func (p *player) send(cic uint32, messages []scriptMessage) {
	for _, m := range messages {
		binary.LittleEndian.PutUint32(m.Data, cic)
		_ = p.peers[m.Side].Send(cic, m.Data) // a loss ends in errStalled
	}
}

func (p *player) replay(r replay) (done reply, err error) {
	began, timeout := time.Now(), time.After(r.Time+stallTimeout)
	for cic := range uint32(r.Window) {
		p.send(cic, p.opening)
	}
	p.stack.Flush()
	active, more := r.Window, true
	ended := func(cic uint32) {
		done.Calls++
		if more {
			p.send(cic, p.opening)
		} else {
			active--
		}
	}
	for active > 0 {
		select {
		case <-timeout:
			return done, errStalled
		case <-p.stack.Ready():
		}
		more = time.Since(began) < r.Time
		p.react(ended)
	}
	done.Elapsed = time.Since(began)
	return done, nil
}
