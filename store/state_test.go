package store

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/store/internal/state"
)

// operate makes one change of each sort to basePlan.
func operate(t *testing.T, s *Store) {
	t.Helper()
	c := trunk("c", 0x010203)
	c.CICs, c.Codecs, c.Setup = CICs{{First: 1, Last: 31}, {First: 33, Last: 63}}, codec.List{codec.AMRWB, codec.PCMA}, provision.FastBackward
	succeed(t,
		second(s.Links.Add(Link{Name: "spare", Listen: "127.0.0.1:2906", RoutingContext: new(uint32(0))})),
		second(s.Trunks.Add(c)),
		second(s.Lines.Change(Line{Name: "echo", Ring: 1500 * time.Millisecond})),
		s.Lines.Delete("busy"),
		second(s.Routes.Add(Route{Prefix: "0044", To: "c", Strip: 2, Alternatives: []provision.Target{{To: "b", Weight: 3}}})),
		s.Routes.Delete(""),
		s.SetBlocked("b", Maintenance, CICs{{First: 1, Last: 10}}, true),
		s.SetBlocked("b", Maintenance, CICs{{First: 5, Last: 5}}, false),
		s.SetBlocked("c", Hardware, CICs{{First: 33, Last: 40}}, true),
		s.SetLinkDown("spare", true),
	)
}

func wantOperated(t *testing.T, s *Store) {
	t.Helper()
	wantRoutes(t, s, "0044>c 100>echo")
	spare, _ := s.Links.Get("spare")
	c, _ := s.Trunks.Get("c")
	echo, _ := s.Lines.Get("echo")
	route, _ := s.Routes.Get("0044")
	for what, ok := range map[string]bool{
		"link":     spare.Listen == "127.0.0.1:2906" && spare.RoutingContext != nil && spare.NetworkAppearance == nil,
		"trunk":    c.PointCode == 0x010203 && c.CICs.String() == "1-31,33-63" && c.Codecs.String() == "AMR-WB,PCMA" && c.Setup == "fast-backward",
		"lines":    echo.Ring == 1500*time.Millisecond && s.Lines.Len() == 1,
		"route":    route.Strip == 2 && len(route.Alternatives) == 1 && route.Alternatives[0] == provision.Target{To: "b", Weight: 3},
		"blocks":   s.Blocked("b", Maintenance).String() == "1-4,6-10" && s.Blocked("c", Hardware).String() == "33-40" && s.Blocked("b", Hardware) == nil,
		"down":     s.LinkDown("spare") && !s.LinkDown("to-b"),
		"warnings": len(s.Warnings()) == 0,
	} {
		if !ok {
			t.Errorf("%s: not as it was left; %+v %q", what, s.Plan(), s.Warnings())
		}
	}
}

func withStateFile(t *testing.T, content []byte) Options {
	t.Helper()
	dir := t.TempDir()
	succeed(t, os.WriteFile(filepath.Join(dir, state.FileName), content, 0o600))
	return Options{Dir: dir, Node: Node{Name: "isn-a"}, Plan: basePlan()}
}

// A copy of the file of a store that is still open is what kill -9 leaves.
func TestChangesSurviveAKill(t *testing.T) {
	o := withStateFile(t, nil)
	s := open(t, o)
	operate(t, s)
	left, err := os.ReadFile(filepath.Join(o.Dir, state.FileName))
	succeed(t, err)
	again := open(t, withStateFile(t, left))
	wantOperated(t, again)
	if s.FirstCallID() != 1 || again.FirstCallID() != 1_000_000_000_001 {
		t.Errorf("call ids begin at %d, then at %d", s.FirstCallID(), again.FirstCallID())
	}
}

// The stored form passes through the reader of files, which clears up or refuses these characters.
func TestOddCharactersInAChangeSurviveOrAreRefused(t *testing.T) {
	const name = "10.00\u202fAM\u00a0\u200b\ufeff.wav"
	o := withStateFile(t, nil)
	s := open(t, o)
	if _, err := s.Lines.Add(Line{Name: "garbled", Play: "gr\ufffdn.wav"}); !errors.Is(err, ErrInvalid) {
		t.Errorf("a replacement character: %v", err)
	}
	succeed(t, second(s.Lines.Add(Line{Name: "spaced", Play: name})), s.Close())
	if line, _ := open(t, o).Lines.Get("spaced"); line.Play != name {
		t.Errorf("got %+q", line.Play)
	}
}

// The file is the first release's, after operate. It never changes.
func format1(t *testing.T) []byte {
	t.Helper()
	zipped, err := os.ReadFile("testdata/v1/state.db.gz")
	succeed(t, err)
	r, err := gzip.NewReader(bytes.NewReader(zipped))
	succeed(t, err)
	content, err := io.ReadAll(r)
	succeed(t, err)
	return content
}

func TestFormat1StillOpens(t *testing.T) {
	s := open(t, withStateFile(t, format1(t)))
	wantOperated(t, s)
	if s.FirstCallID() != 1_000_000_000_001 {
		t.Errorf("call ids begin at %d", s.FirstCallID())
	}
}

func wantWarnings(t *testing.T, s *Store, want ...string) {
	t.Helper()
	got := s.Warnings()
	for i := range max(len(got), len(want)) {
		if len(got) != len(want) || !strings.Contains(got[i], want[i]) {
			t.Fatalf("got warnings %q, want %q", got, want)
		}
	}
}

