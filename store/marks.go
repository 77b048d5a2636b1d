package store

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/hashicorp/go-memdb"

	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/store/internal/state"
)

// Blocking is the reason for which an operator blocks CICs.
type Blocking string

// The two reasons of Q.763 §3.13.
const (
	Maintenance Blocking = "maintenance"
	Hardware    Blocking = "hardware"
)

// down marks a link, where a Blocking marks a trunk.
const down Blocking = "down"

// mark is something that an operator has taken out of service.
type mark struct {
	how  Blocking
	name string
}

func (m mark) key() state.Key {
	return state.Key{Bucket: state.Marks, Name: string(m.how) + "/" + m.name}
}

// marks holds a trunk's blocked CICs, and nil for a link. It is replaced, never modified.
type marks map[mark]CICs

// within returns the marks whose links and CICs exist, and the writes that forget the rest.
func (all marks) within(txn *memdb.Txn) (kept marks, writes state.Values) {
	kept, writes = marks{}, state.Values{}
	for m, cics := range all {
		var left CICs
		if trunk, ok := lookUp(txn, provision.Ref{Kind: provision.KindTrunk, Name: m.name}).(*Trunk); ok {
			left = cics.Intersect(trunk.CICs)
		}
		switch {
		case len(left) > 0:
			kept[m] = left
			if !slices.Equal(left, cics) {
				writes[m.key()] = []byte(left.String())
			}
		case m.how == down && lookUp(txn, provision.Ref{Kind: provision.KindLink, Name: m.name}) != nil:
			kept[m] = nil
		default:
			writes[m.key()] = nil
		}
	}
	return kept, writes
}

func (s *Store) restoreMarks(values state.Values) error {
	all := marks{}
	for key, stored := range values {
		if key.Bucket != state.Marks {
			continue
		}
		how, name, _ := strings.Cut(key.Name, "/")
		cics, err := provision.ParseCICs(string(stored))
		if err != nil {
			return fmt.Errorf("the mark %q is unreadable", key.Name)
		}
		all[mark{Blocking(how), name}] = cics
	}
	s.marks.Store(&all)
	return nil
}

func (s *Store) setMark(m mark, cics CICs, set bool) error {
	all := maps.Clone(*s.marks.Load())
	var stored []byte
	delete(all, m)
	if set {
		all[m], stored = cics, append([]byte{}, cics.String()...)
	}
	if err := s.disk.Write(state.Values{m.key(): stored}); err != nil {
		return err
	}
	s.marks.Store(&all)
	return nil
}

// SetBlocked remembers that an operator blocked or unblocked CICs, for as long
// as the trunk has them. It refuses with ErrNotFound or ErrInvalid.
func (s *Store) SetBlocked(trunk string, why Blocking, cics CICs, blocked bool) error {
	s.changing.Lock()
	defer s.changing.Unlock()
	t, err := s.Trunks.Get(trunk)
	if err != nil {
		return err
	}
	if why != Maintenance && why != Hardware {
		return refuse(ErrInvalid, "CICs are blocked for %s or for %s, not for %q", Maintenance, Hardware, why)
	}
	cics = cics.Union(nil)
	if foreign := cics.Without(t.CICs); len(foreign) > 0 {
		return refuse(ErrInvalid, "%v has no CIC %d", t.Ref(), foreign[0].First)
	}
	now := s.Blocked(trunk, why).Without(cics)
	if blocked {
		now = now.Union(cics)
	}
	return s.setMark(mark{why, trunk}, now, len(now) > 0)
}

// Blocked returns the CICs of a trunk that an operator has blocked.
func (s *Store) Blocked(trunk string, why Blocking) CICs { return (*s.marks.Load())[mark{why, trunk}] }

// SetLinkDown remembers that an operator took a link down or brought it up, for
// as long as the link exists. It refuses with ErrNotFound.
func (s *Store) SetLinkDown(link string, isDown bool) error {
	s.changing.Lock()
	defer s.changing.Unlock()
	if _, err := s.Links.Get(link); err != nil {
		return err
	}
	return s.setMark(mark{down, link}, nil, isDown)
}

// LinkDown reports whether an operator has taken a link down.
func (s *Store) LinkDown(link string) bool {
	_, isDown := (*s.marks.Load())[mark{down, link}]
	return isDown
}
