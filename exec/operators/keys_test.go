package operators

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"xpg/internal/types"
)

// randomKey makes keys of all lengths, with long shared beginnings and many equal ones.
func randomKey(random *rand.Rand, variety int) []byte {
	text := strings.Repeat("shared\x00", random.IntN(3)) + strings.Repeat("x", random.IntN(variety)%200)
	return types.Int8.AppendKey(types.TextType.AppendKey(nil, types.Text(text)), types.Int(int64(random.IntN(variety)-variety/2)))
}

func TestRadixSortIsAStableSort(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, count := range []int{0, 1, 2, fewEntries, fewEntries + 1, 1000, 3 * cachedKeys} {
		for _, variety := range []int{1, 3, 100, 1 << 40} {
			r := &radixSort{interrupted: func() error { return nil }, scratch: make([]sortEntry, count)}
			entries := make([]sortEntry, count)
			for row := range entries {
				entries[row].row = row
				r.keyOf.add(r.keys.add(randomKey(random, variety)))
			}
			want := slices.Clone(entries)
			slices.SortStableFunc(want, func(a, b sortEntry) int { return bytes.Compare(r.key(a.row), r.key(b.row)) })
			if err := r.sort(entries, 0); err != nil || !slices.EqualFunc(entries, want, func(a, b sortEntry) bool { return a.row == b.row }) {
				t.Errorf("%d keys of variety %d are out of order (error %v)", count, variety, err)
			}
		}
	}
}

func TestRowIndexAgreesWithAMap(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var index rowIndex
	for _, variety := range []int{1 << 40, 50, 20000, 1} {
		index.reset()
		want := map[string][]int32{}
		for row := range int32(3 * pageLength) {
			key := randomKey(random, variety)
			key = key[random.IntN(2)*(len(key)-3):]
			hasNull := variety == 50 && row%7 == 0
			if index.add(&keyEncoder{key: key, hash: hashKey(key), hasNull: hasNull}); !hasNull {
				want[string(key)] = append(want[string(key)], row)
			}
		}
		want["absent"] = nil
		for key, rows := range want {
			var got []int32
			for row := index.find(&keyEncoder{key: []byte(key), hash: hashKey([]byte(key))}); row >= 0; row = index.next(row) {
				got = append(got, row)
			}
			if !slices.Equal(got, rows) {
				t.Fatalf("key %q: got rows %v, want %v", key, got, rows)
			}
		}
	}
}
