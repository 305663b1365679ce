package xmlsql

import (
	"cmp"
	"math"
	"strconv"
	"strings"

	"xpg/exec/paths"
	"xpg/exec/paths/walk"
	"xpg/exec/xmlsql/cell"
	"xpg/exec/xmlsql/held"
	"xpg/exec/xmlsql/plain"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/xpath"
)

// shredder reads the columns of an XMLTABLE from its rows' nodes, on one goroutine.
type shredder struct {
	walker  *walk.Walker
	env     *types.Env
	columns []columnPath
	// mode is other than cell.Standard in the views of xml_create_views.
	mode cell.Mode
	// pace, unless it is 0, is the most rows to read at once. It follows what has fitted,
	// since the columns before one that ends a sheet are read again for the rows after it.
	pace int
	// rows has those in hand, and nodes their nodes, once their records have been read.
	rows  paths.Pairs
	nodes []walk.Node
}

type columnPath struct {
	Column *plan.Column
	text   string
	source xpath.Expr
	advice advice

	// held, which may be nil, reads the rows that come as regions of heldFor.
	held    *held.Column
	heldFor heldKey

	// The rest is made when the first record is read.
	expr       *walk.Expr
	isNodeSet  bool
	plain      plain.Reader
	identifier *walk.Identifier
	// inferred reads what plain declines, in an inferred view.
	inferred *cell.Reader
}

// copy returns a shredder with no walker, and nothing that the session uses.
func (s *shredder) copy() *shredder {
	other := &shredder{env: new(*s.env), mode: s.mode, columns: make([]columnPath, len(s.columns))}
	for i, c := range s.columns {
		other.columns[i] = columnPath{Column: c.Column, text: c.text, source: c.source}
	}
	return other
}

// shred adds to a sheet at most want of some rows, a column at a time, and returns those that are left.
func (s *shredder) shred(out *sheet, rows paths.Pairs, want int) paths.Pairs {
	count, first := min(want, cmp.Or(s.pace, want), rows.Len()), out.rows()
	s.rows, s.nodes = rows.Slice(0, count), s.nodes[:0]
	out.reserve(count)
	out.isParsed = out.isParsed || !s.walker.Reader().Tree().Indexed()
	if count == s.pace {
		s.pace *= 2
	}
	for i := range s.columns {
		done, err := s.fill(&s.columns[i], out.column(i)[first:][:count], &out.bytes)
		if done < count {
			count, out.err, out.failedAt = done, err, rows.Contexts[done]
			s.pace = done
		}
	}
	if err := s.walker.Err(); err != nil {
		count, out.err, out.failedAt = 0, err, rows.Contexts[0]
	}
	out.contexts = append(out.contexts, rows.Contexts[:count]...)
	return rows.Slice(count, rows.Len())
}

func (s *shredder) compile(c *columnPath) {
	c.expr, c.isNodeSet, c.plain = s.walker.Compile(c.source), c.source.Type() == xpath.NodeSet, s.plainReader(c)
	if identified := nodeOfID(c.source); identified != nil && c.Column.Typ == types.Int8 {
		c.identifier = s.walker.Identifier(identified)
	}
}

func (s *shredder) plainReader(c *columnPath) plain.Reader {
	if s.mode == cell.Inferred && c.Column.Typ == types.TextType {
		return plain.TextOrNull
	}
	return plain.ReaderOf(c.Column.Typ, c.Column.Typmod)
}

func (s *shredder) cellReader(c *columnPath) *cell.Reader {
	if c.inferred == nil {
		c.inferred = cell.NewReader(s.walker, c.Column, c.source, s.mode)
	}
	return c.inferred
}

