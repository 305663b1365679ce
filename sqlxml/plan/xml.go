package plan

import "xpg/internal/types"

// XMLTable yields a row for each node that RowPath finds in Document. It is a leaf: a
// Document that reads a table makes it the right side of a lateral Join. Conditions on
// its columns are in a Filter directly above it.
type XMLTable struct {
	Alias      string
	Document   Expr
	RowPath    Expr
	Namespaces []XMLNamespace
	// Cols loses the columns that the statement does not read.
	Cols []XMLColumn
	// Hints repeat what the Filter above asks of the rows.
	Hints []PathHint
	// Rows is the estimate for each document, which may be less than one. It is 0 if nothing is known.
	Rows float64
	// Backward yields each document's rows from the last to the first.
	Backward bool
}

// IsFixedButForDocument reports whether the paths, the namespaces and the defaults are the same for all rows.
func (n *XMLTable) IsFixedButForDocument() bool {
	for _, e := range n.Exprs() {
		if e != &n.Document && !IsFixed(*e) {
			return false
		}
	}
	return true
}

// XMLColumn is a column of an XMLTable. Path and Default may be nil.
type XMLColumn struct {
	Column        *Column
	Path, Default Expr
	NotNull       bool
	Ordinality    bool
}

func (n *XMLTable) Inputs() []*Node { return nil }

func (n *XMLTable) Columns() []*Column {
	columns := make([]*Column, len(n.Cols))
	for i, column := range n.Cols {
		columns[i] = column.Column
	}
	return columns
}

func (n *XMLTable) Exprs() []*Expr {
	exprs := []*Expr{&n.Document, &n.RowPath}
	for i := range n.Namespaces {
		exprs = append(exprs, &n.Namespaces[i].URI)
	}
	for i := range n.Cols {
		exprs = appendExprs(exprs, &n.Cols[i].Path, &n.Cols[i].Default)
	}
	return exprs
}

// XMLOp tells the forms of XMLExpr apart.
type XMLOp uint8

// The SQL/XML forms that have their own syntax.
const (
	XMLConcat XMLOp = iota
	XMLElement
	XMLForest
	XMLParse
	XMLPI
	XMLRoot
	XMLSerialize
	XMLIsDocument
)

// XMLExpr is an XML constructor, or another form with SQL/XML's own syntax.
type XMLExpr struct {
	Op XMLOp
	// Name is that of the element or the processing instruction.
	Name string
	// Names label the first len(Names) of Args: attributes, or the elements of a forest.
	Names []string
	Args  []Expr
	// Document is set for DOCUMENT and clear for CONTENT.
	Document bool
	Typ      *types.Type
}

func (e *XMLExpr) Type() *types.Type { return e.Typ }

func (e *XMLExpr) Operands() []Expr { return e.Args }

func (e *XMLExpr) WithOperands(args []Expr) Expr { c := *e; c.Args = args; return &c }

// The values of XMLROOT's third argument, numbered as PostgreSQL's grammar does.
const (
	StandaloneYes = iota
	StandaloneNo
	StandaloneNoValue
	StandaloneOmitted
)
