package operators

import "encoding/binary"

const (
	pageBits   = 12
	pageLength = 1 << pageBits
)

// paged is a list that grows a page at a time. A big slice that is appended to is copied
// over and over into fresh memory, which costs more than the work done with it.
type paged[T any] struct {
	pages  [][]T
	length int
}

func (p *paged[T]) at(i int) *T { return &p.pages[i>>pageBits][i&(pageLength-1)] }

func (p *paged[T]) add(item T) {
	page := p.length >> pageBits
	if page == len(p.pages) {
		// The first page grows as needed, as most lists are short.
		p.pages = append(p.pages, make([]T, 0, min(page, 1)*pageLength))
	}
	p.pages[page] = append(p.pages[page][:p.length&(pageLength-1)], item)
	p.length++
}

// arena holds byte strings in pages, each after its length.
type arena struct {
	pages   [][]byte
	current int
	size    int
}

// arenaRef is a page's number above an offset in it. Its top byte is zero.
type arenaRef uint64

const arenaPageSize = 64 << 10

func (a *arena) add(data []byte) arenaRef {
	if a.current < len(a.pages) && len(a.pages[a.current]) > 0 && len(a.pages[a.current])+len(data)+binary.MaxVarintLen32 > arenaPageSize {
		a.current++
	}
	if a.current == len(a.pages) {
		a.pages = append(a.pages, make([]byte, 0, min(a.current, 1)*arenaPageSize))
	}
	page := a.pages[a.current]
	a.pages[a.current] = append(binary.AppendUvarint(page, uint64(len(data))), data...)
	a.size += 1 + len(data)
	return arenaRef(a.current)<<32 | arenaRef(len(page))
}

func (a *arena) get(ref arenaRef) []byte {
	data := a.pages[ref>>32][uint32(ref):]
	if length := int(data[0]); length < 0x80 {
		return data[1 : 1+length]
	}
	length, size := binary.Uvarint(data)
	return data[size : size+int(length)]
}

func (a *arena) reset() {
	for i := range min(a.current+1, len(a.pages)) {
		a.pages[i] = a.pages[i][:0]
	}
	a.current, a.size = 0, 0
}
