// Package demo runs a lab of three real nodes in one process, joined by M3UA on
// loopback: an ISN, a transit node and a second ISN. It places a call through
// them and reports what happened, from the nodes' own traces and counts.
package demo

import (
	"context"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"time"

	"go.uber.org/zap"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/config"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/model/speech"
	"github.com/bicc-isn/bicc-isn/internal/node"
)

const (
	// waitLimit bounds each wait for something that takes milliseconds on an idle machine.
	waitLimit = 20 * time.Second
	poll      = 2 * time.Millisecond
)

// Options say which lab to start.
type Options struct {
	Setup provision.Setup
	// Bearer is one of Bearers.
	Bearer string
	// Transcode leaves the first ISN only G.711 and the second only AMR.
	Transcode bool
	Log       *zap.Logger
}

// Lab is the three nodes.
type Lab struct {
	A, Transit, B *node.Node
	options       Options
	recorder      recorder
	// atm holds the settings of the nodes that have AAL1 bearers.
	atm map[string]provision.AAL1
}

// Start starts the lab, and returns when its trunks take calls. It uses free
// ports only, so any number of labs can share a machine.
func Start(ctx context.Context, o Options) (*Lab, error) {
	l := &Lab{options: o}
	if err := l.start(ctx); err != nil {
		return nil, errors.Join(err, l.Close())
	}
	return l, nil
}

func (l *Lab) start(ctx context.Context) (err error) {
	if l.options.Transcode {
		if err := speech.Check(codec.AMR); err != nil {
			return err
		}
	}
	if l.options.Bearer == bearerAAL1 {
		l.atm, err = attachments()
		if err != nil {
			return err
		}
	}
	l.B, err = l.startNode(l.options.isnB())
	if err != nil {
		return err
	}
	l.Transit, err = l.startNode(l.options.transit(listening(l.B, nameTransit)))
	if err != nil {
		return err
	}
	l.A, err = l.startNode(l.options.isnA(listening(l.Transit, nameA)))
	if err != nil {
		return err
	}
	return l.await(ctx, func(s *node.Status) string {
		for _, t := range s.Trunks {
			if !t.Usable || t.CICsIdle < t.CICs {
				return fmt.Sprintf("trunk %q is not ready: %s", t.Name, t.Reason)
			}
		}
		return ""
	})
}

func (l *Lab) startNode(cfg *config.Config) (*node.Node, error) {
	atm := l.atm[cfg.Node.Name]
	cfg.Media.AAL1 = atm
	if err := cfg.Prepare(); err != nil {
		return nil, err
	}
	own := cfg.Media.Ports
	return node.Start(node.Options{
		Config: cfg, Log: l.options.Log.Named(cfg.Node.Name),
		Tap: func(src, dst netip.AddrPort, packet []byte) {
			switch port := src.Port(); { // the receiver's tap sees it too
			case port == atm.Port:
				l.recorder.control(cfg.Node.Name, packet)
				fallthrough
			case port == atm.CellPort || port >= own.First && port <= own.Last:
				l.recorder.media(src, dst, packet)
			}
		},
	})
}

func listening(n *node.Node, peer string) string {
	link, _ := n.Link(linkTo(peer))
	return link.Listening.String()
}

// Nodes returns the nodes in the order of a call from A.
func (l *Lab) Nodes() []*node.Node {
	return slices.DeleteFunc([]*node.Node{l.A, l.Transit, l.B}, func(n *node.Node) bool { return n == nil })
}

// await waits until obstacle finds none at any node.
func (l *Lab) await(ctx context.Context, obstacle func(*node.Status) string) error {
	end := time.Now().Add(waitLimit)
	for _, n := range l.Nodes() {
		for {
			status, err := n.Status(ctx)
			if err != nil {
				return err
			}
			why := obstacle(&status)
			if why == "" {
				break
			}
			if time.Now().After(end) {
				return fmt.Errorf("at node %s, %s", n.Name(), why)
			}
			time.Sleep(poll)
		}
	}
	return nil
}

// Close releases every call and stops the nodes.
func (l *Lab) Close() (err error) {
	for _, n := range l.Nodes() {
		err = errors.Join(err, n.Close())
	}
	return err
}

func answered(c *callinfo.Call) bool { return !c.AnsweredAt.IsZero() }
