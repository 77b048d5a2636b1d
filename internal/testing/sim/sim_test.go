package sim

import (
	"flag"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/google/go-cmp/cmp"
)

var (
	rewrite   = flag.Bool("rewrite", false, "rewrite the ladders in testdata with what happens now")
	seeds     = flag.Uint64("seeds", 2000, "how many seeds the random simulation runs")
	firstSeed = flag.Uint64("seed", 1, "the first of them")
)

func TestLadders(t *testing.T) {
	files, err := filepath.Glob("testdata/*.ladder")
	if err != nil || len(files) == 0 {
		t.Fatalf("no scripts: %v", err)
	}
	for _, file := range files {
		t.Run(strings.TrimSuffix(filepath.Base(file), ".ladder"), func(t *testing.T) {
			want, err := os.ReadFile(file)
			if err != nil {
				t.Fatal(err)
			}
			got, err := RunScript(string(want))
			if err != nil {
				t.Fatal(err)
			}
			if *rewrite {
				if err := os.WriteFile(file, []byte(got), 0o644); err != nil {
					t.Fatal(err)
				}
			} else if diff := cmp.Diff(string(want), got); diff != "" {
				t.Errorf("the ladder differs (-want +got):\n%s", diff)
			}
		})
	}
}

func TestRandom(t *testing.T) {
	var (
		wg    sync.WaitGroup
		mu    sync.Mutex
		total Counts
	)
	workers := uint64(runtime.GOMAXPROCS(0))
	for w := range workers {
		wg.Go(func() {
			for seed := *firstSeed + w; seed < *firstSeed+*seeds && !t.Failed(); seed += workers {
				counts, err := Random(seed, nil)
				if err != nil {
					t.Error(err)
				}
				mu.Lock()
				total.Add(counts)
				mu.Unlock()
			}
		})
	}
	wg.Wait()
	t.Logf("%d seeds: %+v", *seeds, total)
	if !t.Failed() && *seeds >= 100 && min(total.SIPCalls, total.Answered, total.CodecChanges, total.Signals, total.Applications) < int(*seeds)/4 {
		t.Error("the simulation hardly reaches some feature")
	}
}

func TestRandomFindsAPlantedLeak(t *testing.T) {
	_, err := Random(3, func(n *Net) { n.nodes[0].bearers.leak = 1 })
	if err == nil || !strings.Contains(err.Error(), "a holds 0 calls, 0 CICs, 1 terminations") || !strings.Contains(err.Error(), "IAM") {
		t.Fatalf("want the leak and a ladder, got: %v", err)
	}
}

func TestRandomFindsACICThatNeverComesBack(t *testing.T) {
	_, err := Random(3, func(n *Net) {
		n.links[0].ends[1].doomed = slices.Repeat([]string{""}, 10_000) // b's messages to a
	})
	if err == nil || !strings.Contains(err.Error(), "a and b disagree") {
		t.Fatalf("want a disagreement, got: %v", err)
	}
}

func TestRandomRepeats(t *testing.T) {
	first, second := runRandom(7, nil, true).takeLadder(epoch), runRandom(7, nil, true).takeLadder(epoch)
	if diff := cmp.Diff(first, second); diff != "" || first == "" {
		t.Errorf("one seed gave two ladders:\n%s", diff)
	}
}
