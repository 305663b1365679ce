package blocks

import (
	"encoding/binary"
	"hash/crc32"

	"xpg/nativestore/fault"

	"github.com/klauspost/compress/zstd"
)

// ID names a block. No id is used twice, and 0 names none.
type ID uint64

// A frame is a block as stored. The checksum covers the id too, so that a block
// found under the wrong key is damage.
//
//	| CRC-32C (4) | codec (1) | plain length (uvarint) | payload |
const (
	codecNone = iota
	codecZstd

	smallestCompressed = 256
)

var (
	castagnoli = crc32.MakeTable(crc32.Castagnoli)
	// Neither constructor can fail with these options.
	encoder, _ = zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithEncoderCRC(false),
		zstd.WithAllLitEntropyCompression(true))
	decoder, _ = zstd.NewReader(nil, zstd.WithDecoderConcurrency(0), zstd.WithDecodeAllCapLimit(true))
)

func checksum(id ID, body []byte) uint32 {
	return crc32.Update(uint32(id)^uint32(id>>32), castagnoli, body)
}

// frameContent leaves a directory as it is: those are few, and each commit writes some.
func frameContent(id ID, content Content, plain []byte) []byte {
	if leadsOn(content) {
		return frameAs(codecNone, id, plain)
	}
	return frame(id, plain)
}

func frame(id ID, plain []byte) []byte {
	if len(plain) < smallestCompressed {
		return frameAs(codecNone, id, plain)
	}
	return frameAs(codecZstd, id, plain)
}

func frameAs(codec byte, id ID, plain []byte) []byte {
	framed := binary.AppendUvarint(make([]byte, 5, len(plain)*5/8+64), uint64(len(plain)))
	if codec == codecNone {
		framed = append(framed, plain...)
	} else {
		framed[4] = codecZstd
		framed = encoder.EncodeAll(plain, framed)
	}
	binary.BigEndian.PutUint32(framed, checksum(id, framed[4:]))
	return framed
}

func verify(id ID, framed []byte) error {
	if len(framed) < 6 || binary.BigEndian.Uint32(framed) != checksum(id, framed[4:]) {
		return fault.Damage("block %d fails its checksum", id)
	}
	return nil
}

func unframe(id ID, framed []byte) ([]byte, error) {
	if err := verify(id, framed); err != nil {
		return nil, err
	}
	length, width := binary.Uvarint(framed[5:])
	// Zstd gives at most 128 KiB for every 4 bytes.
	if width <= 0 || length > uint64(len(framed))<<15 {
		return nil, fault.Damage("block %d has an impossible length", id)
	}
	payload := framed[5+width:]
	// The spare bytes let the decompressor use its fastest copies.
	plain := make([]byte, 0, length+16)
	if framed[4] == codecNone {
		return append(plain, payload...), nil
	}
	plain, err := decoder.DecodeAll(payload, plain)
	if err != nil {
		return nil, fault.Damage("block %d: %v", id, err)
	}
	return plain, nil
}
