package admin

import (
	"context"
	"slices"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
	"github.com/bicc-isn/bicc-isn/internal/admin/apiconv"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/model/setting"
	"github.com/bicc-isn/bicc-isn/internal/node"
)

func (s *service) AddLink(_ context.Context, r *biccv1.AddLinkRequest) (*biccv1.AddLinkResponse, error) {
	link, err := s.links.add(r.GetLink())
	return &biccv1.AddLinkResponse{Link: link}, err
}

func (s *service) UpdateLink(_ context.Context, r *biccv1.UpdateLinkRequest) (*biccv1.UpdateLinkResponse, error) {
	link, err := s.links.update(r.GetLink(), r.GetKeys())
	return &biccv1.UpdateLinkResponse{Link: link}, err
}

func (s *service) DeleteLink(_ context.Context, r *biccv1.DeleteLinkRequest) (*biccv1.DeleteLinkResponse, error) {
	return &biccv1.DeleteLinkResponse{}, s.links.rows.Delete(r.GetName())
}

func (s *service) GetLink(_ context.Context, r *biccv1.GetLinkRequest) (*biccv1.GetLinkResponse, error) {
	link, err := s.links.get(r.GetName())
	status, _ := s.node.Link(r.GetName())
	return &biccv1.GetLinkResponse{Link: link, Status: apiconv.LinkStatus(&status)}, err
}

func (s *service) ListLinks(_ context.Context, r *biccv1.ListLinksRequest) (*biccv1.ListLinksResponse, error) {
	links, next, err := s.links.list(r)
	return &biccv1.ListLinksResponse{Links: links, NextPageToken: next}, err
}

func (s *service) EnableLink(_ context.Context, r *biccv1.EnableLinkRequest) (*biccv1.EnableLinkResponse, error) {
	return &biccv1.EnableLinkResponse{}, s.node.SetLinkUp(r.GetName(), true)
}

func (s *service) DisableLink(_ context.Context, r *biccv1.DisableLinkRequest) (*biccv1.DisableLinkResponse, error) {
	return &biccv1.DisableLinkResponse{}, s.node.SetLinkUp(r.GetName(), false)
}

func (s *service) AddTrunk(_ context.Context, r *biccv1.AddTrunkRequest) (*biccv1.AddTrunkResponse, error) {
	if r.GetTrunk().GetPassword() != "" {
		return nil, errPassword
	}
	trunk, err := s.trunks.add(r.GetTrunk())
	return &biccv1.AddTrunkResponse{Trunk: trunk}, err
}

func (s *service) UpdateTrunk(_ context.Context, r *biccv1.UpdateTrunkRequest) (*biccv1.UpdateTrunkResponse, error) {
	password := r.GetTrunk().GetPassword()
	if password != "" && (slices.Contains(r.GetKeys(), "password") || !provision.IsPlaceholder(password)) {
		return nil, errPassword
	}
	trunk, err := s.trunks.update(r.GetTrunk(), r.GetKeys())
	return &biccv1.UpdateTrunkResponse{Trunk: trunk}, err
}

// errPassword keeps secrets out of the state directory and the log.
var errPassword = invalidf("password: only the configuration file can hold one; put it in a file on the node, and set password_file")

// keepProtocol refuses a new protocol among a trunk's other keys, since those of the old one would stay.
func keepProtocol(before, after *provision.Trunk) error {
	if setting.Fold(string(after.WithDefaults().Protocol)) != string(before.Protocol) {
		return invalidf("protocol: to give a trunk another protocol, delete it and add it again")
	}
	return nil
}

func (s *service) DeleteTrunk(_ context.Context, r *biccv1.DeleteTrunkRequest) (*biccv1.DeleteTrunkResponse, error) {
	return &biccv1.DeleteTrunkResponse{}, s.trunks.rows.Delete(r.GetName())
}

func (s *service) GetTrunk(ctx context.Context, r *biccv1.GetTrunkRequest) (*biccv1.GetTrunkResponse, error) {
	trunk, err := s.trunks.get(r.GetName())
	if err != nil {
		return nil, err
	}
	found := &biccv1.GetTrunkResponse{Trunk: trunk}
	status, err := s.node.Status(ctx)
	if i := slices.IndexFunc(status.Trunks, func(t callinfo.Trunk) bool { return t.Name == r.GetName() }); i >= 0 {
		found.Status = apiconv.TrunkStatus(&status.Trunks[i])
	}
	return found, err
}

func (s *service) ListTrunks(_ context.Context, r *biccv1.ListTrunksRequest) (*biccv1.ListTrunksResponse, error) {
	trunks, next, err := s.trunks.list(r)
	return &biccv1.ListTrunksResponse{Trunks: trunks, NextPageToken: next}, err
}

