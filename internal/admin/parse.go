package admin

import (
	"context"
	"errors"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
	"github.com/bicc-isn/bicc-isn/internal/admin/apiconv"
	"github.com/bicc-isn/bicc-isn/internal/config/yamlfile"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/model/setting"
	"github.com/bicc-isn/bicc-isn/internal/model/tree"
)

func (s *service) ParseSettings(_ context.Context, r *biccv1.ParseSettingsRequest) (*biccv1.ParseSettingsResponse, error) {
	file, err := yamlfile.Parse([]byte(r.GetText()))
	if err != nil {
		return nil, invalidf("text: %v", err)
	}
	switch provision.Kind(setting.Fold(r.GetKind())) {
	case provision.KindLink:
		link, err := s.links.parse(file)
		return &biccv1.ParseSettingsResponse{Settings: &biccv1.ParseSettingsResponse_Link{Link: link}}, err
	case provision.KindTrunk:
		trunk, err := s.trunks.parse(file)
		return &biccv1.ParseSettingsResponse{Settings: &biccv1.ParseSettingsResponse_Trunk{Trunk: trunk}}, err
	case provision.KindLine:
		line, err := s.lines.parse(file)
		return &biccv1.ParseSettingsResponse{Settings: &biccv1.ParseSettingsResponse_Line{Line: line}}, err
	case provision.KindRoute:
		route, err := s.routes.parse(file)
		return &biccv1.ParseSettingsResponse{Settings: &biccv1.ParseSettingsResponse_Route{Route: route}}, err
	}
	return nil, invalidf("kind: %s is not one of link, trunk, line, route", setting.Quote(r.GetKind()))
}

// parse returns the message with the keys that a tree has.
func (t *table[S, M]) parse(file *tree.Field) (m M, err error) {
	var settings S
	for _, fault := range yamlfile.Decode(file, &settings) {
		err = errors.Join(err, fault)
	}
	if err != nil {
		return m, invalidf("%v", err)
	}
	var keys []string
	for _, item := range file.Fields {
		keys = append(keys, setting.Fold(item.Name))
	}
	m = m.ProtoReflect().New().Interface().(M)
	return m, apiconv.FromKeys(&settings, keys, m)
}
