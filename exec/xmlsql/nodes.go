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
	// Chunks spare a large result the copying of one growing slice.
	const chunkValues = 2 << 10
	var chunks [][]types.Value
	size := 0
	err = sessionOf(c).Query(query, func(_ *types.Shape, row []types.Value) error {
		if len(chunks) == 0 || len(chunks[len(chunks)-1]) == chunkValues {
			chunks = append(chunks, nil)
		}
		chunks[len(chunks)-1] = append(chunks[len(chunks)-1], row...)
		size += row[0].Footprint() + row[1].Footprint()
		return c.Hold(size)
	})
	return func() (types.Value, bool, error) {
		if len(chunks) == 0 {
			return types.Null, false, nil
		}
		row := chunks[0][:2:2]
		chunks[0] = chunks[0][2:]
		if len(chunks[0]) == 0 {
			chunks[0], chunks = nil, chunks[1:]
		}
		return types.NewRecord(nodeColumns, row), true, nil
	}, err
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
