package keytable

import "xpg/exec/operators/paged"

// Index maps keys to the numbers of their rows, which are added in ascending order.
type Index struct {
	Keys Table
	rows int
	// chains is by key, and links is by row; -1 ends a chain. Both stay empty
	// while every row has a key of its own, and so the number of that key.
	chains paged.List[rowChain]
	links  paged.List[int32]
}

type rowChain struct{ first, last int32 }

// Size is about how many bytes the index takes.
func (x *Index) Size() int { return x.Keys.Size() + 8*x.chains.Length + 4*x.links.Length }

// Reset drops the rows.
func (x *Index) Reset() {
	x.Keys.Reset()
	x.rows, x.chains.Length, x.links.Length = 0, 0, 0
}

// Add gives the next row a key, and returns the key's number, or -1 if it has a NULL.
func (x *Index) Add(key *Key) int32 {
	number, added := int32(-1), false
	if !key.HasNull {
		number, added = x.Keys.Add(key)
	}
	x.link(number, added)
	return number
}

// Repeat gives the next row the key that has a number.
func (x *Index) Repeat(number int32) {
	const added = false
	x.link(number, added)
}

// IsUnique reports whether each row has a key of its own.
func (x *Index) IsUnique() bool { return x.links.Length == 0 }

func (x *Index) link(number int32, added bool) {
	row := int32(x.rows)
	x.rows++
	if added && x.links.Length == 0 {
		return
	}
	for earlier := int32(x.links.Length); earlier < row; earlier++ {
		x.chains.Add(rowChain{earlier, earlier})
		x.links.Add(-1)
	}
	x.links.Add(-1)
	if added {
		x.chains.Add(rowChain{row, row})
	} else if number >= 0 {
		chain := x.chains.At(int(number))
		*x.links.At(int(chain.last)), chain.last = row, row
	}
}

// Find returns the first row that has a key, or -1.
func (x *Index) Find(key *Key) int32 {
	if key.HasNull {
		return -1
	}
	return x.First(x.Keys.Find(key))
}

// First returns the first row of the key with a number, or -1 for -1.
func (x *Index) First(number int32) int32 {
	if number < 0 || x.links.Length == 0 {
		return number
	}
	return x.chains.At(int(number)).first
}

// Next returns the row after row that has the same key, or -1.
func (x *Index) Next(row int32) int32 {
	if x.links.Length == 0 {
		return -1
	}
	return *x.links.At(int(row))
}
