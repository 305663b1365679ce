package operators

import (
	"bytes"
	"math"

	"xpg/exec/execution"
	"xpg/exec/operators/explain"
	"xpg/exec/operators/expr"
	"xpg/exec/operators/sorting"
	"xpg/internal/sqlerr"
	"xpg/sqlxml/plan"
)

type limit struct {
	input         execution.Operator
	count, offset expr.Eval
	ties          *expr.KeyEncoder
	// sorter, if set, is the input, and is told how many rows it needs to keep.
	sorter *sorting.Sorter

	skip, left int64
	lastKey    []byte
	tying      bool
}

func (b *Builder) limit(node *plan.Limit, need plan.ColumnSet) execution.Operator {
	l := &limit{input: b.Build(node.Input, withReads(need, node)), count: b.CompileOptional(node.Count), offset: b.CompileOptional(node.Offset)}
	if len(node.Ties) > 0 {
		l.ties = b.GroupEncoder(node.Ties)
	} else {
		l.sorter, _ = explain.Unwrap(l.input).(*sorting.Sorter)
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
	l.tying = false
	if l.left == 0 {
		return nil
	}
	if l.sorter != nil {
		l.sorter.Keep = int(min(l.skip, math.MaxInt32) + min(l.left, math.MaxInt32))
	}
	return l.input.Open()
}

func (l *limit) Next() (bool, error) {
	if l.left == 0 && !l.tying {
		return false, nil
	}
	for ; l.skip >= 0; l.skip-- {
		if ok, err := l.input.Next(); !ok || err != nil {
			return false, err
		}
	}
	l.skip, l.left = 0, max(l.left-1, 0)
	if l.left > 0 || l.ties == nil {
		return true, nil
	}
	if err := l.ties.Encode(); err != nil {
		return false, err
	}
	if !l.tying {
		l.tying, l.lastKey = true, append(l.lastKey[:0], l.ties.Bytes...)
	}
	return bytes.Equal(l.ties.Bytes, l.lastKey), nil
}
