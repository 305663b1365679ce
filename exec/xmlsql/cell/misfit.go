package cell

import (
	"fmt"

	"xpg/exec/paths/walk"
	"xpg/internal/sqlerr"
	"xpg/nativestore/record"
	"xpg/nativestore/xmltree"
	"xpg/sqlxml/xpath"
)

// Misfit is the cause of the error for a value that its column cannot hold. Whoever can read
// the table may find the row that has the document, and call Named.
type Misfit struct {
	Tree     *xmltree.Tree
	Document record.Code

	code                sqlerr.Code
	column, path, cause string
	// rowID is the _id of the view's row.
	rowID record.Code
}

func (r *Reader) misfit(row, n walk.Node, code sqlerr.Code, cause string) error {
	reader := r.walker.Reader()
	m := &Misfit{
		Tree: reader.Tree(), code: code, column: r.column.Name, cause: cause, rowID: row.Stored().Start(),
		path: r.walker.Compile(&xpath.Call{Function: xpath.FuncNodePath}).Text(n),
	}
	if document := reader.AncestorAt(n.Stored(), 0); document.Exists() {
		m.Document = document.Start()
	}
	return m.explained(sqlerr.New(code, "%w", m))
}

func (m *Misfit) Error() string { return m.message(fmt.Sprintf("the row with _id %d", m.rowID)) }

func (m *Misfit) message(place string) string {
	return fmt.Sprintf("the data no longer fits column %q (%s, at %.500s in %s): refresh the views with xml_create_views()", m.column, m.cause, m.path, place)
}

// Named returns the error with the words that tell the document from the others.
func (m *Misfit) Named(document string) error {
	return m.explained(sqlerr.New(m.code, "%s", m.message(document)))
}

func (m *Misfit) explained(err *sqlerr.Error) error {
	err.Column = m.column
	return err.WithHint("If a refresh leaves the column as it is, change its type, format or null markers in the design: see xml_design().")
}
