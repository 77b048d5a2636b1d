package media

import (
	"math/rand/v2"
	"testing"
	"time"
)

func TestWheelFiresEachTimerOnceAndNeverLate(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	now := time.Second
	w := wheel{cursor: int64(now / slotLength)}
	cores, due := make([]Core, 50), map[*Core]time.Duration{}
	for range 50000 {
		c := &cores[random.IntN(len(cores))]
		if random.IntN(8) == 0 {
			w.remove(c)
			delete(due, c)
		} else {
			at := now + time.Duration(1+random.IntN(1<<random.IntN(13)))*slotLength
			w.advanceTo(c, at)
			if due[c] == 0 || at < due[c] {
				due[c] = at
			}
		}
		if random.IntN(1000) == 0 { // the loop is held up for more than a turn
			now += 20 * time.Second
		}
		now += time.Duration(random.IntN(5)) * slotLength
		for c := w.expired(now); c != nil; c = w.expired(now) {
			if due[c] == 0 || due[c] > now {
				t.Fatalf("a timer for %v fired at %v", due[c], now)
			}
			delete(due, c)
		}
		for _, at := range due {
			if at <= now || time.Duration(w.next())*slotLength > at {
				t.Fatalf("a timer for %v waits at %v, and the loop sleeps until %d ms", at, now, w.next())
			}
		}
	}
}
