package draft

import (
	"slices"

	"xpg/catalog"
	"xpg/internal/sqlerr"
)

// FindColumn returns a relation's column of a name, or an error.
func FindColumn(relation *catalog.Relation, name string) (*catalog.Column, error) {
	if column, _ := relation.ColumnNamed(name); column != nil {
		return column, nil
	}
	return nil, sqlerr.New(sqlerr.UndefinedColumn, `column "%s" of relation "%s" does not exist`, name, relation.Name)
}

// FindConstraint returns a table's constraint of a name, or an error.
func FindConstraint(table *catalog.Relation, name string) (*catalog.Constraint, error) {
	if constraint := table.ConstraintNamed(name); constraint != nil {
		return constraint, nil
	}
	return nil, sqlerr.New(sqlerr.UndefinedObject, `constraint "%s" of relation "%s" does not exist`, name, table.Name)
}

// RelationsIn lists a schema's relations, but for its indexes.
func (d *Editor) RelationsIn(schema catalog.OID) []*catalog.Relation {
	return d.RelationsWhere(func(r *catalog.Relation) bool { return r.Schema == schema })
}

// RelationsWhere lists the users' tables, views and sequences that match.
func (d *Editor) RelationsWhere(match func(*catalog.Relation) bool) []*catalog.Relation {
	return slices.DeleteFunc(d.Txn.LatestCatalog().Relations(), func(r *catalog.Relation) bool {
		return r.OID < catalog.FirstUserOID || r.Kind == catalog.KindIndex || !match(r)
	})
}

// ViewReads reports whether view is one that reads a relation or, unless it is 0, one of its columns.
func ViewReads(view *catalog.Relation, relation catalog.OID, column int16) bool {
	return view.View != nil && slices.ContainsFunc(view.View.Uses, func(use catalog.Use) bool {
		return use.Relation == relation && (column == 0 || slices.Contains(use.Columns, column))
	})
}

// ViewsOf lists the views for which ViewReads holds.
func (d *Editor) ViewsOf(relation catalog.OID, column int16) []*catalog.Relation {
	return d.RelationsWhere(func(r *catalog.Relation) bool { return ViewReads(r, relation, column) })
}

// OwnedSequences lists the sequences that belong to a table's columns.
func (d *Editor) OwnedSequences(table *catalog.Relation) []*catalog.Relation {
	return d.RelationsWhere(func(r *catalog.Relation) bool { return r.Sequence != nil && r.Sequence.OwnerTable == table.OID })
}

// IdentityOf returns the identity column that draws on a sequence, or nil.
func (d *Editor) IdentityOf(sequence *catalog.Relation) *catalog.Column {
	if table := d.Txn.LatestCatalog().Relation(sequence.Sequence.OwnerTable); table != nil {
		for _, column := range table.Columns {
			if column.Sequence == sequence.OID && column.Identity != catalog.NoIdentity {
				return column
			}
		}
	}
	return nil
}
