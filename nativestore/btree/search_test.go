package btree

import (
	"encoding/binary"
	"math/rand/v2"
	"testing"
)

func TestKeysWithOneHead(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	editor, model, probes := Tree{}.Edit(), map[string]string{}, []string{""}
	for i := range 6000 {
		key := make([]byte, 1+random.IntN(2*headBytes))
		for j := range key {
			key[j] = byte(random.IntN(5) / 4)
		}
		probes = append(probes, string(key))
		if i%2 == 0 {
			model[string(key)] = "v"
			editor.Put(Entry{Key: string(key), Value: "v"})
		}
	}
	compare(t, editor.Tree(), model, probes)
}

func TestStepToFloorAgreesWithSeekFloor(t *testing.T) {
	const keys, spacing = 3000, 3
	key := func(n uint64) string { return string(binary.BigEndian.AppendUint64(nil, n)) }
	random, editor := rand.New(rand.NewPCG(1, 0)), Tree{}.Edit()
	for n := range uint64(keys) {
		editor.Put(Entry{Key: key(n * spacing)})
	}
	cursor, steps := editor.Tree().Cursor(), 0
	for n := uint64(10); n < keys*spacing; n = n + random.Uint64N(25) - 5 {
		if cursor.StepToFloor(n) {
			steps++
		} else if !cursor.SeekFloor(key(n)) {
			t.Fatalf("%d has no floor", n)
		}
		if got := cursor.Entry().Head(); got != n-n%spacing {
			t.Fatalf("the floor of %d is %d", n, got)
		}
	}
	if steps == 0 {
		t.Error("every move was a seek")
	}
}
