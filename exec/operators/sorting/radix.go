package sorting

import (
	"bytes"

	"xpg/exec/operators/paged"
)

// sortEntry is a row, with eight bytes of its key.
type sortEntry struct {
	word uint64
	row  int
}

// radixSort is a stable sort of rows by keys of which none is a prefix of another. It deals
// them out by a byte at a time, and reads a key again only when the word at hand is used up.
type radixSort struct {
	// keyOf has the place in keys of each row's key.
	keys        paged.Arena
	keyOf       paged.List[paged.Ref]
	interrupted func() error
	scratch     []sortEntry
	touched     uint64
}

// fewEntries are sorted by insertion.
const fewEntries = 32

// sort orders entries whose keys agree in their first depth bytes.
func (r *radixSort) sort(entries []sortEntry, depth int) error {
	if len(entries) < 2 {
		return nil
	}
	first := r.key(entries[0].row)
	common := len(first)
	for _, entry := range entries[1:] {
		if common == depth {
			break
		}
		if key := r.key(entry.row); len(key) < common || !bytes.Equal(key[depth:common], first[depth:common]) {
			for common = depth; key[common] == first[common]; {
				common++
			}
		}
	}
	if common == len(first) {
		return nil
	}
	for i := range entries {
		entries[i].word = paged.LeadingWord(r.key(entries[i].row)[common:])
	}
	if err := r.deal(entries, 56); err != nil {
		return err
	}
	return r.breakTies(entries, common)
}

// breakTies sorts each run of entries that have one word, which was read at depth.
func (r *radixSort) breakTies(entries []sortEntry, depth int) error {
	warmed := 0
	for start, end := 0, 1; start < len(entries); start, end = end, end+1 {
		for end < len(entries) && entries[end].word == entries[start].word {
			end++
		}
		if end-start == 1 {
			continue
		}
		if len(entries) > paged.CachedKeys && end > warmed {
			warmed = min(start+paged.ReadAheadRows, len(entries))
			r.warm(entries[start:warmed])
			if err := r.interrupted(); err != nil {
				return err
			}
		}
		if next := depth + 8; len(r.key(entries[start].row)) > next {
			if err := r.sort(entries[start:end], next); err != nil {
				return err
			}
		}
	}
	return nil
}

// warm reads some keys into the cache, in loops whose misses overlap.
func (r *radixSort) warm(entries []sortEntry) {
	for _, entry := range entries {
		r.touched += uint64(*r.keyOf.At(entry.row))
	}
	for _, entry := range entries {
		ref := *r.keyOf.At(entry.row)
		r.touched += uint64(r.keys.Pages[ref>>32][uint32(ref)])
	}
}

func (r *radixSort) key(row int) []byte { return r.keys.Get(*r.keyOf.At(row)) }

// deal orders entries by their words, which agree above the byte at shift.
func (r *radixSort) deal(entries []sortEntry, shift int) error {
	if len(entries) <= fewEntries {
		insertionSort(entries)
		return nil
	}
	if err := r.interrupted(); err != nil {
		return err
	}
	var differing uint64
	for _, entry := range entries {
		differing |= entry.word ^ entries[0].word
	}
	if differing == 0 {
		return nil
	}
	for differing>>shift == 0 {
		shift -= 8
	}
	var ends [256]int
	for _, entry := range entries {
		ends[byte(entry.word>>shift)]++
	}
	total := 0
	for i, count := range ends {
		ends[i], total = total, total+count
	}
	for _, entry := range entries {
		end := &ends[byte(entry.word>>shift)]
		r.scratch[*end] = entry
		*end++
	}
	copy(entries, r.scratch)
	start := 0
	for _, end := range ends {
		if end-start > 1 {
			if err := r.deal(entries[start:end], shift); err != nil {
				return err
			}
		}
		start = end
	}
	return nil
}

func insertionSort(entries []sortEntry) {
	for i := 1; i < len(entries); i++ {
		entry, j := entries[i], i
		for ; j > 0 && entries[j-1].word > entry.word; j-- {
			entries[j] = entries[j-1]
		}
		entries[j] = entry
	}
}
