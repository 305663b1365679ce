package extent

import (
	"cmp"
	"encoding/binary"
	"slices"
	"strings"

	"xpg/nativestore/blocks"
	"xpg/nativestore/btree"
	"xpg/nativestore/codec"
	"xpg/nativestore/record"
)

// Extents is one version of the extents of all a column's names.
type Extents struct {
	DB *blocks.DB
	// Directory has each block under its name and its first code.
	Directory btree.Tree
	// BlockNodes is the most nodes in a block.
	BlockNodes int
}

// Cursor reads the extent of one name. After a failure it finds nothing, and Err says why.
type Cursor struct {
	db        *blocks.DB
	directory btree.Cursor
	key       [12]byte
	// paths is nil, or has those whose nodes are wanted.
	paths record.PathSet
	// block, which may be nil, is the answer of BlockFrom for all the codes in known.
	block *Block
	known record.Span
	// floor, which may be nil, is the answer of BlockUpTo for all the codes in floorKnown.
	floor      *Block
	floorKnown record.Span
	// near is the position that the last search ended at.
	near int
	// onPaths has the wanted nodes of sifted.
	onPaths []record.Region
	sifted  *Block
	err     error
}

// Cursor returns a reader of the nodes that have a name and, unless paths is nil, lie on one of those.
func (e *Extents) Cursor(name record.NameID, paths record.PathSet) *Cursor {
	c := &Cursor{db: e.DB, directory: e.Directory.Cursor(), paths: paths}
	binary.BigEndian.PutUint32(c.key[:], uint32(name))
	return c
}

// Err returns the first failure.
func (c *Cursor) Err() error { return cmp.Or(c.err, c.directory.Err()) }

// Wants reports whether the node at a position of a block lies on the cursor's paths.
func (c *Cursor) Wants(b *Block, position int) bool {
	return c.paths == nil || c.paths.Has(b.Path(position))
}

// WantsAll reports whether that surely holds for all a block's nodes.
func (c *Cursor) WantsAll(b *Block) bool { return b.IsAllOn(c.paths) }

func (c *Cursor) keyOf(code record.Code) string {
	binary.BigEndian.PutUint64(c.key[4:], uint64(code))
	return codec.Frozen(c.key[:])
}

// isOwn reports whether a move of the directory has found a block of the cursor's name.
func (c *Cursor) isOwn(found bool) bool {
	return found && c.err == nil && strings.HasPrefix(c.directory.Entry().Key, codec.Frozen(c.key[:4]))
}

func (c *Cursor) load() (b *Block) {
	b, c.err = load(c.db, c.directory.Entry().Block)
	return b
}

// BlockFrom returns the first block that may have a wanted node that starts in span, or nil.
// It may also return one that lies beyond. No other block is read, but the one that span starts in.
func (c *Cursor) BlockFrom(span record.Span) *Block {
	if c.known.Start <= span.Start && (span.End <= c.known.End || c.block != nil && span.Start <= c.known.End) {
		return c.block
	}
	c.block, c.known = nil, record.Span{Start: span.Start, End: record.Everything.End}
	found := c.directory.SeekFloor(c.keyOf(span.Start))
	if !c.isOwn(found) {
		found = c.directory.Seek(c.keyOf(span.Start))
	}
	for ; c.isOwn(found); found = c.directory.Next() {
		entry := c.directory.Entry()
		first := record.CodeOfKey(entry.Key)
		if first > span.End {
			c.known.End = first - 1
			break
		}
		if !mayHave(entry.Value, c.paths) {
			continue
		}
		if b := c.load(); b != nil && b.last() >= span.Start {
			c.block, c.known = b, record.Span{Start: min(span.Start, first), End: b.last()}
			break
		}
	}
	return c.block
}

// BlockUpTo returns the last block that begins at or before a code, whatever its paths, or nil.
func (c *Cursor) BlockUpTo(code record.Code) *Block {
	if c.floorKnown.Start <= code && code <= c.floorKnown.End && code > 0 {
		return c.floor
	}
	c.floor, c.floorKnown = nil, record.Span{End: record.Everything.End}
	if c.isOwn(c.directory.SeekFloor(c.keyOf(code))) {
		c.floor, c.floorKnown.Start = c.load(), record.CodeOfKey(c.directory.Entry().Key)
	}
	if c.isOwn(c.directory.Seek(c.keyOf(code + 1))) {
		c.floorKnown.End = record.CodeOfKey(c.directory.Entry().Key) - 1
	}
	return c.floor
}

