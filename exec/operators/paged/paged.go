package paged

import "encoding/binary"

const (
	// CachedKeys is about how many keys a table can have, with their rows, and stay in the processor's cache.
	CachedKeys = 8 << 10
	// ReadAheadRows is how many rows are warmed at once in what has outgrown the cache.
	ReadAheadRows = 128
)

// LeadingWord returns the first eight bytes of data, padded with zeros, as a number that sorts as they do.
func LeadingWord(data []byte) (word uint64) {
	if cap(data) >= 8 {
		return binary.BigEndian.Uint64(data[:8]) &^ (^uint64(0) >> (8 * uint(len(data))))
	}
	for i, b := range data {
		word |= uint64(b) << (56 - 8*i)
	}
	return word
}

const (
	pageBits = 12
	// PageLength is the number of items in a page of a List.
	PageLength = 1 << pageBits
)

// List is a list that grows a page at a time. A big slice that is appended to is copied
// over and over into fresh memory, which costs more than the work done with it.
type List[T any] struct {
	pages  [][]T
	Length int
}

// At returns the place of item i, which lasts until the next Add.
func (p *List[T]) At(i int) *T { return &p.pages[i>>pageBits][i&(PageLength-1)] }

// Add appends an item.
func (p *List[T]) Add(item T) {
	page := p.Length >> pageBits
	if page == len(p.pages) {
		// The first page grows as needed, as most lists are short.
		p.pages = append(p.pages, make([]T, 0, min(page, 1)*PageLength))
	}
	p.pages[page] = append(p.pages[page][:p.Length&(PageLength-1)], item)
	p.Length++
}

// Arena holds byte strings in pages, each after its length.
type Arena struct {
	Pages   [][]byte
	current int
	Size    int
}

// Ref is a page's number above an offset in it. Its top byte is zero.
type Ref uint64

const arenaPageSize = 64 << 10

// Add copies data, and returns where it is.
func (a *Arena) Add(data []byte) Ref {
	if a.current < len(a.Pages) && len(a.Pages[a.current]) > 0 && len(a.Pages[a.current])+len(data)+binary.MaxVarintLen32 > arenaPageSize {
		a.current++
	}
	if a.current == len(a.Pages) {
		a.Pages = append(a.Pages, make([]byte, 0, min(a.current, 1)*arenaPageSize))
	}
	page := a.Pages[a.current]
	a.Pages[a.current] = append(binary.AppendUvarint(page, uint64(len(data))), data...)
	a.Size += 1 + len(data)
	return Ref(a.current)<<32 | Ref(len(page))
}

// Get returns what was added at ref, which lasts until Reset.
func (a *Arena) Get(ref Ref) []byte {
	data := a.Pages[ref>>32][uint32(ref):]
	if length := int(data[0]); length < 0x80 {
		return data[1 : 1+length]
	}
	length, size := binary.Uvarint(data)
	return data[size : size+int(length)]
}

// Reset drops the strings, and keeps their pages.
func (a *Arena) Reset() {
	for i := range min(a.current+1, len(a.Pages)) {
		a.Pages[i] = a.Pages[i][:0]
	}
	a.current, a.Size = 0, 0
}
