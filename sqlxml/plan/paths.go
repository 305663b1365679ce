package plan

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
	// Or has other tests of the column, any one of which will do in this one's place.
	Or []*DocumentTest
	// ReadsAll says that the statement will not stop before the scan's end.
	ReadsAll bool
	// Origin is the *Call or the *XMLTable that can use what Path and Hints find, or nil.
	Origin any
}

// IsFixed reports whether e, which may be nil, has one value for a whole statement.
func IsFixed(e Expr) bool {
	switch e.(type) {
	case nil, *Column, *Subquery:
		return false
	case *Const, *Param:
		return true
	}
	return Repeatable(e) && len(Free(e)) == 0
}

// PathCall returns e if it calls a function that takes a path, a document and
// perhaps namespaces, and has one of the names.
func PathCall(e Expr, names ...string) *Call {
	if call, ok := e.(*Call); ok && call.Func.Schema == "" {
		for _, name := range names {
			if call.Func.Name == name {
				return call
			}
		}
	}
	return nil
}

// FirstMatch returns the call in (xpath(...))[1], or nil if e is not that.
func FirstMatch(e Expr) *Call {
	element, ok := e.(*Special)
	if !ok || element.Kind != Subscript || len(element.Args) != 2 {
		return nil
	}
	if index, ok := element.Args[1].(*Const); !ok || index.Value.Int() != 1 {
		return nil
	}
	return PathCall(element.Args[0], "xpath")
}
