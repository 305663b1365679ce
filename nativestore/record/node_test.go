package record_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"xpg/internal/xmltext"
	"xpg/nativestore/ingest"
	"xpg/nativestore/record"
	"xpg/nativestore/storetest"
)

// The documents have more names than a set has bits, and lie on both sides of the deepest set.
func TestOnlyChildSeesEveryRepeat(t *testing.T) {
	for seed := range uint64(40) {
		random := rand.New(rand.NewPCG(seed, 0))
		var content func(levels int) string
		content = func(levels int) (text string) {
			for range levels * random.IntN(4) {
				text += fmt.Sprintf("<n%d>%s</n%[1]d>%s", random.IntN(3+int(seed%2)*100), content(levels-1), " "[random.IntN(2):])
			}
			return text
		}
		depth := 1 + int(seed/2%2)*60
		tree, document, err := ingest.ParseTree(strings.Repeat("<r>", depth)+content(4)+strings.Repeat("</r>", depth), xmltext.Document)
		storetest.Must(t, err)
		r := record.NewReader(&tree.Forest)
		for n := r.Node(document); n.Exists(); n = r.Next(n, record.Everything.End) {
			for child := r.FirstChild(n); child.Exists() && r.InOneRecord(n); child = r.NextSibling(child) {
				first := r.ChildNamed(n, child.Name())
				want := !r.NextSiblingNamed(first, child.Name()).Exists()
				if got, isOnly := n.OnlyChild(child.Name(), false); got != first || isOnly != want {
					t.Fatalf("seed %d: the child at %d is the only one: %v, want %v", seed, first.Start(), isOnly, want)
				}
			}
		}
	}
}
