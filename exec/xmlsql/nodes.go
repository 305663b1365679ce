package xmlsql

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"xpg/catalog"
	"xpg/internal/builtin"
	"xpg/internal/lexical"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/xpath"
)

var nodeColumns = builtin.DeclareShape(nodeColumnList)

const nodeColumnList = "goid int8, node xml"

// parseNodePath parses the arguments of xpath_nodes().
func parseNodePath(path, namespaceArray types.Value) (xpath.Expr, xpath.Namespaces, error) {
	namespaces, err := NamespacesOf(namespaceArray)
	if err != nil {
		return nil, nil, err
	}
	source, err := xpath.Parse(path.Text(), namespaces)
	if err == nil && source.Type() != xpath.NodeSet {
		err = sqlerr.New(sqlerr.DatatypeMismatch, "xpath_nodes() needs a path that finds nodes, and this one gives a %s", source.Type()).
			WithHint("Count or sum the rows in SQL.")
	}
	return source, namespaces, err
}

// listNodes is xpath_nodes(). It runs as an XMLTABLE, so privileges, snapshots and plans are those of any query.
func listNodes(c *builtin.Call, args []types.Value) (builtin.Rows, error) {
	x, err := findTableColumn(c, args[0], args[3].Text())
	if err != nil {
		return nil, err
	}
	_, namespaces, err := parseNodePath(args[1], args[2])
	if err != nil {
		return nil, err
	}
	query := fmt.Sprintf("SELECT x.* FROM %s t, XMLTABLE(%s%s PASSING t.%s COLUMNS goid int8 PATH 'node-id()', node xml PATH '.') x",
		x.tableName(), namespaceClause(namespaces), lexical.QuoteLiteral(args[1].Text()), lexical.QuoteIdentifier(x.column.Name))
	listing, isKnown := c.State.(*nodeListing)
	if !isKnown {
		listing = &nodeListing{}
		c.State = listing
		c.OnClose(listing.close)
	}
	listing.close()
	if listing.cursor, err = sessionOf(c).Open(query); err != nil {
		return nil, err
	}
	return listing.next, nil
}

// nodeListing is the query behind one call of xpath_nodes(), which runs only as far as its rows are read.
type nodeListing struct{ cursor Cursor }

func (l *nodeListing) next() (types.Value, bool, error) {
	if l.cursor == nil {
		return types.Null, false, nil
	}
	row, ok, err := l.cursor.Next()
	if !ok || err != nil {
		l.close()
		return types.Null, false, err
	}
	return types.NewRecord(nodeColumns, slices.Clone(row)), true, nil
}

func (l *nodeListing) close() {
	if l.cursor != nil {
		l.cursor.Close()
		l.cursor = nil
	}
}

func namespaceClause(namespaces xpath.Namespaces) string {
	if len(namespaces) == 0 {
		return ""
	}
	var items []string
	for _, prefix := range slices.Sorted(maps.Keys(namespaces)) {
		if uri := lexical.QuoteLiteral(namespaces[prefix]); prefix == "" {
			items = append(items, "DEFAULT "+uri)
		} else {
			items = append(items, uri+" AS "+lexical.QuoteIdentifier(prefix))
		}
	}
	return "XMLNAMESPACES(" + strings.Join(items, ", ") + "), "
}

// findTableColumn is findXMLColumn for what needs the numbers that stored nodes have.
func findTableColumn(c *builtin.Call, oid types.Value, name string) (xmlColumn, error) {
	x, err := findXMLColumn(c, oid, name)
	if err == nil && x.table.Kind != catalog.KindTable {
		err = sqlerr.New(sqlerr.WrongObjectType, "%q is not a table", x.table.Name)
	}
	return x, err
}
