package operators_test

import (
	"context"
	"errors"
	"testing"

	"xpg/exec/execution"
	"xpg/exec/operators"
	"xpg/exec/operators/explain"
)

// countdown is a context that is cancelled once it has been asked some number of times.
type countdown struct {
	context.Context
	left int
}

func (c *countdown) Err() error {
	c.left--
	if c.left < 0 {
		return context.Canceled
	}
	return nil
}

func TestBuildingStopsAtAnyPoint(t *testing.T) {
	query := planOf(t, `WITH RECURSIVE r (n) AS (VALUES (1) UNION SELECT n + 1 FROM r WHERE n < 3)
		SELECT DISTINCT a.n, sum(count(*)) OVER (ORDER BY a.n), (SELECT max(n) FROM r WHERE n = a.n), generate_series(1, 2)
		FROM r a FULL JOIN r b USING (n), generate_series(1, 2) g WHERE g NOT IN (TABLE r INTERSECT SELECT 7) GROUP BY a.n ORDER BY 1 LIMIT 2`)
	for allowed := 0; ; allowed++ {
		ctx := &countdown{context.Background(), allowed}
		_, err := operators.Explain(query, &operators.Context{Context: execution.Context{Ctx: ctx, Env: environment.Types}}, explain.Options{})
		if ctx.left >= 0 && err == nil && allowed > 0 {
			return
		}
		if !errors.Is(err, context.Canceled) {
			t.Fatalf("cancelled after %d questions: got %v", allowed, err)
		}
	}
}
