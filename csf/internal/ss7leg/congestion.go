package ss7leg

import (
	"github.com/bicc-isn/bicc-isn/csf/internal/call"
	"github.com/bicc-isn/bicc-isn/csf/internal/timer"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
)

// highestCongestion is the last level that is not spare (Q.763 §3.4).
const highestCongestion = 2

// congestion is the peer's level, from its RELs or from the signalling network.
type congestion struct {
	level uint8
	calls uint8
	timer timer.Timer
	// refusal is worded once, since it is needed most when time is short.
	refusal *call.Refusal
}

// withholds refuses one call in two at level 1, and three in four at level 2.
func (c *congestion) withholds() bool {
	if c.level == 0 {
		return false
	}
	c.calls++
	return c.calls%(1<<c.level) != 0
}

// SetCongestion raises the peer's congestion level. A lower one is reached by waiting.
func (t *Trunk) SetCongestion(level uint8) {
	level = min(level, highestCongestion)
	if level > 0 && level >= t.congestion.level {
		t.congestion.level = level
		t.sw.StartTimer(&t.congestion.timer, provision.TCongestion, t)
	}
}

func (t *Trunk) congestionAbated() {
	t.congestion.level--
	t.congestion.calls = 0
	t.SetCongestion(t.congestion.level)
}
