package admin

import (
	"cmp"
	"context"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
	"github.com/bicc-isn/bicc-isn/csf"
	"github.com/bicc-isn/bicc-isn/internal/admin/apiconv"
	"github.com/bicc-isn/bicc-isn/internal/inspect/message"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/node"
	"github.com/bicc-isn/bicc-isn/isup"
)

func (s *service) ReleaseCalls(ctx context.Context, r *biccv1.ReleaseCallsRequest) (*biccv1.ReleaseCallsResponse, error) {
	if r.GetCause() > maxCause {
		return nil, invalidf("cause: %d is above %d", r.GetCause(), maxCause)
	}
	if _, notLine := s.node.Lines.Get(r.GetTrunk()); notLine != nil {
		if err := s.checkTrunk(r.GetTrunk()); err != nil {
			return nil, err
		}
	}
	released, err := s.node.ReleaseOn(ctx, r.GetTrunk(), isup.CauseValue(r.GetCause()))
	return &biccv1.ReleaseCallsResponse{Released: released}, err
}

func (s *service) InvokeService(ctx context.Context, r *biccv1.InvokeServiceRequest) (*biccv1.InvokeServiceResponse, error) {
	toward, towardErr := choose("toward", r.GetToward(), apiconv.Sides...)
	name, nameErr := choose("service", r.GetService(), string(csf.Hold), string(csf.Retrieve), string(csf.Suspend), string(csf.Resume))
	if err := cmp.Or(towardErr, nameErr); err != nil {
		return nil, err
	}
	err := s.node.Invoke(ctx, r.GetId(), callinfo.Party(toward), csf.Service(name))
	return &biccv1.InvokeServiceResponse{}, s.aboutCall(ctx, r.GetId(), err)
}

func (s *service) SendMessage(ctx context.Context, r *biccv1.SendMessageRequest) (*biccv1.SendMessageResponse, error) {
	toward, towardErr := choose("toward", r.GetToward(), apiconv.Sides...)
	m, messageErr := messageToSend(r)
	if err := cmp.Or(towardErr, messageErr); err != nil {
		return nil, err
	}
	err := s.node.SendMessage(ctx, r.GetId(), callinfo.Party(toward), m)
	return &biccv1.SendMessageResponse{}, s.aboutCall(ctx, r.GetId(), err)
}

func messageToSend(r *biccv1.SendMessageRequest) (*isup.Message, error) {
	raw := r.GetRaw()
	switch {
	case len(raw) > 0 && (r.GetType() != "" || len(r.GetSet()) > 0):
		return nil, invalidf("raw: is the whole message; leave out type and set")
	case len(raw) > 0:
		return &isup.Message{Type: isup.Type(raw[0]), Body: raw[1:]}, nil
	}
	m, err := message.Compose(r.GetType(), r.GetSet())
	if err != nil {
		return nil, invalidf("%v", err)
	}
	return m, nil
}

func (s *service) RecordCall(ctx context.Context, r *biccv1.RecordCallRequest) (*biccv1.RecordCallResponse, error) {
	err := s.node.Do(ctx, func(l *node.Loop) error { return l.CSF.Record(r.GetId()) })
	return &biccv1.RecordCallResponse{}, s.aboutCall(ctx, r.GetId(), err)
}