// search is record.SearchRegions, from where the last one ended if it can.
func (c *Cursor) search(b *Block, code record.Code) int {
	if c.near > len(b.Regions) || c.near > 0 && b.Regions[c.near-1].Start >= code {
		c.near = 0
	}
	c.near += record.SearchRegions(b.Regions[c.near:], code)
	return c.near
}

// Find returns the place of the wanted node that starts at a code, or no block.
func (c *Cursor) Find(code record.Code) (_ *Block, position int) {
	b := c.BlockFrom(record.Span{Start: code, End: code})
	if b == nil {
		return nil, 0
	}
	position = c.search(b, code)
	if b.Regions[position].Start != code || !c.Wants(b, position) {
		return nil, 0
	}
	return b, position
}

// mostLooks bounds a search backwards.
const mostLooks = 256

// LastAt returns the place of the last node, on any path, that starts in span and lies at a depth.
// It returns no block if there is none. isKnown is false if telling would take long.
func (c *Cursor) LastAt(span record.Span, depth uint16) (_ *Block, position int, isKnown bool) {
	b := c.BlockUpTo(span.End)
	if b == nil {
		return nil, 0, true
	}
	last := c.search(b, span.End+1) - 1
	for position = last; position >= max(last-mostLooks, 0); position-- {
		if b.Regions[position].Start < span.Start {
			return nil, 0, true
		}
		if b.Regions[position].Depth == depth {
			return b, position, true
		}
	}
	return nil, 0, position < 0 && c.BlockUpTo(b.Regions[0].Start-1) == nil
}

// Enclosing returns the place of the innermost node, on any path, that starts before a code, holds it, and
// lies at least so deep. It returns no block if there is none. isKnown is false if telling would take long.
func (c *Cursor) Enclosing(code record.Code, leastDepth uint16) (_ *Block, position int, isKnown bool) {
	leastDepth = max(leastDepth, 1)
	b := c.BlockUpTo(code - 1)
	if b == nil {
		return nil, 0, true
	}
	last := c.search(b, code) - 1
	for position = last; position >= max(last-mostLooks, 0); position-- {
		node := &b.Regions[position]
		if node.End >= code && node.Depth >= leastDepth {
			return b, position, true
		}
		// Any earlier node that holds the code holds this one too, and so lies higher.
		if node.Depth <= leastDepth {
			return nil, 0, true
		}
	}
	return nil, 0, position < 0 && c.BlockUpTo(b.Regions[0].Start-1) == nil
}

// From returns the wanted nodes from the start of span to the end of their block, which may lie
// beyond span. It returns none only if span has none. They last until the next call, and must not be changed.
func (c *Cursor) From(span record.Span) []record.Region {
	for span.Start <= span.End {
		b := c.BlockFrom(span)
		if b == nil {
			break
		}
		regions := c.wantedIn(b)
		if at := record.SearchRegions(regions, span.Start); at < len(regions) {
			return regions[at:]
		}
		span.Start = b.last() + 1
	}
	return nil
}

func (c *Cursor) wantedIn(b *Block) []record.Region {
	if c.WantsAll(b) {
		return b.Regions
	}
	if c.sifted == b {
		return c.onPaths
	}
	// Each position is noted, wanted or not, as the processor could not predict a branch.
	var positions [MostBlockNodes]uint16
	kept, paths := uint64(0), c.paths
	for i, path := range b.paths {
		positions[kept%MostBlockNodes] = uint16(i)
		if word := int(path / 64); word < len(paths) {
			kept += paths[word] >> (path % 64) & 1
		}
	}
	c.onPaths, c.sifted = slices.Grow(c.onPaths[:0], int(kept))[:kept], b
	for i, position := range positions[:kept] {
		c.onPaths[i] = b.Regions[position]
	}
	return c.onPaths
}

// Cuts returns codes that divide the wanted nodes within span into pieces of some blocks each. It reads no block.
func (c *Cursor) Cuts(span record.Span, blocksEach int) (cuts []record.Code) {
	seen := 0
	for found := c.directory.Seek(c.keyOf(span.Start + 1)); c.isOwn(found); found = c.directory.Next() {
		entry := c.directory.Entry()
		if record.CodeOfKey(entry.Key) > span.End {
			break
		}
		if !mayHave(entry.Value, c.paths) {
			continue
		}
		seen++
		if seen%blocksEach == 0 {
			cuts = append(cuts, record.CodeOfKey(entry.Key))
		}
	}
	return cuts
}
