package operators

import (
	"errors"
	"maps"
	"slices"

	"xpg/exec/execution"
	"xpg/exec/operators/expr"
	"xpg/exec/vector"
	"xpg/exec/xmlsql"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

// xmlTable yields the rows of the current row's document, or of a batch of documents that a documentJoin gives it.
type xmlTable struct {
	table    *xmlsql.Table
	join     *documentJoin
	document expr.Eval
	alone    [1]types.Value
}

// xmlTable builds a table. origin is what a scan's test would know its row path by.
func (b *Builder) xmlTable(node *plan.XMLTable, origin any) execution.Operator {
	b.CountVectors(len(node.Cols))
	t := &xmlTable{join: b.documentJoins[node], document: b.Compile(node.Document)}
	t.table = xmlsql.NewTable(b.pathHost(), node, b.compileForPaths, b.Vectors(node.Columns()))
	t.table.Handover = b.handoverTo(origin)
	b.OnClose(t.table.Close)
	if t.join != nil && t.join.column != nil {
		t.join.column.table = t.table
	}
	if b.portion != nil && b.portion.node.driver == node {
		t.table.Claim = b.portion.Claim
	}
	if b.trace != nil {
		b.trace.AddNote(func(analyzed bool) []string {
			if !analyzed && !plan.IsFixed(node.RowPath) {
				return nil
			}
			return t.table.Explain(b.storedColumn(node.Document), analyzed)
		})
	}
	return t
}

func (t *xmlTable) Open() (err error) {
	if t.join != nil && t.join.column.isTaken() {
		t.table.OpenColumn(t.join.column.tree)
		return nil
	}
	if t.join != nil {
		t.table.Open(*t.join.documents, t.join.batch.Rows)
		return nil
	}
	t.alone[0], err = t.document()
	t.table.Open(vector.Constant(t.alone[:]), vector.First(1))
	return err
}

func (t *xmlTable) Next(want int) vector.Batch {
	rows := t.table.Next(want)
	if t.join != nil {
		t.join.rows = rows
		t.join.seenByRight.pick(rows.Contexts)
	}
	return vector.Batch{Rows: vector.First(len(rows.Contexts)), Err: rows.Err}
}

// documentJoin is a lateral join that opens an XMLTABLE once for each batch of its left side.
// Filters and projections may lie between the two.
type documentJoin struct {
	run         *execution.State
	left, right execution.Operator
	documents   *vector.Vector
	// column is set if the left side is a scan that may stand for its whole column.
	column *columnScan
	// keepsLeft gives a left row that has no match a row of NULLs.
	keepsLeft bool

	// seenByRight has the left columns that the right side reads.
	seenByRight, leftOutput, rightOutput picked
	// batch is the left side's, while isOpen, and rows the table's last.
	batch  vector.Batch
	isOpen bool
	rows   xmlsql.Rows
	outerRows
}

// outerRows is the rows that a left join is about to yield.
type outerRows struct {
	// leftRows and rightRows have the positions of each; noRow stands for NULLs. Those from given on are to come, and then err.
	leftRows, rightRows []int32
	given               int
	err                 error
	// unmatched has the left rows after the last that had a match.
	unmatched vector.Selection
}

// tableOfBatches returns the XMLTABLE of a join that can be a documentJoin, and the columns that are read above that table.
func tableOfBatches(join *plan.Join) (_ *plan.XMLTable, reads plan.ColumnSet) {
	if len(join.On) > 0 || join.Kind != plan.InnerJoin && join.Kind != plan.LeftJoin {
		return nil, nil
	}
	reads = plan.ColumnSet{}
	for node := join.Right; ; node = *node.Inputs()[0] {
		switch n := node.(type) {
		case *plan.XMLTable:
			if isColumnOf(n.Document, join.Left) && n.IsFixedButForDocument() {
				return n, reads
			}
			return nil, nil
		case *plan.Filter:
			if n.Once {
				return nil, nil
			}
		case *plan.Project:
		default:
			return nil, nil
		}
		for _, e := range node.Exprs() {
			reads.AddReads(*e)
		}
	}
}

func isColumnOf(e plan.Expr, node plan.Node) bool {
	column, ok := e.(*plan.Column)
	return ok && slices.Contains(node.Columns(), column)
}

// documentJoin builds all of a join but its right side, which the caller builds next.
func (b *Builder) documentJoin(kind plan.JoinKind, left plan.Node, table *plan.XMLTable, reads, need plan.ColumnSet) *documentJoin {
	document, leftNeed := table.Document.(*plan.Column), need.Clone()
	maps.Copy(leftNeed, reads)
	var column *columnScan
	if kind == plan.InnerJoin && len(execution.Needed(left, leftNeed)) == 0 {
		column = b.offerColumn(left, table)
	}
	leftNeed[document] = true
	j := &documentJoin{
		column: column, keepsLeft: kind == plan.LeftJoin, run: &b.State, left: b.Build(left, leftNeed), documents: b.Vector(document),
		seenByRight: b.newPicked(execution.Needed(left, reads)), leftOutput: b.newPicked(execution.Needed(left, need)),
	}
	if b.documentJoins == nil {
		b.documentJoins = map[*plan.XMLTable]*documentJoin{}
	}
	b.documentJoins[table] = j
	return j
}

// joinDocuments returns nil unless a join's right side can take a batch of documents.
func (b *Builder) joinDocuments(node *plan.Join, need plan.ColumnSet) execution.Operator {
	table, reads := tableOfBatches(node)
	if table == nil {
		return nil
	}
	j := b.documentJoin(node.Kind, node.Left, table, reads, need)
	j.right = b.Build(node.Right, need)
	if j.keepsLeft {
		j.rightOutput = b.newPicked(execution.Needed(node.Right, need))
	}
	return j
}

// unnestDocuments runs unnest(xpath()) of a column as an XMLTABLE. It returns nil for any other set of calls.
func (b *Builder) unnestDocuments(node *plan.ProjectSet, need plan.ColumnSet) execution.Operator {
	call := unnestedPath(node.Calls[0].Call)
	if len(node.Calls) > 1 || call == nil || !hasFixedPath(call) || !isColumnOf(call.Args[1], node.Input) {
		return nil
	}
	table := xmlsql.TableOfMatches(call, b.compileForPaths, node.Calls[0].Cols[0], node.Ordinality)
	if table == nil {
		return nil
	}
	j := b.documentJoin(plan.InnerJoin, node.Input, table, nil, need)
	j.right = b.xmlTable(table, call)
	return j
}

func (j *documentJoin) Open() error {
	j.closeBatch()
	j.batch, j.outerRows = vector.Batch{}, outerRows{leftRows: j.leftRows[:0], rightRows: j.rightRows[:0]}
	return j.left.Open()
}

func (j *documentJoin) closeBatch() {
	j.rightOutput.restore()
	j.leftOutput.restore()
	j.seenByRight.restore()
	j.isOpen = false
}

// openBatch reports whether the left side has more rows.
func (j *documentJoin) openBatch(want int) (bool, error) {
	j.closeBatch()
	if j.batch.Err == nil {
		j.batch = j.left.Next(want)
		j.isOpen = len(j.batch.Rows) > 0
	}
	if !j.isOpen {
		return false, j.batch.Err
	}
	j.seenByRight.remember()
	j.leftOutput.remember()
	j.unmatched = j.batch.Rows
	return true, j.right.Open()
}

func (j *documentJoin) Next(want int) vector.Batch {
	for documents := want; j.given == len(j.leftRows) && j.err == nil; {
		if !j.isOpen {
			if ok, err := j.openBatch(documents); !ok || err != nil {
				return vector.Failed(err)
			}
			documents = j.run.MoreThan(documents)
		}
		j.rightOutput.restore()
		j.leftOutput.restore()
		matches := j.right.Next(want)
		j.isOpen = !matches.IsLast()
		if j.keepsLeft {
			j.addUnmatched(matches)
		} else if len(matches.Rows) > 0 || matches.Err != nil {
			j.leftOutput.pick(j.rows.Contexts)
			return matches
		}
	}
	from := j.given
	j.given = min(from+want, len(j.leftRows))
	j.leftOutput.pick(j.leftRows[from:j.given])
	j.rightOutput.pick(j.rightRows[from:j.given])
	if j.given < len(j.leftRows) {
		return vector.Batch{Rows: vector.First(j.given - from)}
	}
	return vector.Batch{Rows: vector.First(j.given - from), Err: j.err}
}

// addUnmatched lists some matches among the left rows that are now known to have none.
func (j *documentJoin) addUnmatched(matches vector.Batch) {
	j.leftRows, j.rightRows, j.given, j.err = j.leftRows[:0], j.rightRows[:0], 0, matches.Err
	j.rightOutput.remember()
	contexts, next := j.rows.Contexts, int32(0)
	for _, row := range matches.Rows {
		j.passUnmatched(contexts[row])
		if len(j.unmatched) > 0 && j.unmatched[0] == contexts[row] {
			j.unmatched = j.unmatched[1:]
		}
		j.leftRows, j.rightRows, next = append(j.leftRows, contexts[row]), append(j.rightRows, row), row+1
	}
	switch {
	case matches.Err == nil && len(matches.Rows) == 0:
		j.passUnmatched(vector.MaxRows)
	case matches.Err != nil && errors.Is(matches.Err, j.rows.Err):
		j.passUnmatched(j.rows.FailedAt)
	case matches.Err != nil && int(next) < len(contexts):
		j.passUnmatched(contexts[next])
	}
}

// passUnmatched lists the unmatched rows before a position.
func (o *outerRows) passUnmatched(before int32) {
	for ; len(o.unmatched) > 0 && o.unmatched[0] < before; o.unmatched = o.unmatched[1:] {
		o.leftRows, o.rightRows = append(o.leftRows, o.unmatched[0]), append(o.rightRows, noRow)
	}
}
