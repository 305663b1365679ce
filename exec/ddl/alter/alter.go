package alter

import (
	"slices"

	"xpg/catalog"
	"xpg/exec/ddl/constraints"
	"xpg/exec/ddl/draft"
	"xpg/exec/ddl/drop"
	"xpg/exec/ddl/sequences"
	"xpg/exec/ddl/views"
	"xpg/internal/sqlerr"
	"xpg/sqlxml/command"
)

// Relation runs ALTER on a relation of any kind.
func Relation(d *draft.Editor, c *command.AlterRelation) error {
	kind := draft.RelationKinds[c.Kind]
	if kind == catalog.KindTable { // ALTER TABLE works on every kind of relation
		kind = 0
	}
	relation, err := d.LockOwned(c.Name, kind)
	if err != nil {
		return d.SkipIfAllowed(err, c.IfExists, sqlerr.UndefinedTable)
	}
	changes, progress := c.Changes, &progress{}
	for now := range lastPass + 1 {
		// A new column's constraints may need the other new columns, so they wait for their own passes.
		changes, progress.postponed = append(progress.postponed, changes...), nil
		for _, change := range changes {
			if passOf(change) != now {
				continue
			}
			if err := applyChange(d, progress, d.Scope().Relation(relation.OID).Clone(), change); err != nil {
				return err
			}
		}
	}
	return nil
}

// The passes order the changes of one statement as PostgreSQL does, however they are written.
const (
	dropping = iota
	reshaping
	addingColumns
	addingKeys
	lastPass
)

func passOf(change command.Change) int {
	switch kind := change.Kind; {
	case kind == command.DropConstraint, kind == command.DropIdentity, kind == command.DropExpression,
		kind == command.SetColumnDefault && change.Column.Default == "", kind == command.SetColumnNotNull && !change.Column.NotNull:
		return dropping
	case kind == command.DropColumn, kind == command.SetColumnType: // USING may read a column that then goes
		return reshaping
	case kind == command.AddColumn:
		return addingColumns
	case kind == command.SetColumnNotNull, kind == command.AddConstraint && change.Constraints[0].Kind.IsKey():
		return addingKeys
	}
	return lastPass
}

// applyChange makes one change to a relation, and saves it.
func applyChange(d *draft.Editor, progress *progress, relation *catalog.Relation, change command.Change) error {
	switch kind := relation.Shown(); {
	case change.Kind == command.RenameRelation:
		if err := requireCreate(d, d.Scope().User, relation); err != nil {
			return err
		}
		return renameRelation(d, relation, change.Target)
	case change.Kind == command.SetViewOptions, change.Kind == command.ResetViewOptions:
		return views.AlterOptions(d, relation, change)
	case kind == catalog.KindIndex:
	case change.Kind == command.SetRelationSchema:
		return setSchema(d, relation, change.Target)
	case change.Kind == command.SetRelationOwner:
		return SetOwner(d, relation, change.Target)
	case change.Kind == command.SetSequenceOptions:
		return sequences.Alter(d, relation.OID, change.Column.Sequence)
	case change.Kind == command.RenameColumn && kind != catalog.KindSequence:
		return renameColumn(d, relation, change.Name, change.Target)
	case kind == catalog.KindTable:
		return alterTable(d, progress, relation, change)
	}
	return draft.ErrNotA(relation, catalog.KindTable)
}

func alterTable(d *draft.Editor, progress *progress, table *catalog.Relation, change command.Change) error {
	switch change.Kind {
	case command.AddColumn:
		return appendColumn(d, progress, table, change)
	case command.SetTriggers:
		return setTriggers(d, table, change)
	case command.AddConstraint:
		return constraints.AddAll(d, table, change.Constraints)
	case command.DropConstraint, command.RenameConstraint, command.ValidateConstraint:
		constraint, err := draft.FindConstraint(table, change.Name)
		if err != nil {
			return d.SkipIfAllowed(err, change.Optional, sqlerr.UndefinedObject)
		}
		return alterConstraint(d, table, constraint, change)
	}
	column, err := draft.FindColumn(table, change.Name)
	if err != nil {
		return d.SkipIfAllowed(err, change.Optional && change.Kind == command.DropColumn, sqlerr.UndefinedColumn)
	}
	switch change.Kind {
	case command.DropColumn:
		r := drop.NewRemoval(d, "column "+column.Name+" of "+d.Describe(table))
		if err := r.Column(table.OID, column); err != nil {
			return err
		}
		return r.Finish(change.Cascade)
	case command.SetColumnType:
		return retype(d, progress, table, column, change)
	case command.DropIdentity:
		return dropIdentity(d, table, column, change.Optional)
	}
	if err := alterColumn(d, table, column, change); err != nil {
		return err
	}
	d.Save(table)
	return nil
}

// setTriggers switches a table's foreign keys, which PostgreSQL enforces by triggers.
func setTriggers(d *draft.Editor, table *catalog.Relation, change command.Change) error {
	scope := d.Scope()
	if !scope.IsSuperuser(scope.User) {
		hasKeys := slices.ContainsFunc(table.Constraints, func(c *catalog.Constraint) bool { return c.Kind == catalog.ForeignKey })
		if hasKeys || len(scope.Referrers(table.OID)) > 0 {
			return draft.ErrDenied(`permission denied: only a superuser may switch the foreign keys of "%s"`, table.Name)
		}
		if !change.Enabled {
			return nil // or it would switch off the keys that come later
		}
	}
	table.IgnoresForeignKeys = !change.Enabled
	d.Save(table)
	return nil
}

func alterConstraint(d *draft.Editor, table *catalog.Relation, constraint *catalog.Constraint, change command.Change) error {
	switch {
	case change.Kind == command.DropConstraint:
		r := drop.NewRemoval(d, "constraint "+constraint.Name+" on "+d.Describe(table))
		if err := r.Constraint(table, constraint); err != nil {
			return err
		}
		return r.Finish(change.Cascade)
	case change.Kind == command.ValidateConstraint && constraint.IsKey():
		return sqlerr.New(sqlerr.WrongObjectType, `constraint "%s" is not a foreign key or check constraint`, constraint.Name)
	case change.Kind == command.ValidateConstraint:
		constraint.NotValid = false
		d.Save(table)
		return constraints.Verify(d, table, constraint)
	case table.ConstraintNamed(change.Target) != nil:
		return constraints.ErrConstraintExists(table, change.Target)
	case constraint.IsKey():
		return renameRelation(d, d.Scope().Relation(constraint.Index), change.Target)
	}
	constraint.Name = change.Target
	d.Save(table)
	return nil
}
