package xmlsql

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"xpg/catalog"
	"xpg/exec/xmlsql/cell"
	"xpg/internal/builtin"
	"xpg/internal/lexical"
	"xpg/internal/types"
)

// namingColumns returns those that tell a table's documents apart: its primary key, and the name that a load gives.
func (x xmlColumn) namingColumns() (columns []*catalog.Column) {
	if key := x.table.PrimaryKey(); key != nil {
		for _, part := range key.Keys {
			columns = append(columns, x.table.Column(part.Column))
		}
	}
	if name, _ := x.table.ColumnNamed("name"); name != nil && name.Type == types.TextType && !slices.Contains(columns, name) {
		columns = append(columns, name)
	}
	return columns
}

// selectNamed is the query for the namingColumns and some more items of the table, whose alias is t.
func (x xmlColumn) selectNamed(more string) string {
	var items []string
	for _, column := range x.namingColumns() {
		items = append(items, "t."+lexical.QuoteIdentifier(column.Name))
	}
	return "SELECT " + strings.Join(append(items, more), ", ") + " FROM " + x.tableName() + " t"
}

// documentName words the values of the namingColumns. number counts the table's rows, for one that has none, or is 0.
func (x xmlColumn) documentName(values []types.Value, number int64, env *types.Env) string {
	var parts []string
	for i, column := range x.namingColumns() {
		if values[i].IsNull() {
			continue
		}
		text, _ := column.Type.Text(values[i], env) // A stored key has a text.
		if column.Type.Category != types.NumericCategory {
			text = fmt.Sprintf("%.200q", text)
		}
		parts = append(parts, column.Name+" "+text)
	}
	if parts == nil && number == 0 {
		return "a document of " + x.table.Name
	} else if parts == nil {
		return fmt.Sprintf("the document in row %d of %s", number, x.table.Name)
	}
	return fmt.Sprintf("the document of %s with %s", x.table.Name, strings.Join(parts, " and "))
}

// NameDocument adds to the error for a value that does not fit an inferred view which document has it,
// if the user may read the table. Any other error, or nil, is returned as it is.
func NameDocument(err error, services *builtin.Services) error {
	misfit, ok := errors.AsType[*cell.Misfit](err)
	if !ok || SessionService.In(services) == nil {
		return err
	}
	session := SessionService.In(services)
	objects := session.Catalog()
	for _, table := range objects.Relations() {
		for _, column := range table.Columns {
			if column.Store == 0 {
				continue
			}
			if name := (xmlColumn{objects, table, column}).findDocument(session, misfit); name != "" {
				return misfit.Named(name)
			}
		}
	}
	return err
}

// findDocument returns "" unless the column has a misfit's document. It reads one document of any other column.
func (x xmlColumn) findDocument(session Session, misfit *cell.Misfit) string {
	rows, err := session.Open(x.selectNamed(lexical.QuoteIdentifier(x.column.Name)))
	if err != nil {
		return ""
	}
	defer rows.Close()
	for number := int64(1); ; number++ {
		row, ok, err := rows.Next()
		if !ok || err != nil {
			return ""
		}
		document := row[len(row)-1]
		switch tree, code := storedDocument(document); {
		case document.IsNull():
		case tree != misfit.Tree:
			return ""
		case code == misfit.Document:
			return x.documentName(row, number, types.NewEnv())
		}
	}
}
