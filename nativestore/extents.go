package nativestore

import (
	"encoding/binary"
	"errors"
	"math/bits"
	"slices"
	"strings"

	"xpg/nativestore/blocks"
	"xpg/nativestore/btree"
	"xpg/nativestore/codec"
)

// Region is a node's code: enough to tell how it lies to any other node.
type Region struct {
	Start, End Code
	Depth      uint16
}

// Region returns n's code.
func (n Node) Region() Region { return Region{n.Start(), n.End(), n.record.depths[n.position]} }

// SearchRegions returns the position of the first of the sorted regions that
// starts at or after code. It is fastest when that is near the front.
func SearchRegions(regions []Region, code Code) int {
	low, step := 0, 1
	for ; low+step <= len(regions) && regions[low+step-1].Start < code; step *= 2 {
		low += step
	}
	for high := min(low+step-1, len(regions)); low < high; {
		if middle := (low + high) / 2; regions[middle].Start < code {
			low = middle + 1
		} else {
			high = middle
		}
	}
	return low
}

// extentBlock is part of an extent: the codes of one name's nodes, in order.
type extentBlock struct {
	blocks.Header
	regions []Region
}

func (c *column) extentEntries() int { return max(c.recordBytes/32, 4) }

// extentKey orders an extent's blocks:
//
//	| name (4, big-endian) | start of the block's first node (8, big-endian) |
func extentKey(name NameID, start Code) string {
	key := binary.BigEndian.AppendUint32(make([]byte, 0, 12), uint32(name))
	return codec.Frozen(binary.BigEndian.AppendUint64(key, uint64(start)))
}

func extentEntry(name NameID, regions []Region) btree.Entry {
	return btree.Entry{Key: extentKey(name, regions[0].Start), Block: blocks.NewRef(&extentBlock{regions: regions})}
}

func (b *extentBlock) MemorySize() int { return 100 + 24*cap(b.regions) }

// Encode writes uvarints, with differences of codes divided by 2^shift:
//
//	| nodes | first start | shift | each: start - previous | each: end - start | each: depth |
func (b *extentBlock) Encode(dst []byte) []byte {
	previous := b.regions[0].Start
	var spread Code
	for _, region := range b.regions {
		spread |= (region.Start - previous) | (region.End - previous)
	}
	shift := bits.TrailingZeros64(uint64(spread)) & 63
	dst = codec.AppendUint(codec.AppendUint(codec.AppendUint(dst, len(b.regions)), previous), shift)
	for _, region := range b.regions {
		dst, previous = codec.AppendUint(dst, (region.Start-previous)>>shift), region.Start
	}
	for _, region := range b.regions {
		dst = codec.AppendUint(dst, (region.End-region.Start)>>shift)
	}
	for _, region := range b.regions {
		dst = codec.AppendUint(dst, region.Depth)
	}
	return dst
}

func decodeExtentBlock(plain []byte) (blocks.Content, error) {
	in := codec.NewReader(codec.Frozen(plain))
	regions := make([]Region, in.Count())
	if len(regions) == 0 {
		return nil, errors.New("an extent block is empty")
	}
	start, shift := Code(in.Uint()), in.Uint()&63
	for i := range regions {
		start += Code(in.Uint()) << shift
		regions[i].Start = start
	}
	for i := range regions {
		regions[i].End = regions[i].Start + Code(in.Uint())<<shift
	}
	for i := range regions {
		regions[i].Depth = uint16(in.Uint())
	}
	return &extentBlock{regions: regions}, in.Err()
}

func loadRegions(db *blocks.DB, ref *blocks.Ref) ([]Region, error) {
	content, err := ref.Load(db, decodeExtentBlock)
	if err != nil {
		return nil, err
	}
	return content.(*extentBlock).regions, nil
}

// Extent reads the codes of all the elements, or attributes, with one name.
type Extent struct {
	db        *blocks.DB
	directory btree.Cursor
	key       [12]byte
	// rest is what the last call returned.
	rest []Region
	err  error
}

// Extent returns a reader of a name's extent.
func (t *Tree) Extent(name NameID) *Extent {
	e := &Extent{db: t.db, directory: t.extents.Cursor()}
	binary.BigEndian.PutUint32(e.key[:], uint32(name))
	return e
}

// Err returns the first failure.
func (e *Extent) Err() error { return e.err }

// From returns the codes from the first that starts at or after code to the end
// of its block, which must not be changed; nil means that there are no more.
// The blocks before it are not read.
func (e *Extent) From(code Code) []Region {
	if rest := e.rest; len(rest) > 0 && rest[0].Start <= code && code <= rest[len(rest)-1].Start {
		e.rest = rest[SearchRegions(rest, code):]
		return e.rest
	}
	binary.BigEndian.PutUint64(e.key[4:], uint64(code))
	key := codec.Frozen(e.key[:])
	regions := e.landed(e.directory.SeekFloor(key))
	if e.rest = regions[SearchRegions(regions, code):]; len(e.rest) == 0 {
		e.rest = e.landed(e.directory.Seek(key))
	}
	return e.rest
}

