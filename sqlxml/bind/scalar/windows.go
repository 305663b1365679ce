package scalar

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/internal/builtin"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/bind/fail"
	"xpg/sqlxml/bind/lookup"
	"xpg/sqlxml/bind/typing"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/syntax"
)

// The bits of WindowDef.FrameOptions.
const (
	frameRows              = 0x00004
	frameGroups            = 0x00008
	frameStartCurrentRow   = 0x00200
	frameEndCurrentRow     = 0x00400
	frameStartPreceding    = 0x00800
	frameEndPreceding      = 0x01000
	frameStartFollowing    = 0x02000
	frameEndFollowing      = 0x04000
	frameExcludeCurrentRow = 0x08000
	frameExcludeGroup      = 0x10000
	frameExcludeTies       = 0x20000
)

func (b *Binder) windowCall(parsed *pg.FuncCall, signature builtin.Signature) plan.Expr {
	l, location := b.names.Level, parsed.Location
	before := l.Uses
	call := &plan.WindowCall{AggregateCall: *b.aggregateCall(parsed, signature)}
	switch {
	case l.Allows&lookup.AllowWindows == 0:
		fail.At(location, sqlerr.WindowingError, "window functions are not allowed in %s", l.Clause)
	case l.Uses.Windows != before.Windows:
		fail.At(l.Latest.Window, sqlerr.WindowingError, "window function calls cannot be nested")
	case l.Uses.Sets != before.Sets:
		fail.At(l.Latest.Set, sqlerr.FeatureNotSupported, "window function calls cannot contain set-returning function calls")
	case call.WithinGroup:
		fail.At(location, sqlerr.FeatureNotSupported, "OVER is not supported for ordered-set aggregate %s", signature.Name)
	case call.Distinct:
		fail.At(location, sqlerr.FeatureNotSupported, "DISTINCT is not implemented for window functions")
	case len(call.Order) > 0:
		fail.At(location, sqlerr.FeatureNotSupported, "aggregate ORDER BY is not implemented for window functions")
	case call.Filter != nil && call.Func.Aggregate == nil:
		fail.At(location, sqlerr.FeatureNotSupported, "FILTER is not implemented for non-aggregate window functions")
	}
	l.Latest.Window = location
	return typing.Uncollated(b.addWindowCall(call, parsed.Over))
}

// CheckWindows binds the WINDOW clause, whose mistakes count even if no call uses it.
func (b *Binder) CheckWindows(list []*pg.Node) {
	defer b.names.Level.InClause("window definitions", lookup.AllowAggregates)()
	for _, node := range list {
		if parsed := node.GetWindowDef(); b.names.Level.BoundWindows[b.names.Level.WindowDefs[parsed.Name]] == nil {
			b.ExprList(parsed.PartitionClause)
			b.sortKeys(parsed.OrderClause)
		}
	}
}

// addWindowCall files call under the window that over describes, and returns its column.
func (b *Binder) addWindowCall(call *plan.WindowCall, over *pg.WindowDef) *plan.Column {
	l := b.names.Level
	shareable := l.MayReuse(&call.AggregateCall)
	if over.Name != "" {
		over = b.names.Level.NamedWindow(over.Name, over.Location)
	} else {
		over = b.names.Level.InheritWindow(over)
	}
	defer b.names.Level.InClause("window definitions", lookup.AllowAggregates)()
	window := b.windowOf(over)
	call.Frame = b.frame(over)
	l.Uses.Windows++

	sameBound := func(a, b plan.Bound) bool { return a.Kind == b.Kind && plan.Equal(a.Offset, b.Offset) }
	for _, other := range window.Calls {
		if f, g := call.Frame, other.Frame; shareable && lookup.SameCall(&call.AggregateCall, &other.AggregateCall) &&
			f.Unit == g.Unit && f.Exclude == g.Exclude && sameBound(f.Start, g.Start) && sameBound(f.End, g.End) {
			return other.Column
		}
	}
	window.Calls = append(window.Calls, call)
	return call.Column
}

// windowOf returns the level's window with the partition and the order of a definition.
func (b *Binder) windowOf(over *pg.WindowDef) *plan.Window {
	l := b.names.Level
	if window := l.BoundWindows[over]; window != nil {
		return window
	}
	window := &plan.Window{Order: typing.KeysInOrder(b.sortKeys(over.OrderClause))}
	for _, node := range over.PartitionClause {
		e := b.typer.ResolveUnknown(b.Expr(node))
		typing.RequireGroupable(e, syntax.Locate(node))
		window.Partition = append(window.Partition, e)
	}
	if i := slices.IndexFunc(l.Windows, func(other *plan.Window) bool {
		return slices.EqualFunc(window.Partition, other.Partition, plan.Equal) && slices.EqualFunc(window.Order, other.Order, lookup.SameSortKey)
	}); i >= 0 {
		window = l.Windows[i]
	} else {
		l.Windows = append(l.Windows, window)
	}
	if l.BoundWindows == nil {
		l.BoundWindows = map[*pg.WindowDef]*plan.Window{}
	}
	l.BoundWindows[over] = window
	return window
}

