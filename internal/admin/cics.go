package admin

import (
	"cmp"
	"context"
	"fmt"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
	"github.com/bicc-isn/bicc-isn/csf"
	"github.com/bicc-isn/bicc-isn/internal/admin/apiconv"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/node"
)

func parseCICs(text string) (provision.CICs, error) {
	cics, err := provision.ParseCICs(text)
	switch {
	case err != nil:
		return nil, invalidf("cics: %v", err)
	case len(cics) == 0 && text != "":
		return nil, invalidf("cics: names no CIC; leave it empty for all of them")
	}
	return cics, nil
}

func (s *service) ListCics(ctx context.Context, r *biccv1.ListCicsRequest) (*biccv1.ListCicsResponse, error) {
	cics, cicsErr := parseCICs(r.GetCics())
	from, tokenErr := numberInToken(r.GetPageToken(), 32)
	if err := cmp.Or(cicsErr, tokenErr); err != nil {
		return nil, err
	}
	page, err := s.node.CICs(ctx, node.CICQuery{
		Trunk: r.GetTrunk(), CICs: cics, SkipIdle: r.GetSkipIdle(), From: uint32(from), Limit: pageSize(r.GetPageSize()),
	})
	list := &biccv1.ListCicsResponse{NextPageToken: pageToken(fmt.Sprint(page.Next), page.More)}
	for _, c := range page.CICs {
		list.Cics = append(list.Cics, apiconv.Circuit(c))
	}
	return list, err
}

type cicRequest interface {
	GetTrunk() string
	GetCics() string
}

func (s *service) supervise(ctx context.Context, r cicRequest, action csf.CICAction) error {
	cics, err := parseCICs(r.GetCics())
	if err != nil {
		return err
	}
	return s.node.Supervise(ctx, r.GetTrunk(), action, cics)
}

func (s *service) BlockCics(ctx context.Context, r *biccv1.BlockCicsRequest) (*biccv1.BlockCicsResponse, error) {
	action := csf.BlockCICs
	if r.GetHardware() {
		action = csf.HardwareBlockCICs
	}
	return &biccv1.BlockCicsResponse{}, s.supervise(ctx, r, action)
}

func (s *service) UnblockCics(ctx context.Context, r *biccv1.UnblockCicsRequest) (*biccv1.UnblockCicsResponse, error) {
	action := csf.UnblockCICs
	if r.GetHardware() {
		action = csf.HardwareUnblockCICs
	}
	return &biccv1.UnblockCicsResponse{}, s.supervise(ctx, r, action)
}

func (s *service) ResetCics(ctx context.Context, r *biccv1.ResetCicsRequest) (*biccv1.ResetCicsResponse, error) {
	return &biccv1.ResetCicsResponse{}, s.supervise(ctx, r, csf.ResetCICs)
}
