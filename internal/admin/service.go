package admin

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"connectrpc.com/connect"
	"connectrpc.com/grpchealth"
	"google.golang.org/protobuf/types/known/timestamppb"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
	"github.com/bicc-isn/bicc-isn/internal/admin/apiconv"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/model/setting"
	"github.com/bicc-isn/bicc-isn/internal/model/speech"
	"github.com/bicc-isn/bicc-isn/internal/node"
)

// service is AdminService. Its methods return the node's errors as they are;
// statusCodes gives them their codes.
type service struct {
	node    *node.Node
	version string
	reload  func(context.Context) (node.Reloaded, error)
	// waiting counts the requests that wait for a peer.
	waiting quota
	playDir string

	links  table[provision.Link, *biccv1.Link]
	trunks table[provision.Trunk, *biccv1.Trunk]
	lines  table[provision.Line, *biccv1.Line]
	routes table[provision.Route, *biccv1.Route]
}

func newService(o *Options) *service {
	s := &service{
		node: o.Node, version: o.Version, reload: o.Reload, playDir: o.Node.Config().Media.PlayDir,
		waiting: newQuota(o.limits.waitingCalls, "requests that wait for a call"),
	}
	s.links.rows, s.trunks.rows, s.lines.rows, s.routes.rows = o.Node.Links, o.Node.Trunks, o.Node.Lines, o.Node.Routes
	s.trunks.confine, s.lines.confine = s.confineTrunk, s.confineLine
	s.trunks.checkKeys = keepProtocol
	return s
}

func (s *service) GetStatus(ctx context.Context, _ *biccv1.GetStatusRequest) (*biccv1.GetStatusResponse, error) {
	now, err := s.node.Status(ctx)
	if err != nil {
		return nil, err
	}
	status := &biccv1.GetStatusResponse{
		Name: now.Name, PointCode: uint32(now.PointCode), Version: s.version, StartedAt: timestamppb.New(now.StartedAt),
		Draining: now.Draining, Overload: uint32(now.Overload),
		CallsActive: uint32(now.CallsActive), CicsBusy: uint32(now.CICsBusy), PortsInUse: uint32(now.PortsInUse),
		TimersRunning: uint32(now.TimersRunning),
		CallsStarted:  now.CallsStarted, CallsAnswered: now.CallsAnswered, CallsFailed: now.CallsFailed, CallsShed: now.CallsShed,
		Warnings: slices.Clone(now.Warnings), ReadOnly: clientOf(ctx).readOnly,
		CallsTranscoding: uint32(now.CallsTranscoding), SpeechCodecs: speech.Names(),
	}
	for i := range now.Links {
		status.Links = append(status.Links, apiconv.LinkStatus(&now.Links[i]))
	}
	for i := range now.Trunks {
		status.Trunks = append(status.Trunks, apiconv.TrunkStatus(&now.Trunks[i]))
	}
	if now.Records.Problem != "" {
		status.Warnings = append(status.Warnings, "call records cannot be written: "+now.Records.Problem)
	}
	if now.Records.Dropped > 0 {
		status.Warnings = append(status.Warnings, fmt.Sprintf("%d call records were dropped", now.Records.Dropped))
	}
	return status, nil
}

func (s *service) ExportConfig(_ context.Context, r *biccv1.ExportConfigRequest) (*biccv1.ExportConfigResponse, error) {
	format, err := choose("format", r.GetFormat(), "yaml", "json")
	if err != nil {
		return nil, err
	}
	if format == "json" {
		return &biccv1.ExportConfigResponse{Text: string(s.node.Config().JSON())}, nil
	}
	return &biccv1.ExportConfigResponse{Text: string(s.node.Config().YAML())}, nil
}

func (s *service) ReloadConfig(ctx context.Context, _ *biccv1.ReloadConfigRequest) (*biccv1.ReloadConfigResponse, error) {
	if s.reload == nil {
		return nil, connect.NewError(connect.CodeFailedPrecondition, errors.New("this node was not started from a file"))
	}
	done, err := s.reload(ctx)
	if err != nil && node.KindOf(err) != node.Stopped {
		err = refusal(connect.CodeFailedPrecondition, "nothing was changed: "+err.Error())
	}
	return &biccv1.ReloadConfigResponse{Changes: done.Changes, Warnings: done.Warnings, NeedsRestart: done.NeedsRestart}, err
}

// choose returns the choice that a field names in any case. It keeps an empty field empty.
func choose(field, value string, choices ...string) (string, error) {
	choice, err := setting.Choose(field, value, choices)
	if err != nil && value != "" {
		return "", invalidf("%v", err)
	}
	return choice, nil
}

// checker answers gRPC's health checks. A node that drains is not serving.
type checker struct {
	node     *node.Node
	services []string
}

func (c checker) Check(ctx context.Context, r *grpchealth.CheckRequest) (*grpchealth.CheckResponse, error) {
	if r.Service != "" && !slices.Contains(c.services, r.Service) {
		return nil, refusal(connect.CodeNotFound, "there is no service "+setting.Quote(r.Service))
	}
	if status, err := c.node.Status(ctx); err == nil && !status.Draining {
		return &grpchealth.CheckResponse{Status: grpchealth.StatusServing}, nil
	}
	return &grpchealth.CheckResponse{Status: grpchealth.StatusNotServing}, nil
}
