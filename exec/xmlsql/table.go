package xmlsql

import (
	"maps"
	"math"
	"strconv"
	"strings"

	"xpg/exec/paths/walk"
	"xpg/exec/xmlsql/infer"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/xpath"
)

// Eval computes a SQL expression for the current row.
type Eval = func() (types.Value, error)

// Table yields the rows of an XMLTABLE. Whoever finds the row nodes in some other
// way calls Prepare in place of Open, and Fill in place of Next.
type Table struct {
	host              Host
	document, rowPath Eval
	prefixes          []string
	uris              []Eval
	columns           []column

	// The paths are compiled for these texts, and again when one changes.
	rowText    string
	namespaces xpath.Namespaces
	path       *Path
	// isInferred is set in the views of xml_create_views.
	isInferred bool

	rows []walk.Node
	next int
}

type column struct {
	plan.XMLColumn
	slot           *types.Value
	path, fallback Eval
	text           string
	expr           *walk.Expr
	advice         advice
}

// NewTable prepares an XMLTABLE. compile compiles its SQL expressions, and slot says
// where a column's value goes.
func NewTable(host Host, node *plan.XMLTable, compile func(plan.Expr) Eval, slot func(*plan.Column) *types.Value) *Table {
	t := &Table{host: host, document: compile(node.Document), rowPath: compile(node.RowPath), columns: make([]column, len(node.Cols))}
	for _, namespace := range node.Namespaces {
		t.prefixes, t.uris = append(t.prefixes, namespace.Prefix), append(t.uris, compile(namespace.URI))
	}
	for i, source := range node.Cols {
		c := &t.columns[i]
		c.XMLColumn, c.slot = source, slot(source.Column)
		if source.Path != nil {
			c.path = compile(source.Path)
		}
		if source.Default != nil {
			c.fallback = compile(source.Default)
		}
	}
	return t
}

// Open starts on the document of the current row.
func (t *Table) Open() error {
	t.rows, t.next = nil, 0
	document, err := t.document()
	if err != nil || document.IsNull() {
		return err
	}
	if _, err := t.Prepare(); err != nil {
		return err
	}
	t.rows, err = t.path.nodes(document)
	return err
}

// Next fills the slots with the next row, if there is one.
func (t *Table) Next() (bool, error) {
	if t.next == len(t.rows) {
		return false, nil
	}
	t.next++
	return true, t.Fill(t.rows[t.next-1], t.next)
}

// Prepare evaluates the paths' texts and the namespaces, and returns the walker
// that the columns use. It is a new one if any of them has changed.
func (t *Table) Prepare() (*walk.Walker, error) {
	isStale, err := t.readNamespaces()
	if err != nil {
		return nil, err
	}
	if err := readPath(t.rowPath, "row", "", &t.rowText, &isStale); err != nil {
		return nil, err
	}
	for i := range t.columns {
		if c := &t.columns[i]; c.path != nil {
			if err := readPath(c.path, "column", c.Column.Name, &c.text, &isStale); err != nil {
				return nil, err
			}
		}
	}
	if isStale {
		if err := t.compile(); err != nil {
			return nil, err
		}
	}
	return t.path.walker, nil
}

func (t *Table) readNamespaces() (changed bool, err error) {
	for i, eval := range t.uris {
		uri, err := eval()
		if err != nil {
			return false, err
		} else if uri.IsNull() {
			return false, sqlerr.New(sqlerr.NullValueNotAllowed, "namespace URI must not be null")
		}
		if t.namespaces[t.prefixes[i]] != uri.Text() {
			// The paths compiled before keep the old map.
			t.namespaces, changed = maps.Clone(t.namespaces), true
			if t.namespaces == nil {
				t.namespaces = xpath.Namespaces{}
			}
			t.namespaces[t.prefixes[i]] = uri.Text()
		}
	}
	return changed, nil
}

