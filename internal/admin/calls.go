package admin

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"connectrpc.com/connect"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
	"github.com/bicc-isn/bicc-isn/apm"
	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/csf"
	"github.com/bicc-isn/bicc-isn/internal/admin/apiconv"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/node"
	"github.com/bicc-isn/bicc-isn/isup"
	"github.com/bicc-isn/bicc-isn/store"
)

const (
	maxCause     = 127
	maxReplyWait = time.Minute
)

func (s *service) GetCall(ctx context.Context, r *biccv1.GetCallRequest) (*biccv1.GetCallResponse, error) {
	call, err := s.node.Call(ctx, r.GetId())
	if err != nil {
		return nil, err
	}
	kept, err := s.node.Messages(ctx, r.GetId())
	found := &biccv1.GetCallResponse{Call: apiconv.Call(&call), Node: s.node.Name()}
	var messages apiconv.Messages
	for i := range kept {
		found.Messages = append(found.Messages, messages.Convert(&kept[i].Message, kept[i].Label))
	}
	return found, err
}

func (s *service) ListCalls(ctx context.Context, r *biccv1.ListCallsRequest) (*biccv1.ListCallsResponse, error) {
	state, stateErr := choose("state", r.GetState(), apiconv.CallStates...)
	cursor, tokenErr := numberInToken(r.GetPageToken(), 64)
	if err := cmp.Or(stateErr, tokenErr); err != nil {
		return nil, err
	}
	page, err := s.node.Calls(ctx, store.Query{
		Number: r.GetNumber(), Trunk: r.GetTrunk(), State: callinfo.State(state), Ended: r.GetEnded(), Failed: r.GetFailed(),
		Cursor: cursor, Limit: pageSize(r.GetPageSize()),
	})
	list := &biccv1.ListCallsResponse{NextPageToken: pageToken(fmt.Sprint(page.Next), page.Next != 0), Stale: page.Stale}
	for i := range page.Calls {
		list.Calls = append(list.Calls, apiconv.Call(&page.Calls[i]))
	}
	return list, err
}

// aboutCall tells a call that has ended from one that never was.
func (s *service) aboutCall(ctx context.Context, id uint64, err error) error {
	if node.KindOf(err) != node.NotFound {
		return err
	}
	if call, lookupErr := s.node.Call(ctx, id); lookupErr == nil {
		return refusal(connect.CodeFailedPrecondition, fmt.Sprintf("call %d has ended: %s", id, call.Reason))
	}
	return refusal(connect.CodeNotFound, fmt.Sprintf("there is no call %d", id))
}

func (s *service) AnswerCall(ctx context.Context, r *biccv1.AnswerCallRequest) (*biccv1.AnswerCallResponse, error) {
	call, err := s.node.Answer(ctx, r.GetId())
	return &biccv1.AnswerCallResponse{Call: apiconv.Call(&call)}, s.aboutCall(ctx, r.GetId(), err)
}

func (s *service) RejectCall(ctx context.Context, r *biccv1.RejectCallRequest) (*biccv1.RejectCallResponse, error) {
	call, err := s.end(ctx, s.node.Reject, r.GetId(), r.GetCause())
	return &biccv1.RejectCallResponse{Call: call}, err
}

func (s *service) ReleaseCall(ctx context.Context, r *biccv1.ReleaseCallRequest) (*biccv1.ReleaseCallResponse, error) {
	release := s.node.Release
	if r.GetGiveUp() != nil {
		release = func(ctx context.Context, id uint64, _ isup.CauseValue) (callinfo.Call, error) {
			return s.node.GiveUp(ctx, id, r.GetGiveUp().AsDuration())
		}
	}
	call, err := s.end(ctx, release, r.GetId(), r.GetCause())
	return &biccv1.ReleaseCallResponse{Call: call}, err
}

type ending func(context.Context, uint64, isup.CauseValue) (callinfo.Call, error)

