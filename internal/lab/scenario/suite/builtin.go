package suite

import (
	_ "embed"
	"slices"

	"github.com/bicc-isn/bicc-isn/internal/config"
	"github.com/bicc-isn/bicc-isn/internal/lab/scenario"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
)

var (
	//go:embed node.yaml
	nodeFile []byte
	//go:embed profile.yaml
	profileFile []byte
)

// LinkName is that of a built-in node's only link, which listens on a free port.
const LinkName = "player"

// BuiltIn is a node to test, and the profile that describes it. Whoever starts
// the node gives the profile's link its address.
type BuiltIn struct {
	Node    *config.Config
	Profile *scenario.Profile
}

// BuiltIns returns a node for each set-up that a node can originate, one for ISUP, and then the interworking units.
func BuiltIns() (all []BuiltIn, err error) {
	for _, setup := range []provision.Setup{provision.DelayedForward, provision.FastForward, provision.FastBackward, provision.DelayedBackward, ""} {
		b, err := NewBuiltIn(setup)
		if err != nil {
			return nil, err
		}
		all = append(all, b)
	}
	for _, unit := range interworkingUnits {
		b, err := NewInterworking(unit)
		if err != nil {
			return nil, err
		}
		all = append(all, b)
	}
	return all, nil
}

// NewBuiltIn returns the node that originates a set-up, or with none, speaks ISUP.
func NewBuiltIn(setup provision.Setup) (b BuiltIn, err error) {
	b.Node, err = config.Parse("node.yaml", nodeFile)
	if err != nil {
		return b, err
	}
	b.Profile, err = scenario.ParseProfile("profile.yaml", profileFile)
	if err != nil {
		return b, err
	}
	trunk, p := &b.Node.Trunks[0], b.Profile
	trunk.Setup = setup
	if setup == "" {
		trunk.Protocol, trunk.BICC, trunk.Codecs, trunk.MaxMessageSize = provision.ProtocolISUP, provision.BICC{}, nil, 0
		p.Trunk.Protocol, p.Trunk.Codecs = provision.ProtocolISUP, nil
		p.Supports = slices.DeleteFunc(p.Supports, func(feature string) bool { return feature == "media" })
	} else {
		p.Supports = append(p.Supports, "originates-"+string(setup))
	}
	p.Timers = b.Node.Timers
	if err := b.Node.Prepare(); err != nil {
		return b, err
	}
	return b, p.Prepare()
}
