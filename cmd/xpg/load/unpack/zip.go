package unpack

import (
	"archive/zip"
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/ulikunitz/xz/lzma"
)

// Zip's methods, by their numbers in PKWARE's note on the format.
const (
	methodDeflate64 = 9
	methodLZMA      = 14
)

var streamMethods = map[uint16]Format{12: Bzip2, 20: Zstd, 93: Zstd, 95: XZ}

// OpenMember opens a member of an archive, and checks its size and checksum at its end.
func OpenMember(archive *zip.Reader, member *zip.File) (io.ReadCloser, error) {
	const encryptedFlag = 1
	if member.Flags&encryptedFlag != 0 {
		return nil, errors.New("it is encrypted; unpack the archive first")
	}
	if member.Method == zip.Store || member.Method == zip.Deflate {
		return member.Open()
	}
	var failure error
	archive.RegisterDecompressor(member.Method, func(packed io.Reader) io.ReadCloser {
		var plain io.Reader
		plain, failure = decompressMember(member, bufio.NewReader(packed))
		return io.NopCloser(plain)
	})
	opened, err := member.Open()
	if failure != nil {
		return nil, failure
	}
	return opened, err
}

func decompressMember(member *zip.File, packed *bufio.Reader) (io.Reader, error) {
	switch format := streamMethods[member.Method]; {
	case format != "":
		return newUnpacker(format, packed)
	case member.Method == methodDeflate64:
		return unpacker{&inflater{bits: bitReader{in: packed}}, "Deflate64"}, nil
	case member.Method == methodLZMA:
		return newLZMAReader(packed, member.UncompressedSize64)
	}
	return nil, fmt.Errorf("it is packed by zip method %d, which xpg does not read; unpack the archive first", member.Method)
}

// newLZMAReader gives a member the header that the library expects of a .lzma file:
//
//	in a zip:  | version (2) | length of properties (2) | properties (5) |
//	in a file: | properties (5) | plain size (8) |
func newLZMAReader(packed *bufio.Reader, size uint64) (io.Reader, error) {
	u, header := unpacker{format: "LZMA"}, make([]byte, 9)
	_, err := io.ReadFull(packed, header)
	if err == nil {
		header = binary.LittleEndian.AppendUint64(header[4:], size)
		u.Reader, err = lzma.NewReader(bufio.NewReader(io.MultiReader(bytes.NewReader(header), packed)))
	}
	if err != nil {
		return nil, u.damaged(err)
	}
	return u, nil
}
