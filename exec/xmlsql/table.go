package xmlsql

import (
	"cmp"
	"slices"

	"xpg/exec/paths"
	"xpg/exec/paths/walk"
	"xpg/exec/xmlsql/infer"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/nativestore/xmltree"
	"xpg/sqlxml/plan"
)

// Table yields the rows of an XMLTABLE.
type Table struct {
	// Claim, if set, is asked in turn whether to yield each part of the rows.
	Claim    func() bool
	Handover *Handover

	host              Host
	document, rowPath Eval
	namespaces        namespaceList
	hints             Hints
	columns           []column
	// isParallel says that other goroutines may read the columns.
	isParallel bool
	pathsVary  bool

	// The paths are compiled for their texts, and again when one changes.
	rowText string
	path    *Path
	own     *shredder
	workers *shredders

	// The rows to come are nodes, or a batch if the plan's workers have read them.
	nodes       []walk.Node
	batch       batch
	ordinal     int64
	stream      *paths.Stream[batch]
	isStreaming bool
}

type column struct {
	plan.XMLColumn
	slot           *types.Value
	path, fallback Eval
	text           string
}

// NewTable prepares an XMLTABLE. compile compiles its SQL expressions, and slot says
// where a column's value goes.
func NewTable(host Host, node *plan.XMLTable, compile func(plan.Expr) Eval, slot func(*plan.Column) *types.Value) *Table {
	t := &Table{
		host: host, document: compile(node.Document), rowPath: compile(node.RowPath), columns: make([]column, len(node.Cols)),
		namespaces: newNamespaceList(node.Namespaces, compile), hints: NewHints(node.Hints, compile), isParallel: true,
	}
	for _, e := range node.Exprs() {
		t.pathsVary = t.pathsVary || e != &node.Document && !plan.IsFixed(*e)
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
		t.isParallel = t.isParallel && NeedsNoSession(source.Column.Typ)
	}
	return t
}

// Open starts on the document of the current row.
func (t *Table) Open() error {
	t.nodes, t.batch, t.ordinal, t.isStreaming = nil, batch{}, 0, false
	if t.path != nil {
		t.path.found, t.path.isJoining = nil, false
	}
	document, err := t.document()
	if err != nil || document.IsNull() {
		return err
	}
	if t.path == nil || t.pathsVary {
		if err := t.prepare(); err != nil {
			return err
		}
	}
	t.isStreaming = t.seekStream(document)
	if t.isStreaming {
		return nil
	}
	err = t.path.begin(document)
	if t.Claim != nil && t.path.isJoining {
		t.path.plan.RunOnly(t.Claim)
	} else if t.Claim != nil && !t.Claim() {
		t.path.found = nil
	}
	return err
}

// Next fills the slots with the next row, if there is one.
func (t *Table) Next() (_ bool, err error) {
	for len(t.nodes) == 0 {
		switch {
		case t.batch.rows > 0:
			return true, t.fillFromBatch(&t.batch)
		case t.batch.err != nil || t.path == nil:
			return false, t.batch.err
		case t.isStreaming:
			all, from, to := t.stream.Next()
			t.batch = all.part(from, to, len(t.columns))
			if from == to {
				return false, t.path.walker.Err()
			}
		case t.path.isJoining && t.isParallel:
			if err := t.gather(); err != nil {
				return false, err
			}
		default:
			t.nodes, err = t.path.more()
			if len(t.nodes) == 0 || err != nil {
				return false, err
			}
		}
	}
	row := t.nodes[0]
	t.nodes = t.nodes[1:]
	t.ordinal++
	for i := range t.columns {
		c := &t.columns[i]
		if *c.slot, err = t.own.value(i, row); err == nil && c.slot.IsNull() {
			err = t.fillMissing(c)
		}
		if err != nil {
			break
		}
	}
	return true, cmp.Or(t.path.walker.Err(), err)
}

// Close ends the last use of the table.
func (t *Table) Close() {
	t.path.close()
	if t.workers != nil {
		spareSlots.Put(t.workers.bySlot)
		t.workers = nil
	}
}

// seekStream reports whether the rows of a small document come from the plan's workers.
func (t *Table) seekStream(document types.Value) bool {
	tree, code := storedDocument(document)
	if t.stream == nil && tree != nil && t.isParallel && t.path.plan != nil && t.path.plan.IsStreamable(tree, code) {
		t.stream = paths.NewStream(t.path.plan, code, t.shredders().shred)
	}
	if t.stream != nil && !t.stream.Seek(tree, code) {
		t.stream = nil
	}
	return t.stream != nil
}

func (t *Table) shredders() *shredders {
	if t.workers == nil {
		t.workers = newShredders(t.own, t.path.planner)
	}
	return t.workers
}

func (t *Table) gather() error {
	all, ok := paths.Gather(t.path.plan, t.shredders().shred)
	t.batch = all.part(0, all.rows, len(t.columns))
	t.path.joined(ok)
	return t.path.walker.Err()
}

func (t *Table) fillFromBatch(b *batch) error {
	row := b.values[:len(t.columns)]
	b.values, b.rows = b.values[len(row):], b.rows-1
	t.ordinal++
	for i, value := range row {
		c := &t.columns[i]
		*c.slot = value
		if value.IsNull() {
			if err := t.fillMissing(c); err != nil {
				return err
			}
		}
	}
	return nil
}

// fillMissing fills a column that its path has left NULL, or that has none.
func (t *Table) fillMissing(c *column) (err error) {
	if c.Ordinality {
		*c.slot = types.Int(t.ordinal)
	} else if c.fallback != nil {
		*c.slot, err = c.fallback()
	}
	if err == nil && c.NotNull && c.slot.IsNull() {
		return sqlerr.New(sqlerr.NullValueNotAllowed, `null is not allowed in column "%s"`, c.Column.Name)
	}
	return err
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
	if isStale {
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
	own := &shredder{walker: path.walker, env: t.host.Env, isInferred: namespaces[infer.MarkPrefix] == infer.MarkURI}
	for i := range t.columns {
		c := &t.columns[i]
		read := columnPath{Column: c.Column, text: c.text}
		if c.path != nil {
			if read.source, err = parsePath(c.text, namespaces); err != nil {
				return err
			}
			if t.path == nil && !own.isInferred {
				read.advice = newAdvice(t.host, read.source, c.text, namespaces)
			}
		}
		own.columns = append(own.columns, read)
	}
	t.path, t.own, t.workers, t.stream = path, own, nil, nil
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
