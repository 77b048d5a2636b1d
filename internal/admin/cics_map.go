package admin

import (
	"context"
	"fmt"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
	"github.com/bicc-isn/bicc-isn/internal/admin/apiconv"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/node"
	"github.com/bicc-isn/bicc-isn/store"
)

// The limits of one page of a map. An octet can tell 256 states apart.
const (
	maxMappedCICs   = 1 << 17
	maxMappedStates = 1 << 8
)

// MapCics reads the trunk a part at a time, so that calls go on in between.
func (s *service) MapCics(ctx context.Context, r *biccv1.MapCicsRequest) (*biccv1.MapCicsResponse, error) {
	from, err := numberInToken(r.GetPageToken(), 32)
	if err != nil {
		return nil, err
	}
	m := cicMap{indexes: map[callinfo.Circuit]byte{}}
	part := node.CICPage{Next: uint32(from), More: true}
	for part.More {
		part, err = s.node.CICs(ctx, node.CICQuery{Trunk: r.GetTrunk(), From: part.Next, Limit: store.MaxPageSize})
		if err != nil {
			return nil, err
		}
		for _, c := range part.CICs {
			if m.isFull() {
				return m.page(pageToken(fmt.Sprint(c.CIC), true)), nil
			}
			m.add(c)
		}
	}
	return m.page(""), nil
}

// cicMap collects one page of MapCics.
type cicMap struct {
	cics    provision.CICs
	octets  []byte
	states  []*biccv1.Cic
	indexes map[callinfo.Circuit]byte
}

func (m *cicMap) isFull() bool {
	return len(m.octets) == maxMappedCICs || len(m.states) == maxMappedStates
}

// add takes CICs in ascending order.
func (m *cicMap) add(c callinfo.Circuit) {
	last := len(m.cics) - 1
	if last >= 0 && m.cics[last].Last+1 == c.CIC {
		m.cics[last].Last = c.CIC
	} else {
		m.cics = append(m.cics, provision.CICRange{First: c.CIC, Last: c.CIC})
	}

	state := c
	state.CIC = 0
	state.Call = 0
	index, known := m.indexes[state]
	if !known {
		index = byte(len(m.states))
		m.indexes[state] = index
		m.states = append(m.states, apiconv.Circuit(state))
	}
	m.octets = append(m.octets, index)
}

func (m *cicMap) page(nextToken string) *biccv1.MapCicsResponse {
	return &biccv1.MapCicsResponse{Cics: m.cics.String(), Map: m.octets, States: m.states, NextPageToken: nextToken}
}
