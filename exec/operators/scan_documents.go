package operators

import (
	"cmp"
	"slices"

	"xpg/exec/execution"
	"xpg/exec/paths"
	"xpg/exec/rows"
	"xpg/exec/vector"
	"xpg/exec/xmlsql"
	"xpg/internal/types"
	"xpg/nativestore/xmltree"
	"xpg/sqlxml/plan"
)

// documentScan reads only the rows whose documents may pass a scan's tests, if
// finding those costs less than reading all.
type documentScan struct {
	*scan
	all   execution.Operator
	tests []documentTest
	// portion is set if other goroutines take some of the rows.
	portion *portion
	narrowing

	// rest has the matches still to be read, and unit those of them that are claimed.
	rest, unit []paths.Match
	ids        []uint64
}

type documentTest struct {
	*xmlsql.Selector
	xmlsql.Handover
}

// narrowing is the outcome of the tests, which are the same for a whole statement.
type narrowing struct {
	hasRun, narrows bool
	// matches is in the order of the rows.
	matches []paths.Match
	// covering is the matches' column if the scan needs nothing else, and so reads no row.
	covering *xmltree.Tree
}

func (b *Builder) documentScan(s *scan) *documentScan {
	d := &documentScan{scan: s, all: s.narrowedToPortion(), tests: make([]documentTest, len(s.node.Documents))}
	if b.portion != nil {
		b.portion.documents = d
		if b.portion.node.driver == s.node {
			d.portion = b.portion
		}
	}
	if column := b.offeredColumn; b.trace != nil {
		b.trace.AddNote(func(analyzed bool) []string {
			if column.isTaken() {
				return nil
			}
			return d.explainTests(analyzed)
		})
	}
	// The tests run before any other goroutine joins in.
	host := b.pathHost()
	host.Crew = &b.crew
	for i, source := range s.node.Documents {
		test := &d.tests[i]
		test.Selector, test.Origin = xmlsql.NewSelector(host, source, b.compileForPaths), source.Origin
		b.handovers = append(b.handovers, &test.Handover)
		b.OnClose(test.Close)
	}
	return d
}

// handoverTo returns the way to a call or an XMLTABLE from the scan that runs its path, or nil.
func (b *Builder) handoverTo(origin any) *xmlsql.Handover {
	for _, handover := range slices.Backward(b.handovers) {
		if handover.Origin == origin {
			return handover
		}
	}
	return nil
}

func byOwner(a, b paths.Match) int { return cmp.Compare(a.Owner, b.Owner) }

func (d *documentScan) runTests() error {
	// Checking this many rows costs less than another search.
	const few = 16
	tables := d.builder.ctx.Tables
	for i, source := range d.node.Documents {
		if d.narrows && len(d.matches) <= few {
			break
		}
		tree, err := tables.Column(d.node.Table, source.Ordinal)
		if err != nil {
			return err
		}
		test := &d.tests[i]
		found, ok, err := test.Select(tree, &test.Handover)
		if err != nil {
			return err
		} else if !ok {
			continue
		}
		found = inRowOrder(found)
		if d.narrows {
			d.matches = slices.DeleteFunc(slices.Clone(d.matches), func(match paths.Match) bool {
				_, inBoth := slices.BinarySearchFunc(found, match, byOwner)
				return !inBoth
			})
			continue
		}
		d.narrows, d.matches = true, found
		if tables.IsCommitted() && len(d.node.Ordinals) == 1 && d.node.Ordinals[0] == source.Ordinal {
			d.covering = tree
		}
	}
	d.hasRun = true
	return nil
}

// inRowOrder returns one match for each row, and leaves its argument alone.
func inRowOrder(matches []paths.Match) []paths.Match {
	for i := 1; i < len(matches); i++ {
		if matches[i-1].Owner >= matches[i].Owner {
			matches = slices.Clone(matches)
			slices.SortFunc(matches, byOwner)
			return slices.CompactFunc(matches, func(a, b paths.Match) bool { return a.Owner == b.Owner })
		}
	}
	return matches
}

// adopt takes the outcome of the same tests in another run.
func (d *documentScan) adopt(other *documentScan) {
	d.narrowing = other.narrowing
	for i := range d.tests {
		d.tests[i].Located = other.tests[i].Located
	}
}

func (d *documentScan) Open() error {
	if !d.hasRun {
		if err := d.runTests(); err != nil {
			return err
		}
	}
	if !d.narrows {
		return d.all.Open()
	}
	d.rest, d.unit, d.selected = d.matches, nil, false
	d.output.Restart()
	if d.covering != nil {
		return nil
	}
	return d.openCursor()
}

