package ddl

import (
	"xpg/catalog"
	"xpg/internal/builtin"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/command"
	"xpg/sqlxml/plan"
)

const maxColumns = 1600

func (d *Statement) createTable(c *command.CreateTable) error {
	table, err := d.newRelation(c.Name, catalog.KindTable)
	if err != nil {
		return d.skipped(err, c.IfNotExists, sqlerr.DuplicateTable)
	}
	table.OnCommit = c.OnCommit
	d.save(table)
	for _, column := range c.Columns {
		if column.Like != nil {
			err = d.copyColumns(table, column.Like)
		} else {
			_, err = d.addColumn(table, column)
		}
		if err != nil {
			return err
		}
	}
	// A generated column may read one that comes after it.
	if err := each(table.Columns, func(column *catalog.Column) error { return d.setDefault(table, column, column.Default) }); err != nil {
		return err
	}
	d.save(table)
	if err := d.addConstraints(table, c.Constraints); err != nil {
		return err
	}
	return each(c.Columns, func(column command.ColumnDefinition) error {
		if column.Like == nil {
			return nil
		}
		return d.copyConstraints(table, column.Like)
	})
}

// CreateTableAs makes the empty table for a query's result. It returns nil if
// the table exists and the statement allowed for that.
func (d *Statement) CreateTableAs(c *command.CreateTableAs, outputs []plan.Output) (*catalog.Relation, error) {
	table, err := d.newRelation(c.Name, catalog.KindTable)
	if err != nil {
		return nil, d.skipped(err, c.IfNotExists, sqlerr.DuplicateTable)
	}
	if len(c.Columns) > len(outputs) {
		return nil, sqlerr.New(sqlerr.SyntaxError, "too many column names were specified")
	}
	table.OnCommit = c.OnCommit
	if err := d.addOutputs(table, outputs, c.Columns); err != nil {
		return nil, err
	}
	d.Txn.Put(table)
	return table, nil
}

// addOutputs gives a relation a query's columns, the first of them under other names.
func (d *Statement) addOutputs(relation *catalog.Relation, outputs []plan.Output, names []string) error {
	for i, output := range outputs {
		column := command.ColumnDefinition{Name: output.Name, Type: output.Column.Typ, Typmod: output.Column.Typmod}
		if i < len(names) {
			column.Name = names[i]
		}
		if _, err := d.addColumn(relation, column); err != nil {
			return err
		}
	}
	return nil
}

// addColumn appends a column, with the sequence that it needs. Its default is not yet checked.
func (d *Statement) addColumn(table *catalog.Relation, definition command.ColumnDefinition) (*catalog.Column, error) {
	if taken, _ := table.ColumnNamed(definition.Name); taken != nil {
		return nil, sqlerr.New(sqlerr.DuplicateColumn, `column "%s" specified more than once`, definition.Name)
	}
	if table.LastColumn >= maxColumns {
		return nil, sqlerr.New(sqlerr.TooManyColumns, "tables can have at most %d columns", maxColumns)
	}
	table.LastColumn++
	column := &catalog.Column{
		Name: definition.Name, Number: table.LastColumn, NotNull: definition.NotNull,
		Default: definition.Default, Generated: definition.Generated, Identity: definition.Identity,
	}
	if err := d.setType(table, column, definition.Type, definition.Typmod); err != nil {
		return nil, err
	}
	table.Columns = append(table.Columns, column)
	if !definition.Serial && definition.Identity == catalog.NoIdentity {
		return column, nil
	}
	sequence, err := d.createOwnedSequence(table, column, definition.Sequence)
	if err == nil && definition.Serial {
		column.Default = "nextval(" + quoteLiteral(d.qualified(sequence)) + "::regclass)"
	}
	return column, err
}

func (d *Statement) setType(table *catalog.Relation, column *catalog.Column, t *types.Type, typmod int32) error {
	if t.Category == types.PseudoCategory || t == types.Unknown || t.Elem != nil && t.Elem.Category == types.PseudoCategory {
		return sqlerr.New(sqlerr.InvalidTableDefinition, `column "%s" has pseudo-type %s`, column.Name, t)
	}
	column.Type, column.Typmod, column.Store = t, typmod, 0
	if t == types.XML && table.Kind == catalog.KindTable {
		column.Store = d.Txn.NewStorage()
	}
	return nil
}

