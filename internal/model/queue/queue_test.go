package queue

import (
	"slices"
	"testing"
)

func ofOctets(maxOctets int) *Queue[[]byte] {
	return New(Options[[]byte]{MaxOctets: maxOctets, Data: func(item *[]byte) *[]byte { return item }})
}

func TestAFullQueueRefusesOffersOnly(t *testing.T) {
	q := New(Options[int]{MaxItems: 2})
	if !q.Offer(1) || !q.Offer(2) || q.Offer(3) {
		t.Error("a queue of two must take two offers and refuse the third")
	}
	q.Put(4)
	if got := q.Take(); !slices.Equal(got, []int{1, 2, 4}) {
		t.Errorf("took %v", got)
	}
}

func TestDataIsCopiedAndLastsUntilTheNextTake(t *testing.T) {
	q, buffer := ofOctets(0), []byte("IAM")
	q.Put(buffer)
	copy(buffer, "REL")
	taken := q.Take()
	q.Put(buffer)
	if string(taken[0]) != "IAM" {
		t.Errorf("took %q", taken[0])
	}
}

func TestTakeMakesRoom(t *testing.T) {
	q := ofOctets(3)
	if q.Room() != nil {
		t.Fatal("an empty queue has no room")
	}
	q.Put([]byte("IAM"))
	room := q.Room()
	q.Take()
	select {
	case <-room:
	default:
		t.Error("the producer was not told of the room")
	}
}

func TestAGrownQueueAllocatesNothing(t *testing.T) {
	q, message := ofOctets(0), make([]byte, 100)
	round := func() {
		q.Put(message)
		q.Take()
	}
	round()
	if n := testing.AllocsPerRun(10, round); n != 0 {
		t.Errorf("%v allocations", n)
	}
}
