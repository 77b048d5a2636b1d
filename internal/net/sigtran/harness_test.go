package sigtran

import (
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"go.uber.org/goleak"
	"go.uber.org/zap"
	"go.uber.org/zap/zaptest"

	"github.com/bicc-isn/bicc-isn/internal/model/provision"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// testTimeout is how long a test waits for a condition. Only a failing test uses it up.
const testTimeout = time.Minute

// user is a stack and a goroutine that records what it receives.
type user struct {
	*Stack
	t *testing.T

	mu     sync.Mutex
	inputs []Input
	// gate is held to keep the user from receiving.
	gate sync.Mutex
}

func newUser(t *testing.T) *user {
	u := &user{Stack: New(Options{Logger: zaptest.NewLogger(t, zaptest.Level(zap.InfoLevel))}), t: t}
	stop := make(chan struct{})
	var receiving sync.WaitGroup
	receiving.Go(func() {
		for {
			select {
			case <-stop:
				return
			case <-u.Ready():
				u.record()
			}
		}
	})
	t.Cleanup(func() {
		u.Close()
		close(stop)
		receiving.Wait()
	})
	return u
}

func (u *user) record() {
	u.gate.Lock()
	defer u.gate.Unlock()
	u.mu.Lock()
	defer u.mu.Unlock()
	for _, in := range u.Receive() {
		in.Payload = slices.Clone(in.Payload)
		u.inputs = append(u.inputs, in)
	}
}

// set adds a link, and returns its address if it listens.
func (u *user) set(l provision.Link) string {
	u.t.Helper()
	if err := u.SetLink(l); err != nil {
		u.t.Fatal(err)
	}
	return u.status(l.Name).Listening.String()
}

func (u *user) status(link string) LinkStatus {
	status, _ := u.Link(link)
	return status
}

func (u *user) enable(link string, enabled bool) {
	u.t.Helper()
	if err := u.EnableLink(link, enabled); err != nil {
		u.t.Fatal(err)
	}
}

func (u *user) trunk(local, remote provision.PointCode, links ...string) *Destination {
	return u.SetDestination(TrunkRelation(local, provision.Trunk{Name: "peer", SS7: provision.SS7{PointCode: remote, Links: links}}))
}

func (u *user) send(d *Destination, sls uint8, payload string) {
	u.t.Helper()
	if err := d.Send(uint32(sls), []byte(payload)); err != nil {
		u.t.Fatalf("Send: %v; links: %+v", err, u.Links())
	}
	u.Flush()
}

func (u *user) eventually(what string, done func() bool) {
	u.t.Helper()
	for deadline := time.Now().Add(testTimeout); !done(); time.Sleep(2 * time.Millisecond) {
		if time.Now().After(deadline) {
			u.t.Fatalf("still waiting for %s; links: %+v", what, u.Links())
		}
	}
}

// await returns the next input of a kind whose reason or payload contains text. It skips the others before it.
func (u *user) await(kind Kind, text string) (found Input) {
	u.t.Helper()
	u.eventually(kind.String()+" "+text, func() bool {
		u.mu.Lock()
		defer u.mu.Unlock()
		for len(u.inputs) > 0 {
			found, u.inputs = u.inputs[0], u.inputs[1:]
			if found.Kind == kind && strings.Contains(found.Reason+string(found.Payload), text) {
				return true
			}
		}
		return false
	})
	return found
}

func (u *user) awaitState(link string, state State) {
	u.t.Helper()
	u.eventually("link "+link+" to be "+string(state), func() bool { return u.status(link).State == state })
}

func (u *user) awaitFault(link, text string) {
	u.t.Helper()
	u.eventually("a fault with "+text, func() bool { return strings.Contains(u.status(link).LastFault, text) })
}

// pair is point code 1, which connects, and point code 2, which listens.
type pair struct {
	a, b     *user
	toB, toA *Destination
	address  string
}

func newPair(t *testing.T, template provision.Link) pair {
	p := pair{a: newUser(t), b: newUser(t)}
	p.toB, p.toA = p.a.trunk(1, 2, "l"), p.b.trunk(2, 1, "l")
	template.Name = "l"
	listening, connecting := template, template
	listening.Listen = "127.0.0.1:0"
	p.address = p.b.set(listening)
	connecting.Connect = p.address
	p.a.set(connecting)
	p.awaitReachable()
	return p
}

func (p pair) awaitReachable() {
	p.a.t.Helper()
	p.a.await(Reachable, "")
	p.b.await(Reachable, "")
}

func (p pair) sendBothWays() {
	p.a.t.Helper()
	p.a.send(p.toB, 1, "ping")
	p.b.await(Message, "ping")
	p.b.send(p.toA, 1, "pong")
	p.a.await(Message, "pong")
}

func (u *user) association(link string) *association {
	u.Stack.mu.Lock()
	defer u.Stack.mu.Unlock()
	return u.links[link].association
}
