package node

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"sync"
	"time"

	"github.com/bicc-isn/bicc-isn/csf"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/net/sigtran"
	"github.com/bicc-isn/bicc-isn/store"
)

// retryInterval is how often a change that was set aside tries again for its port or its file.
const retryInterval = 3 * time.Second

func unusable(of provision.Ref, err error) error {
	return &store.UnusableError{Kind: string(of.Kind), Name: of.Name, Err: err}
}

// reserve takes every step of a change that the host can refuse. It touches no call.
func (n *Node) reserve(d *store.Diff) (release func(), err error) {
	if err := cmp.Or(n.checkRunning(), n.checkSounds(d), n.checkAdminPort(d)); err != nil {
		return nil, err
	}
	releaseLinks, err := n.stack.Reserve(wanted(d.Links), namesOf(d.Links.Removed))
	if refused, ok := errors.AsType[*sigtran.LinkError](err); ok {
		return nil, unusable(provision.Ref{Kind: provision.KindLink, Name: refused.Link}, hostError{err})
	}
	release = func() {
		releaseLinks()
		n.sip.retain()
	}
	if err := n.reserveSIP(d); err != nil {
		release()
		return nil, err
	}
	return release, nil
}

func namesOf(links []provision.Link) (names []string) {
	for _, link := range links {
		names = append(names, link.Name)
	}
	return names
}

func (n *Node) checkSounds(d *store.Diff) error {
	for _, line := range wanted(d.Lines) {
		if err := n.checkSound(line.Play); err != nil {
			return unusable(line.Ref(), fmt.Errorf("line %q: %w", line.Name, err))
		}
	}
	return nil
}

// checkAdminPort keeps that port for the operator, though it opens last.
func (n *Node) checkAdminPort(d *store.Diff) error {
	admin := n.config.Load().Admin.Listen
	refuse := func(of provision.Ref) error {
		return unusable(of, hostError{fmt.Errorf("%v: listen: %s is the admin port", of, admin)})
	}
	for _, link := range wanted(d.Links) {
		if link.Transport == "tcp" && link.Listen == admin && !strings.HasSuffix(admin, ":0") {
			return refuse(link.Ref())
		}
	}
	for _, t := range wanted(d.Trunks) {
		if t.Protocol == provision.ProtocolSIP && t.Transport != provision.SIPOverUDP && t.Listen == admin {
			return refuse(t.Ref())
		}
	}
	return nil
}

func (n *Node) reserveSIP(d *store.Diff) error {
	for _, t := range wanted(d.Trunks) {
		if t.Protocol != provision.ProtocolSIP {
			continue
		}
		if _, err := t.ReadPassword(); err != nil {
			return unusable(t.Ref(), fmt.Errorf("%w: trunk %q: password_file: %w", csf.ErrInvalid, t.Name, err))
		}
		if err := n.sip.Reserve(t.SIP); err != nil {
			return unusable(t.Ref(), hostError{fmt.Errorf("trunk %q: %w", t.Name, err)})
		}
	}
	return nil
}

// keepRetrying brings changes back that were set aside, as soon as they fit.
func (n *Node) keepRetrying() {
	ticker := time.NewTicker(retryInterval)
	stop := make(chan struct{})
	var running sync.WaitGroup
	running.Go(func() {
		for {
			select {
			case <-stop:
				return
			case <-ticker.C:
				_, _ = n.store.Retry() // what is still refused stays among the warnings
			}
		}
	})
	n.onClose(func() error {
		ticker.Stop()
		close(stop)
		running.Wait()
		return nil
	})
}