func TestTheLaterEditOfAnObjectWins(t *testing.T) {
	o := withStateFile(t, nil)
	s := open(t, o)
	succeed(t, second(s.Routes.Change(Route{Prefix: "100", To: "busy"})), second(s.Routes.Add(Route{Prefix: "2", To: "busy"})),
		second(s.Routes.Add(Route{Prefix: "3", To: "busy"})))
	if diff, err := s.Reload(basePlan()); err != nil || !diff.Empty() {
		t.Fatalf("the same file again: %v, %v", diff, err)
	}
	edited := basePlan()
	edited.Routes[1].To = "b"
	edited.Routes = append(edited.Routes, Route{Prefix: "2", To: "busy"})
	diff, err := s.Reload(edited)
	if err != nil || diff.String() != "1 route changed" || diff.Routes.Replaced[0].To != "busy" {
		t.Fatalf("got %v, %v", diff, err)
	}
	wantRoutes(t, s, ">b 100>b 2>busy 3>busy")
	wantWarnings(t, s, `the file has changed route "100"`)

	succeed(t, s.Close())
	wantRoutes(t, open(t, o), ">b 100>echo 3>busy")
}

func TestChangesThatNoLongerFitAreSetAside(t *testing.T) {
	o := withStateFile(t, nil)
	s := open(t, o)
	succeed(t, second(s.Trunks.Add(trunk("c", 3))), second(s.Routes.Add(Route{Prefix: "3", To: "c"})),
		second(s.Routes.Add(Route{Prefix: "4", To: "c"})), s.Lines.Delete("busy"), s.Close())

	o.Plan = Plan{Lines: basePlan().Lines, Routes: []Route{{Prefix: "9", To: "busy"}}}
	s = open(t, o)
	wantRoutes(t, s, "9>busy")
	wantWarnings(t, s, `line "busy" is set aside`, `route "3" is set aside`, `route "4" is set aside`,
		`trunk "c" is set aside: trunk "c": links: link "to-b" is not defined`)

	succeed(t, s.Routes.Delete("4"), second(s.Reload(basePlan())))
	wantRoutes(t, s, ">b 100>echo 3>c")
	wantWarnings(t, s)
	if s.Lines.Len() != 1 {
		t.Errorf("lines: %v", s.Lines.List())
	}
}

func TestBadPlanChangesNothing(t *testing.T) {
	s := open(t, Options{Plan: basePlan()})
	bad := basePlan()
	bad.Routes = []Route{{Prefix: "1", To: "echo"}, {Prefix: "2", To: "nobody"}}
	if _, err := s.Reload(bad); !errors.Is(err, ErrInvalid) {
		t.Errorf("got %v", err)
	}
	wantRoutes(t, s, ">b 100>echo")
}

func TestMarksEndWithWhatTheyMark(t *testing.T) {
	o := withStateFile(t, format1(t))
	s := open(t, o)
	fewer := basePlan()
	fewer.Trunks[0].CICs = CICs{{First: 3, Last: 7}}
	succeed(t, second(s.Reload(fewer)), s.Links.Delete("spare"), second(s.Links.Add(Link{Name: "spare", Listen: "127.0.0.1:0"})), s.Close())
	s = open(t, o)
	if got := s.Blocked("b", Maintenance).String(); got != "3-4,6-7" || s.LinkDown("spare") {
		t.Errorf("blocked %s, down %v", got, s.LinkDown("spare"))
	}
}

func TestUnusableStateDirectories(t *testing.T) {
	with := func(bucket, name, value string) Options {
		o := withStateFile(t, format1(t))
		f, _, err := state.Open(o.Dir)
		succeed(t, err, f.Write(state.Values{{Bucket: bucket, Name: name}: []byte(value)}), f.Close())
		return o
	}
	locked := withStateFile(t, nil)
	open(t, locked)
	for _, c := range []struct {
		Options
		want string
	}{
		{locked, "is locked by another node"},
		{Options{Dir: filepath.Join(locked.Dir, state.FileName)}, "cannot make the state directory"},
		{with(state.Meta, "version", "2"), "has format 2, and this release reads format 1"},
		{with(state.Changes, "route/1", "{"), "is damaged"},
		{with(state.Marks, "maintenance/b", "x"), "is damaged"},
		{withStateFile(t, bytes.Repeat([]byte("text"), 10_000)), "is damaged"},
		{withStateFile(t, []byte("short")), "is damaged"},
		{withStateFile(t, format1(t)[:9000]), "is damaged"},
	} {
		if _, err := Open(c.Options); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
	wantWarnings(t, open(t, with(state.Changes, "line/x", `{"value":{"name":"x","later_key":1}}`)), `line "x" is set aside: value: unknown key "later_key"`)
	wantWarnings(t, open(t, with(state.Meta, "node", "other")), `last used by node "other"`)
}

func TestOverwrittenPagesDoNotCrash(t *testing.T) {
	const pageSize = 4096
	random, refused := rand.NewChaCha8([32]byte{}), 0
	for page := range len(format1(t)) / pageSize {
		for _, from := range []int{0, 16} { // with and without the page's header
			content := format1(t)
			_, _ = random.Read(content[page*pageSize+from : (page+1)*pageSize])
			s, err := Open(withStateFile(t, content))
			if err == nil {
				succeed(t, s.Close())
				continue
			}
			refused++
			if !strings.Contains(err.Error(), "is damaged") {
				t.Errorf("page %d: %v", page, err)
			}
		}
	}
	if refused == 0 {
		t.Error("no damage was noticed")
	}
}
