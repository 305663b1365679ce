package disk

import (
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"slices"

	"xpg/nativestore/fault"
)

// inspection works out what Badger would recover from its files, and changes none of
// them. Badger itself cuts each log off at its first bad entry and deletes the tables that
// its list lacks, without a word. Every write has the next version, so what it would
// recover is a number.
type inspection struct {
	folder string
	// crashed is set unless the last close was a clean one.
	crashed bool
	// manifest is nil in a new folder.
	manifest *manifest
	tables   []string
	// recovered is the version up to which every write would be there.
	recovered uint64
	// completed is the newest version that something shows to have been written whole.
	completed uint64
	// suspect names the file that seems to be at fault, and how.
	suspect string
	// valuesEnd is the last place in the value log that a recovered entry points at.
	valuesEnd logPlace
	// soundParts has, by path, the parts of the logs that Badger would keep.
	soundParts map[string][]byte
}

// prepareFolder refuses a folder that Badger would open with less than it has
// acknowledged, and leaves it as it is. It readies any other for Badger, and returns the
// version that Badger must then have.
func prepareFolder(dir string, log *slog.Logger) (version uint64, err error) {
	folder := badgerFolderOf(dir)
	isSealed, err := verifySeal(folder)
	if err != nil {
		return 0, err
	}
	acknowledged, err := readWitness(dir, log)
	if err != nil {
		return 0, err
	}
	found := &inspection{folder: folder, crashed: !isSealed, completed: acknowledged, soundParts: map[string][]byte{}}
	for _, step := range []func() error{found.readTables, found.replayLogs, found.requireAllWrites, found.requireAllValues} {
		if err := step(); err != nil {
			return 0, err
		}
	}
	if found.crashed && found.manifest != nil {
		if err := found.makeDurable(); err != nil {
			return 0, err
		}
	}
	return found.recovered, errors.Join(removeSeal(folder), removeEmptyLogs(folder))
}

func (in *inspection) suspects(format string, args ...any) {
	if in.suspect == "" {
		in.suspect = fmt.Sprintf(format, args...)
	}
}

func (in *inspection) readTables() (err error) {
	in.manifest, err = readManifest(in.folder)
	if errors.Is(err, fs.ErrNotExist) {
		// Badger writes its list before any other file.
		others, err := listFiles(in.folder, tableExtension, memtableExtension, logExtension)
		if len(others) > 0 {
			return fault.Damage("%s, the list of tables, is missing", manifestPath(in.folder))
		}
		in.suspects("%s has no files", in.folder)
		return err
	} else if err != nil {
		return err
	}
	if in.crashed {
		in.manifest.undoUnverifiedMerge()
	}
	if in.crashed && in.completed > 0 {
		in.manifest.undoFailedFlush()
	}
	in.tables = in.manifest.tables()
	for _, path := range in.tables {
		version, err := newestInTable(path)
		if err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
		in.recovered = max(in.recovered, version)
	}
	return in.readUnlistedTables()
}

// readUnlistedTables looks at the tables that Badger would delete. A crash can leave one,
// or a part of one, but then the files that it was made from are still there.
func (in *inspection) readUnlistedTables() error {
	present, err := listFiles(in.folder, tableExtension)
	for _, path := range present {
		if _, isListed := slices.BinarySearch(in.tables, path); isListed {
			continue
		}
		if version, err := newestInTable(path); err == nil && version > in.recovered {
			in.completed = max(in.completed, version)
			in.suspects("%s does not list %s", manifestPath(in.folder), path)
		}
	}
	return err
}

func (in *inspection) replayLogs() error {
	paths, err := listFiles(in.folder, memtableExtension)
	if err != nil {
		return err
	}
	for _, path := range paths {
		log, err := readWritten(path)
		if err != nil {
			return err
		}
		in.replay(path, log)
	}
	return nil
}

// replay follows one write-ahead log.
func (in *inspection) replay(path string, log []byte) {
	start, end := min(logHeaderBytes, len(log)), soundEnd(log)
	in.soundParts[path] = log[:end]
	var pointsUpTo logPlace
	isFirst, followsOn := true, true
	for entry := range soundEntries(log[start:end]) {
		if place, isPointer := entry.valueEnd(); isPointer && place.isAfter(pointsUpTo) {
			pointsUpTo = place
		}
		if entry.flags&flagInTransaction != 0 {
			continue
		}
		// The entry ends a transaction, or stands alone for a value that was moved.
		if pointsUpTo.isAfter(in.valuesEnd) {
			in.valuesEnd = pointsUpTo
		}
		if entry.flags&flagEndsTransaction == 0 {
			continue
		}
		if isFirst && entry.version > in.recovered+1 {
			followsOn = false
			in.suspects("the writes before %s are in no table or log", path)
		}
		isFirst = false
		if followsOn {
			in.recovered = max(in.recovered, entry.version)
		}
		in.completed = max(in.completed, entry.version)
	}
	// A crash can tear the last write. But no write starts until the one before it is complete.
	for entry := range soundEntries(log[end:]) {
		in.completed = max(in.completed, max(entry.version, 1)-1)
	}
	if !isZeros(log[end:]) {
		in.suspects("%s cannot be read past byte %d", path, end)
	}
}

func (in *inspection) requireAllWrites() error {
	if in.recovered >= in.completed {
		return nil
	}
	in.suspects("a log or a table in %s is missing or cut short", in.folder)
	return fmt.Errorf("%w: %s, so only %d of %d writes would be recovered", fault.ErrBehind, in.suspect, in.recovered, in.completed)
}

// requireAllValues makes sure that nothing points past the sound part of the value log's
// last file, where Badger would cut it off.
func (in *inspection) requireAllValues() error {
	paths, err := listFiles(in.folder, logExtension)
	if err != nil {
		return err
	}
	paths = slices.DeleteFunc(paths, isEmptyFile)
	var kept logPlace
	if len(paths) > 0 {
		last := paths[len(paths)-1]
		log, err := readWritten(last)
		if err != nil {
			return err
		}
		kept = logPlace{fileNumber(last), soundEnd(log)}
		in.soundParts[last] = log[:kept.offset]
		// The tables are read only if the cut would destroy something, since they can be large.
		if !isZeros(log[kept.offset:]) {
			if err := in.readPointersOfTables(); err != nil {
				return err
			}
		}
	}
	if in.valuesEnd.isAfter(kept) {
		return fmt.Errorf("%w: the value log in %s cannot be read past byte %d of file %d, and values were written up to byte %d of file %d",
			fault.ErrBehind, in.folder, kept.offset, kept.file, in.valuesEnd.offset, in.valuesEnd.file)
	}
	return nil
}

func (in *inspection) readPointersOfTables() error {
	for _, path := range in.tables {
		data, err := os.ReadFile(path)
		if err != nil {
			return err
		}
		err = eachInTable(data, func(entry storedEntry) {
			if place, isPointer := entry.valueEnd(); isPointer && place.isAfter(in.valuesEnd) {
				in.valuesEnd = place
			}
		})
		if err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
	}
	return nil
}

// makeDurable puts on the disk what was inspected, since later commits will build on it.
// The last process may have been killed before a sync, or seen one fail.
func (in *inspection) makeDurable() error {
	for path, part := range in.soundParts {
		if err := rewrite(path, part); err != nil {
			return err
		}
	}
	return in.manifest.store()
}
