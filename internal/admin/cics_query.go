package admin

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"math"
	"slices"
	"time"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
	"github.com/bicc-isn/bicc-isn/csf"
	"github.com/bicc-isn/bicc-isn/internal/admin/apiconv"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/node"
	"github.com/bicc-isn/bicc-isn/isup"
)

// QueryCics reads the peer's answers off the trace, since call control acts on them and keeps none.
func (s *service) QueryCics(ctx context.Context, r *biccv1.QueryCicsRequest) (*biccv1.QueryCicsResponse, error) {
	cics, cicsErr := parseCICs(r.GetCics())
	trunk, trunkErr := s.GetTrunk(ctx, &biccv1.GetTrunkRequest{Name: r.GetTrunk()})
	if err := cmp.Or(cicsErr, trunkErr); err != nil {
		return nil, err
	}
	if len(cics) == 0 {
		cics, _ = provision.ParseCICs(trunk.GetTrunk().GetCics()) // the node wrote it
	}
	variant := apiconv.Variant(trunk.GetTrunk().GetProtocol())
	answers, err := s.node.WatchMessages(ctx, func(m *node.Message) bool {
		fromPeer := !m.Sent && m.Trunk == r.GetTrunk()
		return fromPeer && len(m.Data) > variant.CICSize() && isup.Type(m.Data[variant.CICSize()]) == isup.CQR
	})
	if err != nil {
		return nil, err
	}
	defer answers.Close()
	if err := s.node.Supervise(ctx, r.GetTrunk(), csf.QueryCICs, cics); err != nil {
		return nil, err
	}
	q := query{unanswered: cics, states: map[isup.CircuitState]provision.CICs{}}
	if trunk.GetStatus().GetReachable() {
		err = q.await(ctx, answers, variant)
	}
	return q.response(), err
}

// query gathers the answers to CQMs.
type query struct {
	unanswered provision.CICs
	states     map[isup.CircuitState]provision.CICs
}

// await gives up once T28 has passed without news.
func (q *query) await(ctx context.Context, answers *node.Stream[node.Message], variant isup.Variant) error {
	t28 := provision.TimerTable[provision.T28].Default
	waiting, giveUp := context.WithCancel(ctx)
	defer giveUp()
	timer := time.AfterFunc(t28, giveUp)
	defer timer.Stop()
	for len(q.unanswered) > 0 {
		m, err := answers.Next(waiting)
		if errors.Is(err, context.Canceled) {
			return ctx.Err()
		} else if err != nil {
			return err
		}
		if q.note(variant, m.Data) {
			timer.Reset(t28)
		}
	}
	return nil
}

// note reports whether a CQR told of any CIC that was still unanswered.
func (q *query) note(variant isup.Variant, cqr []byte) bool {
	var m isup.Message
	var states isup.CircuitStates
	if m.Decode(variant, cqr) != nil {
		return false
	}
	if value, _ := m.Get(isup.ParamCircuitState); states.Decode(value) != nil {
		return false
	}
	told := provision.CICs{{First: m.CIC, Last: uint32(min(uint64(m.CIC)+uint64(len(states))-1, math.MaxUint32))}}.Intersect(q.unanswered)
	q.unanswered = q.unanswered.Without(told)
	for _, r := range told {
		for i, state := range states[r.First-m.CIC : r.Last-m.CIC+1] {
			cic, runs := r.First+uint32(i), q.states[state]
			if n := len(runs); n > 0 && runs[n-1].Last+1 == cic {
				runs[n-1].Last = cic
			} else {
				q.states[state] = append(runs, provision.CICRange{First: cic, Last: cic})
			}
		}
	}
	return len(told) > 0
}

var callStates = map[isup.CallState]string{
	isup.CircuitIdle: "idle", isup.CircuitIncomingBusy: "incoming-busy", isup.CircuitOutgoingBusy: "outgoing-busy",
	isup.CircuitTransient: "transient", isup.CircuitUnequipped: "unequipped",
}

func (q *query) response() *biccv1.QueryCicsResponse {
	response := &biccv1.QueryCicsResponse{Unanswered: q.unanswered.String()}
	byFirstCIC := func(a, b isup.CircuitState) int { return cmp.Compare(q.states[a][0].First, q.states[b][0].First) }
	for _, state := range slices.SortedFunc(maps.Keys(q.states), byFirstCIC) {
		// What is local to the peer is remote to us.
		response.States = append(response.States, &biccv1.PeerCicState{
			Cics: q.states[state].Union(nil).String(), State: callStates[state.Call],
			BlockedLocally: state.Maintenance&isup.RemotelyBlocked != 0, BlockedRemotely: state.Maintenance&isup.LocallyBlocked != 0,
			FailedLocally: state.Hardware&isup.RemotelyBlocked != 0, FailedRemotely: state.Hardware&isup.LocallyBlocked != 0,
		})
	}
	return response
}
