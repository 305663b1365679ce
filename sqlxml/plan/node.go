package plan

import (
	"xpg/catalog"
	"xpg/internal/builtin"
	"xpg/internal/types"
)

// Assignment gives Column the value of Expr.
type Assignment struct {
	Column *Column
	Expr   Expr
}

// Scan reads a table. Conditions on its rows are in a Filter directly above it.
type Scan struct {
	Table *catalog.Relation
	Alias string
	// Cols[i] is the table's column Ordinals[i].
	Cols     []*Column
	Ordinals []int
	// RowID, if set, gets the row's id as a bigint.
	RowID *Column
	// Range, if set, narrows the scan; the Filter above still checks each row.
	Range *IndexRange
	// Documents may narrow it too; whatever is above checks each row.
	Documents []*DocumentTest
	// Order, if set, yields only the rows that have a document in a column, in the order of the documents.
	Order *DocumentOrder
	// Address, if set, is the ctid of the only row that can pass the Filter.
	Address Expr
	// Rows is the table's estimated size.
	Rows float64
}

// IndexRange is a part of a btree index. Equal fixes the leading columns; the next
// one is among the elements of the array AnyOf, or between the bounds that are set.
type IndexRange struct {
	Index                *catalog.Index
	KeyTypes             []*types.Type
	Equal                []Expr
	AnyOf                Expr
	Lower, Upper         Expr
	LowerOpen, UpperOpen bool
	// The rows come in the order of their keys, with NULLs last. Backward reverses that, and
	// MovesNulls then puts the NULLs of the column after Equal at the other end.
	Backward, MovesNulls bool
}

// Values yields the rows that it lists.
type Values struct {
	Cols []*Column
	Rows [][]Expr
}

// OneRow is the input of a query without FROM.
func OneRow() *Values { return &Values{Rows: [][]Expr{nil}} }

// Filter keeps the rows for which every conjunct is true.
type Filter struct {
	Input     Node
	Conjuncts []Expr
	// Once says that the conjuncts do not read Input, which need not run unless they hold.
	Once bool
}

// Barrier passes on the rows of a security_barrier view. Nothing that could tell of a row,
// by an error for instance, may be moved from above it to below.
type Barrier struct {
	Input Node
	Alias string
}

// Project adds computed columns to those of its input.
type Project struct {
	Input Node
	Items []Assignment
}

// SetCall is a call of a function that may return a set. It has a column for each OUT
// parameter, or one for the whole result; with Expand, the result's fields fill Cols.
type SetCall struct {
	// Call is a *Call of a set-returning function, or any expression, which gives one row.
	Call   Expr
	Cols   []*Column
	Expand bool
}

// ProjectSet runs its calls side by side for each input row, padding the shorter with
// NULLs. Over OneRow it is a function in FROM.
type ProjectSet struct {
	Input      Node
	Calls      []SetCall
	Ordinality *Column
}

// JoinKind says which rows a Join keeps.
type JoinKind uint8

// The kinds of join.
const (
	InnerJoin JoinKind = iota
	LeftJoin
	RightJoin
	FullJoin
	SemiJoin // each left row that has a match, once
	AntiJoin // each left row that has none
)

// Join pairs rows. With Keys it hashes Right; without, it is a nested loop, and
// Right may read the columns of Left, which makes the join lateral.
type Join struct {
	Kind        JoinKind
	Left, Right Node
	Keys        []JoinKey
	On          []Expr
}

// JoinKey is an equality whose sides are equal exactly when their keys are.
type JoinKey struct {
	Left, Right Expr
	// NullsMatch makes it IS NOT DISTINCT FROM.
	NullsMatch bool
}

// Lookup yields the rows of Input whose Right keys equal the Left keys, which read only
// enclosing rows. It is opened many times, and hashes Input once.
type Lookup struct {
	Input Node
	Keys  []JoinKey
	// HashesAtOnce says that Input never changes, and that more than one opening is expected.
	HashesAtOnce bool
}

// NoteKeys passes on the rows of Input, which are the same for a whole statement. Once they
// have all passed, List has the values of Key, if those are few.
type NoteKeys struct {
	Input Node
	Key   Expr
	List  *KeyList
	// ReadsAhead fills in the list before any row is passed on, if the rows are few.
	ReadsAhead bool
}

// SortKey is one term of an ORDER BY.
type SortKey struct {
	Expr                   Expr
	Descending, NullsFirst bool
}

// AggregateCall computes Column over the rows of a group or of a window frame.
type AggregateCall struct {
	Column *Column
	Func   *builtin.Function
	// Args of an ordered-set aggregate are its direct arguments, and its Order gives the rest.
	Args        []Expr
	Distinct    bool
	WithinGroup bool
	Order       []SortKey
	Filter      Expr
}

// GroupingCall is GROUPING() of the group keys with these indexes.
type GroupingCall struct {
	Column *Column
	Keys   []int
}

// Aggregate groups rows. Without keys and sets, it yields exactly one row.
type Aggregate struct {
	Input Node
	Keys  []Assignment
	// Carried values are the same throughout a group, because a primary key is among Keys.
	Carried []Assignment
	// Sets lists the grouping sets, as indexes of Keys; nil means one set of all keys.
	Sets      [][]int
	Calls     []*AggregateCall
	Groupings []GroupingCall
}

// Distinct keeps the first row for each value of Keys. With Sorted, equal keys are adjacent.
type Distinct struct {
	Input  Node
	Keys   []Expr
	Sorted bool
}

// Sort orders rows.
type Sort struct {
	Input Node
	Keys  []SortKey
}

// Limit skips Offset rows and keeps Count; either may be nil. With Ties, it goes on
// while rows equal the last one kept.
type Limit struct {
	Input         Node
	Count, Offset Expr
	Ties          []Expr
}

// SetOpKind tells the set operations apart.
type SetOpKind uint8

// UNION without ALL is a Distinct over UnionAll.
const (
	UnionAll SetOpKind = iota
	Intersect
	IntersectAll
	Except
	ExceptAll
)

// Branch is a query whose Values fill the columns of its parent.
type Branch struct {
	Input  Node
	Values []Expr
}

// SetOp combines branches: any number for UnionAll, and two otherwise.
type SetOp struct {
	Kind     SetOpKind
	Cols     []*Column
	Branches []Branch
}

// CTE is a WITH query.
type CTE struct {
	Name string
	Branch
	// Materialized forbids merging the query into its only reader.
	Materialized bool
	// Rows is the estimated size.
	Rows float64
	// Writes makes the query run to its end, whether it is read or not.
	Writes bool
}

// With computes each of CTEs at most once while Input runs.
type With struct {
	CTEs  []*CTE
	Input Node
}

// CTEScan reads a WITH query; Cols[i] is its value Ordinals[i].
type CTEScan struct {
	CTE      *CTE
	Cols     []*Column
	Ordinals []int
}

// Recursive yields the rows of Start, and then of Step until Step finds no more.
// Step reads the rows of the last round through a CTEScan of Work.
type Recursive struct {
	Cols        []*Column
	Start, Step Branch
	Work        *CTE
	Distinct    bool
}
