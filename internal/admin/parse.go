package admin

import (
	"context"
	"errors"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
	"github.com/bicc-isn/bicc-isn/internal/admin/apiconv"
	"github.com/bicc-isn/bicc-isn/internal/config/yamlfile"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/model/setting"
)

func (s *service) ParseSettings(_ context.Context, r *biccv1.ParseSettingsRequest) (*biccv1.ParseSettingsResponse, error) {
	tree, err := yamlfile.Parse([]byte(r.GetText()))
	if err != nil {
		return nil, invalidf("text: %v", err)
	}
	switch provision.Kind(setting.Fold(r.GetKind())) {
	case provision.KindLink:
		link, err := s.links.parse(tree)
		return &biccv1.ParseSettingsResponse{Settings: &biccv1.ParseSettingsResponse_Link{Link: link}}, err
	case provision.KindTrunk:
		trunk, err := s.trunks.parse(tree)
		return &biccv1.ParseSettingsResponse{Settings: &biccv1.ParseSettingsResponse_Trunk{Trunk: trunk}}, err
	case provision.KindLine:
		line, err := s.lines.parse(tree)
		return &biccv1.ParseSettingsResponse{Settings: &biccv1.ParseSettingsResponse_Line{Line: line}}, err
	case provision.KindRoute:
		route, err := s.routes.parse(tree)
		return &biccv1.ParseSettingsResponse{Settings: &biccv1.ParseSettingsResponse_Route{Route: route}}, err
	}
	return nil, invalidf("kind: %s is not one of link, trunk, line, route", setting.Quote(r.GetKind()))
}

// parse returns the message with the keys that a tree has.
func (t *table[S, M]) parse(tree *yamlfile.Node) (m M, err error) {
	var settings S
	for _, fault := range yamlfile.Decode(tree, &settings) {
		err = errors.Join(err, fault)
	}
	if err != nil {
		return m, invalidf("%v", err)
	}
	var keys []string
	for _, item := range tree.Items {
		keys = append(keys, setting.Fold(item.Key))
	}
	m = m.ProtoReflect().New().Interface().(M)
	return m, apiconv.FromKeys(&settings, keys, m)
}
