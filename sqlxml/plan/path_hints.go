package plan

import "xpg/internal/types"

// PathHint says that a statement discards a path's node unless a value at that node
// compares so with Value. The statement still checks, so a hint may be ignored.
type PathHint struct {
	// Path leads from the node to the value. It is nil if the value is the node's own.
	Path Expr
	// Operator is a comparison other than <>, or ~~ for LIKE.
	Operator string
	// Value is a text or a number that is the same for all rows, or an array of
	// them, any one of which will do.
	Value Expr
	// Escaped says that the statement compares the node's XML, not its string value.
	Escaped bool
}

// XMLNamespace binds a prefix for the paths of an XMLTable.
type XMLNamespace struct {
	Prefix string
	URI    Expr
}

// DocumentTest says that a statement discards a row unless Path finds something,
// that meets Hints, in one of the row's xml columns.
type DocumentTest struct {
	Ordinal int
	Path    Expr
	// The prefixes are bound as in XMLTABLE, or by an array as in xpath().
	Namespaces     []XMLNamespace
	NamespaceArray Expr
	Hints          []PathHint
	// Unless, if it is set, is a fixed condition under which any row may count.
	Unless Expr
	// Given, if it is set, returns the statement's condition as a fixed one, for a row in
	// which the call of Path has a certain value of type Result. A scalar Path needs it.
	Given  func(result types.Value) Expr
	Result *types.Type
	// Or has other tests of the column, any one of which will do in this one's place.
	Or []*DocumentTest
	// ReadsAll says that the statement will not stop before the scan's end.
	ReadsAll bool
	// IsLimited says that a LIMIT is likely to stop it early.
	IsLimited bool
	// Origin is the *Call or the *XMLTable that can use what Path and Hints find, or nil.
	Origin any
}

// DocumentOrder is the order of the codes in one of a table's xml columns.
type DocumentOrder struct {
	Ordinal  int
	Backward bool
}
