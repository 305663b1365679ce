package harness

import (
	"hash/crc32"
	"io"
	"io/fs"
	"os"
	"testing"
)

// Fingerprint returns the checksum of each file in a folder, by path, to tell whether any has changed.
func Fingerprint(t testing.TB, dir string) map[string]uint32 {
	t.Helper()
	sums, folder := map[string]uint32{}, os.DirFS(dir)
	Must(t, fs.WalkDir(folder, ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		file, err := folder.Open(path)
		if err != nil {
			return err
		}
		defer func() { _ = file.Close() }() // it was only read
		sum := crc32.NewIEEE()
		_, err = io.Copy(sum, file)
		sums[path] = sum.Sum32()
		return err
	}))
	return sums
}