// fill reads one column, and returns for how many rows. It stops at one that fails,
// or after one that brings the bytes that have been made to too many.
func (s *shredder) fill(c *columnPath, values []types.Value, bytes *int) (done int, err error) {
	if c.source == nil {
		clear(values)
		return len(values), nil
	}
	mostBytes := *bytes + sheetBytes/len(s.columns)
	left, isFilled := s.fillHeld(c, values)
	if isFilled && len(left) == 0 {
		return len(values), nil
	}
	if c.expr == nil {
		s.compile(c)
	}
	// Reading the records of all the rows together costs no more than reading many singly.
	const fewLeft = 8
	if !isFilled || len(left)*fewLeft > len(values) {
		return s.fillFromRecords(c, s.readNodes(len(values)), values, bytes, mostBytes)
	}
	var alone [1]walk.Node
	for _, row := range left {
		one := s.rows.Slice(int(row), int(row)+1)
		if done, err := s.fillFromRecords(c, one.AppendNodes(alone[:0], &s.walker.Reader().Reader), values[row:], bytes, mostBytes); done == 0 || *bytes > mostBytes {
			return int(row) + done, err
		}
	}
	return len(values), nil
}

// readNodes returns the nodes of so many of the rows in hand, or fewer if the walker has failed.
func (s *shredder) readNodes(count int) []walk.Node {
	if len(s.rows.Nodes) > 0 {
		return s.rows.Nodes[:count]
	}
	if len(s.nodes) == 0 {
		s.nodes = s.rows.AppendNodes(s.nodes, &s.walker.Reader().Reader)
	}
	return s.nodes[:min(count, len(s.nodes))]
}

func (s *shredder) fillFromRecords(c *columnPath, rows []walk.Node, values []types.Value, bytes *int, mostBytes int) (done int, err error) {
	if c.identifier != nil {
		done = s.fillIDs(c, rows, values)
	}
	// A slice of a parsed tree would keep its record alive.
	mayBePlain := c.plain != nil && c.isNodeSet && s.walker.Reader().Tree().Indexed()
	for ; done < len(rows); done++ {
		if mayBePlain && c.advice.chances == 0 {
			done += s.fillPlain(c, rows[done:], values[done:])
			if done == len(rows) {
				break
			}
		}
		if values[done], err = s.value(c, rows[done]); err != nil {
			return done, err
		}
		*bytes += values[done].Footprint() - types.ValueBytes
		if *bytes > mostBytes {
			return done + 1, nil
		}
	}
	return done, nil
}

// fillIDs takes node-id() from the codes. It stops where there is no node, unless that means NULL.
func (s *shredder) fillIDs(c *columnPath, rows []walk.Node, values []types.Value) (done int) {
	c.identifier.Each(rows, func(row int, id uint64) bool {
		switch {
		case id != 0:
			values[row] = types.Int(int64(id))
		case s.mode != cell.Standard:
			values[row] = types.Null
		default:
			return false
		}
		done++
		return true
	})
	return done
}

// fillPlain reads the leading rows whose value is missing, or lies in one record and has the usual spelling.
func (s *shredder) fillPlain(c *columnPath, rows []walk.Node, values []types.Value) (done int) {
	for i, row := range rows {
		n, ok := c.expr.Only(row)
		if ok && !n.Exists() {
			values[i] = types.Null
			continue
		}
		if !ok {
			return i
		}
		text, ok := n.Stored().LeafValue()
		if ok {
			values[i], ok = c.plain(text)
		} else if c.Column.Typ == types.TextType && n.Stored().FitsRecord() {
			values[i], ok = c.plain(s.walker.StringValue(n))
		}
		if !ok {
			return i
		}
	}
	return len(rows)
}

// value returns what a column's path gives for a row.
func (s *shredder) value(c *columnPath, row walk.Node) (types.Value, error) {
	if s.mode != cell.Standard {
		return s.cellReader(c).Value(row, s.env)
	}
	if n, ok := c.expr.Only(row); ok && c.Column.Typ != types.XML {
		c.advice.consider(s.walker, row, n.Exists())
		if !n.Exists() {
			return types.Null, nil
		}
		return s.convert(c, s.walker.Reader().StringValue(n.Stored()))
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
		return s.convert(c, w.StringValue(nodes[0]))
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
	if c.Column.Typ == types.XML {
		return escaped(text), nil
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
	return typ.Parse(text, c.Column.Typmod, s.env)
}