// Cuts returns codes that divide the part of the extent within span into pieces of
// some blocks each. It reads no block.
func (e *Extent) Cuts(span Span, blocksEach int) (cuts []Code) {
	binary.BigEndian.PutUint64(e.key[4:], uint64(span.Start+1))
	for found, seen := e.directory.Seek(codec.Frozen(e.key[:])), 1; found; found, seen = e.directory.Next(), seen+1 {
		key := e.directory.Entry().Key
		if key[:4] != codec.Frozen(e.key[:4]) || codeOfKey(key) > span.End {
			break
		}
		if seen%blocksEach == 0 {
			cuts = append(cuts, codeOfKey(key))
		}
	}
	e.landed(false)
	return cuts
}

func (e *Extent) landed(found bool) (regions []Region) {
	if e.err == nil {
		e.err = e.directory.Err()
	}
	if found && e.err == nil && strings.HasPrefix(e.directory.Entry().Key, codec.Frozen(e.key[:4])) {
		regions, e.err = loadRegions(e.db, e.directory.Entry().Block)
	}
	return regions
}

// extentBuilder gathers the extents of a stream of nodes.
type extentBuilder struct {
	stager  *blocks.Stager
	limit   int
	filling []*extentDraft  // by name
	done    [][]btree.Entry // by name
	open    []openRegion
}

// extentDraft is a block that is filling, or waiting for the ends of its elements.
type extentDraft struct {
	regions []Region
	open    int
	ref     *blocks.Ref
}

type openRegion struct {
	draft    *extentDraft
	position int
}

func (b *extentBuilder) add(n *nodeData) {
	for int(n.name) >= len(b.filling) {
		b.filling, b.done = append(b.filling, nil), append(b.done, nil)
	}
	draft := b.filling[n.name]
	if draft == nil {
		draft = &extentDraft{}
		if b.done[n.name] != nil {
			draft.regions = make([]Region, 0, b.limit)
		}
		b.filling[n.name] = draft
	}
	if n.kind == Element {
		b.open = append(b.open, openRegion{draft, len(draft.regions)})
		draft.open++
	}
	if draft.regions = append(draft.regions, Region{n.start, n.end, n.depth}); len(draft.regions) == b.limit {
		b.seal(n.name)
		b.release(draft)
	}
}

func (b *extentBuilder) seal(name NameID) {
	entry := extentEntry(name, b.filling[name].regions)
	b.filling[name].ref, b.filling[name] = entry.Block, nil
	b.done[name] = append(b.done[name], entry)
}

func (b *extentBuilder) release(draft *extentDraft) {
	if draft.ref != nil && draft.open == 0 {
		b.stager.Stage(draft.ref)
	}
}

func (b *extentBuilder) close(end Code) {
	element := b.open[len(b.open)-1]
	b.open = b.open[:len(b.open)-1]
	element.draft.regions[element.position].End = end
	element.draft.open--
	b.release(element.draft)
}

func (b *extentBuilder) finish() [][]btree.Entry {
	for name, draft := range b.filling {
		if draft != nil {
			b.seal(NameID(name))
		}
	}
	return b.done
}

// extentNear returns the block of a name's extent that code falls in or follows.
func (e *treeEditor) extentNear(name NameID, code Code) (key string, regions []Region) {
	cursor, wanted := e.extents.Peek().Cursor(), extentKey(name, code)
	if found := cursor.SeekFloor(wanted); !found || cursor.Entry().Key[:4] != wanted[:4] {
		e.fail(cursor.Err())
		return "", nil
	}
	regions, err := loadRegions(e.db, cursor.Entry().Block)
	e.fail(err)
	return cursor.Entry().Key, regions
}

// putExtent stores regions as blocks. Halves leave room for more inserts, but an
// extent that grows at its end should leave full blocks behind.
func (e *treeEditor) putExtent(name NameID, regions []Region, appended bool) {
	for limit := e.extentEntries(); len(regions) > 0; {
		count := min(len(regions), limit)
		if !appended && len(regions) > limit {
			count = min(len(regions)/2, limit)
		}
		e.extents.Put(extentEntry(name, regions[:count:count]))
		regions = regions[count:]
	}
}

func (e *treeEditor) addToExtent(name NameID, added []btree.Entry) {
	start := codeOfKey(added[0].Key)
	_, old := e.extentNear(name, start)
	at := SearchRegions(old, start)
	if len(added) == 1 && old != nil && (at < len(old) || at < e.extentEntries()) {
		regions, err := loadRegions(e.db, added[0].Block)
		e.fail(err)
		e.putExtent(name, slices.Concat(old[:at], regions, old[at:]), at == len(old))
		return
	}
	if at < len(old) {
		e.putExtent(name, old[:at], true)
		e.putExtent(name, old[at:], true)
	}
	for _, entry := range added {
		e.extents.Put(entry)
	}
}

func (e *treeEditor) removeFromExtent(name NameID, span Span) {
	var kept []Region
	for e.err == nil {
		key, old := e.extentNear(name, span.End)
		if old == nil || old[len(old)-1].Start < span.Start && len(old)+len(kept) > e.extentEntries()/2 {
			break
		}
		e.extents.Delete(key)
		e.fail(e.extents.Err())
		kept = slices.Concat(old[:SearchRegions(old, span.Start)], old[SearchRegions(old, span.End+1):], kept)
		if old[0].Start < span.Start {
			break
		}
	}
	e.putExtent(name, kept, false)
}
