package store

import (
	"context"
	"errors"
	"math"
	"time"

	"github.com/hashicorp/go-memdb"
)

const (
	callsTable = "call"
	// batchSize bounds the calls that one turn looks at, and so how long signalling waits.
	batchSize = 1024
	// maxViewed bounds the live calls that the view remembers.
	maxViewed = 4 * MaxPageSize
	// turnTimeout is how long a reader waits for a turn before it takes what was last read.
	turnTimeout = 2 * time.Second
)

func newLiveDB() *memdb.MemDB {
	return newMemDB(map[string]memdb.Indexer{callsTable: &memdb.UintFieldIndex{Field: "ID"}})
}

// listLive brings the part of the view that a page covers up to date, and reads the page from it.
func (v *Calls) listLive(ctx context.Context, q *Query) (Page, error) {
	found, through, err := v.search(ctx, q)
	if errors.Is(err, context.DeadlineExceeded) && ctx.Err() == nil {
		page := pageOf(v.live.Txn(false), q)
		page.Stale = true
		return page, nil
	}
	if err != nil {
		return Page{}, err
	}
	txn := v.live.Txn(true)
	defer txn.Commit()
	refresh(txn, q, found, through)
	return pageOf(txn, q), nil
}

// search copies the calls of a page and one more, and says up to which id it looked.
func (v *Calls) search(ctx context.Context, q *Query) (found []*Call, through uint64, err error) {
	for through = q.Cursor; through != math.MaxUint64 && len(found) <= q.Limit; {
		b := &batch{query: q, through: through, wanted: q.Limit + 1 - len(found)}
		turn, cancel := context.WithTimeout(ctx, turnTimeout)
		err := v.read(turn, b.fill)
		cancel()
		if err != nil {
			return nil, 0, err
		}
		found, through = append(found, b.found...), b.through
	}
	return found, through, nil
}

// batch is one turn with call control.
type batch struct {
	query   *Query
	wanted  int
	through uint64
	found   []*Call
}

func (b *batch) fill(source CallSource) {
	seen, more := 0, true
	source.Calls(b.through, func(c *Call) bool {
		if b.query.matches(c) {
			b.found = append(b.found, new(c.Clone()))
		}
		seen, b.through = seen+1, c.ID
		more = seen < batchSize && len(b.found) < b.wanted
		return more
	})
	if more {
		b.through = math.MaxUint64
	}
}

// refresh replaces the calls that were searched through with those that were found.
func refresh(txn *memdb.Txn, q *Query, found []*Call, through uint64) {
	var gone []*Call
	kept := len(found)
	rows := must(txn.Get(callsTable, idIndex))
	for row := rows.Next(); row != nil; row = rows.Next() {
		if c := row.(*Call); c.ID > q.Cursor && c.ID <= through || kept >= maxViewed {
			gone = append(gone, c)
		} else {
			kept++
		}
	}
	for _, c := range gone {
		must(0, txn.Delete(callsTable, c))
	}
	for _, c := range found {
		must(0, txn.Insert(callsTable, c))
	}
}

func pageOf(txn *memdb.Txn, q *Query) (page Page) {
	rows := must(txn.LowerBound(callsTable, idIndex, q.Cursor))
	for row := rows.Next(); row != nil; row = rows.Next() {
		switch c := row.(*Call); {
		case c.ID == q.Cursor || !q.matches(c):
		case len(page.Calls) == q.Limit:
			page.Next = page.Calls[q.Limit-1].ID
			return page
		default:
			page.Calls = append(page.Calls, c.Clone())
		}
	}
	return page
}