func (s *service) AddLine(_ context.Context, r *biccv1.AddLineRequest) (*biccv1.AddLineResponse, error) {
	line, err := s.lines.add(r.GetLine())
	return &biccv1.AddLineResponse{Line: line}, err
}

func (s *service) UpdateLine(_ context.Context, r *biccv1.UpdateLineRequest) (*biccv1.UpdateLineResponse, error) {
	line, err := s.lines.update(r.GetLine(), r.GetKeys())
	return &biccv1.UpdateLineResponse{Line: line}, err
}

func (s *service) DeleteLine(_ context.Context, r *biccv1.DeleteLineRequest) (*biccv1.DeleteLineResponse, error) {
	return &biccv1.DeleteLineResponse{}, s.lines.rows.Delete(r.GetName())
}

func (s *service) GetLine(_ context.Context, r *biccv1.GetLineRequest) (*biccv1.GetLineResponse, error) {
	line, err := s.lines.get(r.GetName())
	return &biccv1.GetLineResponse{Line: line}, err
}

func (s *service) ListLines(_ context.Context, r *biccv1.ListLinesRequest) (*biccv1.ListLinesResponse, error) {
	lines, next, err := s.lines.list(r)
	return &biccv1.ListLinesResponse{Lines: lines, NextPageToken: next}, err
}

func (s *service) AddRoute(_ context.Context, r *biccv1.AddRouteRequest) (*biccv1.AddRouteResponse, error) {
	route, err := s.routes.add(r.GetRoute())
	return &biccv1.AddRouteResponse{Route: route}, err
}

func (s *service) UpdateRoute(_ context.Context, r *biccv1.UpdateRouteRequest) (*biccv1.UpdateRouteResponse, error) {
	route, err := s.routes.update(r.GetRoute(), r.GetKeys())
	return &biccv1.UpdateRouteResponse{Route: route}, err
}

func (s *service) DeleteRoute(_ context.Context, r *biccv1.DeleteRouteRequest) (*biccv1.DeleteRouteResponse, error) {
	return &biccv1.DeleteRouteResponse{}, s.routes.rows.Delete(r.GetPrefix())
}

func (s *service) GetRoute(_ context.Context, r *biccv1.GetRouteRequest) (*biccv1.GetRouteResponse, error) {
	route, err := s.routes.get(r.GetPrefix())
	return &biccv1.GetRouteResponse{Route: route}, err
}

func (s *service) ListRoutes(_ context.Context, r *biccv1.ListRoutesRequest) (*biccv1.ListRoutesResponse, error) {
	routes, next, err := s.routes.list(r)
	return &biccv1.ListRoutesResponse{Routes: routes, NextPageToken: next}, err
}

func (s *service) TestRoute(ctx context.Context, r *biccv1.TestRouteRequest) (*biccv1.TestRouteResponse, error) {
	routing, err := s.node.ExplainRoute(ctx, node.TrialCall{Called: r.GetNumber(), From: r.GetFrom(), Calling: r.GetCalling(), Set: r.GetSet()})
	verdict := &biccv1.TestRouteResponse{Routable: routing.Routable, Reason: apiconv.Text(routing.Reason), Routed: routing.Routed}
	if err != nil || routing.Route == nil {
		return verdict, err
	}
	verdict.RoutedCalling = routing.RoutedCalling
	for _, c := range routing.Changes {
		verdict.Changes = append(verdict.Changes, &biccv1.RouteChange{Path: c.Path, Before: c.Before, After: c.After})
	}
	for _, c := range routing.Candidates {
		verdict.Candidates = append(verdict.Candidates, &biccv1.RouteCandidate{
			To: c.To, Protocol: string(c.Protocol), Share: c.Share, Usable: c.Usable, Reason: apiconv.Text(c.Reason),
		})
	}
	verdict.Route, err = s.routes.message(*routing.Route, nil)
	if err != nil {
		return nil, err
	}
	verdict.Shadowed, err = s.routes.messages(routing.Shadowed)
	return verdict, err
}

func (s *service) ListStoredChanges(context.Context, *biccv1.ListStoredChangesRequest) (*biccv1.ListStoredChangesResponse, error) {
	const most = 10_000
	list, changes := new(biccv1.ListStoredChangesResponse), s.node.StoredChanges()
	for _, c := range changes[:min(len(changes), most)] {
		list.Changes = append(list.Changes, &biccv1.StoredChange{Kind: string(c.Of.Kind), Name: c.Of.Name, Deleted: c.Deleted, SetAside: apiconv.Text(c.SetAside)})
	}
	return list, nil
}
