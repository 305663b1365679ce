package write

import (
	"slices"
	"strings"

	"xpg/catalog"
	"xpg/exec/rows"
	"xpg/exec/txn"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
)

// maxKeySize keeps index blocks small; PostgreSQL's limit is lower.
const maxKeySize = 8191

// index keeps one index in step with its table.
type index struct {
	table      *Table
	definition *catalog.Index
	keys       []indexKey
	predicate  *RowExpression
	// before and after are reused for the entries of a row's two versions.
	before, after entry
	buffer        []byte
}

// indexKey is the column at a position, or an expression.
type indexKey struct {
	position   int
	typ        *types.Type
	expression *RowExpression
}

// entry is a row's key in an index.
type entry struct {
	key string
	// present is false if there is no row, or a partial index leaves it out.
	// unique says that no other row may have the key.
	present, unique bool
}

func (t *Table) newIndex(definition *catalog.Index) (ix *index, err error) {
	if err := requireCurrent(definition); err != nil {
		return nil, err
	}
	ix = &index{table: t, definition: definition, keys: make([]indexKey, len(definition.Keys))}
	for i, defined := range definition.Keys {
		key := &ix.keys[i]
		key.position = t.definition.Position(defined.Column)
		if key.position >= 0 {
			key.typ = defined.OrderedType(t.definition.Columns[key.position].Type)
			continue
		}
		if key.expression, err = t.statement.compileDefinition(definitionText{t.definition, defined.Expression, nil, types.NoTypmod}); err != nil {
			return nil, err
		}
		key.typ = defined.OrderedType(key.expression.typ)
	}
	if definition.Predicate != "" {
		ix.predicate, err = t.statement.compileDefinition(definitionText{t.definition, definition.Predicate, types.Boolean, types.NoTypmod})
	}
	return ix, err
}

// requireCurrent refuses an index whose entries may not be where a search would look for them.
func requireCurrent(index *catalog.Index) error {
	if was := index.Outdated(); was != nil {
		return sqlerr.New(sqlerr.ObjectNotInPrerequisiteState, `index "%s" was built with another version of collation "%s"`, index.Name, was.Name).
			WithHint("Rebuild it with REINDEX.")
	}
	return nil
}

func (ix *index) reads(position int) bool {
	return ix.predicate.Reads(position) || slices.ContainsFunc(ix.keys, func(key indexKey) bool { return key.expression.Reads(position) })
}

func (key indexKey) value(row *rows.Row) (types.Value, error) {
	if key.expression != nil {
		return key.expression.Eval(row.Values)
	}
	return row.Values[key.position], nil
}

// compute fills in the entry of a row, which may be nil.
func (ix *index) compute(e *entry, row *rows.Row) error {
	*e, ix.buffer = entry{}, ix.buffer[:0]
	if row == nil {
		return nil
	}
	if ix.predicate != nil {
		if included, err := ix.predicate.Eval(row.Values); err != nil || !included.Bool() {
			return err
		}
	}
	e.present, e.unique = true, ix.definition.Unique
	for _, key := range ix.keys {
		value, err := key.value(row)
		if err != nil {
			return err
		}
		ix.buffer = key.typ.AppendKey(ix.buffer, value)
		e.unique = e.unique && (!value.IsNull() || ix.definition.NullsNotDistinct)
	}
	e.key = string(ix.buffer)
	if len(e.key) > maxKeySize {
		return sqlerr.New(sqlerr.ProgramLimitExceeded, `index row size %d exceeds maximum %d for index "%s"`, len(e.key), maxKeySize, ix.definition.Name).
			WithHint("Consider an index on a hash of the value.")
	}
	return nil
}

// lock makes others wait before they add, remove or refer to a unique key.
func (ix *index) lock(e *entry) error {
	if !e.unique || ix.table.alone {
		return nil
	}
	s := ix.table.statement
	return s.txn.LockKey(s.context.Ctx, ix.definition, e.key, txn.Exclusive)
}

// holder finds the row that has a unique key in the newest state.
func (ix *index) holder(e *entry) (id uint64, found bool, err error) {
	if !e.unique {
		return 0, false, nil
	}
	return rows.LatestWithKey(ix.table.statement.txn, ix.definition, e.key)
}

// replace moves a row's entry; either version may be nil.
func (ix *index) replace(old, row *rows.Row) error {
	if err := ix.compute(&ix.before, old); err != nil {
		return err
	}
	if err := ix.compute(&ix.after, row); err != nil || ix.before.key == ix.after.key {
		return err
	}
	t := ix.table.statement.txn
	if ix.before.present {
		if err := ix.lock(&ix.before); err != nil {
			return err
		}
		rows.DeleteEntry(t, ix.definition, ix.before.key, old.ID, ix.before.unique)
	}
	if !ix.after.present {
		return nil
	}
	if err := ix.lock(&ix.after); err != nil {
		return err
	}
	if _, taken, err := ix.holder(&ix.after); err != nil {
		return err
	} else if taken {
		return ix.errDuplicate(row)
	}
	rows.PutEntry(t, ix.definition, ix.after.key, row.ID, ix.after.unique)
	return nil
}

func (ix *index) errDuplicate(row *rows.Row) error {
	t, name := ix.table, ix.definition.Name
	var names, shown []string
	for i, key := range ix.keys {
		label := ix.definition.Keys[i].Expression
		if key.expression == nil {
			label = t.definition.Columns[key.position].Name
		}
		value, _ := key.value(row) // it was computed a moment ago
		names, shown = append(names, label), append(shown, t.statement.showValue(key.typ, value))
	}
	message, detail := `duplicate key value violates unique constraint "%s"`, "Key (%s)=(%s) already exists."
	if t.rebuilding {
		message, detail = `could not create unique index "%s"`, "Key (%s)=(%s) is duplicated."
	}
	return t.statement.withDetail(t.violation(sqlerr.UniqueViolation, name, message, name), t.definition, detail, strings.Join(names, ", "), strings.Join(shown, ", "))
}
