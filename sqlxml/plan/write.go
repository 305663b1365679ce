package plan

import (
	"xpg/catalog"
	"xpg/internal/builtin"
	"xpg/internal/types"
)

var rowAddress = builtin.Scalar("ctid(int8) tid", func(_ *builtin.Call, args []types.Value) (types.Value, error) {
	return types.RowAddress(uint64(args[0].Int())), nil
})

// AddressOf makes the system column ctid of a scan's RowID.
func AddressOf(rowID Expr) Expr { return &Call{Func: &rowAddress, Args: []Expr{rowID}, Typ: types.TID} }

// Insert adds a row to Table for each row of Input. Like Update and Delete, it yields
// each row that it writes as Result, and RETURNING is a Project above it.
type Insert struct {
	Table *catalog.Relation
	Input Node
	// Values has an expression for each column of Table, with defaults and casts applied.
	// A generated column, here and in a Set, is left for the writer to compute.
	Values   []Expr
	Conflict *OnConflict
	// Result has a column for each column of Table.
	Result []*Column
}

// OnConflict says what becomes of a row that a unique index refuses.
type OnConflict struct {
	// Arbiters are the indexes whose conflicts count.
	Arbiters []*catalog.Index
	// Set is nil for DO NOTHING, and otherwise as in Update. It and Where read the
	// stored row as Existing and the refused one as Excluded.
	Set                []Expr
	Where              Expr
	Existing, Excluded []*Column
}

// Target is a table whose rows a statement changes or locks.
type Target struct {
	Table *catalog.Relation
	// RowID is a *Column of the input.
	RowID Expr
	// Old has a column for each column of Table. The input fills only those that are read.
	// One more may follow them for xmin, and in a Result another for ctid.
	Old []*Column
	// Pinned lists the positions of the columns from which the input works out something that
	// cannot be redone for one row. If another transaction has changed one, the statement fails.
	Pinned []int
	// Redo is set if the FROM or USING list of an Update or a Delete reads Old.
	Redo *Redo
}

// Redo works out a FROM or USING list again, for a row that another transaction has changed.
type Redo struct {
	// Row is the list's first row that passes WHERE, as a composite, or NULL if there is none.
	Row Expr
	// Columns has the *Column of the input that each of the composite's fields stands in for.
	Columns []Expr
}

func (t *Target) appendExprs(exprs []*Expr) []*Expr {
	if t.Redo != nil {
		exprs = append(appendList(exprs, t.Redo.Columns), &t.Redo.Row)
	}
	return append(exprs, &t.RowID)
}

// Update changes the row that each row of Input names. A join may name a row twice.
type Update struct {
	Target
	Input Node
	// Set has an entry for each column of Table; nil keeps the value.
	Set []Expr
	// Recheck is the WHERE clause, or nil. If another transaction has changed the row,
	// Recheck and Set are evaluated again with its latest version in Old.
	Recheck Expr
	Result  []*Column
}

// Delete removes the row that each row of Input names.
type Delete struct {
	Target
	Input   Node
	Recheck Expr
	Result  []*Column
}

// Merge applies to each row of Input the first of its actions that fits, and yields a row
// if that wrote one. RowID is NULL for a row of the source that matches none of Table.
type Merge struct {
	Target
	Input Node
	// Recheck is the join's condition.
	Recheck Expr
	Actions []MergeAction
}

// MergeAction is a WHEN clause. It does nothing unless it Deletes or has Values, which
// are an Update's Set if it is for Matched rows, and otherwise an Insert's.
type MergeAction struct {
	Matched, Deletes bool
	When             Expr
	Values           []Expr
}

func (n *Merge) Columns() []*Column { return nil }
func (n *Merge) Inputs() []*Node    { return []*Node{&n.Input} }

func (n *Merge) Exprs() []*Expr {
	exprs := []*Expr{&n.RowID, &n.Recheck}
	for i := range n.Actions {
		exprs = appendExprs(appendList(exprs, n.Actions[i].Values), &n.Actions[i].When)
	}
	return exprs
}

// LockWait says what FOR UPDATE does about a row that is locked.
type LockWait uint8

// The ways to meet a locked row.
const (
	Wait LockWait = iota
	SkipLocked
	NoWait
)

// LockTarget is a table named by FOR UPDATE or one of its kin. An outer join can make its RowID NULL.
type LockTarget struct {
	Target
	Shared bool
	Wait   LockWait
}

// Lock locks the rows behind each row of Input, and passes it on. If one has changed, Recheck
// is evaluated with its latest version. So is the select list, which is computed above.
type Lock struct {
	Input   Node
	Targets []LockTarget
	Recheck Expr
}

func (n *Insert) Columns() []*Column { return n.Result }
func (n *Update) Columns() []*Column { return appendColumns(n.Input.Columns(), n.Result...) }
func (n *Delete) Columns() []*Column { return appendColumns(n.Input.Columns(), n.Result...) }
func (n *Lock) Columns() []*Column   { return n.Input.Columns() }

func (n *Insert) Inputs() []*Node { return []*Node{&n.Input} }
func (n *Update) Inputs() []*Node { return []*Node{&n.Input} }
func (n *Delete) Inputs() []*Node { return []*Node{&n.Input} }
func (n *Lock) Inputs() []*Node   { return []*Node{&n.Input} }

func (n *Insert) Exprs() []*Expr {
	exprs := appendList(nil, n.Values)
	if n.Conflict != nil {
		exprs = appendExprs(appendList(exprs, n.Conflict.Set), &n.Conflict.Where)
	}
	return exprs
}

func (n *Update) Exprs() []*Expr {
	return appendExprs(n.appendExprs(appendList(nil, n.Set)), &n.Recheck)
}
func (n *Delete) Exprs() []*Expr { return appendExprs(n.appendExprs(nil), &n.Recheck) }

func (n *Lock) Exprs() []*Expr {
	exprs := appendExprs(nil, &n.Recheck)
	for i := range n.Targets {
		exprs = append(exprs, &n.Targets[i].RowID)
	}
	return exprs
}
