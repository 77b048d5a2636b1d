package codec

import (
	"math/rand/v2"
	"testing"
)

func TestCommon(t *testing.T) {
	for _, tc := range []struct{ offered, supported, want string }{
		{"PCMA", "PCMA", "PCMA"},
		{"PCMA", "PCMU", ""},
		{"PCMA", "PCMA56", ""},
		{"G726", "G727", ""},
		{"G726", "G726/32", "G726/32"},
		{"G726/16+32", "G726", "G726/16+32"},
		{"G726/16+32", "G726/32+40", "G726/32"},
		{"G728/9.6", "G728/16", ""},
		{"G729/6.4+A", "G729/8+A", ""},
		{"G729/A", "G729/8", "G729/8"},
		{"G729B", "G729", "G729"},
		{"G729", "G729B", "G729"},
		{"G723A", "G723", "G723"},

		{"UMTS-AMR/12.2", "AMR", "UMTS-AMR/12.2"},
		{"FR-AMR/0x95ff0c", "AMR", "FR-AMR/0x95ff0c"},
		{"HR-AMR", "AMR", "HR-AMR"},
		{"FR-AMR", "OHR-AMR", "FR-AMR"},
		{"UMTS-AMR", "FR-AMR", ""},
		{"FR-AMR", "UMTS-AMR", ""},
		{"AMR", "AMR/4.75+12.2", "AMR/4.75+12.2"},
		// TS 23.153 §5.6.1: UMTS AMR meets UMTS AMR2 only in one single mode.
		{"UMTS-AMR/0x959504", "AMR", ""},
		{"AMR/0x959504", "UMTS-AMR", ""},
		{"UMTS-AMR/12.2", "AMR/12.2", "UMTS-AMR/12.2"},
		{"UMTS-AMR/12.2", "AMR/7.4", ""},
		{"UMTS-AMR/0x959504", "UMTS-AMR", "UMTS-AMR/0x959504"},
		// An offer that forbids optimisation is taken whole or not at all.
		{"AMR/4.75+5.9+7.4+12.2", "AMR/7.4+10.2+12.2", ""},
		{"AMR/0x95ff0c", "AMR/7.4+12.2", "AMR/7.4+12.2"},
		{"AMR/12.2", "HR-AMR", ""},
		// The supported set counts only if the offer allows optimisation.
		{"AMR/0x95ff04", "AMR/10.2", ""},
		{"AMR/0x95ff0c", "AMR/10.2", "AMR/10.2"},
		// At most two modes: the robust ones stay.
		{"AMR/0x81ff0a", "AMR/4.75+5.9+12.2", "AMR/4.75+5.9"},
		{"AMR", "AMR-WB", ""},

		{"FR-AMR-WB", "AMR-WB", "FR-AMR-WB"},
		{"AMR-WB/0x01", "AMR-WB", "AMR-WB"},
		{"AMR-WB/0x04", "AMR-WB/0x05", "AMR-WB/0x04"},
		{"AMR-WB/0x04", "AMR-WB/0x02", "AMR-WB"},

		{"0xe00701", "0xe00701", "0xe00701"},
		{"0xe00701", "0xe00702", ""},
		{"CLEARMODE", "CLEARMODE", "CLEARMODE"},
		{"CLEARMODE", "PCMA", ""},
	} {
		var want Codec
		if tc.want != "" {
			want = must(t, tc.want)
		}
		if got, ok := Common(must(t, tc.offered), must(t, tc.supported)); got != want || ok == want.IsZero() {
			t.Errorf("Common(%s, %s) = %v, %v; want %q", tc.offered, tc.supported, got, ok, tc.want)
		}
	}
}

// A call is narrowed by each node in turn, and by the same node more than once.
func TestCommonIsStable(t *testing.T) {
	r := rand.New(rand.NewPCG(26, 103))
	for range 100000 {
		a, b := random(r), random(r)
		c, ok := Common(a, b)
		if ok && a.Family() == AMR && !a.amr().optimise && c != a {
			t.Fatalf("%v forbids optimisation, and %v narrows it to %v", a, b, c)
		}
		if again, _ := Common(c, b); ok && again != c {
			t.Fatalf("%v and %v give %v, and then %v", a, b, c, again)
		}
		if _, fits := Common(c, a); ok && !fits {
			t.Fatalf("%v and %v give %v, which was not offered", a, b, c)
		}
	}
}

func TestQ7655_11_1_6_2_IntersectKeepsTheOffersOrder(t *testing.T) {
	offered, _ := ParseList("G728, 0xe007, G729B, UMTS-AMR/12.2, G729, G726/32+40, PCMA")
	supported, _ := ParseList("PCMA,G726/32,G726,AMR,G729")
	const want = "G729,UMTS-AMR/12.2,G726/32+40,PCMA"
	var dst List
	if n := testing.AllocsPerRun(10, func() { dst = Intersect(dst[:0], offered, supported) }); n != 0 || dst.String() != want {
		t.Errorf("got %v with %v allocations, want %s", dst, n, want)
	}
	if got := Intersect(offered[:0], offered, supported); got.String() != want {
		t.Errorf("in place: got %v", got)
	}
}

func BenchmarkIntersect(b *testing.B) {
	offered, supported := List{AMRWB, must(b, "UMTS-AMR/4.75+12.2"), G728, PCMA}, List{AMRWB, AMR, PCMA}
	var dst List
	b.ReportAllocs()
	for b.Loop() {
		dst = Intersect(dst[:0], offered, supported)
	}
}
