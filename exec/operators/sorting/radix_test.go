package sorting

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"xpg/exec/operators/paged"
	"xpg/internal/types"
)

func TestRadixSortIsAStableSort(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, count := range []int{0, 1, 2, fewEntries, fewEntries + 1, 1000, 3 * paged.CachedKeys} {
		for _, variety := range []int{1, 3, 100, 1 << 40} {
			r := &radixSort{interrupted: func() error { return nil }, scratch: make([]sortEntry, count)}
			entries := make([]sortEntry, count)
			for row := range entries {
				entries[row].row = row
				r.keyOf.Add(r.keys.Add(randomKey(random, variety)))
			}
			want := slices.Clone(entries)
			slices.SortStableFunc(want, func(a, b sortEntry) int { return bytes.Compare(r.key(a.row), r.key(b.row)) })
			if err := r.sort(entries, 0); err != nil || !slices.EqualFunc(entries, want, func(a, b sortEntry) bool { return a.row == b.row }) {
				t.Errorf("%d keys of variety %d are out of order (error %v)", count, variety, err)
			}
		}
	}
}

// randomKey makes keys of all lengths, with long shared beginnings and many equal ones.
func randomKey(random *rand.Rand, variety int) []byte {
	text := strings.Repeat("shared\x00", random.IntN(3)) + strings.Repeat("x", random.IntN(variety)%200)
	return types.Int8.AppendKey(types.TextType.AppendKey(nil, types.Text(text)), types.Int(int64(random.IntN(variety)-variety/2)))
}
