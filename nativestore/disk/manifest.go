package disk

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"xpg/nativestore/fault"

	"github.com/dgraph-io/badger/v4"
	"github.com/dgraph-io/badger/v4/pb"
	"github.com/dgraph-io/badger/v4/table"
	"google.golang.org/protobuf/proto"
)

// manifest is Badger's list of tables, which is a log of flushes and merges.
//
//	| header (8) | each: length (4) | CRC-32C (4) | the tables made and deleted, as a protocol buffer |
type manifest struct {
	folder  string
	header  []byte
	entries []manifestEntry
}

type manifestEntry struct {
	stored        []byte
	made, deleted []string
}

func manifestPath(folder string) string { return filepath.Join(folder, badger.ManifestFilename) }

// readManifest leaves out a last entry that is cut short. It returns fs.ErrNotExist if there is no list.
func readManifest(folder string) (*manifest, error) {
	const headerBytes, leadBytes = 8, 8
	file, err := os.Open(manifestPath(folder))
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }() // it was only read
	_, soundBytes, err := badger.ReplayManifestFile(file, 0, badger.Options{})
	if err != nil {
		return nil, fault.Damage("%s: %v", file.Name(), err)
	}
	content := make([]byte, soundBytes)
	if _, err := file.ReadAt(content, 0); err != nil {
		return nil, err
	}
	m := &manifest{folder: folder, header: content[:headerBytes]}
	for rest := content[headerBytes:]; len(rest) > 0; {
		entry := manifestEntry{stored: rest[:leadBytes+binary.BigEndian.Uint32(rest)]}
		var changes pb.ManifestChangeSet
		if err := proto.Unmarshal(entry.stored[leadBytes:], &changes); err != nil {
			return nil, err
		}
		for _, change := range changes.Changes {
			if path := table.NewFilename(change.Id, folder); change.Op == pb.ManifestChange_CREATE {
				entry.made = append(entry.made, path)
			} else {
				entry.deleted = append(entry.deleted, path)
			}
		}
		m.entries, rest = append(m.entries, entry), rest[len(entry.stored):]
	}
	return m, nil
}

// tables returns the paths of the listed tables, in order.
func (m *manifest) tables() []string {
	listed := map[string]bool{}
	for _, entry := range m.entries {
		for _, path := range entry.made {
			listed[path] = true
		}
		for _, path := range entry.deleted {
			delete(listed, path)
		}
	}
	return slices.Sorted(maps.Keys(listed))
}

func isUnreadable(table string) bool {
	_, err := newestInTable(table)
	return err != nil
}

// undoUnverifiedMerge takes back the last merge if its old tables are all there, which
// they are until the new ones have been verified.
func (m *manifest) undoUnverifiedMerge() {
	for at, entry := range slices.Backward(m.entries) {
		if len(entry.deleted) > 0 {
			if !slices.ContainsFunc(entry.deleted, isUnreadable) {
				m.entries = slices.Delete(m.entries, at, at+1)
			}
			return
		}
	}
}

// undoFailedFlush takes back the last flush if its table is gone: when Badger cannot sync
// its list it deletes the table, and the entry stays. The write-ahead log is then still
// there, which the caller must make sure of.
func (m *manifest) undoFailedFlush() {
	for at, entry := range slices.Backward(m.entries) {
		if len(entry.deleted) == 0 {
			if len(entry.made) == 1 && isUnreadable(entry.made[0]) && slices.Contains(m.tables(), entry.made[0]) {
				m.entries = slices.Delete(m.entries, at, at+1)
			}
			return
		}
	}
}

// store replaces the file, durably.
func (m *manifest) store() error {
	content := slices.Clone(m.header)
	for _, entry := range m.entries {
		content = append(content, entry.stored...)
	}
	draft := manifestPath(m.folder) + "-REWRITE"
	if err := os.WriteFile(draft, nil, 0o600); err != nil {
		return err
	}
	if err := rewrite(draft, content); err != nil {
		return err
	}
	return errors.Join(os.Rename(draft, manifestPath(m.folder)), SyncFolder(m.folder))
}

// Badger takes some damage to its list of tables for a write that a crash cut short,
// and deletes the tables that it then does not know. So a clean close leaves the
// list's checksum in this file.
const manifestSeal = "MANIFEST.crc"

func manifestChecksum(folder string) ([]byte, error) {
	manifest, err := os.ReadFile(manifestPath(folder))
	return binary.BigEndian.AppendUint32(nil, crc32.Checksum(manifest, castagnoli)), err
}

func sealManifest(folder string) error {
	sum, err := manifestChecksum(folder)
	if err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(folder, manifestSeal), sum, 0o600)
}

// verifySeal reports whether the last close was a clean one.
func verifySeal(folder string) (isSealed bool, err error) {
	sealed, err := os.ReadFile(filepath.Join(folder, manifestSeal))
	// A crash can leave the seal itself unwritten.
	if errors.Is(err, fs.ErrNotExist) || err == nil && isZeros(sealed) {
		return false, nil
	} else if err != nil {
		return false, err
	}
	if sum, err := manifestChecksum(folder); err != nil || !bytes.Equal(sum, sealed) {
		return false, errors.Join(fault.Damage("%s fails its checksum", manifestPath(folder)), err)
	}
	return true, nil
}

func removeSeal(folder string) error {
	err := os.Remove(filepath.Join(folder, manifestSeal))
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return errors.Join(err, SyncFolder(folder))
}
