package blocks

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"maps"
	"slices"
)

// FoundRoot is a root that Gather found.
type FoundRoot struct {
	Value []byte
	// WritesBehind counts the acknowledged writes that came after the last one that had this root.
	WritesBehind uint64
}

// Gather copies every sound block from the files of a damaged folder into a new DB,
// whether or not Badger could reach it, and changes nothing in that folder. It returns
// the sound roots, newest first, of which the caller should commit one.
func (db *DB) Gather(ctx context.Context, damaged string) (_ []FoundRoot, err error) {
	lock, err := lockForReading(damaged, db.options.Format)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, lock.Close()) }()
	acknowledged, err := readWitness(damaged, db.options.Log)
	if err != nil {
		db.options.Log.Warn("the number of the last commit cannot be read", "error", err)
	}
	paths, err := listFiles(badgerFolderOf(damaged), tableExtension, memtableExtension, logExtension)
	if err != nil {
		return nil, err
	}
	g := gatherer{batch: db.NewBatch(), copied: map[string]bool{}, roots: map[uint64][]byte{}}
	for _, path := range paths {
		if err := g.readFile(path); err != nil {
			db.options.Log.Warn("a file cannot be read whole", "file", path, "error", err)
		}
		g.batch.flush()
		if err := cmp.Or(g.batch.err, ctx.Err()); err != nil {
			return nil, err
		}
	}
	if len(g.roots) == 0 {
		return nil, nil
	}
	return g.newestFirst(acknowledged), nil
}

type gatherer struct {
	batch *Batch
	// copied has the keys of the blocks' chunks. A block never changes, so any sound copy will do.
	copied map[string]bool
	// roots has the root that each version had.
	roots map[uint64][]byte
}

func (g *gatherer) readFile(path string) error {
	content, err := readWritten(path)
	if isTable(path) {
		return errors.Join(err, eachInTable(content, g.take))
	}
	for entry := range soundEntries(content) {
		g.take(entry)
	}
	return err
}

func (g *gatherer) take(found storedEntry) {
	db := g.batch.db
	switch {
	case found.flags&(flagDeleted|flagPointer) != 0:
		// A value that is pointed at is found in the value log itself.
	case string(found.key) == rootKey:
		if plain, err := unframe(0, found.value); err == nil {
			lastID, width := binary.Uvarint(plain)
			db.raiseLastID(ID(lastID))
			g.roots[found.version] = plain[max(width, 0):]
		}
	case isBlockKey(found.key) && !g.copied[string(found.key)]:
		g.copied[string(found.key)] = true
		db.raiseLastID(keyID(found.key))
		g.batch.addEntry(entry{found.key, found.value})
	}
}

func (g *gatherer) newestFirst(acknowledged uint64) (roots []FoundRoot) {
	versions := slices.Sorted(maps.Keys(g.roots))
	// The newest write may never have been acknowledged, but each one before it was.
	acknowledged = max(acknowledged, max(versions[len(versions)-1], 1)-1)
	for _, version := range slices.Backward(versions) {
		value := g.roots[version]
		if len(roots) == 0 || !bytes.Equal(roots[len(roots)-1].Value, value) {
			roots = append(roots, FoundRoot{Value: value, WritesBehind: acknowledged - min(version, acknowledged)})
		}
	}
	return roots
}

// Verify returns ErrCorrupt unless a block is there and passes its checksum.
func (db *DB) Verify(id ID) error {
	return db.readFrame(id, func(framed []byte) error { return verify(id, framed) })
}
