package recent

import (
	"slices"
	"strconv"
	"strings"
	"testing"
)

func TestUseKeepsAnEntry(t *testing.T) {
	var cache Cache[int]
	cache.Put("used", -1)
	cache.Put("idle", -2)
	for i := range 5 * generationLength {
		cache.Put(strconv.Itoa(i), i)
		if value, _ := cache.GetBytes([]byte("used")); value != -1 {
			t.Fatalf("the used entry was lost after %d others", i)
		}
	}
	if _, found := cache.Get("idle"); found {
		t.Error("the idle entry is still there")
	}
}

func TestLongKeysFillAGenerationSooner(t *testing.T) {
	var cache Cache[int]
	for i := range 20 {
		cache.Put(strings.Repeat("x", generationKeyBytes/2)+strconv.Itoa(i), i)
	}
	if kept := slices.Sorted(cache.Values()); !slices.Equal(kept, []int{16, 17, 18, 19}) {
		t.Errorf("kept %v", kept)
	}
}
