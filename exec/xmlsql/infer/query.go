package infer

import (
	"fmt"
	"slices"
	"strings"

	"xpg/exec/xmlsql/cell"
	"xpg/internal/lexical"
)

// Query is the view's definition over an xml column. table and column are quoted,
// and keys are the items of the select list that come first; the table's alias is t.
func (v *View) Query(table, column string, keys []string) string {
	namespaces := []string{lexical.QuoteLiteral(cell.KeepingEmpty.URI()) + " AS " + cell.MarkPrefix}
	for i, uri := range v.Namespaces {
		namespaces = append(namespaces, fmt.Sprintf("%s AS n%d", lexical.QuoteLiteral(uri), i+1))
	}
	columns := make([]string, len(v.Columns))
	for i, c := range v.Columns {
		columns[i] = fmt.Sprintf("%s %s PATH %s", lexical.QuoteIdentifier(c.Name), c.Type, lexical.QuoteLiteral(c.Path))
	}
	return fmt.Sprintf("SELECT %s\nFROM %s t, XMLTABLE(XMLNAMESPACES(%s), %s PASSING t.%s COLUMNS\n  %s) x",
		strings.Join(append(slices.Clip(keys), "x.*"), ", "), table, strings.Join(namespaces, ", "),
		lexical.QuoteLiteral(v.RowPath), column, strings.Join(columns, ",\n  "))
}
