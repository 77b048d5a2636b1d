package node

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"go.uber.org/zap"

	"github.com/bicc-isn/bicc-isn/bcf"
	"github.com/bicc-isn/bicc-isn/csf"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/net/sigtran"
	"github.com/bicc-isn/bicc-isn/store"
)

func wanted[T any](c store.Changes[T]) []T { return slices.Concat(c.Added, c.Changed) }

// apply makes a change of the store real, or leaves things as they were.
func (n *Node) apply(d *store.Diff) error {
	err := n.provide(d)
	if err == nil {
		n.log.Info("provisioning changed", zap.Stringer("changes", d))
	} else if !errors.Is(err, ErrStopped) {
		if undoErr := n.provide(d.Reverse()); undoErr != nil {
			n.log.Error("a refused change could not be taken back in full", zap.Error(undoErr))
		}
	}
	return err
}

// provide follows a change that has been reserved and stored. Each step does
// nothing where its work is already done, so the reverse diff undoes any part.
func (n *Node) provide(d *store.Diff) error {
	for _, step := range []func(*store.Diff) error{n.readPasswords, n.openSIP, n.switchOver, n.setLinks, n.closeSIP} {
		if err := step(d); err != nil {
			return err
		}
	}
	return nil
}

// setLinks follows the trunks: a peer sends GRS at once and repeats it only
// after T22, and a removed trunk's releases still need its links.
func (n *Node) setLinks(d *store.Diff) error {
	if err := n.stack.SetLinks(wanted(d.Links), namesOf(d.Links.Removed)); err != nil {
		return hostError{err}
	}
	n.stack.EnableLinks(slices.DeleteFunc(namesOf(wanted(d.Links)), n.store.LinkDown))
	return nil
}

func (n *Node) checkRunning() error {
	select {
	case <-n.Done():
		return ErrStopped
	default:
		return nil
	}
}

func (n *Node) checkSound(name string) error {
	if name == "" {
		return nil
	}
	if err := bcf.CheckSound(n.config.Load().Media, name); err != nil {
		return fmt.Errorf("%w: play: %w", csf.ErrInvalid, err)
	}
	return nil
}

// switchOver changes trunks and lines within one batch, so that no call sees half of it.
func (n *Node) switchOver(d *store.Diff) error {
	return n.Do(context.Background(), func(l *Loop) error {
		for _, t := range d.Trunks.Removed {
			l.removeTrunk(t.Name)
		}
		for _, line := range d.Lines.Removed {
			l.CSF.Remove(line.Name)
		}
		for _, line := range wanted(d.Lines) {
			l.CSF.PutLine(line)
		}
		defer l.setDestinations(wanted(d.Trunks))
		for _, t := range wanted(d.Trunks) {
			if err := l.putTrunk(t); err != nil {
				return err
			}
		}
		return nil
	})
}

func (l *Loop) removeTrunk(name string) {
	l.CSF.Remove(name) // first, since its releases still need the links
	l.removeRelation(name)
}

func (l *Loop) putTrunk(t provision.Trunk) error {
	t.Password = l.node.sip.passwords[t.Name]
	if err := l.CSF.PutTrunk(t); err != nil {
		return err
	}
	if t.Protocol == provision.ProtocolSIP {
		l.removeRelation(t.Name)
		return nil
	}
	next := sigtran.TrunkRelation(l.node.config.Load().Node.PointCode, t)
	if r := l.relations[t.Name]; r != nil && r.Remote == next.Remote && r.ServiceIndicator == next.ServiceIndicator {
		r.Relation = next
		return nil
	}
	// To call control this is a new trunk. It hears that it is reachable in a later batch, after its blocks.
	l.removeRelation(t.Name)
	l.relations[t.Name] = &relation{Relation: next}
	l.restoreBlocks(t)
	return nil
}

func (l *Loop) restoreBlocks(t provision.Trunk) {
	for action, b := range blockings {
		cics := l.node.store.Blocked(t.Name, b.why).Intersect(t.CICs)
		if !b.blocks || len(cics) == 0 {
			continue
		}
		if err := l.CSF.Supervise(t.Name, action, cics); err != nil {
			l.node.log.Warn("a stored block no longer applies", zap.String("trunk", t.Name), zap.Error(err))
		}
	}
}
