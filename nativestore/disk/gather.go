package disk

import (
	"bytes"
	"cmp"
	"context"
	"errors"
)

// Leftovers is what Gather found beside the blocks.
type Leftovers struct {
	// Roots has, by version, each root that passes Badger's checksum.
	Roots map[uint64][]byte
	// Acknowledged is the version of the last acknowledged write, or 0 if that is not known.
	Acknowledged uint64
}

// Gather copies every sound block from the files of a damaged folder into a new Disk,
// whether or not Badger could reach it, and changes nothing in that folder.
func (d *Disk) Gather(ctx context.Context, damaged string) (_ Leftovers, err error) {
	lock, err := lockForReading(damaged, d.options.Format)
	if err != nil {
		return Leftovers{}, err
	}
	defer func() { err = errors.Join(err, lock.Close()) }()
	acknowledged, err := readWitness(damaged, d.options.Log)
	if err != nil {
		d.options.Log.Warn("the number of the last commit cannot be read", "error", err)
	}
	paths, err := listFiles(badgerFolderOf(damaged), tableExtension, memtableExtension, logExtension)
	if err != nil {
		return Leftovers{}, err
	}
	g := gatherer{copied: map[string]bool{}, roots: map[uint64][]byte{}}
	for _, path := range paths {
		g.changes = Changes{}
		if err := g.readFile(path); err != nil {
			d.options.Log.Warn("a file cannot be read whole", "file", path, "error", err)
		}
		if err := cmp.Or(d.Write(&g.changes, Adding), ctx.Err()); err != nil {
			return Leftovers{}, err
		}
	}
	return Leftovers{Roots: g.roots, Acknowledged: acknowledged}, nil
}

type gatherer struct {
	changes Changes
	// copied has the keys of the blocks' chunks. A block never changes, so any sound copy will do.
	copied map[string]bool
	roots  map[uint64][]byte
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
	switch {
	case found.flags&(flagDeleted|flagPointer) != 0:
		// A value that is pointed at is found in the value log itself.
	case string(found.key) == rootKey:
		g.roots[found.version] = bytes.Clone(found.value)
	case isBlockKey(found.key) && !g.copied[string(found.key)]:
		g.copied[string(found.key)] = true
		g.changes.add(entry{found.key, found.value})
	}
}
