package nativestore

import (
	"bytes"
	"testing"

	"xpg/internal/xmltext"
	"xpg/nativestore/blocks"
)

// fuzzDecoder holds that any bytes give an error, or a block that survives being stored again.
func fuzzDecoder(f *testing.F, decode blocks.Decoder, seeds ...blocks.Content) {
	for _, seed := range seeds {
		f.Add(seed.Encode(nil))
	}
	f.Fuzz(func(t *testing.T, plain []byte) {
		decoded, err := decode(plain)
		if err != nil {
			return
		}
		encoded := decoded.Encode(nil)
		again, err := decode(encoded)
		if err != nil || !bytes.Equal(again.Encode(nil), encoded) {
			t.Errorf("what was decoded does not come back: %v", err)
		}
		if rec, isRecord := decoded.(*record); isRecord {
			for i := range rec.cells {
				if position, found := rec.find(rec.node(i).start); !found || position != i {
					t.Errorf("node %d is found at %d", i, position)
				}
			}
		}
	})
}

func FuzzDecodeRecord(f *testing.F) {
	var seeds []blocks.Content
	for seed := range 5 {
		tree, code, err := ParseTree(newGenerator(seed).document(6), xmltext.Content)
		must(f, err)
		seeds = append(seeds, tree.NewReader().Node(code).record)
	}
	fuzzDecoder(f, decodeRecord, seeds...)
}

func FuzzDecodeExtentBlock(f *testing.F) {
	fuzzDecoder(f, decodeExtentBlock, &extentBlock{regions: []Region{{stride, 9 * stride, 1}, {2 * stride, 3 * stride, 2}}})
}

func FuzzDecodeValueBlock(f *testing.F) {
	fuzzDecoder(f, decodeValueBlock, &valueBlock{entries: []valueEntry{textEntry(3, "gold", stride), textEntry(3, "golden", 5*stride)}})
}
