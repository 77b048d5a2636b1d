package node

import (
	"context"
	"slices"

	"go.uber.org/zap"

	"github.com/bicc-isn/bicc-isn/csf"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/store"
)

// blockings are the actions on CICs that are stored.
var blockings = map[csf.CICAction]struct {
	why    store.Blocking
	blocks bool
}{
	csf.BlockCICs:           {store.Maintenance, true},
	csf.UnblockCICs:         {store.Maintenance, false},
	csf.HardwareBlockCICs:   {store.Hardware, true},
	csf.HardwareUnblockCICs: {store.Hardware, false},
}

// Supervise acts on some of a trunk's CICs, or on all if cics is empty. It does
// not wait for the peer. Blocks are stored, and hold after a restart.
func (n *Node) Supervise(ctx context.Context, trunk string, action csf.CICAction, cics provision.CICs) error {
	n.operating.Lock()
	defer n.operating.Unlock()
	t, err := n.Trunks.Get(trunk)
	if err != nil {
		return err
	}
	cics = cics.Union(nil)
	if len(cics) == 0 {
		cics = t.CICs
	}
	act := func(l *Loop) error { return l.CSF.Supervise(trunk, action, cics) }
	b, stored := blockings[action]
	possible := len(cics) > 0 && len(cics.Without(t.CICs)) == 0 && (b.why != store.Hardware || t.Protocol == provision.ProtocolISUP)
	if !stored || !possible { // call control words the refusal
		return n.Do(ctx, act)
	}
	// A hardware block ends calls, so it is stored first.
	if err := n.checkRunning(); err != nil {
		return err
	}
	if err := n.store.SetBlocked(trunk, b.why, cics, b.blocks); err != nil {
		return err
	}
	return n.Do(context.WithoutCancel(ctx), act)
}

// CICQuery selects a page of a trunk's CICs.
type CICQuery struct {
	Trunk string
	// CICs, unless empty, are the only ones listed.
	CICs provision.CICs
	// SkipIdle leaves out those on which a call could leave.
	SkipIdle bool
	// From is the Next of the page before. Limit is as in store.Query.
	From  uint32
	Limit int
}

// CICPage is a part of a list of CICs. It may be short, or empty, and yet have More.
type CICPage struct {
	CICs []callinfo.Circuit
	Next uint32
	More bool
}

// maxCICsVisited bounds how long one page keeps signalling waiting.
const maxCICsVisited = 1 << 16

// CICs returns a page of CICs in ascending order.
func (n *Node) CICs(ctx context.Context, q CICQuery) (CICPage, error) {
	t, err := n.Trunks.Get(q.Trunk)
	if err != nil {
		return CICPage{}, err
	}
	q.Limit = min(q.Limit, store.MaxPageSize)
	if q.Limit <= 0 {
		q.Limit = store.DefaultPageSize
	}
	ranges := []provision.CICRange{{Last: ^uint32(0)}}
	if len(q.CICs) > 0 && len(t.CICs) > 0 {
		ranges = q.CICs.Union(nil).Intersect(t.CICs)
	}
	ranges = slices.DeleteFunc(ranges, func(r provision.CICRange) bool { return r.Last < q.From })
	return ask(ctx, n, func(l *Loop) (CICPage, error) { return l.pageCICs(&q, ranges) })
}

func (l *Loop) pageCICs(q *CICQuery, ranges []provision.CICRange) (page CICPage, err error) {
	visited := 0
	for _, r := range ranges {
		err = l.CSF.CICs(q.Trunk, max(r.First, q.From), func(c callinfo.Circuit) bool {
			if c.CIC > r.Last {
				return false
			}
			listed := !q.SkipIdle || c.Reason != ""
			visited++
			pageIsFull := listed && len(page.CICs) == q.Limit
			if visited > maxCICsVisited || pageIsFull {
				page.Next, page.More = c.CIC, true
			} else if listed {
				page.CICs = append(page.CICs, c)
			}
			return !page.More
		})
		if err != nil || page.More {
			break
		}
	}
	return page, err
}

// SetLinkUp brings a link up or takes it down. That is stored, and holds after a restart.
func (n *Node) SetLinkUp(name string, up bool) error {
	n.operating.Lock()
	defer n.operating.Unlock()
	if err := n.checkRunning(); err != nil {
		return err
	}
	if err := n.store.SetLinkDown(name, !up); err != nil {
		return err
	}
	n.log.Info("an operator set a link", zap.String("link", name), zap.Bool("up", up))
	return n.stack.EnableLink(name, up)
}
