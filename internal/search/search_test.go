package search

import (
	"math/rand/v2"
	"strings"
	"testing"
)

func TestContainsAgreesWithTheStandardLibrary(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	textOf := func(length int) string {
		text := make([]byte, length)
		for i := range text {
			text[i] = "ab`\x00\xe1"[random.IntN(5)]
		}
		return string(text)
	}
	found := 0
	for range 50_000 {
		text, sought := textOf(random.IntN(120)), textOf(random.IntN(6))
		if random.IntN(4) == 0 {
			sought = text[random.IntN(len(text)+1):]
		}
		want := strings.Contains(text, sought)
		if Contains(text, sought) != want {
			t.Fatalf("%q in %q: want %v", sought, text, want)
		}
		if want {
			found++
		}
	}
	if found < 10_000 || found > 45_000 {
		t.Errorf("%d searches found their text, so one of the answers is hardly tested", found)
	}
}
