package store

import (
	"cmp"
	"context"
	"strings"

	"github.com/hashicorp/go-memdb"

	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
)

// Call describes a call. Its states and parties are the constants of package csf.
//
// It is declared as:
//
//	struct {
//		ID uint64
//		// Tag is that of the request that placed the call.
//		Tag   uint64
//		State csf.State
//		// Called is the number as it came, Routed as it was sent on.
//		Called, Routed, Calling string
//		// Restricted says that the calling number may not be presented.
//		Restricted bool
//		Mode       store.RouteMode
//		From, To   csf.Side
//		// Offered are the codecs that the calling side offered, Available those
//		// left for a change, and Codec the one in use.
//		Offered, Available codec.List
//		Codec              codec.Codec
//		// Transcoded says that the call has or had a transcoder, between the codecs of its two sides.
//		Transcoded bool
//		// Digits are the latest DTMF digits that passed, at most MaxDigitsKept.
//		Digits string
//		// A time is zero until it has come.
//		StartedAt, AlertedAt, AnsweredAt, ReleasedAt time.Time
//		Cause                                        isup.CauseValue
//		ReleasedBy                                   csf.Party
//		// Reason says why the call ended, as a sentence without its full stop.
//		Reason string
//	}
//
// Its methods are:
//
//	Clone() store.Call
type Call = callinfo.Call

// CallSource is call control, as the view of calls reads it.
type CallSource interface {
	// Describe fills in a live call, and reports whether there is one.
	Describe(id uint64, call *Call) bool
	// Calls visits the live calls after an id, in order, until visit returns false.
	Calls(afterID uint64, visit func(*Call) bool)
}

// CallsOptions say how to make a view of calls.
type CallsOptions struct {
	// History is how many ended calls are kept.
	History int
	// Read runs a function where call control may be used, and waits for it.
	Read func(context.Context, func(CallSource)) error
}

// Calls is a view of live and ended calls, safe for concurrent use. Live calls
// cost it nothing until somebody reads them.
type Calls struct {
	read    func(context.Context, func(CallSource)) error
	live    *memdb.MemDB
	history history
}

// NewCalls returns an empty view.
func NewCalls(o CallsOptions) *Calls {
	return &Calls{read: o.Read, live: newLiveDB(), history: history{size: uint64(max(o.History, 0))}}
}

// The sizes of a page.
const (
	DefaultPageSize = 100
	MaxPageSize     = 1000
)

// Query selects calls. An empty field selects all.
type Query struct {
	// Number is any part of the called, routed or calling number.
	Number string
	// Trunk names the trunk or line on either side.
	Trunk string
	State callinfo.State
	// Ended asks for ended calls, the newest first, in place of live ones, the
	// oldest first. So does the state "ended".
	Ended bool
	// Failed asks for the ended calls that were never answered.
	Failed bool
	// Cursor is the Next of the page before.
	Cursor uint64
	Limit  int
}

func (q *Query) matches(c *Call) bool {
	inState := (q.State == "" || c.State == q.State) && (!q.Failed || c.AnsweredAt.IsZero())
	return inState &&
		(q.Trunk == "" || c.From.Name == q.Trunk || c.To.Name == q.Trunk) &&
		(strings.Contains(c.Called, q.Number) || strings.Contains(c.Routed, q.Number) || strings.Contains(c.Calling, q.Number))
}

// Page is a part of a list of calls.
type Page struct {
	Calls []Call
	// Next is zero on the last page.
	Next uint64
	// Stale says that call control did not answer in time, and that the calls are as they were last read.
	Stale bool
}

// Ended puts a copy of a call in the history. It allocates only while the history grows.
func (v *Calls) Ended(c *Call) { v.history.add(c) }

// Get returns a live or an ended call, or ErrNotFound.
func (v *Calls) Get(ctx context.Context, id uint64) (Call, error) {
	var call Call
	var live bool
	err := v.read(ctx, func(source CallSource) {
		live = source.Describe(id, &call)
		if live {
			call = call.Clone()
		}
	})
	if err == nil && live {
		return call, nil
	}
	// The history comes second, since a call may have ended in between.
	if ended, ok := v.history.get(id); ok {
		return ended, nil
	}
	return Call{}, cmp.Or(err, refuse(ErrNotFound, "there is no call %d: it is not live, and not among the last %d that ended", id, v.history.size))
}

// List returns a page of the calls that a query selects.
func (v *Calls) List(ctx context.Context, q Query) (Page, error) {
	q.Number = provision.RouteKey(q.Number)
	q.Limit = min(q.Limit, MaxPageSize)
	if q.Limit <= 0 {
		q.Limit = DefaultPageSize
	}
	onlyEnded := q.Ended || q.Failed || q.State == callinfo.Ended
	if onlyEnded {
		return v.history.list(&q), nil
	}
	return v.listLive(ctx, &q)
}
