package sim

import (
	"fmt"
	"strconv"
	"time"

	"github.com/bicc-isn/bicc-isn/apm"
	"github.com/bicc-isn/bicc-isn/batase"
	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/csf"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/isup"
)

// outcome puts a node's refusal of an operator's request into the ladder.
func (p *player) outcome(c invocation, err error) error {
	if err != nil {
		p.recordf("%s: error: %v", c.node.name, err)
	}
	return nil
}

func (n *Node) oldestCall() (id uint64) {
	n.csf.Calls(0, func(c *csf.Call) bool { id = c.ID; return false })
	return id
}

func (p *player) place(c invocation) error {
	var o struct {
		Codecs codec.List      `yaml:"codecs"`
		Setup  provision.Setup `yaml:"setup"`
		Hold   time.Duration   `yaml:"hold"`
		From   string          `yaml:"from"`
		TMR    uint8           `yaml:"tmr"`
	}
	if err := c.decode(&o); err != nil {
		return err
	}
	_, err := c.node.csf.Place(&csf.Placement{
		Called: c.words[1], Calling: o.From, Codecs: o.Codecs, Setup: o.Setup, TMR: o.TMR, Hold: o.Hold, UntilReleased: o.Hold == 0,
	})
	return p.outcome(c, err)
}

func (p *player) answer(c invocation) error {
	return p.outcome(c, c.node.csf.Answer(c.node.oldestCall()))
}

func (p *player) release(c invocation) error {
	var o struct {
		Cause uint8 `yaml:"cause"`
	}
	if err := c.decode(&o); err != nil {
		return err
	}
	return p.outcome(c, c.node.csf.Release(c.node.oldestCall(), isup.CauseValue(o.Cause)))
}

func (p *player) codec(c invocation) error {
	var o struct {
		Negotiate bool        `yaml:"negotiate"`
		Codec     codec.Codec `yaml:"codec"`
		Codecs    codec.List  `yaml:"codecs"`
	}
	if err := c.decode(&o); err != nil {
		return err
	}
	return p.outcome(c, c.node.csf.ChangeCodec(c.node.oldestCall(), csf.CodecChange(o)))
}

func (p *player) signal(c invocation) error {
	var o struct {
		Type     uint8         `yaml:"type"`
		Duration time.Duration `yaml:"duration"`
		Stop     bool          `yaml:"stop"`
		Notify   bool          `yaml:"notify"`
	}
	if err := c.decode(&o); err != nil {
		return err
	}
	signal := bearer.Signal{Type: batase.SignalType(o.Type), Duration: o.Duration, Stop: o.Stop}
	return p.outcome(c, c.node.csf.SendSignal(c.node.oldestCall(), csf.SignalRequest{Signal: signal, Notify: o.Notify}))
}

func (p *player) app(c invocation) error {
	var o struct {
		Context     uint16 `yaml:"context"`
		Size        int    `yaml:"size"`
		Release     bool   `yaml:"release_call"`
		Notify      bool   `yaml:"send_notification"`
		Destination string `yaml:"destination"`
		PreRelease  bool   `yaml:"pre_release"`
	}
	if err := c.decode(&o); err != nil {
		return err
	}
	return p.outcome(c, c.node.csf.SendApplication(c.node.oldestCall(), "", callinfo.Application{
		Context: apm.Context(o.Context), ReleaseCall: o.Release, SendNotification: o.Notify,
		Destination: o.Destination, PreRelease: o.PreRelease, Data: make([]byte, o.Size),
	}))
}

var cicActions = map[string]csf.CICAction{
	"block": csf.BlockCICs, "unblock": csf.UnblockCICs, "fail": csf.HardwareBlockCICs, "repair": csf.HardwareUnblockCICs,
	"reset": csf.ResetCICs, "query": csf.QueryCICs,
}

func (p *player) cic(c invocation) error {
	action, ok := cicActions[c.words[2]]
	cics, err := provision.ParseCICs(c.words[3])
	if !ok || err != nil {
		return fmt.Errorf("cannot read %q", c.words[2:])
	}
	return p.outcome(c, c.node.csf.Supervise(c.words[1], action, cics))
}

func (p *player) overload(c invocation) error {
	level, err := strconv.ParseUint(c.words[1], 10, 8)
	c.node.csf.SetOverload(uint8(level))
	return err
}

func (p *player) drain(c invocation) error {
	c.node.csf.Drain()
	return nil
}

func (p *player) remove(c invocation) error {
	c.node.csf.Remove(c.words[1])
	return nil
}
