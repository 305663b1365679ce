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
	"xpg/exec/vector"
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
	spool := NewSpool(&c.State, NewLayout(&c.State, []*plan.Column{column}))
	for i := range rows {
		if err := spool.Add([]types.Value{types.Text(textOf(i))}); err != nil {
			t.Fatal(err)
		}
	}
	if spool.Len() != rows || spool.File.Written() == 0 {
		t.Fatalf("%d rows, with %d bytes on disk", spool.Len(), spool.File.Written())
	}
	for step := range rows {
		i := step * 7919 % rows
		if row, err := spool.Row(i); err != nil || row[0].Text() != textOf(i) {
			t.Fatalf("row %d is %v (error %v)", i, row, err)
		}
	}
}

// cycle yields each of some texts several times.
type cycle struct {
	output            execution.Output
	next, rows, texts int
}

func (c *cycle) Open() error { return nil }

func (c *cycle) Next(want int) vector.Batch {
	return c.output.Fill(want, func() ([]types.Value, bool, error) {
		c.next++
		return []types.Value{types.Text(textOf(c.next % c.texts))}, c.next <= c.rows, nil
	})
}

func TestPostponedRowsOfOneKeyComeBackTogether(t *testing.T) {
	const texts, copies = 200, 3
	c, column := tightRun(t)
	source := &cycle{output: c.NewOutput([]*plan.Column{column}), rows: texts * copies, texts: texts}
	input := NewKeyedInput(&c.State, source, NewLayout(&c.State, []*plan.Column{column}), c.GroupEncoder([]*plan.Column{column}), &keytable.Table{})
	postpone := func(rows vector.Selection) (err error) {
		for i, row := range rows {
			err = errors.Join(err, input.Postpone(row, input.Key(i).Hash))
		}
		return err
	}
	if err := errors.Join(input.Open(), c.Drain(input, postpone)); err != nil {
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
		err = c.Drain(input, func(rows vector.Selection) error {
			for _, row := range rows {
				counts[c.Vector(column).At(row).Text()]++
			}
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
