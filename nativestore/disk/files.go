package disk

import (
	"bytes"
	"errors"
	"hash/crc32"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

// badgerFolder is where Badger's files lie in a data folder.
const badgerFolder = "blocks"

// The kinds of Badger's files, which it names by number.
const (
	logExtension      = ".vlog"
	memtableExtension = ".mem"
	tableExtension    = ".sst"
)

func badgerFolderOf(dir string) string { return filepath.Join(dir, badgerFolder) }

func isTable(path string) bool { return filepath.Ext(path) == tableExtension }

func fileNumber(path string) int {
	number, _ := strconv.Atoi(strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)))
	return number
}

// listFiles returns the paths of Badger's files of some kinds, in order of their numbers.
func listFiles(folder string, extensions ...string) (paths []string, err error) {
	files, err := os.ReadDir(folder)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	for _, file := range files {
		if slices.Contains(extensions, filepath.Ext(file.Name())) {
			paths = append(paths, filepath.Join(folder, file.Name()))
		}
	}
	slices.SortFunc(paths, func(a, b string) int { return fileNumber(a) - fileNumber(b) })
	return paths, err
}

func isEmptyFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Size() == 0
}

// removeEmptyLogs clears what a kill can leave while Badger makes or deletes a
// file, and what would fail its next Open.
func removeEmptyLogs(folder string) error {
	logs, err := listFiles(folder, memtableExtension, logExtension)
	for _, log := range logs {
		if isEmptyFile(log) {
			err = errors.Join(err, os.Remove(log))
		}
	}
	return err
}

// readWritten reads a file up to the hole at its end, which is most of a log that is being
// written. Where the disk cannot be read it leaves zeros, goes on, and returns the error too.
func readWritten(path string) (content []byte, failure error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }() // it was only read
	end, err := writtenEnd(file)
	if err != nil {
		return nil, err
	}
	content = make([]byte, end)
	const sectorBytes = 4 << 10
	for at := 0; at < len(content); {
		read, err := file.ReadAt(content[at:], int64(at))
		at += read
		if err != nil {
			failure, at = err, at+sectorBytes-at%sectorBytes
		}
	}
	return content, failure
}

// writtenEnd is a little past a file's last data, since a file system may keep the zeros
// that end an entry as a hole.
func writtenEnd(file *os.File) (int64, error) {
	info, err := file.Stat()
	if err != nil {
		return 0, err
	}
	for end := int64(0); ; {
		start, err := file.Seek(end, unix.SEEK_DATA)
		if errors.Is(err, unix.ENXIO) {
			return min(end+logHeaderBytes, info.Size()), nil
		}
		if err == nil {
			end, err = file.Seek(start, unix.SEEK_HOLE)
		}
		if err != nil {
			return info.Size(), nil // the file system does not know holes
		}
	}
}

// rewrite writes the start of a file again, as it is, and syncs it. After a failed sync the
// kernel takes the pages for clean, so they read back well although the disk lacks them.
func rewrite(path string, start []byte) error {
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	_, err = file.Write(start)
	return errors.Join(err, file.Sync(), file.Close())
}

// SyncFolder makes the names of a folder's files durable.
func SyncFolder(dir string) error {
	folder, err := os.Open(dir)
	if errors.Is(err, fs.ErrPermission) {
		return nil
	}
	if err != nil {
		return err
	}
	return errors.Join(folder.Sync(), folder.Close())
}

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

func isZeros(data []byte) bool { return bytes.Count(data, []byte{0}) == len(data) }

// logHeaderBytes come before the first entry of a log.
const logHeaderBytes = 20
