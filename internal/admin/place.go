package admin

import (
	"cmp"
	"context"
	"strings"

	"connectrpc.com/connect"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/csf"
	"github.com/bicc-isn/bicc-isn/internal/admin/apiconv"
	"github.com/bicc-isn/bicc-isn/internal/inspect/message"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/node"
)

var waits = map[biccv1.Wait]node.Wait{
	biccv1.Wait_WAIT_UNSPECIFIED: node.WaitNone,
	biccv1.Wait_WAIT_ANSWER:      node.WaitAnswer,
	biccv1.Wait_WAIT_END:         node.WaitEnd,
}

func (s *service) PlaceCall(ctx context.Context, r *biccv1.PlaceCallRequest) (*biccv1.PlaceCallResponse, error) {
	call, err := s.place(ctx, r, r.GetWait(), nil)
	return &biccv1.PlaceCallResponse{Call: apiconv.Call(&call)}, err
}

func (s *service) RunCall(ctx context.Context, r *biccv1.RunCallRequest, stream *connect.ServerStream[biccv1.RunCallResponse]) error {
	_, err := s.place(ctx, r.GetCall(), cmp.Or(r.GetCall().GetWait(), biccv1.Wait_WAIT_END), func(e *node.Event) error {
		return stream.Send(&biccv1.RunCallResponse{Event: event(e)})
	})
	return err
}

func (s *service) place(ctx context.Context, r *biccv1.PlaceCallRequest, until biccv1.Wait, each func(*node.Event) error) (none callinfo.Call, err error) {
	wait, known := waits[until]
	if !known {
		return none, invalidf("wait: %d is unknown", until)
	}
	placement, err := s.placement(r)
	if err != nil {
		return none, err
	}
	if wait != node.WaitNone {
		if err := s.waiting.take(); err != nil {
			return none, err
		}
		defer s.waiting.release()
	}
	return s.node.Place(ctx, placement, wait, each)
}

func (s *service) placement(r *biccv1.PlaceCallRequest) (csf.Placement, error) {
	setup, setupErr := choose("setup", r.GetSetup(), apiconv.Setups...)
	media, mediaErr := choose("media", r.GetMedia(), apiconv.Sounds...)
	codecs, codecsErr := parseCodecs(r.GetCodecs())
	medium, mediumErr := message.ParseMedium(cmp.Or(r.GetTransmissionMedium(), "speech"))
	p := csf.Placement{
		Called: r.GetCalled(), Calling: r.GetCalling(), Restricted: r.GetRestricted(),
		Codecs: codecs, Setup: provision.Setup(setup), TMR: uint8(medium),
		Hold: r.GetHold().AsDuration(), UntilReleased: r.GetHold() == nil,
		Media: provision.LineMedia(media), Play: r.GetPlay(), Record: r.GetRecord(),
		Set: r.GetSet(), Trunk: r.GetTrunk(),
	}
	if r != nil {
		p.CIC = r.Cic
	}
	switch {
	case mediumErr != nil:
		return p, invalidf("transmission_medium: %v", mediumErr)
	case p.Hold < 0:
		return p, invalidf("hold: must not be negative")
	}
	return p, cmp.Or(setupErr, mediaErr, codecsErr, s.checkPlay(p.Play))
}

func parseCodecs(names []string) (codec.List, error) {
	list, err := codec.ParseList(strings.Join(names, ","))
	if err != nil {
		return nil, invalidf("%v", err)
	}
	return list, nil
}