func (s *service) end(ctx context.Context, how ending, id uint64, cause uint32) (*biccv1.Call, error) {
	if cause > maxCause {
		return nil, invalidf("cause: %d is above %d", cause, maxCause)
	}
	call, err := how(ctx, id, isup.CauseValue(cause))
	return apiconv.Call(&call), s.aboutCall(ctx, id, err)
}

// await runs a request on a call that may wait for a peer.
func await[T any](ctx context.Context, s *service, id uint64, request func() (T, error)) (result T, err error) {
	if err := s.waiting.take(); err != nil {
		return result, err
	}
	defer s.waiting.release()
	result, err = request()
	return result, s.aboutCall(ctx, id, err)
}

func (s *service) ChangeCodec(ctx context.Context, r *biccv1.ChangeCodecRequest) (*biccv1.ChangeCodecResponse, error) {
	codecs, err := parseCodecs(r.GetCodecs())
	if err != nil {
		return nil, err
	}
	var selected codec.Codec
	if err := selected.UnmarshalText([]byte(r.GetCodec())); err != nil {
		return nil, invalidf("%v", err)
	}
	if r.GetNegotiate() && !selected.IsZero() {
		return nil, invalidf("in a negotiation the far end selects the codec; give only the list")
	}
	outcome, err := await(ctx, s, r.GetId(), func() (node.Outcome, error) {
		return s.node.ChangeCodec(ctx, r.GetId(), csf.CodecChange{Negotiate: r.GetNegotiate(), Codec: selected, Codecs: codecs})
	})
	return &biccv1.ChangeCodecResponse{Changed: outcome.Done, Reason: apiconv.Text(outcome.Reason), Call: apiconv.Call(&outcome.Call)}, err
}

func (s *service) SendSignal(ctx context.Context, r *biccv1.SendSignalRequest) (*biccv1.SendSignalResponse, error) {
	toward, err := choose("toward", r.GetToward(), apiconv.Sides...)
	if err != nil {
		return nil, err
	}
	signal, err := apiconv.ToSignal(r.GetSignal())
	if err != nil {
		return nil, invalidf("%v", err)
	}
	outcome, err := await(ctx, s, r.GetId(), func() (node.Outcome, error) {
		return s.node.SendSignal(ctx, r.GetId(), csf.SignalRequest{Toward: callinfo.Party(toward), Signal: signal, Notify: r.GetNotify()})
	})
	return &biccv1.SendSignalResponse{Acknowledged: outcome.Done, Reason: apiconv.Text(outcome.Reason)}, err
}

func (s *service) SendApplicationData(ctx context.Context, r *biccv1.SendApplicationDataRequest) (*biccv1.SendApplicationDataResponse, error) {
	toward, err := choose("toward", r.GetToward(), apiconv.Sides...)
	m, replyWait := r.GetApplication(), r.GetReplyWait().AsDuration()
	switch {
	case err != nil:
		return nil, err
	case m == nil:
		return nil, invalidf("application: is missing")
	case m.GetContext() > uint32(apm.MaxContext):
		return nil, invalidf("context: %d is above %d", m.GetContext(), apm.MaxContext)
	case replyWait < 0 || replyWait > maxReplyWait:
		return nil, invalidf("reply_wait: must be from 0s to %.0fs", maxReplyWait.Seconds())
	}
	reply, err := await(ctx, s, r.GetId(), func() (*node.Event, error) {
		return s.node.SendApplication(ctx, r.GetId(), callinfo.Party(toward), callinfo.Application{
			Context: apm.Context(m.GetContext()), Data: m.GetData(), Origin: m.GetOrigin(), Destination: m.GetDestination(),
			ReleaseCall: m.GetReleaseCall(), SendNotification: m.GetSendNotification(), PreRelease: m.GetPreRelease(),
		}, replyWait)
	})
	return &biccv1.SendApplicationDataResponse{Reply: event(reply)}, err
}
