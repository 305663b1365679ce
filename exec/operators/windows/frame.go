package windows

import (
	"math"
	"slices"

	"xpg/exec/operators/expr"
	"xpg/internal/builtin"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

// frameRows is the rows of a partition from start up to end.
type frameRows struct{ start, end int }

func (s frameRows) len() int { return max(s.end-s.start, 0) }

// frameBound finds one end of a window frame.
type frameBound struct {
	plan.Bound
	isEnd      bool
	offsetEval expr.Eval
	// offset is signed, and counts rows or groups.
	offset int
	// key and edge are where the call's layout has those of a RANGE offset; position is where its last search ended.
	key, edge int
	order     plan.SortKey
	position  int
}

func (f *frameBound) evalOffset(env *types.Env) error {
	if f.offsetEval == nil {
		return nil
	}
	which := "starting"
	if f.isEnd {
		which = "ending"
	}
	v, err := f.offsetEval()
	if err != nil {
		return err
	}
	if v.IsNull() {
		return sqlerr.New(sqlerr.NullValueNotAllowed, "frame %s offset must not be null", which)
	}
	typ := f.Offset.Type()
	zero, err := typ.Parse("0", plan.NoTypmod, env)
	if err == nil && typ.Compare(v, zero) < 0 {
		return sqlerr.New(sqlerr.InvalidPrecedingOrFollowingSize, "frame %s offset must not be negative", which)
	}
	if f.Key == nil {
		f.offset = int(min(v.Int(), math.MaxInt32))
		if f.Kind == plan.Preceding {
			f.offset = -f.offset
		}
	}
	return err
}

// frame returns the current row's frame: up to three spans, if an exclusion cuts it.
func (w *window) frame(c *windowCall) (spans [3]frameRows, err error) {
	var whole frameRows
	if whole.start, err = w.locate(c, &c.start); err != nil {
		return spans, err
	}
	if whole.end, err = w.locate(c, &c.end); err != nil {
		return spans, err
	}
	if c.Frame.Exclude == plan.ExcludeNone {
		return [3]frameRows{whole}, nil
	}
	own := frameRows{w.row, w.row + 1}
	excluded := frameRows{w.peers[w.group], w.peers[w.group+1]}
	if c.Frame.Exclude == plan.ExcludeCurrentRow {
		excluded = own
	}
	spans[0], spans[2] = frameRows{whole.start, min(whole.end, excluded.start)}, frameRows{max(whole.start, excluded.end), whole.end}
	if c.Frame.Exclude == plan.ExcludeTies && w.row >= whole.start && w.row < whole.end {
		spans[1] = own
	}
	return spans, nil
}

// locate returns the frame's first row, or the row after its last.
func (w *window) locate(c *windowCall, bound *frameBound) (int, error) {
	past := 0
	if bound.isEnd {
		past = 1
	}
	switch {
	case bound.Kind == plan.Unbounded:
		return past * w.rows.Len(), nil
	case c.Frame.Unit == plan.Rows:
		return min(max(w.row+bound.offset+past, 0), w.rows.Len()), nil
	case bound.Key == nil:
		return w.peers[min(max(w.group+bound.offset+past, 0), len(w.peers)-1)], nil
	}
	edge, err := c.argument(w.row, bound.edge)
	if err != nil || edge.IsNull() {
		return w.peers[w.group+past], err
	}
	// Like the rows, the edges ascend, so the search goes on from where it stopped.
	for ; bound.position < w.rows.Len(); bound.position++ {
		key, err := c.argument(bound.position, bound.key)
		if err != nil {
			return 0, err
		}
		if bound.compareKey(key, edge) >= past {
			break
		}
	}
	return bound.position, nil
}

// compareKey returns -1, 0 or 1 as key sorts before, at or after edge.
func (f *frameBound) compareKey(key, edge types.Value) int {
	order, reversed := 1, f.order.NullsFirst
	if !key.IsNull() {
		order, reversed = min(max(f.Key.Type().Compare(key, edge), -1), 1), f.order.Descending
	}
	if reversed {
		return -order
	}
	return order
}

// aggregateFrame goes on from the last row's state where it can.
func (w *window) aggregateFrame(c *windowCall) (types.Value, error) {
	spans, err := w.frame(c)
	if err != nil {
		return types.Null, err
	}
	whole := frameRows{spans[0].start, max(spans[0].start, spans[0].end)}
	reusable := c.state != nil && c.Frame.Exclude == plan.ExcludeNone && whole.start <= c.stateEnd && whole.end >= c.stateEnd
	if reusable && whole == (frameRows{c.stateStart, c.stateEnd}) {
		return c.result, nil
	}
	if reusable {
		if reusable, err = w.forget(c, frameRows{c.stateStart, whole.start}); err != nil {
			return types.Null, err
		}
	}
	if reusable {
		spans[0].start = c.stateEnd
	} else {
		c.state, c.stateRows, c.call.Retained = c.Func.Aggregate(c.call), 0, 0
	}
	c.stateStart, c.stateEnd = whole.start, whole.end
	for _, span := range spans {
		for row := span.start; row < span.end; row++ {
			counts, err := w.loadArguments(c, row)
			if counts {
				c.stateRows++
				err = c.state.Add(c.call, c.values)
			}
			if err == nil && !c.stateHold.Covers(c.call.Retained) {
				c.call.Env.Settle()
				err = c.stateHold.Cover(c.call.Retained)
			}
			if err != nil {
				return types.Null, err
			}
		}
	}
	c.result, err = c.state.Result(c.call, nil)
	if err == nil {
		err = c.result.CheckLimits()
	}
	return c.result, err
}

// forget takes rows out of the call's state, and reports whether it could.
func (w *window) forget(c *windowCall, rows frameRows) (bool, error) {
	reversible, _ := c.state.(builtin.Reversible)
	for row := rows.start; row < rows.end; row++ {
		counts, err := w.loadArguments(c, row)
		if counts {
			c.stateRows--
		}
		if err != nil || counts && (reversible == nil || c.stateRows == 0 || !reversible.Remove(c.values)) {
			return false, err
		}
	}
	return true, nil
}

// loadArguments fills c.values from a row, and reports whether the aggregate takes that row.
func (w *window) loadArguments(c *windowCall, row int) (bool, error) {
	if err := w.run.Tick(); err != nil {
		return false, err
	}
	if len(c.layout.Columns) == 0 {
		return true, nil
	}
	values, err := c.stored.Row(row)
	if err != nil || c.Filter != nil && !values[len(c.Args)].Bool() {
		return false, err
	}
	c.values = values[:len(c.Args)]
	return c.Func.CallOnNull || !slices.ContainsFunc(c.values, types.Value.IsNull), nil
}
