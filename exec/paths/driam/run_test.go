package driam

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestRunsOfAnyWidthComeBackWhole(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	for range 2000 {
		gapBits, sizeBits, shift, numberBits := random.IntN(40), random.IntN(40), random.IntN(17), random.IntN(3)*20
		level, last := &bucket{}, interval{}
		for range 2 + random.IntN(20) {
			last.start = last.end + Code(1+random.Uint64N(1<<gapBits))<<shift
			last.end = last.start + Code(random.Uint64N(1<<sizeBits))<<shift
			last.number = (last.number + 1) ^ random.Uint64N(1<<numberBits)
			level.intervals = append(level.intervals, last)
		}
		encoded, r := appendRun([]byte("before"), level)
		encoded = encoded[:len(encoded)+slack]
		got := make([]interval, r.count)
		r = r.take(got[:1], encoded[r.offset:])
		r.take(got[1:], encoded[r.offset:])
		if !slices.Equal(got, level.intervals) {
			t.Fatalf("got %v, want %v", got, level.intervals)
		}
	}
}
