package xmlsql

import (
	"slices"

	"xpg/exec/paths"
	"xpg/exec/paths/walk"
	"xpg/exec/vector"
	"xpg/exec/xmlsql/cell"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/nativestore/xmltree"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/xpath"
)

// Table yields the rows of an XMLTABLE for a batch of documents.
type Table struct {
	// Claim, if set, is asked in turn whether to yield each part of the rows.
	Claim    func() bool
	Handover *Handover

	host       Host
	rowPath    Eval
	namespaces namespaceList
	hints      Hints
	columns    []column
	// completed has the positions of the columns that need more than their paths give.
	completed []int
	// isParallel says that other goroutines may read the columns.
	isParallel bool
	pathsVary  bool
	isBackward bool
	// areColumnsLocal says that no column looks beyond the subtree of its row.
	areColumnsLocal bool

	// The paths are compiled for their texts, and again when one changes.
	rowText  string
	path     *Path
	shredder *shredder
	makePart func(paths.Worker, paths.Pairs) *part
	*workspace
	progress
}

// progress is how far a Table has come in a batch. Its rows are, in order, those of ready
// from given on, those of waiting, those of unread, the open path's, and the pending documents'.
type progress struct {
	documents vector.Vector
	// open has the positions of the documents that the path is open on.
	open, pending vector.Selection
	ready         *sheet
	given         int
	waiting       *sheet
	unread        paths.Pairs
	// walksElements is set once the extents have failed to serve the batch.
	walksElements bool
	// ordinal counts the rows given of the document at ordinalOf.
	ordinal   int64
	ordinalOf int32
}

type column struct {
	plan.XMLColumn
	values         *vector.Vector
	path, fallback Eval
	text           string
}

// NewTable prepares an XMLTABLE. compile compiles its SQL expressions, but for the
// document. Each column's values go to one of vectors.
func NewTable(host Host, node *plan.XMLTable, compile func(plan.Expr) Eval, vectors []*vector.Vector) *Table {
	t := &Table{
		host: host, rowPath: compile(node.RowPath), columns: make([]column, len(node.Cols)), isBackward: node.Backward,
		namespaces: newNamespaceList(node.Namespaces, compile), hints: NewHints(node.Hints, compile), isParallel: true,
		pathsVary: !node.IsFixedButForDocument(),
	}
	for i, source := range node.Cols {
		c := &t.columns[i]
		c.XMLColumn, c.values = source, vectors[i]
		if source.Path != nil {
			c.path = compile(source.Path)
		}
		if source.Default != nil {
			c.fallback = compile(source.Default)
		}
		if c.Ordinality || c.NotNull || c.fallback != nil {
			t.completed = append(t.completed, i)
		}
		t.isParallel = t.isParallel && NeedsNoSession(source.Column.Typ)
	}
	return t
}

// Open starts on the documents at some positions of a vector, which must stay as they are.
// There may be only one, that of the current row, unless the table IsFixedButForDocument.
func (t *Table) Open(documents vector.Vector, rows vector.Selection) {
	if t.workspace == nil {
		t.workspace = spareWorkspaces.Get()
	}
	t.own.clear(len(t.columns))
	t.progress = progress{documents: documents, pending: rows, ready: &t.own}
	if t.path != nil {
		t.path.found, t.path.isJoining = nil, false
	}
}

// TakesColumn reports whether OpenColumn may follow. If a fault is the cause that it may not, Open will come to that.
func (t *Table) TakesColumn(tree *xmltree.Tree) bool {
	wasPrepared := t.path != nil
	if !paths.IsWorthOpeningWhole(tree) || !wasPrepared && t.prepare() != nil {
		return false
	}
	takes := t.path.plan != nil && t.path.plan.TakesColumn(tree)
	if !takes && !wasPrepared {
		// The scan may yet have matches to hand to a new path.
		t.path.close()
		t.path = nil
	}
	return takes
}

// OpenColumn starts on all the documents of a column, in the order of their codes, as if they were one row's.
func (t *Table) OpenColumn(tree *xmltree.Tree) {
	t.Open(vector.Null, nil)
	t.open = vector.First(1)
	t.path.beginColumn(tree)
	t.path.plan.RunOnly(t.Claim)
}

// Rows describes a batch of an XMLTABLE.
type Rows struct {
	// Contexts has, for each row, the position of its document.
	Contexts []int32
	// Err comes after the rows. The documents before FailedAt have no more.
	Err      error
	FailedAt int32
}

