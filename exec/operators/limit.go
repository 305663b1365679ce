package operators

import (
	"bytes"
	"cmp"
	"math"

	"xpg/exec/execution"
	"xpg/exec/operators/explain"
	"xpg/exec/operators/expr"
	"xpg/exec/operators/sorting"
	"xpg/exec/vector"
	"xpg/internal/sqlerr"
	"xpg/sqlxml/plan"
)

type limit struct {
	run           *execution.State
	input         execution.Operator
	count, offset expr.Eval
	ties          *expr.KeyEncoder
	// sort, if set, is the input, and is told how many rows it needs to keep.
	sort *sorting.Operator

	skip, left int64
	lastKey    []byte
	// isTying is set while rows that tie with the last one counted may follow.
	isTying bool
}

func (b *Builder) limit(node *plan.Limit, need plan.ColumnSet) execution.Operator {
	l := &limit{run: &b.State, input: b.Build(node.Input, withReads(need, node)), count: b.CompileOptional(node.Count), offset: b.CompileOptional(node.Offset)}
	if len(node.Ties) > 0 {
		var computed expr.Operands
		l.ties = b.GroupEncoder(computed.Columns(node.Ties))
		l.input = b.Project(l.input, computed.Items)
	} else {
		l.sort, _ = explain.Unwrap(l.input).(*sorting.Operator)
	}
	return l
}

// rowCount evaluates a LIMIT or an OFFSET, which may be absent or NULL.
func rowCount(eval expr.Eval, absent int64, code sqlerr.Code, clause string) (int64, error) {
	if eval == nil {
		return absent, nil
	}
	v, err := eval()
	switch {
	case err != nil || v.IsNull():
		return absent, err
	case v.Int() < 0:
		return 0, sqlerr.New(code, "%s must not be negative", clause)
	}
	return v.Int(), nil
}

func (l *limit) Open() (err error) {
	if l.skip, err = rowCount(l.offset, 0, sqlerr.InvalidRowCountInOffset, "OFFSET"); err != nil {
		return err
	}
	if l.left, err = rowCount(l.count, math.MaxInt64, sqlerr.InvalidRowCountInLimit, "LIMIT"); err != nil {
		return err
	}
	if l.ties != nil && l.left == math.MaxInt64 {
		return sqlerr.New(sqlerr.InvalidRowCountInLimit, "row count cannot be null in FETCH FIRST ... WITH TIES clause")
	}
	l.isTying = false
	if l.left == 0 {
		return nil
	}
	if l.sort != nil {
		l.sort.KeepOnly(int(min(l.skip, math.MaxInt32) + min(l.left, math.MaxInt32)))
	}
	return l.input.Open()
}

func (l *limit) Next(want int) vector.Batch {
	for l.left > 0 || l.isTying {
		batch := l.input.Next(l.rowsToAskFor(want))
		isLast := batch.IsLast()
		skipped := min(l.skip, int64(len(batch.Rows)))
		l.skip, batch.Rows = l.skip-skipped, batch.Rows[skipped:]
		if len(batch.Rows) > 0 {
			return l.take(batch)
		}
		if isLast {
			return batch
		}
	}
	return vector.Batch{}
}

func (l *limit) rowsToAskFor(want int) int {
	most := int64(l.run.BatchRows())
	return int(min(min(l.skip, most)+min(max(l.left, 1), int64(want)), most))
}

// take returns the rows that are within the limit. An error after the last of them is never met.
func (l *limit) take(batch vector.Batch) vector.Batch {
	count := int(min(l.left, int64(len(batch.Rows))))
	l.left -= int64(count)
	switch {
	case l.left > 0:
		return batch
	case l.ties == nil:
		return vector.Batch{Rows: batch.Rows[:count]}
	case !l.isTying:
		if err := l.ties.Encode(batch.Rows[count-1]); err != nil {
			return vector.Batch{Rows: batch.Rows[:count-1], Err: err}
		}
		l.isTying, l.lastKey = true, append(l.lastKey[:0], l.ties.Bytes...)
	}
	for ; count < len(batch.Rows); count++ {
		err := cmp.Or(l.ties.Encode(batch.Rows[count]), l.run.Tick())
		if err != nil || !bytes.Equal(l.ties.Bytes, l.lastKey) {
			l.isTying = false
			return vector.Batch{Rows: batch.Rows[:count], Err: err}
		}
	}
	return batch
}
