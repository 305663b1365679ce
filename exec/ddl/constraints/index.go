package constraints

import (
	"slices"
	"strconv"

	"xpg/catalog"
	"xpg/exec/ddl/draft"
	"xpg/exec/ddl/sqltext"
	"xpg/exec/write"
	"xpg/internal/builtin"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/command"
	"xpg/sqlxml/plan"
)

const maxIndexColumns = 32

// CreateIndex runs CREATE INDEX.
func CreateIndex(d *draft.Editor, c *command.CreateIndex) error {
	table, err := d.LockOwned(c.Table, 0)
	if err != nil {
		return err
	}
	if table.Kind != catalog.KindTable {
		return draft.ErrNotA(table, catalog.KindTable)
	}
	_, err = addIndex(d, table.Clone(), c, "idx")
	return d.SkipIfAllowed(err, c.IfNotExists, sqlerr.DuplicateTable)
}

// addIndex adds and fills an index, and saves the table. label ends a chosen name.
func addIndex(d *draft.Editor, table *catalog.Relation, c *command.CreateIndex, label string) (*catalog.Index, error) {
	if len(c.Keys)+len(c.Include) > maxIndexColumns {
		return nil, sqlerr.New(sqlerr.TooManyColumns, "cannot use more than %d columns in an index", maxIndexColumns)
	}
	index := &catalog.Index{
		OID: d.Txn.NewOID(), Storage: d.Txn.NewStorage(), Name: c.Name, Method: c.Method,
		Unique: c.Unique, NullsNotDistinct: c.NullsNotDistinct, Predicate: c.Predicate,
	}
	var labels []string
	for _, definition := range c.Keys {
		key := catalog.IndexKey{Expression: definition.Expression, Descending: definition.Descending, NullsFirst: definition.NullsFirst, PatternClass: definition.PatternClass}
		if definition.Collation != nil {
			key.Collation, key.HasCollate = definition.Collation.Name, true
		}
		if definition.Expression == "" {
			column, _ := table.ColumnNamed(definition.Column)
			if column == nil {
				return nil, sqlerr.New(sqlerr.UndefinedColumn, `column "%s" does not exist`, definition.Column)
			}
			key.Column = column.Number
		}
		index.Keys, labels = append(index.Keys, key), append(labels, definition.Label)
	}
	var err error
	if index.Include, err = keyColumns(table, c.Include, "named in INCLUDE"); err != nil {
		return nil, err
	}
	if err := SettleIndex(d, table, index); err != nil {
		return nil, err
	}
	if err := EditIndexText(index, func(text string) (string, error) { return sqltext.StorableExpression(d, text, table, nil) }); err != nil {
		return nil, err
	}
	switch {
	case index.Name != "":
		err = d.ClaimName(table.Schema, index.Name)
	case label == "pkey":
		index.Name, err = d.ChooseName(table, nil, label)
	default:
		index.Name, err = d.ChooseName(table, numberRepeats(append(labels, c.Include...)), label)
	}
	if err != nil {
		return nil, err
	}
	table.Indexes = append(table.Indexes, index)
	return index, fillIndex(d, table, index)
}

// numberRepeats makes labels distinct: a, a and a become a, a1 and a2.
func numberRepeats(labels []string) []string {
	for i, label := range labels {
		for n := 1; slices.Contains(labels[:i], labels[i]); n++ {
			labels[i] = label + strconv.Itoa(n)
		}
	}
	return labels
}

// fillIndex saves a table, and puts its rows into an empty index.
func fillIndex(d *draft.Editor, table *catalog.Relation, index *catalog.Index) error {
	if err := d.Txn.RequireCurrentRows(table.Storage); err != nil {
		return err
	}
	d.Save(table)
	return d.Session.WithLatestRows(func(w *write.Statement) error { return w.FillIndex(table, index) })
}