func (b *Binder) frame(parsed *pg.WindowDef) plan.Frame {
	has := func(bit int32) bool { return parsed.FrameOptions&bit != 0 }
	var frame plan.Frame
	switch {
	case has(frameRows):
		frame.Unit = plan.Rows
	case has(frameGroups):
		frame.Unit = plan.Groups
		if len(parsed.OrderClause) == 0 {
			fail.At(parsed.Location, sqlerr.WindowingError, "GROUPS mode requires an ORDER BY clause")
		}
	}
	switch {
	case has(frameExcludeCurrentRow):
		frame.Exclude = plan.ExcludeCurrentRow
	case has(frameExcludeGroup):
		frame.Exclude = plan.ExcludeGroup
	case has(frameExcludeTies):
		frame.Exclude = plan.ExcludeTies
	}
	bound := func(current, preceding, following int32, offset *pg.Node) plan.Bound {
		switch {
		case has(current):
			return plan.Bound{Kind: plan.CurrentRow}
		case has(preceding):
			return b.offsetBound(parsed, frame.Unit, plan.Preceding, offset)
		case has(following):
			return b.offsetBound(parsed, frame.Unit, plan.Following, offset)
		}
		return plan.Bound{Kind: plan.Unbounded}
	}
	frame.Start = bound(frameStartCurrentRow, frameStartPreceding, frameStartFollowing, parsed.StartOffset)
	frame.End = bound(frameEndCurrentRow, frameEndPreceding, frameEndFollowing, parsed.EndOffset)
	return frame
}

func (b *Binder) offsetBound(window *pg.WindowDef, unit plan.FrameUnit, kind plan.BoundKind, node *pg.Node) plan.Bound {
	clause := [...]string{plan.Range: "RANGE", plan.Rows: "ROWS", plan.Groups: "GROUPS"}[unit]
	if unit != plan.Range {
		return plan.Bound{Kind: kind, Offset: b.LimitExpr(node, clause)}
	}
	if len(window.OrderClause) != 1 {
		fail.At(window.Location, sqlerr.WindowingError, "RANGE with offset PRECEDING/FOLLOWING requires exactly one ORDER BY column")
	}
	order := b.sortKeys(window.OrderClause)[0]
	keyType, offsetType := rangeTypes(order.Expr.Type())
	if keyType == nil {
		fail.At(syntax.Locate(node), sqlerr.FeatureNotSupported, "RANGE with offset PRECEDING/FOLLOWING is not supported for column type %s", order.Expr.Type())
	}
	given := b.Expr(node).Type()
	if builtin.FindCast(given, offsetType, builtin.Implicit) == nil {
		fail.At(syntax.Locate(node), sqlerr.FeatureNotSupported,
			"RANGE with offset PRECEDING/FOLLOWING is not supported for column type %s and offset type %s", order.Expr.Type(), given)
	}
	if keyType == types.Int8 && (order.Expr.Type() == types.Int8 || given == types.Int8) {
		// The edge may lie beyond the range of bigint.
		keyType = types.Numeric
	}
	// Each use is bound anew, as a subquery may occur only once in a plan.
	key := func() plan.Expr {
		return b.typer.Coerce(b.sortKeys(window.OrderClause)[0].Expr, keyType, plan.NoTypmod, builtin.Assignment, syntax.NoLocation)
	}
	offset := func() plan.Expr { return b.rowConstant(node, offsetType, clause) }
	operator := "+"
	if (kind == plan.Preceding) != order.Descending {
		operator = "-"
	}
	return plan.Bound{Kind: kind, Offset: offset(), Key: key(), Edge: b.typer.Operator(operator, key(), offset(), syntax.Locate(node))}
}

// rangeTypes returns the types in which a RANGE frame moves a sort key by an offset.
func rangeTypes(sorted *types.Type) (key, offset *types.Type) {
	switch sorted {
	case types.Int2, types.Int4, types.Int8:
		return types.Int8, types.Int8
	case types.Float4, types.Float8:
		return types.Float8, types.Float8
	case types.Numeric:
		return sorted, sorted
	case types.Date:
		return types.Timestamp, types.Interval
	case types.Timestamp, types.Timestamptz:
		return sorted, types.Interval
	case types.Time, types.Interval:
		// As an interval, a time does not wrap at midnight.
		return types.Interval, types.Interval
	}
	return nil, nil
}
