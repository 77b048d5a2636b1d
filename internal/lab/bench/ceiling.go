package bench

import (
	"context"
	"fmt"
	"slices"
	"time"

	"google.golang.org/protobuf/types/known/durationpb"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
)

// script is what one node sent and received during a call, in order.
type script []scriptMessage

type scriptMessage struct {
	Side int
	Sent bool
	Data []byte
}

func (s script) sent() (messages, octets int) {
	for _, p := range s {
		if p.Sent {
			messages, octets = messages+1, octets+len(p.Data)
		}
	}
	return messages, octets
}

// recordCall places the lab's first call, and returns each node's part in it.
func (l *Lab) recordCall(ctx context.Context) ([]script, error) {
	placed, err := l.Clients[0].PlaceCall(ctx, &biccv1.PlaceCallRequest{
		Called: calledNumbers[:len(calledNumbers)/2], Calling: callingNumber, Hold: durationpb.New(0), Wait: biccv1.Wait_WAIT_END,
	})
	if err != nil {
		return nil, err
	}
	if call := placed.GetCall(); !call.GetAnswered() {
		return nil, fmt.Errorf("the first call failed: %s", call.GetReason())
	}
	if err := l.Settle(ctx); err != nil {
		return nil, err
	}
	scripts := make([]script, len(l.Clients))
	for i, client := range l.Clients {
		// Each node is new, so the call has the same id in all.
		call, err := client.GetCall(ctx, &biccv1.GetCallRequest{Id: placed.GetCall().GetId()})
		if err != nil {
			return nil, err
		}
		for _, m := range call.GetMessages() {
			scripts[i] = append(scripts[i], scriptMessage{slices.Index(sides[:], m.GetTrunk()), m.GetSent(), m.GetData()})
		}
	}
	return scripts, nil
}

// windows are the numbers of calls that the ceiling keeps under way. The best counts.
var windows = []int{256, 1024, 4096}

// ceiling replays the scripts between processes that have links but no call
// control, as fast as they go and with no bound on delay.
func ceiling(ctx context.Context, transport string, scripts []script, limit time.Duration) (best float64, cpu map[string]float64, err error) {
	var players processes
	defer func() { players.close() }()
	var next string
	for i, name := range slices.Backward(nodeNames(len(scripts) > 2)) {
		p, started, err := spawn(ctx, name, request{Player: &player{Transport: transport, Place: i, Next: next, Script: scripts[i]}})
		if err != nil {
			return 0, nil, err
		}
		players, next = slices.Insert(players, 0, p), started.Listening
	}
	for _, window := range windows {
		var done reply
		cost, err := players.cpuPerCall(ctx, func() (_ uint64, err error) {
			done, err = players[0].ask(ctx, request{Replay: &replay{window, limit / time.Duration(len(windows))}})
			return uint64(done.Calls), err
		})
		if err != nil {
			return 0, nil, err
		}
		if rate := float64(int(float64(done.Calls) / done.Elapsed.Seconds())); rate > best {
			best, cpu = rate, cost
		}
	}
	return best, cpu, nil
}
