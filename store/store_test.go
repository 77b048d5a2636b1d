package store

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"

	"pgregory.net/rapid"

	"github.com/bicc-isn/bicc-isn/internal/model/provision"
)

func trunk(name string, pointCode provision.PointCode) Trunk {
	return Trunk{Name: name, SS7: provision.SS7{Links: []string{"to-b"}, PointCode: pointCode}}
}

func basePlan() Plan {
	return Plan{
		Links:  []Link{{Name: "to-b", Transport: "tcp", Connect: "127.0.0.1:2905"}},
		Trunks: []Trunk{trunk("b", 2)},
		Lines:  []Line{{Name: "echo"}, {Name: "busy", Release: 17}},
		Routes: []Route{{Prefix: "", To: "b"}, {Prefix: "100", To: "echo"}},
	}
}

func open(t testing.TB, o Options) *Store {
	t.Helper()
	s, err := Open(o)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = s.Close() })
	return s
}

func second[T any](_ T, err error) error { return err }

func succeed(t *testing.T, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

// wantRoutes compares both the table and the router with text such as ">b 100>echo".
func wantRoutes(t *testing.T, s *Store, want string) {
	t.Helper()
	var got []string
	for _, r := range s.Routes.List() {
		got = append(got, r.Prefix+">"+r.To)
		if found := s.Route(r.Prefix); found == nil || found.Prefix != r.Prefix || found.To != r.To {
			t.Errorf("%q is routed by %+v", r.Prefix, found)
		}
	}
	if strings.Join(got, " ") != want || s.Routes.Len() != len(got) {
		t.Errorf("got %d routes %q, want %q", s.Routes.Len(), got, want)
	}
}

func TestRefusals(t *testing.T) {
	s := open(t, Options{Plan: basePlan()})
	succeed(t, second(s.Routes.Add(Route{Prefix: "+33", To: "b", Mode: "Mediation"})))
	isup := trunk("b", 2)
	isup.Protocol = "ISUP"
	for _, c := range []struct {
		err, kind error
		words     string
	}{
		{second(s.Lines.Add(Line{Name: "echo"})), ErrExists, `line "echo" exists already`},
		{second(s.Routes.Add(Route{Prefix: "33", To: "b"})), ErrExists, `route "+33" exists already`},
		{second(s.Lines.Change(Line{Name: "ecko"})), ErrNotFound, `there is no line "ecko" (did you mean "echo"?)`},
		{second(s.Trunks.Get("c")), ErrNotFound, `there is no trunk "c"`},
		{s.Routes.Delete("1"), ErrNotFound, `there is no route "1"`},
		{s.Links.Delete("to-b"), ErrInUse, `link "to-b" is in use by trunk "b"`},
		{s.Lines.Delete("echo"), ErrInUse, `line "echo" is in use by route "100"`},
		{second(s.Lines.Add(Line{Name: "b"})), ErrInvalid, "a trunk has this name too"},
		{second(s.Lines.Add(Line{Name: "a/b"})), ErrInvalid, "may hold only letters"},
		{second(s.Routes.Add(Route{Prefix: "1x", To: "b"})), ErrInvalid, `route "1X": prefix:`},
		{second(s.Routes.Add(Route{Prefix: "1", To: "bussy"})), ErrInvalid, `(did you mean "busy"?)`},
		{second(s.Trunks.Add(trunk("c", 2))), ErrInvalid, "also has CIC 1"},
		{second(s.Trunks.Change(isup)), ErrInvalid, `route "+33": to: mode mediation`},
		{s.SetBlocked("b", Maintenance, CICs{{First: 999, Last: 1002}}, true), ErrInvalid, "has no CIC 1001"},
		{s.SetLinkDown("none", true), ErrNotFound, `link "none"`},
	} {
		if !errors.Is(c.err, c.kind) || !strings.Contains(c.err.Error(), c.words) {
			t.Errorf("got %v, want %v with %q", c.err, c.kind, c.words)
		}
	}
	wantRoutes(t, s, ">b 100>echo +33>b")
}

func TestApplySeesEachChangeAndMayRefuseIt(t *testing.T) {
	var seen []string
	var refusal error
	s := open(t, Options{Plan: basePlan(), Apply: func(d *Diff) error {
		seen = append(seen, d.String())
		return refusal
	}})
	added, err := s.Trunks.Add(trunk("c", 3))
	succeed(t, err, second(s.Trunks.Change(added)), second(s.Routes.Change(Route{Prefix: "100", To: "c"})))
	if added.Setup != provision.DelayedForward {
		t.Errorf("no defaults in %+v", added)
	}
	refusal = errors.New("the port is taken")
	if _, err := s.Reload(Plan{}); !errors.Is(err, refusal) {
		t.Errorf("Reload: %v", err)
	}
	want := []string{"1 trunk added", "1 route changed", "1 link removed, 2 trunks removed, 2 lines removed, 2 routes removed"}
	if !slices.Equal(seen, want) {
		t.Errorf("got %q, want %q", seen, want)
	}
	wantRoutes(t, s, ">b 100>c")
}

func TestChangeThatCannotBeStoredIsUndone(t *testing.T) {
	var seen []string
	s := open(t, Options{Dir: t.TempDir(), Plan: basePlan(), Apply: func(d *Diff) error {
		seen = append(seen, d.String())
		return nil
	}})
	succeed(t, s.Close())
	if _, err := s.Routes.Add(Route{Prefix: "2", To: "busy"}); err == nil || !strings.Contains(err.Error(), "cannot write") {
		t.Errorf("got %v", err)
	}
	if !slices.Equal(seen, []string{"1 route added", "1 route removed"}) || s.Route("2").To != "b" {
		t.Errorf("applied %q, and 2 goes to %s", seen, s.Route("2").To)
	}
	wantRoutes(t, s, ">b 100>echo")
}

func TestRoutingAgreesWithASearchOfAllRoutes(t *testing.T) {
	digits := rapid.StringMatching(`(0{14}|0{28})?[0E]{0,4}`)
	rapid.Check(t, func(t *rapid.T) {
		s, err := Open(Options{Plan: Plan{Lines: []Line{{Name: "echo"}}}})
		if err != nil {
			t.Fatal(err)
		}
		var prefixes []string
		for _, p := range rapid.SliceOfN(digits, 0, 40).Draw(t, "toggled") {
			if i, found := slices.BinarySearch(prefixes, p); found {
				prefixes, err = slices.Delete(prefixes, i, i+1), s.Routes.Delete(p)
			} else {
				prefixes, err = slices.Insert(prefixes, i, p), second(s.Routes.Add(Route{Prefix: p, To: "echo"}))
			}
			number := digits.Draw(t, "number")
			matching := slices.DeleteFunc(slices.Clone(prefixes), func(p string) bool { return !strings.HasPrefix(number, p) })
			longer := slices.ContainsFunc(prefixes, func(p string) bool { return p != number && strings.HasPrefix(p, number) })
			r, all := s.Route(number), s.Matches(number)
			if err != nil || s.HasLonger(number) != longer || len(all) != len(matching) || (r == nil) != (len(all) == 0) ||
				r != nil && (r.Prefix != matching[len(matching)-1] || all[0].Prefix != r.Prefix) {
				t.Fatalf("%q among %q: %v, %v, %v", number, prefixes, r, all, err)
			}
		}
		var paged []string
		for from, more := "", true; more; {
			var page []Route
			page, from, more = s.Routes.Page(from, 3)
			for _, r := range page {
				paged = append(paged, r.Prefix)
			}
		}
		if !slices.Equal(paged, prefixes) {
			t.Fatalf("pages hold %q, want %q", paged, prefixes)
		}
	})
}

func TestSpellingsOfANumber(t *testing.T) {
	long := strings.Repeat("9", provision.MaxDigits)
	s := open(t, Options{Plan: Plan{Lines: []Line{{Name: "l"}}, Routes: []Route{{Prefix: "+33", To: "l"}, {Prefix: "*21", To: "l"}, {Prefix: long, To: "l"}}}})
	for number, want := range map[string]string{"331": "+33", "+331": "+33", "B21C": "*21", "*21#": "*21", long + long + long: long} {
		if r := s.Route(number); r == nil || r.Prefix != want || s.HasLonger(number) {
			t.Errorf("%s: got %v, want %s", number, r, want)
		}
	}
	if n := testing.AllocsPerRun(10, func() { s.Route("331"); s.HasLonger("3") }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

// BenchmarkRoute looks up numbers spread over all of a table with prefixes of 6 to 9 digits.
func BenchmarkRoute(b *testing.B) {
	for _, size := range []int{10_000, 100_000} {
		random := rand.New(rand.NewPCG(1, 2))
		plan := Plan{Lines: []Line{{Name: "echo"}}}
		for _, n := range random.Perm(1_000_000)[:size] {
			plan.Routes = append(plan.Routes, Route{Prefix: fmt.Sprintf("%06d%03d", n, random.IntN(1000))[:6+random.IntN(4)], To: "echo"})
		}
		const length, count = 12, 1 << 18
		var numbers strings.Builder
		for range count {
			numbers.WriteString((plan.Routes[random.IntN(size)].Prefix + "123456")[:length])
		}
		s, all := open(b, Options{Plan: plan}), numbers.String()
		b.Run(fmt.Sprint(size), func(b *testing.B) {
			b.ReportAllocs()
			for i := 0; b.Loop(); i++ {
				if at := i % count * length; s.Route(all[at:at+length]) == nil {
					b.Fatal("no route")
				}
			}
		})
	}
}

func TestRoutingGoesOnDuringChanges(t *testing.T) {
	s := open(t, Options{Plan: basePlan()})
	var writers sync.WaitGroup
	for w := range 3 {
		writers.Go(func() {
			for i := range 50 {
				prefix := fmt.Sprint(200 + 100*w + i)
				if err := errors.Join(second(s.Routes.Add(Route{Prefix: prefix, To: "busy"})), second(s.Reload(basePlan())), s.Routes.Delete(prefix)); err != nil {
					t.Error(err)
				}
			}
		})
	}
	for range 2000 {
		if r := s.Route("1001"); r == nil || r.To != "echo" || len(s.Plan().Routes) < 2 {
			t.Errorf("got %v", r)
			break
		}
	}
	writers.Wait()
	wantRoutes(t, s, ">b 100>echo")
}

func BenchmarkOpen100000Routes(b *testing.B) {
	plan := basePlan()
	for i := range 100_000 {
		plan.Routes = append(plan.Routes, Route{Prefix: fmt.Sprintf("44%06d", i), To: "b"})
	}
	for b.Loop() {
		open(b, Options{Plan: plan})
	}
}
