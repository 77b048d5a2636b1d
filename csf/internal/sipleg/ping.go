package sipleg

import (
	"fmt"

	"github.com/bicc-isn/bicc-isn/csf/internal/sipmap"
	"github.com/bicc-isn/bicc-isn/csf/internal/siptx"
	"github.com/bicc-isn/bicc-isn/csf/internal/timer"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/net/sipmsg"
)

// pinger tests a trunk's peer with OPTIONS. Any answer but 503 shows that it is there.
type pinger struct {
	trunk   *Trunk
	timer   timer.Timer
	pending *siptx.Client
	// failure is empty while the peer counts as reachable.
	failure string
}

func (p *pinger) restart() {
	sw := p.trunk.stack.sw
	p.pending = nil
	p.setFailure("")
	sw.StopTimer(&p.timer)
	if p.trunk.config.Ping > 0 && p.trunk.flow.Remote.IsValid() {
		sw.StartTimerFor(&p.timer, timer.Unlisted, 0, p)
	}
}

// Expired sends a request, or finds that the last one is still unanswered.
func (p *pinger) Expired(*timer.Timer) {
	t, s := p.trunk, p.trunk.stack
	if p.pending != nil {
		p.setFailure(fmt.Sprintf("%v does not answer OPTIONS", t.flow.Remote))
		return
	}
	// Four times T1 lets the request be sent three times.
	s.sw.StartTimerFor(&p.timer, timer.Unlisted, 4*s.sw.Timers.Get(provision.TSIP1), p)
	p.pending = s.layer.Send(siptx.Path{Trunk: t, Flow: t.flow}, siptx.Request{
		Method: sipmsg.OPTIONS, URI: "sip:" + t.domain, To: "<sip:" + t.domain + ">", From: withTag("<sip:"+t.host+">", s.sw.Rand.Uint64()),
		CallID: s.newCallID(), CSeq: 1, MaxForwards: sipmap.DefaultMaxForwards,
	}, sipmsg.Content{Headers: s.lines().Add("Accept", t.accept)}, p)
}

// Responded takes the answer.
func (p *pinger) Responded(c *siptx.Client, m *sipmsg.Message) {
	if m.Status < 200 || c != p.pending {
		return
	}
	p.pending = nil
	p.trunk.stack.sw.StartTimerFor(&p.timer, timer.Unlisted, p.trunk.config.Ping, p)
	if m.Status == 503 && c.Failure == "" {
		p.setFailure("its peer answers OPTIONS with 503")
	} else {
		p.setFailure(c.Failure)
	}
}

func (p *pinger) setFailure(failure string) {
	changed := (failure == "") != (p.failure == "")
	p.failure = failure
	if !changed {
		return
	}
	detail := "reachable"
	if failure != "" {
		detail = "unreachable: " + failure
	}
	p.trunk.stack.sw.Report(callinfo.Event{Kind: callinfo.TrunkChanged, Trunk: p.trunk.Name(), Detail: detail})
}