func (d *documentScan) Next(want int) vector.Batch {
	if !d.narrows {
		return d.all.Next(want)
	}
	return d.output.Fill(want, d.nextMatch)
}

func (d *documentScan) nextMatch() ([]types.Value, bool, error) {
	for len(d.unit) == 0 {
		if row, ok, err := d.nextRow(); ok || err != nil || len(d.rest) == 0 {
			return row, ok, err
		}
		if err := d.claimUnit(); err != nil {
			return nil, false, err
		}
	}
	match := &d.unit[0]
	d.unit, d.row[0], d.row[1] = d.unit[1:], types.XMLNode(d.covering, uint64(match.Start)), types.Int(int64(match.Owner))
	return d.row, true, nil
}

// claimUnit takes the next few matches, unless another goroutine has, and points the cursor at them if need be.
func (d *documentScan) claimUnit() error {
	unit := d.rest[:min(len(d.rest), unitSize(len(d.matches)))]
	d.rest = d.rest[len(unit):]
	if d.portion != nil && !d.portion.Claim() {
		return nil
	}
	if d.covering != nil {
		d.unit = unit
		return nil
	}
	d.ids, d.selected = d.ids[:0], true
	for _, match := range unit {
		d.ids = append(d.ids, match.Owner)
	}
	return d.cursor.Select(rows.Selection{ByID: true, RowIDs: d.ids})
}

func (d *documentScan) explainTests(analyzed bool) (lines []string) {
	for i, source := range d.node.Documents {
		if tree, err := d.builder.ctx.Tables.Column(d.node.Table, source.Ordinal); err == nil {
			lines = append(lines, d.tests[i].Explain(tree, analyzed)...)
		}
	}
	return lines
}

// columnScan stands for a scan that only feeds an XMLTABLE, above which nothing tells one document from another.
// It yields a single row if the XMLTABLE will take the whole column, so that small documents cost no more than one large one.
type columnScan struct {
	node *plan.Scan
	// rows is the scan itself.
	rows  execution.Operator
	tree  *xmltree.Tree
	table *xmlsql.Table
	// claim is set if other goroutines take some of the work.
	claim                       func() bool
	isDecided, isWhole, isGiven bool
}

// offerColumn has the scan that is built next stand for its column, if it can. It returns nil if not.
func (b *Builder) offerColumn(left plan.Node, table *plan.XMLTable) *columnScan {
	node, ok := left.(*plan.Scan)
	if !ok || !readsWholeTable(node) || node.Order != nil && b.portion == nil || table.Backward || !b.ctx.Tables.IsCommitted() ||
		len(node.Ordinals) != 1 || node.Table.Columns[node.Ordinals[0]].Store == 0 ||
		slices.ContainsFunc(table.Cols, func(c plan.XMLColumn) bool { return c.Ordinality }) {
		return nil
	}
	tree, err := b.ctx.Tables.Column(node.Table, node.Ordinals[0])
	if err != nil {
		return nil // the scan will come to it
	}
	if !tree.Indexes.IsInRowOrder() && !b.isOrderFree && b.portion == nil {
		return nil
	}
	b.offeredColumn = &columnScan{node: node, tree: tree}
	if b.portion != nil && b.portion.node.driver == node {
		b.offeredColumn.claim = b.portion.Claim
	}
	return b.offeredColumn
}

// isTaken reports whether the scan stands for its column. c may be nil.
func (c *columnScan) isTaken() bool {
	if c != nil && !c.isDecided {
		c.isDecided, c.isWhole = true, c.table.TakesColumn(c.tree)
	}
	return c != nil && c.isWhole
}

func (c *columnScan) explain(bool) []string {
	if !c.isTaken() {
		return nil
	}
	return []string{"Whole Column: its documents are taken as one, and no row is read"}
}

func (c *columnScan) Open() error {
	c.isGiven = false
	if !c.isTaken() {
		return c.rows.Open()
	}
	if c.claim != nil {
		c.table.Claim = c.claim
	}
	return nil
}

func (c *columnScan) Next(want int) vector.Batch {
	switch {
	case !c.isWhole:
		return c.rows.Next(want)
	case c.isGiven:
		return vector.Batch{}
	}
	c.isGiven = true
	return vector.Batch{Rows: vector.First(1)}
}
