package index

import (
	"xpg/nativestore/blocks"
	"xpg/nativestore/btree"
	"xpg/nativestore/codec"
	"xpg/nativestore/extent"
	"xpg/nativestore/record"
)

// Set is one version of a column's indexes. It is a value, and what it points at never
// changes. Those of a forest that is in no column are empty, and stay so.
type Set struct {
	db          *blocks.DB
	recordBytes int

	// Extents has the nodes of each name.
	Extents extent.Extents
	// census holds the names, the ids of paths, and the path summary.
	census                   btree.Tree
	namesStored, pathsStored int
	// edgesOnly is set, for good, once the summary has outgrown its limits.
	edgesOnly bool
	values    []*Run
	// staleValues counts the entries of the value index whose nodes have changed.
	staleValues int
	// words is set if the value index has the words of texts too.
	words bool
	// isUpgraded is false in a column of format 1, which lacks mixed texts, and paths and values in its extents.
	isUpgraded bool
	// isInRowOrder is set until a document comes whose code and owner are not in the same order as the others'.
	isInRowOrder bool
	// fragments counts the values that are content and not documents.
	fragments int
}

// Empty returns the indexes of a forest with no document.
func Empty(f *record.Forest) Set {
	// Blocks grow with records, so that a test with tiny records has many of each.
	extents := extent.Extents{DB: f.DB, Directory: btree.New(f.DB), BlockNodes: max(f.RecordBytes/32, 4)}
	return Set{db: f.DB, recordBytes: f.RecordBytes, Extents: extents, census: btree.New(f.DB), namesStored: int(record.FixedNames), isUpgraded: true, isInRowOrder: true}
}

// HasFragments reports whether any of the column's values is content that is not a document.
func (s *Set) HasFragments() bool { return s.fragments > 0 }

// HasWordIndex reports whether WordCandidates may be asked.
func (s *Set) HasWordIndex() bool { return s.words }

// IsInRowOrder reports whether the documents' codes are known to be in the order of their owners.
func (s *Set) IsInRowOrder() bool { return s.isInRowOrder }

// IsUpgraded reports whether the column has all the indexes of format 2, among them the mixed texts.
func (s *Set) IsUpgraded() bool { return s.isUpgraded }

func (s *Set) valueEntries() int { return max(s.recordBytes/16, 4) }

func (s *Set) countEntries() (entries int) {
	for _, run := range s.values {
		entries += run.entries
	}
	return entries
}

const (
	edgesOnlyBit = 1
	wordsBit     = 2
	upgradedBit  = 8
	rowOrderBit  = 16
)

// Write adds the unwritten blocks to batch, and appends what Read needs, as uvarints:
//
//	| extents | census |     as btree.Tree.Write has them
//	| names stored | edges only + 2 * words + 8 * upgraded + 16 * in row order | stale values | fragments | runs | each: entries, directory |
func (s *Set) Write(batch *blocks.Batch, dst []byte) []byte {
	dst = s.census.Write(batch, s.Extents.Directory.Write(batch, dst))
	options := 0
	if s.edgesOnly {
		options |= edgesOnlyBit
	}
	if s.words {
		options |= wordsBit
	}
	if s.isUpgraded {
		options |= upgradedBit
	}
	if s.isInRowOrder {
		options |= rowOrderBit
	}
	for _, number := range []int{s.namesStored, options, s.staleValues, s.fragments, len(s.values)} {
		dst = codec.AppendUint(dst, number)
	}
	for _, run := range s.values {
		dst = run.directory.Write(batch, codec.AppendUint(dst, run.entries))
	}
	return dst
}

// Read reads what Write appended.
func Read(f *record.Forest, in *codec.Reader) Set {
	s := Empty(f)
	s.Extents.Directory, s.census = btree.Read(f.DB, in), btree.Read(f.DB, in)
	var options uint64
	s.namesStored, options, s.staleValues, s.fragments = int(in.Uint()), in.Uint(), int(in.Uint()), int(in.Uint())
	s.edgesOnly, s.words, s.isUpgraded = options&edgesOnlyBit != 0, options&wordsBit != 0, options&upgradedBit != 0
	s.isInRowOrder = options&rowOrderBit != 0
	for range in.Count() {
		s.values = append(s.values, &Run{entries: int(in.Uint()), directory: btree.Read(f.DB, in)})
	}
	return s
}

// Trees returns all the trees that the indexes are stored in.
func (s *Set) Trees() []btree.Tree {
	trees := []btree.Tree{s.Extents.Directory, s.census}
	for _, run := range s.values {
		trees = append(trees, run.directory)
	}
	return trees
}

// mergeRuns makes one run of several of the column's.
func (s *Set) mergeRuns(runs []*Run, stager *blocks.Stager) (*Run, error) {
	cursors := make([]runCursor, len(runs))
	for i, run := range runs {
		cursors[i] = run.from(s.db, valueEntry{})
	}
	writer := newRunWriter(s.db, stager, s.valueEntries())
	for {
		var least *runCursor
		for i := range cursors {
			c := &cursors[i]
			if c.err != nil {
				return nil, c.err
			}
			if c.valid() && (least == nil || compareValueEntries(c.entry(), least.entry()) < 0) {
				least = c
			}
		}
		if least == nil {
			return writer.finish(), nil
		}
		writer.add(least.entry())
		least.advance()
	}
}
