// Package player plays scenarios against a device, over a BICC or ISUP link, SIP, or both.
//
// One mutex guards a player and all its runs. A run is a coroutine that gives way
// only where it waits, so steps read as if they ran alone.
package player

import (
	"context"
	"net/netip"
	"sync"

	"github.com/bicc-isn/bicc-isn/internal/lab/scenario"
	"github.com/bicc-isn/bicc-isn/internal/lab/scenario/media"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
)

// Player is the scripted peer of one device.
type Player struct {
	profile  *scenario.Profile
	recorder *Recorder

	mu sync.Mutex
	scheduler
	// changed is for those that wait on the player as a whole. Each run has its own.
	changed signal
	// trunk and agent are nil if the device is not met in that way.
	trunk *trunk
	agent *agent
	runs  []*run
	// listeners are the runs that take calls from the device, oldest first.
	listeners []*run
	// load, if set, starts runs of its own, and one for a call that no listener takes.
	load *Load
	// sharedPort takes the media of all calls of a load that checks none.
	sharedPort *media.Endpoint
}

// Open starts the profile's link and its SIP sockets. The recorder may be nil.
func Open(profile *scenario.Profile, recorder *Recorder) (*Player, error) {
	if !profile.HasTrunk() {
		return OpenOver(nil, profile, recorder)
	}
	link, err := openLink(profile)
	if err != nil {
		return nil, err
	}
	return OpenOver(link, profile, recorder)
}

// OpenOver is Open with a link from elsewhere, which the player will close.
func OpenOver(link Link, profile *scenario.Profile, recorder *Recorder) (p *Player, err error) {
	p = &Player{profile: profile, recorder: recorder}
	if link != nil {
		p.trunk = newTrunk(p, link)
	}
	if profile.SIP != nil {
		p.agent = newAgent(p)
		err = p.agent.start()
	}
	if err != nil {
		p.Close()
		return nil, err
	}
	if link != nil {
		link.Start(p.trunk.deliver)
	}
	return p, nil
}

// Listening returns the address of a link that listens.
func (p *Player) Listening() netip.AddrPort { return p.trunk.link.Status().Listening }

// Close ends the link and the sockets. No case may be running.
func (p *Player) Close() {
	p.mu.Lock()
	p.unlock() // a case ends before its last messages are sent
	if p.trunk != nil {
		p.trunk.link.Close()
	}
	if p.agent != nil {
		p.agent.close()
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.sharedPort != nil {
		p.sharedPort.Close()
	}
	for _, t := range p.idle {
		t.end()
	}
	p.idle = nil
}

// Connect waits until the device can take a case.
func (p *Player) Connect(ctx context.Context) (err error) {
	if p.trunk != nil {
		p.do(ctx, func() { err = p.trunk.connect(ctx) })
	}
	return err
}

// wakeAll is for news that concerns every run.
func (p *Player) wakeAll() {
	p.raise(&p.changed)
	for _, r := range p.runs {
		r.wake()
	}
}

// mediaAddress is the profile's, or else the one from which the player reaches the device.
func (p *Player) mediaAddress() netip.Addr {
	candidates := [...]netip.Addr{p.profile.MediaAddress, {}, {}}
	if p.trunk != nil {
		candidates[1] = p.trunk.local
	}
	if p.agent != nil {
		candidates[2] = p.agent.settings.OwnAddr().Addr()
	}
	for _, a := range candidates {
		if a.IsValid() && !a.IsUnspecified() {
			return a.Unmap()
		}
	}
	return provision.Media{}.WithDefaults().Address
}
