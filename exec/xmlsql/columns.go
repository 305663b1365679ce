package xmlsql

import (
	"math"
	"strconv"
	"strings"

	"xpg/exec/paths/walk"
	"xpg/exec/xmlsql/infer"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/nativestore/record"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/xpath"
)

// shredder reads the columns of an XMLTABLE from its rows' nodes, on one goroutine.
type shredder struct {
	walker  *walk.Walker
	env     *types.Env
	columns []columnPath
	// isInferred is set in the views of xml_create_views.
	isInferred bool
}

type columnPath struct {
	Column *plan.Column
	text   string
	source xpath.Expr
	advice advice

	expr      *walk.Expr
	isNodeSet bool
}

// value returns what a column's path gives for a row: NULL if it has no path.
func (s *shredder) value(i int, row walk.Node) (types.Value, error) {
	c := &s.columns[i]
	if c.expr == nil {
		if c.source == nil {
			return types.Null, nil
		}
		c.expr, c.isNodeSet = s.walker.Compile(c.source), c.source.Type() == xpath.NodeSet
	}
	if n, ok := c.expr.Only(row); ok && c.Column.Typ != types.XML {
		c.advice.consider(s.walker, row, n.Exists())
		if !n.Exists() {
			return types.Null, nil
		}
		return s.fromNode(c, n, s.walker.Reader().StringValue(n.Stored()))
	}
	if c.isNodeSet {
		return s.fromNodes(c, row)
	}
	return s.fromScalar(c, row)
}

func (s *shredder) fromNodes(c *columnPath, row walk.Node) (types.Value, error) {
	w, nodes := s.walker, c.expr.Nodes(row)
	c.advice.consider(w, row, len(nodes) > 0)
	switch {
	case len(nodes) == 0:
		return types.Null, nil
	case len(nodes) == 1 && c.Column.Typ == types.XML:
		return nodeValue(w, nodes[0]), nil
	case len(nodes) == 1:
		return s.fromNode(c, nodes[0], w.StringValue(nodes[0]))
	case s.isInferred:
		return types.Null, outdated(sqlerr.CardinalityViolation, c, "there are now several values")
	case c.Column.Typ != types.XML:
		return types.Null, sqlerr.New(sqlerr.CardinalityViolation, "more than one value returned by column XPath expression").
			WithDetail("Path %q of column %q finds %d nodes.", c.text, c.Column.Name, len(nodes)).
			WithHint("Add [1] to take the first, or make these nodes the rows of a second XMLTABLE.")
	}
	var text []byte
	for _, n := range nodes {
		text = appendNode(text, w, n)
		if err := s.env.Reserve(len(text)); err != nil {
			return types.Null, err
		}
	}
	return types.OwnedText(text), nil
}

func (s *shredder) fromNode(c *columnPath, n walk.Node, text string) (types.Value, error) {
	// The texts of several children could run together into a number.
	if s.isInferred && c.Column.Typ != types.TextType && n.Kind() == record.Element && s.walker.Reader().HasElements(n.Stored()) {
		return types.Null, outdated(sqlerr.InvalidTextRepresentation, c, "it now has child elements")
	}
	return s.convert(c, text)
}

func (s *shredder) fromScalar(c *columnPath, row walk.Node) (types.Value, error) {
	var text string
	switch c.expr.Type() {
	case xpath.Number:
		text = formatNumber(c.expr.Number(row))
	case xpath.Boolean:
		if c.Column.Typ.Category == types.NumericCategory {
			text = formatNumber(c.expr.Number(row))
			break
		}
		fallthrough
	default:
		text = c.expr.Text(row)
	}
	switch {
	case c.Column.Typ == types.XML:
		return escaped(text), nil
	case s.isInferred && text == "":
		return types.Null, nil
	}
	return s.convert(c, text)
}

// formatNumber rounds a fraction to the digits that PostgreSQL hands to a column,
// so that sum() of prices fits numeric as it does there.
func formatNumber(number float64) string {
	size := math.Abs(number)
	if number == math.Trunc(number) || math.IsNaN(number) || size < 1e-5 || size > 1e9 {
		return xpath.FormatNumber(number)
	}
	const significant = 15
	magnitude := int(math.Log10(size))
	decimals := significant - magnitude
	if magnitude > 0 {
		decimals--
	}
	return strings.TrimSuffix(strings.TrimRight(strconv.FormatFloat(number, 'f', decimals, 64), "0"), ".")
}

func (s *shredder) convert(c *columnPath, text string) (types.Value, error) {
	typ := c.Column.Typ
	if typ.Size < 0 {
		text = ownText(s.walker, text)
	}
	if typ == types.TextType {
		return types.Text(text), nil
	}
	if s.isInferred && !infer.Fits(text, typ) {
		return types.Null, outdated(sqlerr.InvalidTextRepresentation, c, strconv.Quote(text)+" is not of type "+typ.String())
	}
	return typ.Parse(text, c.Column.Typmod, s.env)
}

func outdated(code sqlerr.Code, c *columnPath, cause string) error {
	return sqlerr.New(code, "the data no longer fits column %q (%.200s): refresh the views with xml_create_views()", c.Column.Name, cause)
}
