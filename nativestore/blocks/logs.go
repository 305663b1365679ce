package blocks

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// Badger's value log is files that end at about logBytes or less, or after logEntries.
// It holds the values of at least smallestLogged bytes. Lengths are uvarints.
//
//	| header | each entry: flags (2) | key length | value length | expiry | key | value | CRC-32C (4) |
const (
	logBytes       = 32 << 20
	logEntries     = 4096
	smallestLogged = 1 << 10
	logHeaderBytes = 20
)

// The kinds of Badger's files.
const (
	logExtension      = ".vlog"
	memtableExtension = ".mem"
	tableExtension    = ".sst"
)

func logNumber(path string) int {
	number, _ := strconv.Atoi(strings.TrimSuffix(filepath.Base(path), logExtension))
	return number
}

// logFiles returns the value log's files, of which there is always one. The last is being written.
func (db *DB) logFiles() (paths []string, err error) {
	files, err := os.ReadDir(filepath.Join(db.dir, BadgerFolder))
	for _, file := range files {
		if filepath.Ext(file.Name()) == logExtension {
			paths = append(paths, filepath.Join(db.dir, BadgerFolder, file.Name()))
		}
	}
	if err == nil && paths == nil {
		err = fmt.Errorf("%w: the value log is missing", ErrCorrupt)
	}
	slices.SortFunc(paths, func(a, b string) int { return logNumber(a) - logNumber(b) })
	return paths, err
}

func verifyLog(path string) error {
	log, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	for at := logHeaderBytes; at < len(log); {
		size := logEntrySize(log[at:])
		if size == 0 && len(bytes.Trim(log[at:], "\x00")) == 0 {
			break // a power cut can keep a finished file from being shortened
		} else if size == 0 {
			return fmt.Errorf("%w: %s fails its checksum at byte %d", ErrCorrupt, path, at)
		}
		at += size
	}
	return nil
}

// logEntrySize returns 0 unless log begins with a sound entry.
func logEntrySize(log []byte) int {
	size, content := 2, 0
	for range 3 {
		number, width := binary.Uvarint(log[min(size, len(log)):])
		if width <= 0 || number > uint64(len(log)) {
			return 0
		}
		size, content = size+width, content+int(number) // nothing of ours expires
	}
	if size += content; size+4 > len(log) || crc32.Checksum(log[:size], castagnoli) != binary.BigEndian.Uint32(log[size:]) {
		return 0
	}
	return size + 4
}

// sealLog adds an empty file to the log of a closed Badger. At its next start Badger
// cuts the last file off at the first bad entry, as it must after a crash, and so
// one damaged block would take all the later ones with it.
func (db *DB) sealLog() error {
	logs, err := db.logFiles()
	if err != nil {
		return err
	}
	name := fmt.Sprintf("%06d%s", logNumber(logs[len(logs)-1])+1, logExtension)
	return os.WriteFile(filepath.Join(db.dir, BadgerFolder, name), make([]byte, logHeaderBytes), 0o600)
}

// removeEmptyLogs clears what a kill can leave while Badger makes or deletes a
// file, and what would fail its next Open.
func removeEmptyLogs(dir string) error {
	files, err := os.ReadDir(dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	for _, file := range files {
		if ext := filepath.Ext(file.Name()); ext != memtableExtension && ext != logExtension {
			continue
		}
		info, err := file.Info()
		if err == nil && info.Size() == 0 {
			err = os.Remove(filepath.Join(dir, file.Name()))
		}
		if err != nil {
			return err
		}
	}
	return nil
}
