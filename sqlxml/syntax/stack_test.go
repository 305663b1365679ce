package syntax

import (
	"runtime"
	"strings"
	"sync"
	"testing"

	"xpg/internal/sqlerr"
)

// TestGuardFitsEveryThreadsStack parses the longest chains that the guard lets through. If they
// do not fit the stack that the C library gives a thread, the process dies.
func TestGuardFitsEveryThreadsStack(t *testing.T) {
	var group sync.WaitGroup
	for _, link := range []string{"+1", "::int", " UNION SELECT"} {
		group.Go(func() {
			runtime.LockOSThread()
			for _, links := range []int{maxDepth()/3 - 2, maxDepth()/2 - 2, 4 * maxDepth()} {
				_, err := Parse("SELECT 1" + strings.Repeat(link, links))
				if err != nil && sqlerr.From(err).Code != sqlerr.StatementTooComplex || err == nil && links > maxDepth() {
					t.Errorf("%d times %q: got %v", links, link, err)
				}
			}
		})
	}
	group.Wait()
}
