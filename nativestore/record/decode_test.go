package record_test

import (
	"testing"

	"xpg/internal/xmltext"
	"xpg/nativestore/blocks"
	"xpg/nativestore/ingest"
	"xpg/nativestore/record"
	"xpg/nativestore/storetest"
)

func FuzzDecodeRecord(f *testing.F) {
	var seeds []blocks.Content
	for seed := range 5 {
		tree, code, err := ingest.ParseTree(storetest.NewGenerator(seed).Document(6), xmltext.Content)
		storetest.Must(f, err)
		seeds = append(seeds, tree.NewReader().Node(code).Record())
	}
	storetest.FuzzDecoder(f, record.Decode, seeds...)
}
