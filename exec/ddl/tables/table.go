package tables

import (
	"xpg/catalog"
	"xpg/exec/ddl/constraints"
	"xpg/exec/ddl/draft"
	"xpg/exec/ddl/sequences"
	"xpg/internal/sqlerr"
	"xpg/sqlxml/command"
	"xpg/sqlxml/plan"
)

// Create runs CREATE TABLE.
func Create(d *draft.Editor, c *command.CreateTable) error {
	table, err := d.NewRelation(c.Name, catalog.KindTable)
	if err != nil {
		return d.SkipIfAllowed(err, c.IfNotExists, sqlerr.DuplicateTable)
	}
	table.OnCommit = c.OnCommit
	d.Save(table)
	for _, column := range c.Columns {
		if column.Like != nil {
			err = copyColumns(d, table, column.Like)
		} else {
			_, err = AddColumn(d, table, column)
		}
		if err != nil {
			return err
		}
	}
	// A generated column may read one that comes after it.
	if err := draft.Each(table.Columns, func(column *catalog.Column) error { return SetDefault(d, table, column, column.Default) }); err != nil {
		return err
	}
	d.Save(table)
	if err := constraints.AddAll(d, table, c.Constraints); err != nil {
		return err
	}
	return draft.Each(c.Columns, func(column command.ColumnDefinition) error {
		if column.Like == nil {
			return nil
		}
		return copyConstraints(d, table, column.Like)
	})
}

// CreateAs makes the empty table for a query's result. It returns nil if
// the table exists and the statement allowed for that.
func CreateAs(d *draft.Editor, c *command.CreateTableAs, outputs []plan.Output) (*catalog.Relation, error) {
	table, err := d.NewRelation(c.Name, catalog.KindTable)
	if err != nil {
		return nil, d.SkipIfAllowed(err, c.IfNotExists, sqlerr.DuplicateTable)
	}
	if len(c.Columns) > len(outputs) {
		return nil, sqlerr.New(sqlerr.SyntaxError, "too many column names were specified")
	}
	table.OnCommit = c.OnCommit
	if err := AddOutputs(d, table, outputs, c.Columns); err != nil {
		return nil, err
	}
	d.Txn.Put(table)
	return table, nil
}

func likeSource(d *draft.Editor, like *command.LikeTable) (*catalog.Relation, error) {
	scope := d.Scope()
	source, err := scope.Resolve(like.Table.Database, like.Table.Schema, like.Table.Name)
	if err != nil {
		return nil, err
	}
	if source.Kind != catalog.KindTable && source.Kind != catalog.KindView {
		return nil, sqlerr.New(sqlerr.WrongObjectType, `relation "%s" is invalid in LIKE clause`, source.Name)
	}
	return source, scope.Require(source, catalog.Select)
}

func copyColumns(d *draft.Editor, table *catalog.Relation, like *command.LikeTable) error {
	source, err := likeSource(d, like)
	if err != nil {
		return err
	}
	return draft.Each(source.Columns, func(original *catalog.Column) error {
		definition := command.ColumnDefinition{Name: original.Name, Type: original.Type, Typmod: original.Typmod, NotNull: original.NotNull}
		definition.Collation = original.EffectiveCollation()
		if original.Generated && like.Generated || !original.Generated && like.Defaults {
			definition.Default, definition.Generated = original.Default, original.Generated
		}
		if like.Identity && original.Identity != catalog.NoIdentity {
			definition.Identity, definition.Sequence = original.Identity, sequences.OptionsOf(d.Scope().Relation(original.Sequence).Sequence)
		}
		column, err := AddColumn(d, table, definition)
		if err == nil && like.Comments {
			column.Comment = original.Comment
		}
		return err
	})
}

func copyConstraints(d *draft.Editor, table *catalog.Relation, like *command.LikeTable) error {
	source, err := likeSource(d, like)
	if err != nil {
		return err
	}
	for _, c := range source.Constraints {
		if c.Kind != catalog.Check || !like.Constraints {
			continue
		}
		if err := constraints.Add(d, table, command.ConstraintDefinition{Name: c.Name, Kind: c.Kind, Check: c.Check}); err != nil {
			return err
		}
		if like.Comments {
			table.ConstraintNamed(c.Name).Comment = c.Comment
		}
	}
	for i := 0; i < len(source.Indexes) && like.Indexes; i++ {
		if err := constraints.CopyIndex(d, table, source, source.Indexes[i]); err != nil {
			return err
		}
		if like.Comments {
			table.Indexes[len(table.Indexes)-1].Comment = source.Indexes[i].Comment
		}
	}
	d.Save(table)
	return nil
}
