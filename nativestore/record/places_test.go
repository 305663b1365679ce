package record

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestFindAgreesWithBinarySearch(t *testing.T) {
	bitmaps := 0
	const seeds = 200
	for seed := range uint64(seeds) {
		random := rand.New(rand.NewPCG(seed, 0))
		spacing, widest := Code(1)<<random.IntN(8), 1<<random.IntN(7)
		starts := []Code{Code(2 + random.IntN(1000))}
		for range random.IntN(100) {
			starts = append(starts, starts[len(starts)-1]+spacing*Code(1+random.IntN(widest)))
		}
		r := &Record{starts: starts, places: newPlaces(starts)}
		if r.places.words != nil {
			bitmaps++
		}
		for _, start := range starts {
			for _, code := range []Code{start - 1, start, start + 1, start + spacing} {
				want, wantFound := slices.BinarySearch(starts, code)
				if got, found := r.find(code); got != want || found != wantFound {
					t.Fatalf("seed %d: find(%d) = %d, %v, want %d, %v", seed, code, got, found, want, wantFound)
				}
			}
		}
	}
	if bitmaps == 0 || bitmaps == seeds {
		t.Errorf("%d of %d records had a bitmap", bitmaps, seeds)
	}
}