// setDefault checks and sets a default, or the expression of a generated column.
func (d *Statement) setDefault(table *catalog.Relation, column *catalog.Column, text string) (err error) {
	if text == "" {
		column.Default, column.DefaultOID = "", 0
		return nil
	}
	if column.Generated {
		err = d.checkGeneration(table, column, text)
	} else {
		_, _, err = d.env().BindScalar(text, nil, column.Type, column.Typmod, "DEFAULT expressions")
	}
	if err != nil {
		return withoutPosition(err)
	}
	column.DefaultOID = d.Txn.NewOID()
	column.Default, err = d.storable(text, table, column)
	return err
}

func (d *Statement) checkGeneration(table *catalog.Relation, column *catalog.Column, text string) error {
	expression, read, err := d.bind(table, text, column.Type, column.Typmod, "column generation expressions")
	if err != nil {
		return err
	}
	for _, number := range read {
		if source := table.Column(number); source.Generated {
			return sqlerr.New(sqlerr.InvalidObjectDefinition, `cannot use generated column "%s" in column generation expression`, source.Name)
		}
	}
	if plan.Volatility(expression) != builtin.Immutable {
		return sqlerr.New(sqlerr.InvalidObjectDefinition, "generation expression is not immutable")
	}
	return nil
}

// bind checks an expression over a table, and returns the Numbers of the columns that it reads.
func (d *Statement) bind(table *catalog.Relation, text string, want *types.Type, typmod int32, clause string) (plan.Expr, []int16, error) {
	expression, columns, err := d.env().BindScalar(text, table, want, typmod, clause)
	if err != nil {
		return nil, nil, withoutPosition(err)
	}
	var read []int16
	for position, column := range columns {
		if plan.Contains(expression, func(e plan.Expr) bool { return e == plan.Expr(column) }) {
			read = append(read, table.Columns[position].Number)
		}
	}
	return expression, read, nil
}

// withoutPosition drops a position that counts in stored text, and not in the user's statement.
func withoutPosition(err error) error {
	failure := sqlerr.From(err)
	failure.Position = 0
	return failure
}

func (d *Statement) likeSource(like *command.LikeTable) (*catalog.Relation, error) {
	scope := d.scope()
	source, err := scope.Resolve(like.Table.Database, like.Table.Schema, like.Table.Name)
	if err != nil {
		return nil, err
	}
	if source.Kind != catalog.KindTable && source.Kind != catalog.KindView {
		return nil, sqlerr.New(sqlerr.WrongObjectType, `relation "%s" is invalid in LIKE clause`, source.Name)
	}
	return source, scope.Require(source, catalog.Select)
}

func (d *Statement) copyColumns(table *catalog.Relation, like *command.LikeTable) error {
	source, err := d.likeSource(like)
	if err != nil {
		return err
	}
	return each(source.Columns, func(original *catalog.Column) error {
		definition := command.ColumnDefinition{Name: original.Name, Type: original.Type, Typmod: original.Typmod, NotNull: original.NotNull}
		if original.Generated && like.Generated || !original.Generated && like.Defaults {
			definition.Default, definition.Generated = original.Default, original.Generated
		}
		if like.Identity && original.Identity != catalog.NoIdentity {
			definition.Identity, definition.Sequence = original.Identity, optionsOf(d.scope().Relation(original.Sequence).Sequence)
		}
		column, err := d.addColumn(table, definition)
		if err == nil && like.Comments {
			column.Comment = original.Comment
		}
		return err
	})
}

func (d *Statement) copyConstraints(table *catalog.Relation, like *command.LikeTable) error {
	source, err := d.likeSource(like)
	if err != nil {
		return err
	}
	for _, c := range source.Constraints {
		if c.Kind != catalog.Check || !like.Constraints {
			continue
		}
		if err := d.addConstraint(table, command.ConstraintDefinition{Name: c.Name, Kind: c.Kind, Check: c.Check}); err != nil {
			return err
		}
		if like.Comments {
			table.ConstraintNamed(c.Name).Comment = c.Comment
		}
	}
	for i := 0; i < len(source.Indexes) && like.Indexes; i++ {
		if err := d.copyIndex(table, source, source.Indexes[i]); err != nil {
			return err
		}
		if like.Comments {
			table.Indexes[len(table.Indexes)-1].Comment = source.Indexes[i].Comment
		}
	}
	d.save(table)
	return nil
}
