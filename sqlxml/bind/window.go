package bind

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/internal/builtin"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/syntax"
)

// The bits of WindowDef.FrameOptions.
const (
	frameGiven             = 0x00001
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

func (b *binder) declareWindows(list []*pg.Node) {
	if len(list) == 0 {
		return
	}
	b.level.windowDefs = map[string]*pg.WindowDef{}
	for _, node := range list {
		parsed := node.GetWindowDef()
		if b.level.windowDefs[parsed.Name] != nil {
			b.fail(parsed.Location, sqlerr.WindowingError, `window "%s" is already defined`, parsed.Name)
		}
		b.level.windowDefs[parsed.Name] = b.inheritWindow(parsed)
	}
}

// checkWindows binds the WINDOW clause, whose mistakes count even if no call uses it.
func (b *binder) checkWindows(list []*pg.Node) {
	defer b.in("window definitions", allowAggregates)()
	for _, node := range list {
		if parsed := node.GetWindowDef(); b.level.boundWindows[b.level.windowDefs[parsed.Name]] == nil {
			b.exprList(parsed.PartitionClause)
			b.sortKeys(parsed.OrderClause)
		}
	}
}

func (b *binder) namedWindow(name string, location int32) *pg.WindowDef {
	parsed := b.level.windowDefs[name]
	if parsed == nil {
		b.fail(location, sqlerr.UndefinedObject, `window "%s" does not exist`, name)
	}
	return parsed
}

// inheritWindow completes a window with the clauses of the one that it builds on.
func (b *binder) inheritWindow(own *pg.WindowDef) *pg.WindowDef {
	if own.Refname == "" {
		return own
	}
	base := b.namedWindow(own.Refname, own.Location)
	switch {
	case len(own.PartitionClause) > 0:
		b.fail(own.Location, sqlerr.WindowingError, `cannot override PARTITION BY clause of window "%s"`, own.Refname)
	case len(own.OrderClause) > 0 && len(base.OrderClause) > 0:
		b.fail(own.Location, sqlerr.WindowingError, `cannot override ORDER BY clause of window "%s"`, own.Refname)
	case base.FrameOptions&frameGiven != 0:
		b.fail(own.Location, sqlerr.WindowingError, `cannot copy window "%s" because it has a frame clause`, own.Refname)
	}
	return &pg.WindowDef{
		PartitionClause: base.PartitionClause, OrderClause: slices.Concat(base.OrderClause, own.OrderClause),
		FrameOptions: own.FrameOptions, StartOffset: own.StartOffset, EndOffset: own.EndOffset, Location: own.Location,
	}
}

// addWindowCall files call under the window that over describes, and returns its column.
func (b *binder) addWindowCall(call *plan.WindowCall, over *pg.WindowDef) *plan.Column {
	l := b.level
	shareable := l.mayShare(&call.AggregateCall)
	if over.Name != "" {
		over = b.namedWindow(over.Name, over.Location)
	} else {
		over = b.inheritWindow(over)
	}
	defer b.in("window definitions", allowAggregates)()
	window := b.windowOf(over)
	call.Frame = b.frame(over)
	l.uses.windows++

	sameBound := func(a, b plan.Bound) bool { return a.Kind == b.Kind && plan.Equal(a.Offset, b.Offset) }
	for _, other := range window.Calls {
		if f, g := call.Frame, other.Frame; shareable && sameCall(&call.AggregateCall, &other.AggregateCall) &&
			f.Unit == g.Unit && f.Exclude == g.Exclude && sameBound(f.Start, g.Start) && sameBound(f.End, g.End) {
			return other.Column
		}
	}
	window.Calls = append(window.Calls, call)
	return call.Column
}

// windowOf returns the level's window with the partition and the order of a definition.
func (b *binder) windowOf(over *pg.WindowDef) *plan.Window {
	l := b.level
	if window := l.boundWindows[over]; window != nil {
		return window
	}
	window := &plan.Window{Order: b.sortKeys(over.OrderClause)}
	for _, node := range over.PartitionClause {
		e := b.resolveUnknown(b.expr(node))
		b.requireEquality(e.Type(), syntax.Locate(node))
		window.Partition = append(window.Partition, e)
	}
	if i := slices.IndexFunc(l.windows, func(other *plan.Window) bool {
		return slices.EqualFunc(window.Partition, other.Partition, plan.Equal) && slices.EqualFunc(window.Order, other.Order, sameSortKey)
	}); i >= 0 {
		window = l.windows[i]
	} else {
		l.windows = append(l.windows, window)
	}
	if l.boundWindows == nil {
		l.boundWindows = map[*pg.WindowDef]*plan.Window{}
	}
	l.boundWindows[over] = window
	return window
}

func (b *binder) frame(parsed *pg.WindowDef) plan.Frame {
	has := func(bit int32) bool { return parsed.FrameOptions&bit != 0 }
	var frame plan.Frame
	switch {
	case has(frameRows):
		frame.Unit = plan.Rows
	case has(frameGroups):
		frame.Unit = plan.Groups
		if len(parsed.OrderClause) == 0 {
			b.fail(parsed.Location, sqlerr.WindowingError, "GROUPS mode requires an ORDER BY clause")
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

func (b *binder) offsetBound(window *pg.WindowDef, unit plan.FrameUnit, kind plan.BoundKind, node *pg.Node) plan.Bound {
	clause := [...]string{plan.Range: "RANGE", plan.Rows: "ROWS", plan.Groups: "GROUPS"}[unit]
	if unit != plan.Range {
		return plan.Bound{Kind: kind, Offset: b.limitExpr(node, clause)}
	}
	if len(window.OrderClause) != 1 {
		b.fail(window.Location, sqlerr.WindowingError, "RANGE with offset PRECEDING/FOLLOWING requires exactly one ORDER BY column")
	}
	order := b.sortKeys(window.OrderClause)[0]
	keyType, offsetType := rangeTypes(order.Expr.Type())
	if keyType == nil {
		b.fail(syntax.Locate(node), sqlerr.FeatureNotSupported, "RANGE with offset PRECEDING/FOLLOWING is not supported for column type %s", order.Expr.Type())
	}
	given := b.expr(node).Type()
	if builtin.FindCast(given, offsetType, builtin.Implicit) == nil {
		b.fail(syntax.Locate(node), sqlerr.FeatureNotSupported,
			"RANGE with offset PRECEDING/FOLLOWING is not supported for column type %s and offset type %s", order.Expr.Type(), given)
	}
	if keyType == types.Int8 && (order.Expr.Type() == types.Int8 || given == types.Int8) {
		// The edge may lie beyond the range of bigint.
		keyType = types.Numeric
	}
	// Each use is bound anew, as a subquery may occur only once in a plan.
	key := func() plan.Expr {
		return b.coerce(b.sortKeys(window.OrderClause)[0].Expr, keyType, plan.NoTypmod, builtin.Assignment, syntax.NoLocation)
	}
	offset := func() plan.Expr { return b.rowConstant(node, offsetType, clause) }
	operator := "+"
	if (kind == plan.Preceding) != order.Descending {
		operator = "-"
	}
	return plan.Bound{Kind: kind, Offset: offset(), Key: key(), Edge: b.operator(operator, key(), offset(), syntax.Locate(node))}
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

func windowKeys(window *plan.Window) (keys []plan.SortKey) {
	for _, e := range window.Partition {
		keys = append(keys, plan.SortKey{Expr: e})
	}
	return append(keys, window.Order...)
}

// addWindows puts the level's windows on input, each over a sort unless the last one serves it too.
func (b *binder) addWindows(input plan.Node) plan.Node {
	windows := slices.Clone(b.level.windows)
	slices.SortStableFunc(windows, func(a, b *plan.Window) int { return len(windowKeys(b)) - len(windowKeys(a)) })
	var sortedBy []plan.SortKey
	for _, window := range windows {
		b.countRelation()
		keys := windowKeys(window)
		isSorted := len(keys) <= len(sortedBy) && slices.EqualFunc(keys, sortedBy[:len(keys)], func(a, b plan.SortKey) bool {
			return sameSortKey(a, b) && plan.Repeatable(a.Expr)
		})
		project := &plan.Project{Input: input}
		toColumn := func(e *plan.Expr) {
			if _, ok := (*e).(*plan.Column); !ok {
				item := standIn("window key", *e)
				project.Items, *e = append(project.Items, item), item.Column
			}
		}
		for i := range window.Partition {
			toColumn(&window.Partition[i])
		}
		for i := range window.Order {
			toColumn(&window.Order[i].Expr)
		}
		if input = project; !isSorted {
			input, sortedBy = &plan.Sort{Input: project, Keys: windowKeys(window)}, keys
		}
		window.Input, input = input, window
	}
	return input
}