func readPath(eval Eval, kind, columnName string, text *string, changed *bool) error {
	v, err := eval()
	var failure *sqlerr.Error
	switch {
	case err != nil:
		return err
	case v.IsNull():
		failure = sqlerr.New(sqlerr.NullValueNotAllowed, "%s filter expression must not be null", kind)
	case v.Text() == "":
		failure = sqlerr.New(sqlerr.DataException, "%s path filter must not be empty string", kind)
	default:
		*changed, *text = *changed || *text != v.Text(), v.Text()
		return nil
	}
	if columnName != "" {
		return failure.WithDetail("It is the path of column %q.", columnName)
	}
	return failure
}

func (t *Table) compile() error {
	path, err := NewPath(t.host, t.rowText, t.namespaces)
	if err != nil {
		return err
	}
	t.isInferred = t.namespaces[infer.MarkPrefix] == infer.MarkURI
	for i := range t.columns {
		if c := &t.columns[i]; c.path != nil {
			source, err := xpath.Parse(c.text, t.namespaces)
			if err != nil {
				return err
			}
			if c.expr, c.advice = path.walker.Compile(source), (advice{}); t.path == nil && !t.isInferred {
				c.advice = newAdvice(t.host, source, c.text, t.namespaces)
			}
		}
	}
	path.succeed(t.path)
	t.path = path
	return nil
}

// Fill fills the slots from a row's node, which is in the tree that the walker uses.
func (t *Table) Fill(row walk.Node, ordinal int) (err error) {
	for i := range t.columns {
		c := &t.columns[i]
		if c.Ordinality {
			*c.slot = types.Int(int64(ordinal))
			continue
		}
		if c.expr.Type() == xpath.NodeSet {
			*c.slot, err = t.fromNodes(c, row)
		} else {
			*c.slot, err = t.fromScalar(c, row)
		}
		if err == nil && c.slot.IsNull() {
			err = c.fillMissing()
		}
		if err != nil {
			break
		}
	}
	if failure := t.path.walker.Err(); failure != nil {
		return failure
	}
	return err
}

func (c *column) fillMissing() (err error) {
	if c.fallback != nil {
		*c.slot, err = c.fallback()
	}
	if err == nil && c.NotNull && c.slot.IsNull() {
		return sqlerr.New(sqlerr.NullValueNotAllowed, `null is not allowed in column "%s"`, c.Column.Name)
	}
	return err
}

func (t *Table) fromNodes(c *column, row walk.Node) (types.Value, error) {
	w, nodes := t.path.walker, c.expr.Nodes(row)
	c.advice.consider(w, row, len(nodes) > 0)
	switch {
	case len(nodes) == 0:
		return types.Null, nil
	case len(nodes) == 1 && c.Column.Typ == types.XML:
		return nodeValue(w, nodes[0]), nil
	case len(nodes) == 1:
		return t.convert(c, w.StringValue(nodes[0]))
	case t.isInferred:
		return types.Null, outdated(sqlerr.CardinalityViolation, c, "there are now several values")
	case c.Column.Typ != types.XML:
		return types.Null, sqlerr.New(sqlerr.CardinalityViolation, "more than one value returned by column XPath expression").
			WithDetail("Path %q of column %q finds %d nodes.", c.text, c.Column.Name, len(nodes)).
			WithHint("Add [1] to take the first, or make these nodes the rows of a second XMLTABLE.")
	}
	var text []byte
	for _, n := range nodes {
		text = appendNode(text, w, n)
		if err := checkSize(text); err != nil {
			return types.Null, err
		}
	}
	return types.OwnedText(text), nil
}

func (t *Table) fromScalar(c *column, row walk.Node) (types.Value, error) {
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
	case t.isInferred && text == "":
		return types.Null, nil
	}
	return t.convert(c, text)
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

func (t *Table) convert(c *column, text string) (types.Value, error) {
	typ := c.Column.Typ
	if typ == types.TextType {
		return types.Text(text), nil
	}
	if t.isInferred && !infer.Fits(text, typ) {
		return types.Null, outdated(sqlerr.InvalidTextRepresentation, c, strconv.Quote(text)+" is not of type "+typ.String())
	}
	return typ.Parse(text, c.Column.Typmod, t.host.Env)
}

func outdated(code sqlerr.Code, c *column, cause string) error {
	return sqlerr.New(code, "the data no longer fits column %q (%.200s): refresh the views with xml_create_views()", c.Column.Name, cause)
}
