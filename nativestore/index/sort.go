package index

import (
	"math/bits"
	"slices"
)

// sortList orders the entries of one list, with scratch space as long. It deals them out by the first byte
// in which their keys differ, which keeps equal keys in the order of their coming: mostly that of their codes.
func sortList(entries, scratch []valueEntry) {
	const fewEntries = 24
	if len(entries) <= fewEntries {
		insertionSort(entries)
		return
	}
	var high, low uint64
	for i := range entries {
		high, low = high|(entries[i].high^entries[0].high), low|(entries[i].low^entries[0].low)
	}
	if high|low == 0 {
		if !slices.IsSortedFunc(entries, compareValueEntries) {
			slices.SortFunc(entries, compareValueEntries)
		}
		return
	}
	// One of the masks is zero, so that a digit takes no branch.
	differing, highMask, lowMask := high, ^uint64(0), uint64(0)
	if high == 0 {
		differing, highMask, lowMask = low, lowMask, highMask
	}
	shift := max(bits.Len64(differing)-8, 0)
	digit := func(e *valueEntry) byte { return byte((e.high&highMask | e.low&lowMask) >> shift) }
	var ends [256]int32
	for i := range entries {
		ends[digit(&entries[i])]++
	}
	var total int32
	for i, count := range ends {
		ends[i], total = total, total+count
	}
	for i := range entries {
		end := &ends[digit(&entries[i])]
		scratch[*end] = entries[i]
		*end++
	}
	copy(entries, scratch)
	var start int32
	for _, end := range ends {
		if end-start > 1 {
			sortList(entries[start:end], scratch[start:end])
		}
		start = end
	}
}

func insertionSort(entries []valueEntry) {
	for i := 1; i < len(entries); i++ {
		entry, at := entries[i], i
		for ; at > 0 && entry.less(&entries[at-1]); at-- {
			entries[at] = entries[at-1]
		}
		entries[at] = entry
	}
}
