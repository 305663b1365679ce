package expr

import (
	"errors"
	"slices"

	"xpg/exec/vector"
	"xpg/sqlxml/plan"
)

// errBatchFull cuts a batch whose values have grown large. It is no failure:
// the Projection or Condition that began the batch takes up the other rows afterwards.
var errBatchFull = errors.New("the batch is full")

// checkRoom is called before each row by a place in an expression, whose values so far point at some bytes.
func (c *Compiler) checkRoom(bytes int) error {
	if bytes > c.BatchBytes() {
		return errBatchFull
	}
	return c.Tick()
}

// pace is how many rows to evaluate at once, or 0 for all. It follows what has
// fitted, since the work on the rows past a cut is done again.
type pace int

func (p pace) take(rows vector.Selection) vector.Selection {
	if p == 0 {
		return rows
	}
	return rows[:min(int(p), len(rows))]
}

// settle notes how an attempt ended after some rows, and returns its error if that is a failure.
func (p *pace) settle(done int, err error) error {
	switch {
	case err == nil:
		*p = min(2**p, vector.MaxRows)
	case errors.Is(err, errBatchFull):
		*p, err = pace(done), nil
	}
	return err
}

// Projection is a list of columns with the expressions that fill them.
type Projection struct {
	items []projected
	pace  pace
	batch vector.Batch
}

type projected struct {
	column  *vector.Vector
	compute kernel
}

// CompileProjection compiles a list of assignments.
func (c *Compiler) CompileProjection(items []plan.Assignment) Projection {
	p := Projection{items: make([]projected, len(items))}
	for i, item := range items {
		p.items[i] = projected{c.Vector(item.Column), c.kernel(item.Expr)}
	}
	return p
}

// Take fills the columns for as many of the first rows of rest as fit, and moves those from rest to its result.
func (p *Projection) Take(rest *vector.Batch) vector.Batch {
	p.batch = vector.Batch{Rows: p.pace.take(rest.Rows)}
	for _, item := range p.items {
		*item.column = item.compute(&p.batch)
	}
	taken := vector.Batch{Rows: p.batch.Rows, Err: p.pace.settle(len(p.batch.Rows), p.batch.Err)}
	rest.Rows = rest.Rows[len(taken.Rows):]
	if taken.Err == nil && len(rest.Rows) == 0 {
		taken.Err = rest.Err
	}
	return taken
}

// FillCurrentRow fills position 0 of the columns from the current row.
func (p *Projection) FillCurrentRow() error {
	return p.Take(&vector.Batch{Rows: vector.First(1)}).Err
}

// Condition is a list of conjuncts.
type Condition struct {
	conjuncts []kernel
	pace      pace
	batch     vector.Batch
	kept      vector.Selection
	first     [1]int32
}

// CompileCondition compiles conjuncts.
func (c *Compiler) CompileCondition(conjuncts []plan.Expr) Condition {
	return Condition{conjuncts: c.kernels(conjuncts)}
}

// IsEmpty reports whether there is nothing to test.
func (c *Condition) IsEmpty() bool { return len(c.conjuncts) == 0 }

// Filter returns the rows for which every conjunct is true. They last until the next call.
func (c *Condition) Filter(input vector.Batch) vector.Batch {
	if c.IsEmpty() {
		return input
	}
	passed, _ := c.FilterCounting(input.Rows)
	if passed.Err == nil {
		passed.Err = input.Err
	}
	return passed
}

// FilterCounting is Filter, and also returns how many of the rows were decided before any error.
func (c *Condition) FilterCounting(rows vector.Selection) (passed vector.Batch, decided int) {
	if c.kept == nil {
		c.kept = c.first[:]
	}
	c.kept = slices.Grow(c.kept[:0], len(rows))
	for decided < len(rows) && passed.Err == nil {
		done := c.keepAmong(c.pace.take(rows[decided:]))
		decided, passed.Err = decided+done, c.pace.settle(done, c.batch.Err)
	}
	passed.Rows = c.kept
	return passed, decided
}

// keepAmong adds the rows that pass to kept, and returns how many were tested before any cut.
func (c *Condition) keepAmong(rows vector.Selection) int {
	c.batch = vector.Batch{Rows: rows}
	for _, conjunct := range c.conjuncts {
		before := c.batch.Rows
		verdicts := conjunct(&c.batch)
		if done := len(c.batch.Rows); done < len(before) {
			rows = rows.Before(before[done])
		}
		passed := c.kept[len(c.kept):]
		for _, row := range c.batch.Rows {
			if verdicts.At(row).Bool() {
				passed = append(passed, row)
			}
		}
		c.batch.Rows = passed
		if len(passed) == 0 {
			break
		}
	}
	c.kept = c.kept[:len(c.kept)+len(c.batch.Rows)]
	return len(rows)
}
