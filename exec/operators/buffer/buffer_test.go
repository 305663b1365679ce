package buffer

import (
	"errors"
	"strconv"
	"strings"
	"testing"

	"xpg/exec/execution"
	"xpg/exec/operators/expr"
	"xpg/exec/operators/keytable"
	"xpg/exec/spill"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

// tightRun has so little work_mem that a few rows fill it.
func tightRun(t *testing.T) (*expr.Compiler, *plan.Column) {
	c := &expr.Compiler{}
	c.Begin(&execution.Context{Env: types.NewEnv(), WorkMem: 1 << 10, Spill: spill.NewFile(spill.Folder(t.TempDir()))})
	t.Cleanup(c.Release)
	return c, &plan.Column{Typ: types.TextType}
}

func textOf(i int) string { return strconv.Itoa(i) + strings.Repeat("x", i%100) }

func TestSpoolReturnsAnyRowFromMemoryOrDisk(t *testing.T) {
	const rows = 3000
	c, column := tightRun(t)
	spool, slot := NewSpool(&c.State, NewLayout(&c.State, []*plan.Column{column})), c.Slot(column)
	for i := range rows {
		*slot = types.Text(textOf(i))
		if err := spool.Save(); err != nil {
			t.Fatal(err)
		}
	}
	if spool.Len() != rows || spool.File.Written() == 0 {
		t.Fatalf("%d rows, with %d bytes on disk", spool.Len(), spool.File.Written())
	}
	for step := range rows {
		i := step * 7919 % rows
		if err := spool.Restore(i); err != nil || slot.Text() != textOf(i) {
			t.Fatalf("row %d is %q (error %v)", i, slot.Text(), err)
		}
	}
}

// cycle yields each of some texts several times.
type cycle struct {
	slot              *types.Value
	next, rows, texts int
}

func (c *cycle) Open() error { return nil }

func (c *cycle) Next() (bool, error) {
	*c.slot = types.Text(textOf(c.next % c.texts))
	c.next++
	return c.next <= c.rows, nil
}

func TestPostponedRowsOfOneKeyComeBackTogether(t *testing.T) {
	const texts, copies = 200, 3
	c, column := tightRun(t)
	source := &cycle{slot: c.Slot(column), rows: texts * copies, texts: texts}
	input := NewKeyedInput(&c.State, source, NewLayout(&c.State, []*plan.Column{column}), c.GroupEncoder([]plan.Expr{column}), &keytable.Table{})
	if err := errors.Join(input.Open(), execution.Drain(input, input.PostponeRow)); err != nil {
		t.Fatal(err)
	}
	found := 0
	for {
		more, err := input.Advance()
		if err != nil {
			t.Fatal(err)
		}
		if !more {
			break
		}
		counts := map[string]int{}
		err = execution.Drain(input, func() error {
			counts[source.slot.Text()]++
			return nil
		})
		for text, count := range counts {
			if count != copies || err != nil {
				t.Fatalf("a partition has %d rows of %q (error %v)", count, text, err)
			}
		}
		found += len(counts)
	}
	if found != texts {
		t.Errorf("%d keys came back, want %d", found, texts)
	}
}
