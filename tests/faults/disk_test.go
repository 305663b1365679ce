package faults

import (
	"bytes"
	"encoding/json"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"

	"xpg/nativestore/disk"
	"xpg/tests/harness"
)

type faultKind string

const (
	noFault faultKind = ""
	// failedWrite leaves a torn entry in the write-ahead log.
	failedWrite faultKind = "failed write"
	// failedValueSync leaves a torn entry in the value log, and Badger only logs it.
	failedValueSync faultKind = "failed sync of values"
	// failedLogSync leaves the write in memory, and perhaps not on the disk.
	failedLogSync faultKind = "failed sync of the write-ahead log"
	// lostWrite is acknowledged, and never reaches the disk.
	lostWrite faultKind = "lost write"
)

var faultKinds = []faultKind{failedWrite, failedValueSync, failedLogSync, lostWrite}

// faultyDisk fails once, at a certain write, and then works again.
type faultyDisk struct {
	Fault       faultKind
	WritesAhead int

	armed atomic.Bool
}

// fileRange is some bytes of one of Badger's files.
type fileRange struct {
	Name     string
	From, To int
}

const (
	writeAheadLogs = "*.mem"
	valueLogs      = "*.vlog"
	logHeaderBytes = 20
)

// write is a disk.Seam.
func (d *faultyDisk) write(w disk.Write) error {
	if d.Fault == noFault || !d.armed.Load() {
		return w.Apply()
	}
	if d.WritesAhead--; d.WritesAhead > 0 {
		return w.Apply()
	}
	switch d.Fault {
	case failedWrite:
		tear(w.Folder, writeAheadLogs)
		d.report(nil)
		return syscall.ENOSPC
	case failedValueSync:
		tear(w.Folder, valueLogs)
		d.report(nil)
		w.FailValueSync()
		return w.Apply()
	}
	before := logEnds(w.Folder, writeAheadLogs, valueLogs)
	if err := w.Apply(); err != nil {
		return err
	}
	after := logEnds(w.Folder, writeAheadLogs, valueLogs)
	if d.Fault == lostWrite {
		d.report(growth(before, after))
		return nil
	}
	for name := range before {
		if _, remains := after[name]; !remains {
			return nil // Badger deletes no file after a sync that it sees fail, so the next write must do
		}
	}
	d.report(slices.DeleteFunc(growth(before, after), func(r fileRange) bool { return strings.HasSuffix(r.Name, ".vlog") }))
	return syscall.EIO
}

func (d *faultyDisk) report(unwritten []fileRange) {
	d.armed.Store(false)
	_ = json.NewEncoder(os.Stdout).Encode(unwritten) // the test notices if it hears nothing
}

// logEnds returns, by name, where the data of the logs ends.
func logEnds(folder string, patterns ...string) map[string]int {
	ends := map[string]int{}
	for _, pattern := range patterns {
		paths, _ := filepath.Glob(filepath.Join(folder, pattern))
		for _, path := range paths {
			content, _ := os.ReadFile(path)
			ends[filepath.Base(path)] = max(len(trimZeros(content)), logHeaderBytes)
		}
	}
	return ends
}

func trimZeros(content []byte) []byte {
	page := make([]byte, 4096)
	for bytes.HasSuffix(content, page) {
		content = content[:len(content)-len(page)]
	}
	return bytes.TrimRight(content, "\x00")
}

func growth(before, after map[string]int) (grown []fileRange) {
	for name, end := range after {
		if start := max(before[name], logHeaderBytes); end > start {
			grown = append(grown, fileRange{name, start, end})
		}
	}
	slices.SortFunc(grown, func(a, b fileRange) int { return strings.Compare(a.Name, b.Name) })
	return grown
}

// tear puts the start of an entry at the end of the newest log of a kind.
func tear(folder, pattern string) {
	paths, _ := filepath.Glob(filepath.Join(folder, pattern))
	newest := slices.Max(paths)
	// The last entry's checksum may end in zeros.
	const checksumBytes = 4
	end := logEnds(folder, filepath.Base(newest))[filepath.Base(newest)] + checksumBytes
	_ = overwrite(newest, end, []byte("\x40\x00\x11\x7f\x00b torn")) // a fault that leaves nothing is a fault too
}

func overwrite(path string, at int, content []byte) error {
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }() // nothing is buffered
	_, err = file.WriteAt(content, int64(at))
	return err
}

// cutPower takes from a stopped server's folder all or a part of what never reached the disk.
func cutPower(t *testing.T, random *rand.Rand, dir string, unwritten []fileRange) {
	for _, lost := range unwritten {
		path := filepath.Join(dir, "blocks", lost.Name)
		if info, err := os.Stat(path); err != nil || int(info.Size()) < lost.To || len(unwritten) > 1 && random.IntN(3) == 0 {
			continue
		}
		if random.IntN(2) == 0 {
			lost.From += random.IntN(lost.To - lost.From)
			lost.To -= random.IntN(lost.To - lost.From)
		}
		harness.Must(t, overwrite(path, lost.From, make([]byte, lost.To-lost.From)))
	}
}

// damageOneFile flips a bit of one of Badger's files, cuts it short or removes it, and says which.
func damageOneFile(t *testing.T, random *rand.Rand, dir string) string {
	var paths []string
	for _, pattern := range []string{writeAheadLogs, valueLogs, "*.sst", "MANIFEST"} {
		if found, _ := filepath.Glob(filepath.Join(dir, "blocks", pattern)); len(found) > 0 {
			paths = append(paths, slices.Max(found), found[random.IntN(len(found))])
		}
	}
	path := paths[random.IntN(len(paths))]
	content, err := os.ReadFile(path)
	harness.Must(t, err)
	content = trimZeros(content)
	switch how := random.IntN(4); {
	case how == 0 || len(content) == 0:
		harness.Must(t, os.Remove(path))
		return filepath.Base(path) + " removed"
	case how == 1:
		harness.Must(t, os.Truncate(path, int64(len(content)-1-random.IntN(min(len(content), 300)))))
		return filepath.Base(path) + " cut short"
	default:
		at := random.IntN(len(content))
		harness.Must(t, overwrite(path, at, []byte{content[at] ^ 1<<random.IntN(8)}))
		return filepath.Base(path) + " flipped"
	}
}
