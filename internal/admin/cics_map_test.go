package admin

import (
	"bytes"
	"testing"

	"connectrpc.com/connect"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
)

const wideTrunk = `
node: {name: wide, point_code: 1}
links: [{name: far, transport: tcp, listen: "127.0.0.1:0"}]
trunks: [{name: far, links: [far], point_code: 2, cics: "1-4,10-131079"}]
`

func TestAMapHasAnOctetForEachCIC(t *testing.T) {
	p := start(t, wideTrunk)
	must(p.BlockCics(t.Context(), &biccv1.BlockCicsRequest{Trunk: "far", Cics: "3-4,11"}))

	first := must(p.MapCics(t.Context(), &biccv1.MapCicsRequest{Trunk: "far"}))
	if first.GetCics() != "1-4,10-131077" || len(first.GetMap()) != 131072 || !bytes.HasPrefix(first.GetMap(), []byte{0, 0, 1, 1, 0, 1, 0}) {
		t.Fatalf("the first page has CICs %s in %d octets: %.8x", first.GetCics(), len(first.GetMap()), first.GetMap())
	}
	if states := first.GetStates(); len(states) != 2 || states[0].GetBlockedLocally() || !states[1].GetBlockedLocally() {
		t.Errorf("its states are %v", states)
	}
	last := must(p.MapCics(t.Context(), &biccv1.MapCicsRequest{Trunk: "far", PageToken: first.GetNextPageToken()}))
	if last.GetCics() != "131078-131079" || last.GetNextPageToken() != "" {
		t.Errorf("the last page is %v", last)
	}

	if _, err := p.MapCics(t.Context(), &biccv1.MapCicsRequest{Trunk: "near"}); connect.CodeOf(err) != connect.CodeNotFound {
		t.Errorf("the map of an unknown trunk: %v", err)
	}
}
