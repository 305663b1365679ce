package keytable

import (
	"encoding/binary"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"xpg/exec/operators/paged"
	"xpg/internal/types"
)

func TestRowIndexAgreesWithAMap(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var index Index
	for _, variety := range []int{1 << 40, 50, 20000, 1} {
		index.Reset()
		want := map[string][]int32{}
		for row := range int32(3 * paged.PageLength) {
			key := randomKey(random, variety)
			key = key[random.IntN(2)*(len(key)-3):]
			hasNull := variety == 50 && row%7 == 0
			added := KeyOf(key)
			added.HasNull = hasNull
			index.Add(&added)
			if !hasNull {
				want[string(key)] = append(want[string(key)], row)
			}
		}
		want["absent"] = nil
		for key, rows := range want {
			var got []int32
			for row := index.Find(new(KeyOf([]byte(key)))); row >= 0; row = index.Next(row) {
				got = append(got, row)
			}
			if !slices.Equal(got, rows) {
				t.Fatalf("key %q: got rows %v, want %v", key, got, rows)
			}
		}
	}
}

// randomKey makes keys of all lengths, with long shared beginnings and many equal ones.
func randomKey(random *rand.Rand, variety int) []byte {
	text := strings.Repeat("shared\x00", random.IntN(3)) + strings.Repeat("x", random.IntN(variety)%200)
	return types.Int8.AppendKey(types.TextType.AppendKey(nil, types.Text(text)), types.Int(int64(random.IntN(variety)-variety/2)))
}

func TestADraftMakesTheKeyOfItsBytes(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 20_000 {
		var draft Draft
		var data []byte
		for range 1 + random.IntN(3) {
			part := make([]byte, random.IntN(random.IntN(17)+1))
			for i := range part {
				part[i] = byte(random.Uint32())
			}
			data = append(append(data, byte(len(part))), part...)
			if len(part) <= 8 && random.IntN(2) == 0 {
				draft.AddCounted(binary.LittleEndian.Uint64(append(part, make([]byte, 8)...)), len(part))
			} else {
				draft.AddText(string(part))
			}
		}
		var key Key
		if isShort := draft.Finish(&key); isShort != (len(data) <= shortBytes) || isShort && key != KeyOf(data) {
			t.Fatalf("%x: got %+v, want %+v", data, key, KeyOf(data))
		}
	}
}
