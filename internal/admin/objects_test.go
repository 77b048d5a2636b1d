package admin

import (
	"testing"

	"connectrpc.com/connect"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
)

func TestATrunkKeepsItsProtocol(t *testing.T) {
	p := start(t, far)
	update := func(protocol string) error {
		_, err := p.UpdateTrunk(t.Context(), &biccv1.UpdateTrunkRequest{
			Trunk: &biccv1.Trunk{Name: "near", Protocol: protocol}, Keys: []string{"protocol"},
		})
		return err
	}
	wantCode(t, update("isup"), connect.CodeInvalidArgument, "delete it and add it again")
	if err := update("BICC"); err != nil {
		t.Errorf("naming the protocol that it has: %v", err)
	}
}
