package storetest

import (
	"bytes"
	"testing"

	"xpg/nativestore/blocks"
)

// FuzzDecoder holds that any bytes give an error, or a block that survives being stored again.
func FuzzDecoder(f *testing.F, decode blocks.Decoder, seeds ...blocks.Content) {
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
	})
}
