package provision

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestParsePointCode(t *testing.T) {
	for text, want := range map[string]PointCode{
		"1": 1, "010": 10, "0x3FFF": 16383, "16777215": 16777215,
		"2-100-3": 4899, "2.100.3": 4899, "7-255-7": 16383, "0 - 23 - 1": 185, "2-004-3": 4131,
		"8-0-0": 524288, "1-2-8": 66056, "001-002-003": 66051, "255-255-255": 16777215,
	} {
		if got, err := ParsePointCode(text); got != want || err != nil {
			t.Errorf("%q: got %d, %v; want %d", text, got, err, want)
		}
	}
	for _, text := range []string{"", "-1", "16777216", "1-2", "1-256-1", "1-2-3-4", "1.5", "x"} {
		if got, err := ParsePointCode(text); err == nil {
			t.Errorf("%q: got %d", text, got)
		}
	}
}

func TestParseCICs(t *testing.T) {
	for text, want := range map[string]string{
		"": "", "7": "7", "33-63, 1 - 31,": "1-31,33-63", "1..5,6,3-4": "1-6", "0x10–0x1f": "16-31", "4294967295,0-4294967295": "0-4294967295",
	} {
		if got, err := ParseCICs(text); got.String() != want || err != nil {
			t.Errorf("%q: got %v, %v; want %s", text, got, err, want)
		}
	}
	for _, text := range []string{"-1", "1-", "5-1", "1-2-3", "1 2", "4294967296"} {
		if got, err := ParseCICs(text); err == nil {
			t.Errorf("%q: got %v", text, got)
		}
	}
}

func TestParseSize(t *testing.T) {
	for text, want := range map[string]Size{"4096": 4096, "512KiB": 524288, "64 mb": 64_000_000, "1G": 1 << 30, "1.5G": 0, "G": 0, "9999999999G": 0} {
		var got Size
		if err := got.UnmarshalText([]byte(text)); got != want || (err == nil) != (want != 0) {
			t.Errorf("%q: got %d, %v; want %d", text, got, err, want)
		}
	}
}

// drawCICs draws sets at both ends of the range of CICs, and their members.
func drawCICs(t *rapid.T, label string) (set CICs, members []uint32) {
	members = rapid.SliceOf(rapid.OneOf(rapid.Uint32Max(12), rapid.Uint32Min(math.MaxUint32-6))).Draw(t, label)
	for _, cic := range members {
		set = append(set, CICRange{cic, cic})
	}
	return set.Union(nil), members
}

func TestSetsOfCICsAgreeWithTheirMembers(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		a, inA := drawCICs(t, "a")
		b, inB := drawCICs(t, "b")
		for name, c := range map[string]struct {
			set CICs
			has func(a, b bool) bool
		}{
			"union":     {a.Union(b), func(a, b bool) bool { return a || b }},
			"without":   {a.Without(b), func(a, b bool) bool { return a && !b }},
			"intersect": {a.Intersect(b), func(a, b bool) bool { return a && b }},
		} {
			var want CICs
			for _, cic := range slices.Concat(inA, inB) {
				if c.has(slices.Contains(inA, cic), slices.Contains(inB, cic)) {
					want = append(want, CICRange{cic, cic})
				}
			}
			if !slices.Equal(c.set, want.Union(nil)) {
				t.Fatalf("%s of %v and %v is %v", name, a, b, c.set)
			}
		}
	})
}

func TestTextFormsRoundTrip(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		code := PointCode(rapid.Uint32Max(uint32(MaxPointCode24)).Draw(t, "code"))
		for _, text := range []string{code.String(), code.Parts()} {
			if got, err := ParsePointCode(text); got != code || err != nil {
				t.Fatalf("%s came back as %d, %v", text, got, err)
			}
		}
		set, _ := drawCICs(t, "set")
		if got, err := ParseCICs(set.String()); !slices.Equal(got, set) || err != nil {
			t.Fatalf("%v came back as %v, %v", set, got, err)
		}
		var got Size
		size := Size(rapid.Int32Min(0).Draw(t, "size")) << rapid.IntRange(0, 30).Draw(t, "shift")
		if err := got.UnmarshalText([]byte(size.String())); got != size || err != nil {
			t.Fatalf("%v came back as %v, %v", size, got, err)
		}
	})
}

func FuzzTextForms(f *testing.F) {
	for _, seed := range []string{"2-100-3", "1-31,33-63", "64MiB"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		var size Size
		_ = size.UnmarshalText([]byte(text))
		code, _ := ParsePointCode(text)
		set, _ := ParseCICs(text)
		if again, _ := ParseCICs(set.String()); size < 0 || code > MaxPointCode24 || !slices.Equal(set, again) {
			t.Fatalf("got %d, %d, %v", size, code, set)
		}
	})
}
