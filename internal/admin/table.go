package admin

import (
	"reflect"
	"slices"
	"sync"

	"google.golang.org/protobuf/proto"

	"github.com/bicc-isn/bicc-isn/internal/admin/apiconv"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/model/setting"
	"github.com/bicc-isn/bicc-isn/store"
)

// table is the node's links, trunks, lines or routes, as messages M.
type table[S provision.Object[S], M proto.Message] struct {
	rows *store.Table[S]
	// confine, if set, refuses files that a client may not name. For a new object, before is zero.
	confine func(before, after *S) error
	// checkKeys, if set, refuses a change of only some keys.
	checkKeys func(before, after *S) error
	// editing keeps a change of some keys from undoing another's.
	editing sync.Mutex
}

func (t *table[S, M]) message(settings S, err error) (m M, _ error) {
	if err != nil {
		return m, err
	}
	m = m.ProtoReflect().New().Interface().(M)
	return m, apiconv.FromSettings(settings, m)
}

func (t *table[S, M]) messages(rows []S) (all []M, err error) {
	all = make([]M, len(rows))
	for i := 0; i < len(rows) && err == nil; i++ {
		all[i], err = t.message(rows[i], nil)
	}
	return all, err
}

func (t *table[S, M]) settings(m M) (settings S, err error) {
	if !m.ProtoReflect().IsValid() {
		return settings, invalidf("%s: is missing", settings.Ref().Kind)
	}
	if err := apiconv.ToSettings(m, &settings); err != nil {
		return settings, invalidf("%v", err)
	}
	return settings, nil
}

func (t *table[S, M]) get(key string) (M, error) { return t.message(t.rows.Get(key)) }

func (t *table[S, M]) add(m M) (none M, err error) {
	settings, err := t.settings(m)
	if err == nil && t.confine != nil {
		err = t.confine(new(S), &settings)
	}
	if err != nil {
		return none, err
	}
	return t.message(t.rows.Add(settings))
}

func (t *table[S, M]) update(m M, keys []string) (none M, err error) {
	after, err := t.settings(m)
	if err != nil {
		return none, err
	}
	t.editing.Lock()
	defer t.editing.Unlock()
	before, err := t.rows.Get(after.Ref().Name)
	if err == nil && len(keys) > 0 {
		after, err = withKeys(before, after, keys)
		if err == nil && t.checkKeys != nil {
			err = t.checkKeys(&before, &after)
		}
	}
	if err == nil && t.confine != nil {
		err = t.confine(&before, &after)
	}
	if err != nil {
		return none, err
	}
	return t.message(t.rows.Change(after))
}

// withKeys returns base with some keys taken from source.
func withKeys[S any](base, source S, keys []string) (S, error) {
	fields := setting.Fields(reflect.TypeFor[S]())
	known := setting.Keys(fields)
	to, from := reflect.ValueOf(&base).Elem(), reflect.ValueOf(source)
	for _, key := range keys {
		i := slices.Index(known, key)
		if i < 0 {
			return base, invalidf("keys: there is no field %s%s", setting.Quote(key), setting.DidYouMean(key, known))
		}
		fields[i].In(to).Set(fields[i].In(from))
	}
	return base, nil
}

type listRequest interface {
	GetPageSize() uint32
	GetPageToken() string
}

func (t *table[S, M]) list(r listRequest) (messages []M, nextToken string, err error) {
	from, err := keyInToken(r.GetPageToken())
	if err != nil {
		return nil, "", err
	}
	rows, next, more := t.rows.Page(from, pageSize(r.GetPageSize()))
	messages, err = t.messages(rows)
	return messages, pageToken(next, more), err
}
