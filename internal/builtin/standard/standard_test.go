package standard

import (
	"fmt"
	"testing"
)

func TestNoOverloadIsDeclaredTwice(t *testing.T) {
	r := NewRegistry()
	seen := map[string]bool{}
	for _, f := range append(r.Functions(), r.Operators()...) {
		signature := fmt.Sprint(f.Name, f.Args)
		if seen[signature] {
			t.Errorf("%s is declared twice", signature)
		}
		seen[signature] = true
	}
}
