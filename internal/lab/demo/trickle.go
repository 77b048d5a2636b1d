package demo

import (
	"context"
	"fmt"
	"math/rand/v2"
	"sync"
	"time"

	"github.com/bicc-isn/bicc-isn/batase"
	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/csf"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/node"
)

const (
	meanGap            = 500 * time.Millisecond
	minGap             = 50 * time.Millisecond
	shortest, longest  = 2 * time.Second, 20 * time.Second
	numberWithoutRoute = "5550"
)

// story is one kind of call in the living lab.
type story struct {
	weight int
	called string
	// fromB sends the call the other way.
	fromB bool
	// offer picks from what the ISNs carry; nil offers it all.
	offer func(codec.List) codec.List
	// then, unless nil, acts on the answered call.
	then func(ctx context.Context, n *node.Node, id uint64, codecs codec.List)
}

var stories = []story{
	{weight: 5, called: numberEcho},
	{weight: 3, called: numberEcho, offer: func(all codec.List) codec.List { return all[len(all)-1:] }},
	{weight: 3, called: "2" + numberEcho[1:], fromB: true},
	{weight: 2, called: numberRinging},
	{weight: 2, called: numberEcho, then: changeCodec},
	{weight: 1, called: numberEcho, then: dialDigit},
	{weight: 1, called: numberBusy},
	{weight: 1, called: numberUnknown},
	{weight: 1, called: numberWithoutRoute},
	{weight: 1, called: numberEcho, offer: func(all codec.List) codec.List { return all[:1] }}, // the transit node lacks it
}

// Trickle places about two varied calls a second, a fifth of which fail, until ctx ends.
func (l *Lab) Trickle(ctx context.Context) {
	var deck []*story
	for i := range stories {
		for range stories[i].weight {
			deck = append(deck, &stories[i])
		}
	}
	var playing sync.WaitGroup
	defer playing.Wait()
	for {
		for _, i := range rand.Perm(len(deck)) {
			playing.Go(func() { l.play(ctx, deck[i]) })
			if !pause(ctx, minGap+time.Duration(rand.ExpFloat64()*float64(meanGap-minGap))) {
				return
			}
		}
	}
}

// play leaves the telling of whatever happens to the console.
func (l *Lab) play(ctx context.Context, s *story) {
	from, prefix := l.A, "2"
	if s.fromB {
		from, prefix = l.B, "1"
	}
	codecs, _ := l.options.codecs()
	p := csf.Placement{
		Called: s.called, Calling: fmt.Sprintf("%s%03d", prefix, 100+rand.IntN(900)),
		Setup: provision.Setup(Setups[rand.IntN(len(Setups))]), Hold: shortest + rand.N(longest-shortest),
	}
	if s.offer != nil {
		p.Codecs = s.offer(codecs)
	}
	call, err := from.Place(ctx, p, node.WaitAnswer, nil)
	if err == nil && answered(&call) && s.then != nil && pause(ctx, shortest/2) {
		s.then(ctx, from, call.ID, codecs)
	}
}

func changeCodec(ctx context.Context, n *node.Node, id uint64, codecs codec.List) {
	_, _ = n.ChangeCodec(ctx, id, csf.CodecChange{Codec: codecs[len(codecs)-1]})
}

func dialDigit(ctx context.Context, n *node.Node, id uint64, _ codec.List) {
	digit, _ := batase.DTMF('0' + rand.Int32N(10))
	_, _ = n.SendSignal(ctx, id, csf.SignalRequest{Signal: bearer.Signal{Type: digit, Duration: 100 * time.Millisecond}, Notify: true})
}

func pause(ctx context.Context, d time.Duration) (over bool) {
	select {
	case <-time.After(d):
		return true
	case <-ctx.Done():
		return false
	}
}
