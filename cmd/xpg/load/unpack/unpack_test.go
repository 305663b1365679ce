package unpack

import (
	"archive/zip"
	"bytes"
	"compress/flate"
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"
	"testing"
)

// sample is what the files in testdata hold, which 7-Zip, Python and zstd packed. Its second
// run of noise lies further back than Deflate can reach.
func sample() string {
	var noise []byte
	for i := range 20 {
		noise = fmt.Appendf(noise, "%x", sha256.Sum256([]byte(strconv.Itoa(i))))
	}
	return "<a>" + string(noise) + strings.Repeat("x", 50000) + string(noise) + strings.Repeat("y", 300000) + "</a>"
}

func readOnlyMember(name string) ([]byte, error) {
	archive, err := zip.OpenReader("testdata/" + name + ".zip")
	if err != nil {
		return nil, err
	}
	defer func() { _ = archive.Close() }()
	member, err := OpenMember(&archive.Reader, archive.File[0])
	if err != nil {
		return nil, err
	}
	return io.ReadAll(member)
}

func TestZipMethods(t *testing.T) {
	for _, name := range []string{"deflate64", "bzip2", "lzma", "lzma-marked", "xz"} {
		if got, err := readOnlyMember(name); err != nil || string(got) != sample() {
			t.Errorf("%s: got %d bytes and error %v", name, len(got), err)
		}
	}
	for name, want := range map[string]string{"ppmd": "zip method 98", "encrypted": "encrypted"} {
		if _, err := readOnlyMember(name); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestLongZstdWindow(t *testing.T) {
	packed, err := os.ReadFile("testdata/long.zst")
	if err != nil {
		t.Fatal(err)
	}
	// The library's own limit is 512 MiB. A window of 576 spares the test the 2 GiB that the file asks for.
	const windowByte = 5
	packed[windowByte] = 19<<3 | 1
	plain, err := Decompress(bytes.NewReader(packed))
	if err != nil {
		t.Fatal(err)
	}
	if got, err := io.ReadAll(plain); err != nil || string(got) != sample() {
		t.Errorf("got %d bytes and error %v", len(got), err)
	}
}

// FuzzDeflate64 holds that any bytes end, and that a text too short for the codes that differ comes back from Deflate.
func FuzzDeflate64(f *testing.F) {
	f.Add([]byte("<a>one, one, one</a>"), uint8(9))
	f.Add([]byte(sample()[:250]), uint8(0))
	f.Add([]byte(sample()[:250]), uint8(5))
	f.Fuzz(func(t *testing.T, data []byte, level uint8) {
		_, _ = io.CopyN(io.Discard, &inflater{bits: bitReader{in: bytes.NewReader(data)}}, 1<<20)
		var packed bytes.Buffer
		data = data[:min(len(data), 257)]
		w, _ := flate.NewWriter(&packed, int(level%10))
		_, _ = w.Write(data)
		_ = w.Close()
		if got, err := io.ReadAll(&inflater{bits: bitReader{in: &packed}}); err != nil || !bytes.Equal(got, data) {
			t.Errorf("got %q and error %v", got, err)
		}
	})
}
