package grouping

import (
	"encoding/binary"
	"slices"

	"xpg/exec/operators/buffer"
	"xpg/exec/operators/expr"
	"xpg/exec/operators/sorting"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

// asideRows is the arguments of the rows that a call adds only when their group's result is due.
// The sort is stable, so rows with one key stay in the order of their arrival:
//
//	| group (4, big-endian) | the call's ORDER BY | with DISTINCT, the arguments |
type asideRows struct {
	layout     *buffer.Layout
	order      *expr.KeyEncoder
	sorter     *sorting.Sorter
	isDistinct bool
	key        []byte

	// next is the first row that has not been handed out, if hasNext.
	next    []types.Value
	hasNext bool
}

const groupBytes = 4

func newAsideRows(compiler *expr.Compiler, spec callSpec) *asideRows {
	keys := slices.Clip(spec.Order)
	if spec.Call.Distinct {
		for _, arg := range spec.Args {
			keys = append(keys, plan.SortKey{Expr: arg})
		}
	}
	layout := buffer.NewLayout(&compiler.State, spec.Args)
	return &asideRows{layout: layout, order: compiler.SortEncoder(keys), sorter: sorting.New(&compiler.State, layout), isDistinct: spec.Call.Distinct}
}

func (a *asideRows) reset() {
	a.sorter.Reset()
	a.hasNext = false
}

func (a *asideRows) add(row, group int32) (err error) {
	if a.key, _, err = a.order.Append(binary.BigEndian.AppendUint32(a.key[:0], uint32(group)), row); err != nil {
		return err
	}
	return a.sorter.Add(a.key, a.layout.Read(row))
}

func (a *asideRows) finish() (err error) {
	if err := a.sorter.Finish(); err != nil {
		return err
	}
	a.next, a.hasNext, err = a.sorter.Next()
	return err
}

// each hands out the rows of a group, which must come after the last one that was asked for.
func (a *asideRows) each(group int32, add func(args []types.Value) error) (err error) {
	a.key = binary.BigEndian.AppendUint32(a.key[:0], uint32(group))
	for last := ""; a.hasNext && err == nil; {
		key := a.sorter.Key()
		if key[:groupBytes] != string(a.key) {
			break
		}
		if !a.isDistinct || key != last {
			err = add(a.next)
		}
		if err == nil {
			last = key
			a.next, a.hasNext, err = a.sorter.Next()
		}
	}
	return err
}
