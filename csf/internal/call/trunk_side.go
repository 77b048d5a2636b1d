package call

import (
	"net/netip"

	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
)

// TrunkSide is the Side of a trunk's leg, whose media has addresses. A line's has none.
type TrunkSide struct {
	Side
	// Local and Remote are kept by Reserve and Connect. A leg without a
	// termination may set them for operators to see.
	Local, Remote netip.AddrPort
}

// Reserve is Side.Reserve, and keeps the local address.
func (s *TrunkSide) Reserve(spec bearer.Spec) (bearer.Termination, bool) {
	t, ok := s.Side.Reserve(spec)
	if ok {
		s.Local = t.Local
	}
	return t, ok
}

// Connect is Side.Connect, and keeps the remote address.
func (s *TrunkSide) Connect(stream bearer.Stream) error {
	err := s.Side.Connect(stream)
	if err == nil {
		s.Remote = stream.Remote
	}
	return err
}
