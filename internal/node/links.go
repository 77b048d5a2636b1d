package node

import (
	"errors"
	"reflect"

	"github.com/bicc-isn/bicc-isn/internal/net/sigtran"
	"github.com/bicc-isn/bicc-isn/store"
)

// openLinks takes the addresses of new and changed links, and leaves them down
// until their trunks exist: a peer sends GRS at once, and repeats it only after T22.
func (n *Node) openLinks(d *store.Diff) error {
	for _, link := range wanted(d.Links) {
		if reflect.DeepEqual(n.linksOpen[link.Name], link) {
			continue
		}
		if err := n.stack.SetDisabledLink(link); err != nil {
			return hostError{err}
		}
		n.linksOpen[link.Name] = link
	}
	return nil
}

func (n *Node) startLinks(d *store.Diff) error {
	for _, link := range wanted(d.Links) {
		if err := n.stack.EnableLink(link.Name, !n.store.LinkDown(link.Name)); err != nil {
			return err
		}
	}
	return nil
}

func (n *Node) closeLinks(d *store.Diff) error {
	for _, link := range d.Links.Removed {
		delete(n.linksOpen, link.Name)
		if err := n.stack.RemoveLink(link.Name); err != nil && !errors.Is(err, sigtran.ErrNoSuchLink) {
			return err
		}
	}
	return nil
}
