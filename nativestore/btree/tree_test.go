package btree

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"xpg/nativestore/blocks"
	"xpg/nativestore/codec"
	"xpg/nativestore/disk"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func compare(t *testing.T, tree Tree, model map[string]string, probes []string) {
	t.Helper()
	must(t, tree.Check())
	keys := slices.Sorted(maps.Keys(model))
	var forwards, backwards []string
	cursor := tree.Cursor()
	for found := cursor.Seek(""); found; found = cursor.Next() {
		if entry := cursor.Entry(); entry.Value == model[entry.Key] {
			forwards = append(forwards, entry.Key)
		}
	}
	for found := cursor.SeekFloor("\xff"); found; found = cursor.Prev() {
		backwards = append(backwards, cursor.Entry().Key)
	}
	slices.Reverse(backwards)
	if !slices.Equal(forwards, keys) || !slices.Equal(backwards, keys) {
		t.Fatalf("read %d keys forwards and %d backwards, want %d", len(forwards), len(backwards), len(keys))
	}
	for _, probe := range probes {
		at, present := slices.BinarySearch(keys, probe)
		if entry, found, err := tree.Get(probe); err != nil || found != present || entry.Value != model[probe] {
			t.Fatalf("Get(%q) = %v, %v", probe, found, err)
		}
		if found := cursor.Seek(probe); found != (at < len(keys)) || found && cursor.Entry().Key != keys[at] {
			t.Fatalf("Seek(%q) went astray", probe)
		}
		if !present {
			at--
		}
		if found := cursor.SeekFloor(probe); found != (at >= 0) || found && cursor.Entry().Key != keys[at] {
			t.Fatalf("SeekFloor(%q) went astray", probe)
		}
	}
}

func TestAgainstMap(t *testing.T) {
	folder, err := disk.Open(t.TempDir(), disk.Options{NoSync: true})
	must(t, err)
	defer func() { must(t, folder.Close()) }()
	db, err := blocks.New(folder, 64<<10)
	must(t, err)
	for seed, padding := range []int{0, 600, 5000} {
		random := rand.New(rand.NewPCG(uint64(seed), 0))
		keyOf := func(n int) string { return fmt.Sprintf("%05d", n) + strings.Repeat("k", n*7919%(padding+1)) }
		editor, model := New(db).Edit(), map[string]string{}
		for round := range 36 {
			before, modelBefore := editor.Tree(), maps.Clone(model)
			var probes []string
			// Rounds of growth alternate with rounds of shrinking, in runs and at random.
			deletes, next := []int{1, 5, 10}[round/6%3], random.IntN(1500)
			for range 400 {
				next++
				if round%2 == 0 {
					next = random.IntN(1500)
				}
				key := keyOf(next % 1500)
				probes = append(probes, key, key+"+")
				if random.IntN(10) < deletes {
					editor.Delete(key)
					delete(model, key)
				} else {
					model[key] = strings.Repeat("v", random.IntN(40))
					editor.Put(Entry{Key: key, Value: model[key]})
				}
			}
			must(t, editor.Err())
			compare(t, before, modelBefore, probes[:20])
			if round%3 == 0 {
				batch := db.NewBatch()
				root := editor.Tree().Write(batch, nil)
				must(t, batch.Commit(root))
				in := codec.NewReader(string(root))
				editor = Read(db, &in).Edit()
			}
			compare(t, editor.Peek(), model, probes[:100])
		}
		for key := range model {
			editor.Delete(key)
		}
		compare(t, editor.Tree(), nil, []string{"", "1"})
	}
}

func TestCheckFindsFaults(t *testing.T) {
	for name, spoil := range map[string]func(*Tree, *node){
		"count": func(tree *Tree, _ *node) { tree.count++ },
		"order": func(_ *Tree, root *node) { root.entries[1].Key = "9" },
		"bound": func(_ *Tree, root *node) { root.entries[1].Key += "0" },
	} {
		editor := Tree{}.Edit()
		for n := range 1000 {
			editor.Put(Entry{Key: fmt.Sprintf("%05d", n)})
		}
		tree := editor.Tree()
		root, err := tree.load(tree.root)
		must(t, err)
		spoil(&tree, root)
		if tree.Check() == nil {
			t.Errorf("a wrong %s went unnoticed", name)
		}
	}
}