// Next points the columns' vectors at the next rows, of which there are at most want, and none at the end.
func (t *Table) Next(want int) Rows {
	if t.given == t.ready.rows() && t.ready.err == nil {
		t.fill(want)
	}
	ready, from := t.ready, t.given
	t.given = min(from+want, ready.rows())
	if len(t.completed) > 0 {
		t.complete(from)
	}
	rows := Rows{Contexts: ready.contexts[from:t.given]}
	if t.given == ready.rows() {
		rows.Err, rows.FailedAt = ready.err, ready.failedAt
	}
	for i := range t.columns {
		*t.columns[i].values = vector.Of(ready.column(i)[from:])
	}
	return rows
}

// fill makes more rows ready, unless there are none.
func (t *Table) fill(want int) {
	own := &t.own
	own.clear(len(t.columns))
	t.ready, t.given = own, 0
	for own.rows() < want && own.err == nil && own.bytes <= sheetBytes {
		switch {
		case t.waiting != nil:
			if own.rows() == 0 {
				t.ready, t.waiting = t.waiting, nil
			}
			return
		case t.unread.Len() > 0:
			t.unread = t.shredder.shred(own, t.unread, want-own.rows())
		case t.path != nil && t.path.isJoining:
			own.err, own.failedAt = t.takePart(), t.open[0]
		case len(t.pending) > 0:
			own.failedAt = t.pending[0]
			own.err = t.openPending()
		default:
			return
		}
	}
}

// openPending starts the path on the next document, and on as many after it as the plan takes.
func (t *Table) openPending() error {
	batch, document := t.pending, t.documents.At(t.pending[0])
	t.open, t.pending = batch[:1], batch[1:]
	if err := t.host.Interrupted(); err != nil || document.IsNull() {
		return err
	}
	if t.path == nil || t.pathsVary {
		if err := t.prepare(); err != nil {
			return err
		}
	}
	// The goroutines that claim must meet the same parts, whatever their batches.
	if t.Claim == nil && !t.isBackward && len(batch) > 1 {
		if taken := t.path.beginBatch(t.documents, batch); taken > 0 {
			t.open, t.pending = batch[:taken], batch[taken:]
			return nil
		}
		if t.takeElements(batch) {
			return t.path.walker.Err()
		}
	}
	if err := t.path.begin(document); err != nil {
		return err
	}
	if t.path.isJoining {
		t.path.plan.RunOnly(t.Claim)
	} else if t.Claim == nil || t.Claim() {
		t.takeWalked(t.path.found)
	}
	return nil
}

// takeElements finds the rows of the leading documents together, if those are stored elements, as in a nested XMLTABLE.
func (t *Table) takeElements(batch vector.Selection) bool {
	if !t.areColumnsLocal || t.walksElements {
		return false
	}
	pairs, taken := t.path.beginElements(t.documents, batch)
	// Each try costs as much as the whole batch, so one that falls far short is the last.
	t.walksElements = 4*taken < len(batch)
	for i, context := range pairs.Contexts {
		pairs.Contexts[i] = batch[context]
	}
	if taken > 0 {
		t.open, t.pending, t.unread = batch[:taken], batch[taken:], pairs
	}
	return taken > 0
}

func (t *Table) takeWalked(nodes []walk.Node) {
	t.walked.Contexts = t.walked.Contexts[:0]
	for range nodes {
		t.walked.Contexts = append(t.walked.Contexts, t.open[0])
	}
	if t.isBackward {
		t.walked.Nodes = append(t.walked.Nodes[:0], nodes...)
		nodes = t.walked.Nodes
		slices.Reverse(nodes)
	}
	t.unread = paths.Pairs{Contexts: t.walked.Contexts, Nodes: nodes}
}

// takePart takes the plan's next pairs, of which a worker may have read the columns.
func (t *Table) takePart() error {
	if t.makePart == nil {
		t.makePart = t.newShredders().makePart
	}
	next, ok := paths.NextPairs(t.path.plan, t.makePart)
	t.path.joined(ok)
	if err := t.path.walker.Err(); err != nil || !ok {
		return err
	}
	for _, contexts := range [][]int32{next.contexts, next.unread.Contexts} {
		for i, context := range contexts {
			contexts[i] = t.open[context]
		}
	}
	if next.err != nil {
		next.failedAt = t.open[next.failedAt]
	}
	if next.rows() > 0 || next.err != nil {
		t.waiting = &next.sheet
	}
	t.unread = next.unread
	return nil
}

