package plan

import "slices"

// Window adds a column for each call. Its input is sorted by Partition and then Order.
type Window struct {
	Input     Node
	Partition []Expr
	Order     []SortKey
	Calls     []*WindowCall
}

// WindowCall is a window function, or an aggregate over a frame.
type WindowCall struct {
	AggregateCall
	Frame Frame
}

// FrameUnit is what a frame's offsets count.
type FrameUnit uint8

// The units of a frame.
const (
	Range FrameUnit = iota
	Rows
	Groups
)

// BoundKind says where a frame starts or ends.
type BoundKind uint8

// The kinds of bound.
const (
	Unbounded BoundKind = iota
	CurrentRow
	Preceding
	Following
)

// Exclusion says which rows around the current one a frame leaves out.
type Exclusion uint8

// The exclusions.
const (
	ExcludeNone Exclusion = iota
	ExcludeCurrentRow
	ExcludeGroup
	ExcludeTies
)

// Frame is the part of a partition that a call sees.
type Frame struct {
	Unit       FrameUnit
	Start, End Bound
	Exclude    Exclusion
}

// Bound is one end of a frame.
type Bound struct {
	Kind   BoundKind
	Offset Expr
	// With a RANGE offset, the frame ends where Key passes the current row's Edge,
	// which is its sort key moved by the offset. The two have one type.
	Key, Edge Expr
}

func (n *Window) Inputs() []*Node { return []*Node{&n.Input} }

func (n *Window) Columns() []*Column {
	columns := slices.Clip(n.Input.Columns())
	for _, call := range n.Calls {
		columns = append(columns, call.Column)
	}
	return columns
}

func (n *Window) Exprs() []*Expr {
	exprs := appendSortKeys(appendList(nil, n.Partition), n.Order)
	for _, call := range n.Calls {
		exprs = append(exprs, call.Exprs()...)
	}
	return exprs
}

// Exprs points at the call's arguments, filter and frame offsets.
func (c *WindowCall) Exprs() []*Expr {
	start, end := &c.Frame.Start, &c.Frame.End
	return appendExprs(appendList(nil, c.Args), &c.Filter,
		&start.Offset, &start.Key, &start.Edge, &end.Offset, &end.Key, &end.Edge)
}
