package node

import (
	"fmt"
	"maps"
	"slices"

	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/net/sipnet"
	"github.com/bicc-isn/bicc-isn/store"
)

// sipSockets are the sockets of the SIP trunks. The store makes one change at a time.
type sipSockets struct {
	*sipnet.Transports
	trunks map[string]provision.SIP
}

func (n *Node) startSIP() {
	n.sip = sipSockets{sipnet.New(sipnet.Options{Wake: n.loop.wake.Raise, Log: n.log}), map[string]provision.SIP{}}
	n.onClose(func() error { n.sip.Close(); return nil })
}

func (n *Node) openSIP(d *store.Diff) error {
	for _, t := range wanted(d.Trunks) {
		if t.Protocol != provision.ProtocolSIP {
			continue
		}
		if err := n.sip.Open(t.SIP); err != nil {
			return hostError{fmt.Errorf("trunk %q: %w", t.Name, err)}
		}
	}
	return nil
}

func (n *Node) closeSIP(d *store.Diff) error {
	for _, t := range slices.Concat(d.Trunks.Removed, d.Trunks.Changed) {
		delete(n.sip.trunks, t.Name)
	}
	for _, t := range wanted(d.Trunks) {
		if t.Protocol == provision.ProtocolSIP {
			n.sip.trunks[t.Name] = t.SIP
		}
	}
	n.sip.Retain(slices.Collect(maps.Values(n.sip.trunks)))
	return nil
}

func (l *Loop) receiveSIP(inputs []sipnet.Input) {
	for i := range inputs {
		if in := &inputs[i]; in.Failure != "" {
			l.CSF.SIPFailed(in.Flow, in.Failure)
		} else {
			l.CSF.ReceiveSIP(in.Flow, in.Data)
		}
		l.pace()
	}
}
