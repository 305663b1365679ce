package btree

import (
	"bytes"
	"testing"

	"xpg/nativestore/blocks"
)

func FuzzDecodeNode(f *testing.F) {
	f.Add((&node{entries: []Entry{{Key: "key", Value: "value"}, {Key: "a longer key", Block: blocks.RefTo(7)}}}).Encode(nil))
	f.Fuzz(func(t *testing.T, plain []byte) {
		decoded, err := decodeNode(plain)
		if err != nil {
			return
		}
		encoded := decoded.Encode(nil)
		again, err := decodeNode(encoded)
		if err != nil || !bytes.Equal(again.Encode(nil), encoded) {
			t.Errorf("what was decoded does not come back: %v", err)
		}
	})
}