func (t *Table) newShredders() *shredders {
	planner := t.path.planner
	t.bySlot = slices.Grow(t.bySlot[:0], planner.Slots())[:planner.Slots()]
	all := &shredders{bySlot: t.bySlot, isBackward: t.isBackward}
	if t.isParallel && planner.Workers() > 0 {
		all.model, all.byWorker = t.shredder.copy(), make([]*shredder, planner.Workers()+1)
	}
	return all
}

// complete fills the columns that their paths have left NULL, or that have none, in the rows being given.
func (t *Table) complete(from int) {
	ready := t.ready
	for row := from; row < t.given; row++ {
		context := ready.contexts[row]
		if context != t.ordinalOf {
			t.ordinal, t.ordinalOf = 0, context
		}
		t.ordinal++
		for _, i := range t.completed {
			if err := t.columns[i].complete(&ready.column(i)[row], t.ordinal); err != nil {
				ready.contexts, ready.err, ready.failedAt, t.given = ready.contexts[:row], err, context, row
				return
			}
		}
	}
}

func (c *column) complete(value *types.Value, ordinal int64) (err error) {
	if c.Ordinality {
		*value = types.Int(ordinal)
	} else if c.fallback != nil && value.IsNull() {
		*value, err = c.fallback()
	}
	if err == nil && c.NotNull && value.IsNull() {
		return sqlerr.New(sqlerr.NullValueNotAllowed, `null is not allowed in column "%s"`, c.Column.Name)
	}
	return err
}

// Close ends the last use of the table.
func (t *Table) Close() {
	t.path.close()
	if t.workspace != nil {
		t.own.clear(0)
		clear(t.walked.Nodes)
		spareWorkspaces.Put(t.workspace)
		t.workspace = nil
	}
}

// prepare evaluates the paths' texts and the namespaces, and compiles them if any has changed.
func (t *Table) prepare() error {
	isStale, err := t.namespaces.read()
	if err != nil {
		return err
	}
	if err := readPath(t.rowPath, "row", "", &t.rowText, &isStale); err != nil {
		return err
	}
	for i := range t.columns {
		if c := &t.columns[i]; c.path != nil {
			if err := readPath(c.path, "column", c.Column.Name, &c.text, &isStale); err != nil {
				return err
			}
		}
	}
	if isStale || t.path == nil {
		return t.compile()
	}
	return nil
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
	namespaces := t.namespaces.bound
	path, err := NewPath(t.host, t.rowText, namespaces)
	if err != nil {
		return err
	}
	t.hints.Give(path, namespaces)
	path.succeed(t.path)
	t.Handover.give(path)
	t.areColumnsLocal = true
	own := &shredder{walker: path.walker, env: t.host.Env, mode: cell.ModeOf(namespaces)}
	for i := range t.columns {
		c := &t.columns[i]
		read := columnPath{Column: c.Column, text: c.text}
		if c.path != nil {
			if read.source, err = parsePath(c.text, namespaces); err != nil {
				return err
			}
			if t.path == nil && own.mode == cell.Standard {
				read.advice = newAdvice(t.host, read.source, c.text, namespaces)
			} else if t.path == nil {
				warnOfColumn(t.host, read)
			}
		}
		own.columns = append(own.columns, read)
		t.areColumnsLocal = t.areColumnsLocal && (read.source == nil || xpath.IsLocal(read.source))
	}
	if t.isBackward && path.plan != nil {
		path.plan.RunBackward()
	}
	// The old path's workers use the same slots.
	t.path.close()
	t.path, t.shredder, t.makePart = path, own, nil
	return nil
}

// Explain describes the row path on a column, which may be nil.
func (t *Table) Explain(tree *xmltree.Tree, analyzed bool) []string {
	if t.path == nil && t.prepare() != nil {
		return nil
	}
	return t.path.Explain(tree, analyzed)
}

// NeedsNoSession reports whether a type's input and output need nothing of the session but its settings.
func NeedsNoSession(typ *types.Type) bool {
	if typ.IsArray() {
		typ = typ.Elem
	}
	// The other numeric types are object ids, which are read and written by name.
	return plan.IsInteger(typ) || slices.Contains([]*types.Type{types.Numeric, types.Float4, types.Float8, types.XML}, typ) ||
		typ.Category != types.NumericCategory && typ.Category != types.UserCategory && typ.Category != types.PseudoCategory
}
