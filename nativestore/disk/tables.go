package disk

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"

	"xpg/nativestore/fault"

	"github.com/dgraph-io/badger/v4/options"
	"github.com/dgraph-io/badger/v4/table"
	"github.com/dgraph-io/badger/v4/y"
	"golang.org/x/sys/unix"
)

// newestInTable opens a table, as Badger is about to in goroutines where a panic would
// end the process, and returns its newest version. It reads little of the file.
func newestInTable(path string) (version uint64, err error) {
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return 0, fault.Damage("the table is missing")
	} else if err != nil {
		return 0, err
	}
	defer func() { _ = file.Close() }() // it was only read
	info, err := file.Stat()
	if err != nil {
		return 0, err
	}
	if info.Size() == 0 {
		return 0, errMalformedTable
	}
	data, err := unix.Mmap(int(file.Fd()), 0, int(info.Size()), unix.PROT_READ, unix.MAP_SHARED)
	if err != nil {
		return 0, err
	}
	opened, err := openTable(data)
	if err == nil {
		version = opened.MaxVersion()
	}
	return version, errors.Join(err, unix.Munmap(data))
}

var errMalformedTable = fault.Damage("the table is malformed")

// openTable first checks the two lengths that end a table, since they have no checksum.
//
//	| blocks | index | its length (4) | checksum | its length (4) |
func openTable(data []byte) (opened *table.Table, err error) {
	defer func() {
		if recover() != nil {
			err = errMalformedTable
		}
	}()
	end := len(data)
	for range 2 {
		if end < 4 {
			return nil, errMalformedTable
		}
		end -= 4 + int(binary.BigEndian.Uint32(data[end-4:]))
	}
	if end < 0 {
		return nil, errMalformedTable
	}
	opened, err = table.OpenInMemoryTable(data, 0, &table.Options{ChkMode: options.OnBlockRead})
	if err != nil {
		return nil, fault.Damage("the table fails its checksum")
	}
	return opened, nil
}

// eachInTable visits the entries in all the sound blocks of a table.
func eachInTable(data []byte, visit func(storedEntry)) error {
	opened, err := openTable(data)
	if err != nil {
		return err
	}
	for _, bounds := range blockBounds(opened) {
		for _, entry := range tableEntries(opened, bounds) {
			visit(entry)
		}
	}
	return nil
}

// keyRange is the keys from start up to end, or with no end all that follow.
type keyRange struct{ start, end []byte }

// blockBounds lets each block have an iterator of its own, since one ends at a damaged block.
func blockBounds(opened *table.Table) (bounds []keyRange) {
	for i, start := range opened.KeySplits(math.MaxInt, nil) {
		bounds = append(bounds, keyRange{start: []byte(start)})
		if i > 0 {
			bounds[i-1].end = bounds[i].start
		}
	}
	return bounds
}

// tableEntries returns the entries in a range, up to any damage.
func tableEntries(opened *table.Table, keys keyRange) (entries []storedEntry) {
	defer recoverDamage(new(error))
	iterator := opened.NewIterator(table.NOCACHE)
	defer func() { _ = iterator.Close() }() // the table is in memory
	for iterator.Seek(keys.start); iterator.Valid() && !bytes.Equal(iterator.Key(), keys.end); iterator.Next() {
		key, value := bytes.Clone(iterator.Key()), iterator.Value()
		entries = append(entries, storedEntry{flags: value.Meta, key: y.ParseKey(key), value: value.Value, version: y.ParseTs(key)})
	}
	return entries
}

// recoverDamage is deferred around reads of Badger's tables. It follows a few of a
// table's offsets before it has verified them, and panics if they are damaged.
func recoverDamage(err *error) {
	if cause := recover(); cause != nil {
		*err = fault.Damage("a table of Badger's cannot be read: %v", cause)
	}
}

// verifyTable reads every block of a table.
func verifyTable(path string) error {
	data, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	opened, err := openTable(data)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	entries := 0
	for _, bounds := range blockBounds(opened) {
		entries += len(tableEntries(opened, bounds))
	}
	if entries != int(opened.KeyCount()) {
		return fault.Damage("%s fails its checksum", path)
	}
	return nil
}
