package bench

import "testing"

// The default time has room for seven long trials or more.
func TestTheStaircaseFindsTheCapacity(t *testing.T) {
	for _, capacity := range []float64{150, 900, 5000, 33_000, 63_000, 400_000} {
		for _, unlucky := range []int{-1, 2} {
			s, best := newStaircase(), 0.0
			for i, long := 0, 0; long < 8; i++ {
				passed := s.rate <= capacity && i != unlucky
				if !s.doubling {
					long++
					if passed {
						best = max(best, s.rate)
					}
				}
				s.next(passed)
			}
			if best < 0.8*capacity || capacity > firstRate && best < 0.94*capacity {
				t.Errorf("with trial %d failing by chance, it found %v of %v", unlucky, best, capacity)
			}
		}
	}
}

func TestAPlayerAnswersAsItsNodeDid(t *testing.T) {
	message := func(side int, sent bool, size int) scriptMessage {
		return scriptMessage{side, sent, make([]byte, size)}
	}
	p := &player{Script: script{
		message(back, false, 90), message(forth, true, 80), message(forth, false, 30), message(back, true, 31), message(forth, true, 150),
		message(forth, false, 6),
	}}
	p.learn()
	first, second := p.reactions[back][0], p.reactions[forth][0]
	if len(p.opening) != 0 || len(first) != 1 || len(second) != 2 || len(p.reactions[forth][1]) != 0 {
		t.Fatalf("%+v", p.reactions)
	}
	if len(first[0].Data) != 80 || second[0].Side != back || second[0].Data[ordinalAt] != 0 || second[1].Data[ordinalAt] != 1 {
		t.Errorf("%+v", p.reactions)
	}
}
