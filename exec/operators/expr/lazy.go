package expr

import (
	"xpg/exec/vector"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

// computeAmong runs a kernel on some of a batch's rows. It returns those of them that are
// before any cut, which it makes in the whole batch.
func computeAmong(compute kernel, batch *vector.Batch, rows vector.Selection) (vector.Vector, vector.Selection) {
	whole := *batch
	if whole.Err != nil && len(whole.Rows) > 0 {
		rows = rows.Before(whole.Rows[len(whole.Rows)-1] + 1)
	}
	if len(whole.Rows) == 0 || len(rows) == 0 {
		return vector.Null, nil
	}
	*batch = vector.Batch{Rows: rows}
	result := compute(batch)
	part := *batch
	*batch = whole
	if part.Err != nil {
		batch.Cut(rows[len(part.Rows)], part.Err)
	}
	return result, part.Rows
}

// lazy is an expression whose operands are each computed only for the rows that are still undecided.
type lazy struct {
	operands []kernel
	results  vector.Buffer
	// undecided is narrowed in place.
	undecided, chosen vector.Selection
}

func (c *Compiler) lazy(e *plan.Special) *lazy {
	return &lazy{operands: c.kernels(e.Args), results: c.newBuffer(e.Typ)}
}

// connective is AND or OR; decisive is the value that settles it.
func (l *lazy) connective(decisive types.Value) kernel {
	return func(batch *vector.Batch) vector.Vector {
		results, open := l.results.For(batch.Rows), batch.Rows
		for _, row := range open {
			results[row] = types.Bool(!decisive.Bool())
		}
		for _, operand := range l.operands {
			values, rows := computeAmong(operand, batch, open)
			open = l.undecided[:0]
			for _, row := range rows {
				v := values.At(row)
				if v.IsNull() || v.Bool() == decisive.Bool() {
					results[row] = v
				}
				if v.IsNull() || v.Bool() != decisive.Bool() {
					open = append(open, row)
				}
			}
			l.undecided = open
		}
		return vector.Of(results)
	}
}

func (l *lazy) coalesce(batch *vector.Batch) vector.Vector {
	results, open := l.results.For(batch.Rows), batch.Rows
	for _, operand := range l.operands {
		values, rows := computeAmong(operand, batch, open)
		open = l.undecided[:0]
		for _, row := range rows {
			results[row] = values.At(row)
			if results[row].IsNull() {
				open = append(open, row)
			}
		}
		l.undecided = open
	}
	return vector.Of(results)
}

func (l *lazy) caseOf(batch *vector.Batch) vector.Vector {
	results, open := l.results.For(batch.Rows), batch.Rows
	fill := func(branch kernel, chosen vector.Selection) {
		values, rows := computeAmong(branch, batch, chosen)
		for _, row := range rows {
			results[row] = values.At(row)
		}
	}
	last := len(l.operands) - 1
	for i := 0; i < last && len(open) > 0; i += 2 {
		verdicts, rows := computeAmong(l.operands[i], batch, open)
		open, l.chosen = l.undecided[:0], l.chosen[:0]
		for _, row := range rows {
			if verdicts.At(row).Bool() {
				l.chosen = append(l.chosen, row)
			} else {
				open = append(open, row)
			}
		}
		l.undecided = open
		fill(l.operands[i+1], l.chosen)
	}
	fill(l.operands[last], open)
	return vector.Of(results)
}
