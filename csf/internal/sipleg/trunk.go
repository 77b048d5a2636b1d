package sipleg

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/bicc-isn/bicc-isn/csf/internal/call"
	"github.com/bicc-isn/bicc-isn/csf/internal/siptx"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/isup"
)

// Trunk is the relation with one SIP peer.
type Trunk struct {
	*settings
	stack     *Stack
	calls     int
	location  location
	registrar registrar
	ping      pinger

	sent, received, malformed uint64
}

// NewTrunk returns a trunk whose configuration has its defaults and is valid.
func (s *Stack) NewTrunk(config provision.Trunk) *Trunk {
	t := &Trunk{stack: s}
	t.settings = newSettings(config, &t.location)
	t.registrar.trunk = t
	t.ping.trunk = t
	t.ping.restart()
	s.trunks = append(s.trunks, t)
	return t
}

// Name returns the trunk's name.
func (t *Trunk) Name() string { return t.config.Name }

// Traits says that profile C carries ISUP parameters on.
func (t *Trunk) Traits() call.Traits {
	return call.Traits{
		Trunk: t.Name(), Protocol: provision.ProtocolSIP, CarriesISUP: t.tables.Encapsulates(), Direct: true,
		Transcodes: t.config.Transcode, Codecs: t.config.Codecs,
	}
}

// Update takes a configuration with the same transport and listen address.
func (t *Trunk) Update(config provision.Trunk) bool {
	if config.Protocol != provision.ProtocolSIP || config.Transport != t.flow.Transport || config.ListenAddr() != t.flow.Local {
		return false
	}
	old := t.settings
	if old.config.PeerKey() != config.PeerKey() || old.config.Password != config.Password {
		t.stack.sw.StopTimer(&t.registrar.expiry)
		t.location = location{}
	}
	t.settings = newSettings(config, &t.location)
	if old.config.Ping != config.Ping || old.flow != t.flow {
		t.ping.restart()
	}
	return true
}

// Close tells the peer once that its calls are over, and forgets them.
func (t *Trunk) Close() {
	s := t.stack
	s.trunks = slices.DeleteFunc(s.trunks, func(other *Trunk) bool { return other == t })
	legs := slices.DeleteFunc(slices.Collect(maps.Values(s.legs)), func(l *Leg) bool { return l.trunk != t })
	slices.SortFunc(legs, func(a, b *Leg) int { return cmp.Or(cmp.Compare(a.CallID(), b.CallID()), cmp.Compare(a.tag, b.tag)) })
	for _, l := range legs {
		l.abandon(isup.CauseTemporaryFailure, fmt.Sprintf("trunk %q was removed", t.Name()))
		l.forget()
	}
	s.sw.StopTimer(&t.ping.timer)
	s.sw.StopTimer(&t.registrar.expiry)
	s.layer.Drop(t)
}

// Status returns the trunk's state.
func (t *Trunk) Status() callinfo.Trunk {
	status := callinfo.Trunk{
		Name: t.Name(), Protocol: provision.ProtocolSIP, Reachable: t.unreachable() == "", Usable: true, Calls: t.calls,
		MessagesSent: t.sent, MessagesReceived: t.received, MessagesMalformed: t.malformed,
	}
	if refusal := t.refusal(); refusal != nil {
		status.Usable, status.Reason = false, refusal.Reason
	}
	return status
}

// refusal says why no call can leave on the trunk now.
func (t *Trunk) refusal() *call.Refusal {
	switch {
	case t.unreachable() != "":
		return &call.Refusal{Cause: isup.CauseNetworkOutOfOrder, Reason: fmt.Sprintf("trunk %q is unreachable: %s", t.Name(), t.unreachable())}
	case t.config.MaxCalls > 0 && t.calls >= t.config.MaxCalls:
		return &call.Refusal{Cause: isup.CauseNoCircuit, Reason: t.fullReason()}
	case t.stack.layer.Full():
		return &call.Refusal{Cause: isup.CauseCongestion, Reason: fmt.Sprintf("%d SIP transactions are unfinished", siptx.MaxLive)}
	}
	return nil
}

func (t *Trunk) fullReason() string {
	return fmt.Sprintf("trunk %q holds as many calls as its max_calls allows", t.Name())
}

// Seize returns the leg of an outgoing call.
func (t *Trunk) Seize(setup *call.Setup, mode provision.RouteMode) (call.Leg, *call.Refusal) {
	if refusal := cmp.Or(t.refusal(), t.cannotCarry(setup, mode)); refusal != nil {
		return nil, refusal
	}
	l := t.newLeg()
	l.out = &outgoing{}
	l.chooseMedia(mode)
	return l, nil
}

func (t *Trunk) cannotCarry(setup *call.Setup, mode provision.RouteMode) *call.Refusal {
	refuse := func(cause isup.CauseValue, format string, args ...any) *call.Refusal {
		return &call.Refusal{Cause: cause, Reason: fmt.Sprintf("SIP trunk %q ", t.Name()) + fmt.Sprintf(format, args...)}
	}
	medium := call.Medium(&setup.IAM)
	if cause, service := t.tables.Barred(&setup.IAM); cause != 0 {
		return refuse(cause, "cannot carry %s; that needs profile C", service)
	}
	switch {
	case setup.HasCIC:
		return call.NoCICs("SIP trunk", t.Name())
	case medium.Channels() > 1:
		return refuse(isup.CauseBearerNotImplemented, "carries one channel, and the call needs %d", medium.Channels())
	case mode == provision.ModeDirect:
		if setup.Offer.Addr.IsValid() && t.carried(setup.Offer.Payloads) == nil {
			return refuse(isup.CauseResourceUnavailable, "takes %v, and the caller offers none of them", t.config.Codecs)
		}
	case !isData(setup) && len(t.carry(t.stack.sw, setup.Codecs)) == 0:
		return refuse(isup.CauseResourceUnavailable, "has no common codec: it takes %v, and the call offers %v", t.config.Codecs, setup.Codecs)
	}
	return nil
}

// Send sends a message of one of the trunk's transactions.
func (t *Trunk) Send(path *siptx.Path, data []byte) {
	t.sent++
	t.stack.sw.Trace(callinfo.Message{
		Call: path.Call, Trunk: t.Name(), Protocol: provision.ProtocolSIP, Sent: true, Data: data, Local: path.Flow.Local, Remote: path.Flow.Remote,
	})
	t.stack.network.SendSIP(path.Flow, data)
}

// Heard counts and traces the message that is being handled, unless that is done.
func (t *Trunk) Heard(id uint64) {
	a := &t.stack.arrival
	if a.data == nil {
		return
	}
	t.received++
	if a.malformed {
		t.malformed++
	}
	t.stack.sw.Trace(callinfo.Message{
		Call: id, Trunk: t.Name(), Protocol: provision.ProtocolSIP, Malformed: a.malformed, Data: a.data, Local: a.flow.Local, Remote: a.flow.Remote,
	})
	a.data = nil
}

// Via returns the start of our Via header.
func (t *Trunk) Via(transport string) string {
	if transport != t.flow.Transport && transport == provision.SIPOverTCP {
		return t.viaTCP
	}
	return t.via
}
