package extent

import (
	"cmp"

	"xpg/nativestore/fault"
	"xpg/nativestore/record"
)

// Checker verifies that the extents have all the elements and attributes that it is given, and no more.
type Checker struct {
	extents *Extents
	reader  *record.Reader
	cursors []*Cursor
	claimed int
}

// NewChecker returns a checker of the extents of a forest.
func (e *Extents) NewChecker(f *record.Forest) *Checker {
	return &Checker{extents: e, reader: record.NewReader(f), cursors: make([]*Cursor, len(f.Names()))}
}

// Claim verifies a node's code and value, and returns the path that it is listed on.
func (c *Checker) Claim(n record.Node) (record.PathID, error) {
	if c.cursors[n.Name()] == nil {
		c.cursors[n.Name()] = c.extents.Cursor(n.Name(), nil)
	}
	cursor, at := c.cursors[n.Name()], 0
	b := cursor.BlockFrom(n.Span())
	if b != nil {
		at = record.SearchRegions(b.Regions, n.Start())
	}
	if b == nil || b.Regions[at] != n.Region() {
		return 0, cmp.Or(cursor.Err(), fault.Damage("the node at code %d is not in its extent", n.Start()))
	}
	c.claimed++
	if held := b.Value(at); held.Holding != NotHeld {
		// Records that are packed anew may join a text's pieces, so Spelled may have become Plain.
		own := ValueOf(c.reader, n)
		if own.Holding == NotHeld || own.Text != held.Text || own.Holding > held.Holding {
			return 0, cmp.Or(c.reader.Err(), fault.Damage("the node at code %d has another value in its extent", n.Start()))
		}
	}
	return b.Path(at), nil
}

// Finish verifies the directory, and that each node in it has been claimed.
func (c *Checker) Finish() error {
	listed, previous := 0, ""
	directory := c.extents.Directory.Cursor()
	for found := directory.Seek(""); found; found = directory.Next() {
		entry := directory.Entry()
		b, err := load(c.extents.DB, entry.Block)
		if err != nil {
			return err
		}
		if entry.Key <= previous || record.CodeOfKey(entry.Key) != b.Regions[0].Start || entry.Value != "" && entry.Value != b.listPaths() {
			return fault.Damage("the extent block at code %d is misfiled", b.Regions[0].Start)
		}
		listed, previous = listed+len(b.Regions), entry.Key[:4]+b.last().Key()
	}
	if directory.Err() == nil && listed != c.claimed {
		return fault.Damage("the extents list %d nodes that no record holds", listed-c.claimed)
	}
	return directory.Err()
}
