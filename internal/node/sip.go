package node

import (
	"fmt"
	"maps"
	"slices"
	"sync/atomic"

	"go.uber.org/zap"

	"github.com/bicc-isn/bicc-isn/csf"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/net/sipnet"
	"github.com/bicc-isn/bicc-isn/store"
)

// sipSockets are the sockets of the SIP trunks. The store makes one change at a time.
type sipSockets struct {
	*sipnet.Transports
	trunks map[string]provision.SIP
	// inFile are the trunks of the configuration file.
	inFile    *atomic.Pointer[[]provision.Trunk]
	passwords map[string]provision.Secret
	// locators look up the peers that have a host name, by trunk.
	locators map[string]*locator
}

func (n *Node) startSIP() {
	n.sip = sipSockets{
		Transports: sipnet.New(sipnet.Options{Wake: n.loop.wake.Raise, Arrived: n.loop.sipArrived, Log: n.log}),
		trunks:     map[string]provision.SIP{}, passwords: map[string]provision.Secret{}, locators: map[string]*locator{},
	}
	n.sip.inFile = new(atomic.Pointer[[]provision.Trunk])
	n.sip.inFile.Store(&n.config.Load().Trunks)
	n.onClose(func() error {
		for name := range n.sip.locators {
			n.stopLocating(name)
		}
		n.sip.Close()
		return nil
	})
}

// readPasswords finds each trunk's password. A stored change has only a placeholder for the file's.
func (n *Node) readPasswords(d *store.Diff) error {
	for _, t := range wanted(d.Trunks) {
		password, err := t.ReadPassword()
		if err != nil {
			return fmt.Errorf("%w: trunk %q: password_file: %w", csf.ErrInvalid, t.Name, err)
		}
		for _, inFile := range *n.sip.inFile.Load() {
			if password.Lost() && inFile.Name == t.Name {
				password = inFile.Password
			}
		}
		if password.Lost() {
			n.log.Warn("a trunk's password is a placeholder, so nobody knows it", zap.String("trunk", t.Name))
		}
		n.sip.passwords[t.Name] = password
	}
	return nil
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
		n.stopLocating(t.Name)
	}
	for _, t := range wanted(d.Trunks) {
		if t.Protocol == provision.ProtocolSIP {
			n.sip.trunks[t.Name] = t.SIP
			n.startLocating(t)
		}
	}
	return nil
}

// retain closes the sockets that no trunk in force uses.
func (s *sipSockets) retain() { s.Retain(slices.Collect(maps.Values(s.trunks))) }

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

// refreshSecrets reads the certificates and passwords of the SIP trunks again. One that cannot be read stays as it was.
func (n *Node) refreshSecrets() (warnings []string) {
	for _, t := range n.Trunks.List() {
		if t.TLSCert == "" && t.Username == "" {
			continue
		}
		if err := n.Trunks.Refresh(t.Name); err != nil {
			warnings = append(warnings, fmt.Sprintf("trunk %q keeps its certificates and password: %v", t.Name, err))
		}
	}
	return warnings
}