// CheckIndex checks an index against its table, and returns the Numbers of the columns that it reads.
func CheckIndex(d *draft.Editor, table *catalog.Relation, index *catalog.Index) ([]int16, error) {
	if index.IsWords() {
		return []int16{index.Keys[0].Column}, checkWordIndex(table, index)
	}
	read := slices.Clone(index.Include)
	immutable := func(text string, want *types.Type, part string) (*types.Type, error) {
		expression, columns, err := d.Bind(table, text, want, types.NoTypmod, "index "+part+"s")
		if err != nil {
			return nil, err
		}
		if plan.Volatility(expression) != builtin.Immutable {
			return nil, sqlerr.New(sqlerr.InvalidObjectDefinition, "functions in index %s must be marked IMMUTABLE", part)
		}
		read = append(read, columns...)
		return expression.Type(), nil
	}
	for _, key := range index.Keys {
		var keyType *types.Type
		var err error
		if key.Column != 0 {
			keyType, read = table.Column(key.Column).Type, append(read, key.Column)
		} else if keyType, err = immutable(key.Expression, nil, "expression"); err != nil {
			return nil, err
		}
		if !keyType.Orderable() {
			failure := sqlerr.New(sqlerr.UndefinedObject, `data type %s has no default operator class for access method "%s"`, keyType, index.Method)
			if keyType == types.XML {
				failure.Hint = "An xml column needs no index: its paths and values are indexed as it is written. For has-words(), add an index USING words."
			}
			return nil, failure
		}
	}
	if index.Predicate != "" {
		if _, err := immutable(index.Predicate, types.Boolean, "predicate"); err != nil {
			return nil, err
		}
	}
	return read, nil
}

func checkWordIndex(table *catalog.Relation, index *catalog.Index) error {
	key := index.Keys[0]
	if len(index.Keys) > 1 || key != (catalog.IndexKey{Column: key.Column}) || index.Unique || index.Predicate != "" || len(index.Include) > 0 {
		return sqlerr.New(sqlerr.FeatureNotSupported, `access method "words" takes one column, and no expression, order, UNIQUE, INCLUDE or WHERE`)
	}
	if keyType := table.Column(key.Column).Type; keyType != types.XML {
		return sqlerr.New(sqlerr.UndefinedObject, `data type %s has no default operator class for access method "words"`, keyType).
			WithHint("A word index is for a column of type xml.")
	}
	return nil
}

// EditIndexText passes each of an index's expressions through edit.
func EditIndexText(index *catalog.Index, edit func(string) (string, error)) error {
	index.Keys = slices.Clone(index.Keys)
	texts := []*string{&index.Predicate}
	for i := range index.Keys {
		texts = append(texts, &index.Keys[i].Expression)
	}
	return sqltext.EditTexts(texts, edit)
}

// Reindex runs REINDEX.
func Reindex(d *draft.Editor, c *command.Reindex) error {
	target, err := d.LockNamed(c.Name, func(relation *catalog.Relation) error {
		if kind := draft.RelationKinds[c.Kind]; relation.Kind != kind { // a materialized view counts as a table
			return draft.ErrNotA(relation, kind)
		}
		return d.RequireOwner(relation.Owner, relation.Shown().String(), relation.Name)
	})
	if err != nil {
		return err
	}
	table := d.Scope().Relation(draft.DefiningOID(target)).Clone()
	return draft.Each(table.Indexes, func(index *catalog.Index) error {
		if target.Kind == catalog.KindIndex && target.OID != index.OID {
			return nil
		}
		return Rebuild(d, table, index)
	})
}

// Rebuild fills an index anew, under the collations as they are now.
func Rebuild(d *draft.Editor, table *catalog.Relation, index *catalog.Index) error {
	if err := SettleIndex(d, table, index); err != nil {
		return err
	}
	index.Storage = d.Txn.NewStorage()
	return fillIndex(d, table, index)
}

func keyColumns(table *catalog.Relation, names []string, role string) ([]int16, error) {
	var numbers []int16
	for _, name := range names {
		column, _ := table.ColumnNamed(name)
		if column == nil {
			return nil, sqlerr.New(sqlerr.UndefinedColumn, `column "%s" %s does not exist`, name, role)
		}
		if slices.Contains(numbers, column.Number) {
			return nil, sqlerr.New(sqlerr.DuplicateColumn, `column "%s" appears twice in a constraint`, name)
		}
		numbers = append(numbers, column.Number)
	}
	return numbers, nil
}
