package index

import (
	"encoding/binary"
	"strings"

	"xpg/nativestore/blocks"
	"xpg/nativestore/btree"
	"xpg/nativestore/codec"
	"xpg/nativestore/record"
)

// Extent reads the codes of all the elements, or attributes, with one name.
type Extent struct {
	db        *blocks.DB
	directory btree.Cursor
	key       [12]byte
	// rest is what the last call returned.
	rest []record.Region
	err  error
}

// Extent returns a reader of a name's extent.
func (s *Set) Extent(name record.NameID) *Extent {
	e := &Extent{db: s.db, directory: s.extents.Cursor()}
	binary.BigEndian.PutUint32(e.key[:], uint32(name))
	return e
}

// Err returns the first failure.
func (e *Extent) Err() error { return e.err }

// From returns the codes from the first that starts at or after code to the end
// of its block, which must not be changed; nil means that there are no more.
// The blocks before it are not read.
func (e *Extent) From(code record.Code) []record.Region {
	if rest := e.rest; len(rest) > 0 && rest[0].Start <= code && code <= rest[len(rest)-1].Start {
		e.rest = rest[record.SearchRegions(rest, code):]
		return e.rest
	}
	binary.BigEndian.PutUint64(e.key[4:], uint64(code))
	key := codec.Frozen(e.key[:])
	regions := e.blockAtCursor(e.directory.SeekFloor(key))
	e.rest = regions[record.SearchRegions(regions, code):]
	if len(e.rest) == 0 {
		e.rest = e.blockAtCursor(e.directory.Seek(key))
	}
	return e.rest
}

// Cuts returns codes that divide the part of the extent within span into pieces of
// some blocks each. It reads no block.
func (e *Extent) Cuts(span record.Span, blocksEach int) (cuts []record.Code) {
	binary.BigEndian.PutUint64(e.key[4:], uint64(span.Start+1))
	for found, seen := e.directory.Seek(codec.Frozen(e.key[:])), 1; found; found, seen = e.directory.Next(), seen+1 {
		key := e.directory.Entry().Key
		if key[:4] != codec.Frozen(e.key[:4]) || record.CodeOfKey(key) > span.End {
			break
		}
		if seen%blocksEach == 0 {
			cuts = append(cuts, record.CodeOfKey(key))
		}
	}
	e.blockAtCursor(false)
	return cuts
}

func (e *Extent) blockAtCursor(found bool) (regions []record.Region) {
	if e.err == nil {
		e.err = e.directory.Err()
	}
	if found && e.err == nil && strings.HasPrefix(e.directory.Entry().Key, codec.Frozen(e.key[:4])) {
		regions, e.err = loadRegions(e.db, e.directory.Entry().Block)
	}
	return regions
}
