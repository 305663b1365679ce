package disk

import (
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"iter"
	"os"
	"path/filepath"

	"xpg/nativestore/fault"

	"github.com/dgraph-io/badger/v4/y"
)

// Badger has two kinds of log, with one layout. The value log is files that end at about
// logBytes or less, or after logEntries, and holds the values of at least smallestLogged
// bytes. A write-ahead log holds a memtable: keys, with small values or with pointers
// into the value log. Lengths are uvarints, and nothing of ours expires.
//
//	| header | each entry: flags (1) | 0 | key length | value length | 0 | key | version (8) | value | CRC-32C (4) |
const (
	logBytes       = 32 << 20
	logEntries     = 4096
	smallestLogged = 1 << 10

	versionBytes = 8
	longestKey   = 32
)

// The flags of Badger's entries.
const (
	flagDeleted         = 1 << 0
	flagPointer         = 1 << 1
	flagInTransaction   = 1 << 6
	flagEndsTransaction = 1 << 7
)

// storedEntry is an entry of a log or a table.
type storedEntry struct {
	flags      byte
	key, value []byte
	version    uint64
}

// logPlace is a place in the value log.
type logPlace struct{ file, offset int }

func (p logPlace) isAfter(other logPlace) bool {
	return p.file > other.file || p.file == other.file && p.offset > other.offset
}

// valueEnd returns where the value that an entry points at ends. A pointer is in the machine's byte order:
//
//	| file (4) | length (4) | offset (4) |
func (e storedEntry) valueEnd() (end logPlace, isPointer bool) {
	if e.flags&flagPointer == 0 || len(e.value) != 12 {
		return logPlace{}, false
	}
	field := func(at int) int { return int(binary.NativeEndian.Uint32(e.value[at:])) }
	return logPlace{field(0), field(8) + field(4)}, true
}

// parseLogEntry returns a size of 0 unless log begins with a sound entry.
func parseLogEntry(log []byte) (entry storedEntry, size int) {
	const keyLengthAt, valueLengthAt = 2, 3
	if len(log) <= valueLengthAt || log[1] != 0 || log[keyLengthAt] <= versionBytes || log[keyLengthAt] > longestKey {
		return storedEntry{}, 0
	}
	valueLength, width := binary.Uvarint(log[valueLengthAt:])
	if width <= 0 || valueLength > chunkBytes {
		return storedEntry{}, 0
	}
	keyAt := valueLengthAt + width + 1
	valueAt := keyAt + int(log[keyLengthAt])
	end := valueAt + int(valueLength)
	if end+crc32.Size > len(log) || log[keyAt-1] != 0 || crc32.Checksum(log[:end], castagnoli) != binary.BigEndian.Uint32(log[end:]) {
		return storedEntry{}, 0
	}
	key := log[keyAt:valueAt]
	return storedEntry{flags: log[0], key: y.ParseKey(key), value: log[valueAt:end], version: y.ParseTs(key)}, end + crc32.Size
}

// soundEnd returns where a log's unbroken run of sound entries ends. Badger reads no further.
func soundEnd(log []byte) int {
	end := min(logHeaderBytes, len(log))
	for {
		_, size := parseLogEntry(log[end:])
		if size == 0 {
			return end
		}
		end += size
	}
}

// soundEntries yields the sound entries in a part of a log, searching on past any damage.
func soundEntries(part []byte) iter.Seq[storedEntry] {
	return func(yield func(storedEntry) bool) {
		for len(part) > 0 {
			entry, size := parseLogEntry(part)
			if size > 0 && !yield(entry) {
				return
			}
			part = part[max(size, 1):]
		}
	}
}

func verifyLog(path string) error {
	log, err := readWritten(path)
	if err != nil {
		return err
	}
	// A power cut can keep a finished file from being shortened, so zeros may follow.
	if end := soundEnd(log); !isZeros(log[end:]) {
		return fault.Damage("%s fails its checksum at byte %d", path, end)
	}
	return nil
}

// valueLogs returns the value log's files, of which there is always one. The last is being written.
func valueLogs(folder string) ([]string, error) {
	paths, err := listFiles(folder, logExtension)
	if err == nil && paths == nil {
		err = fault.Damage("the value log is missing")
	}
	return paths, err
}

// sealLog adds an empty file to the log of a closed Badger. At its next start Badger
// cuts the last file off at the first bad entry, as it must after a crash, and so
// one damaged block would take all the later ones with it.
func sealLog(folder string) error {
	logs, err := valueLogs(folder)
	if err != nil {
		return err
	}
	name := fmt.Sprintf("%06d%s", fileNumber(logs[len(logs)-1])+1, logExtension)
	return os.WriteFile(filepath.Join(folder, name), make([]byte, logHeaderBytes), 0o600)
}
