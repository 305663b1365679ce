package drop

import (
	"slices"
	"strings"

	"xpg/catalog"
	"xpg/exec/ddl/constraints"
	"xpg/exec/ddl/draft"
	"xpg/exec/ddl/sequences"
	"xpg/exec/ddl/sqltext"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/stored"
)

// Removal drops objects with everything that depends on them, and notes the
// latter. Without CASCADE, finish then fails, and the rollback undoes it all.
type Removal struct {
	*draft.Editor
	subject string
	// Named has the relations that the statement drops in any case.
	Named      map[catalog.OID]bool
	dependents []dependency
}

type dependency struct{ object, on string }

// NewRemoval starts to drop something, which messages call subject.
func NewRemoval(d *draft.Editor, subject string) *Removal {
	return &Removal{Editor: d, subject: subject, Named: map[catalog.OID]bool{}}
}

// Restrict is Finish without CASCADE.
func (r *Removal) Restrict() error {
	const cascade = false
	return r.Finish(cascade)
}

// Finish tells the client what else has gone, or fails over it without CASCADE.
func (r *Removal) Finish(cascade bool) error {
	if len(r.dependents) == 0 {
		return nil
	}
	var lines []string
	for _, dependent := range r.dependents {
		if cascade {
			lines = append(lines, "drop cascades to "+dependent.object)
		} else {
			lines = append(lines, dependent.object+" depends on "+dependent.on)
		}
	}
	switch detail := strings.Join(lines, "\n"); {
	case !cascade:
		return sqlerr.New(sqlerr.DependentObjectsStillExist, "cannot drop %s because other objects depend on it", r.subject).
			WithDetail("%s", detail).WithHint("Use DROP ... CASCADE to drop the dependent objects too.")
	case len(lines) == 1:
		r.Notice(sqlerr.SuccessfulCompletion, "%s", detail)
	default:
		r.Session.Notice("NOTICE", sqlerr.New(sqlerr.SuccessfulCompletion, "drop cascades to %d other objects", len(lines)).WithDetail("%s", detail))
	}
	return nil
}

// note records that a relation, or a part of it, goes because something else does.
func (r *Removal) note(relation *catalog.Relation, part, on string) {
	if !r.Named[relation.OID] {
		r.dependents = append(r.dependents, dependency{part + r.Describe(relation), on})
	}
}

func (r *Removal) dependent(relation *catalog.Relation, on string) error {
	if r.Txn.LatestCatalog().Relation(relation.OID) == nil {
		return nil
	}
	r.note(relation, "", on)
	return r.Relation(relation)
}

// Relation drops a table, a view or a sequence.
func (r *Removal) Relation(relation *catalog.Relation) error {
	relation, err := r.LockForEdit(relation.OID)
	if relation == nil {
		return err
	}
	name, before := r.Describe(relation), r.Scope()
	if relation.Sequence != nil {
		if err := sequences.Disown(r.Editor, relation); err != nil {
			return err
		}
	}
	r.Txn.Drop(relation.OID)
	targets := []*catalog.Relation{relation}
	for _, index := range relation.Indexes {
		targets = append(targets, before.Relation(index.OID))
	}
	if err := draft.Each(targets, func(target *catalog.Relation) error { return r.quoting(before, target, name) }); err != nil {
		return err
	}
	if err := draft.Each(r.ViewsOf(relation.OID, 0), func(view *catalog.Relation) error { return r.dependent(view, name) }); err != nil {
		return err
	}
	if err := r.foreignKeys(relation.OID, 0, name); err != nil {
		return err
	}
	return draft.Each(r.OwnedSequences(relation), r.Relation)
}

// quoting drops the views, defaults and checks that name a relation in a string, as nextval's argument does.
func (r *Removal) quoting(before *catalog.Scope, target *catalog.Relation, name string) error {
	return r.users(func(owner *catalog.Relation, text string) bool {
		return sqltext.TextQuotes(before, owner, text, target)
	}, name)
}

// users drops the views, defaults and checks whose text depends on something.
func (r *Removal) users(depends func(owner *catalog.Relation, text string) bool, name string) error {
	users := r.RelationsWhere(func(user *catalog.Relation) bool { return sqltext.HasText(user, depends) })
	return draft.Each(users, func(user *catalog.Relation) error {
		if user.View != nil {
			return r.dependent(user, name)
		}
		return r.Change(user.OID, func(table *catalog.Relation) error {
			for _, column := range table.Columns {
				if depends(table, column.Default) {
					r.note(table, "default value for column "+column.Name+" of ", name)
					column.Default, column.DefaultOID = "", 0
				}
			}
			r.constraints(table, name, func(c *catalog.Constraint) bool { return depends(table, c.Check) })
			return nil
		})
	})
}

// constraints removes from a table those that depend on something.
func (r *Removal) constraints(table *catalog.Relation, on string, depends func(*catalog.Constraint) bool) {
	table.Constraints = slices.DeleteFunc(table.Constraints, func(c *catalog.Constraint) bool {
		goes := depends(c)
		if goes {
			r.note(table, "constraint "+c.Name+" on ", on)
		}
		return goes
	})
}

// foreignKeys drops the foreign keys to a table or, unless it is 0, to one of its indexes.
func (r *Removal) foreignKeys(parent, index catalog.OID, name string) error {
	return draft.Each(r.Txn.LatestCatalog().Referrers(parent), func(child *catalog.Relation) error {
		return r.Change(child.OID, func(child *catalog.Relation) error {
			r.constraints(child, name, func(c *catalog.Constraint) bool {
				return c.Kind == catalog.ForeignKey && c.References.Table == parent && (index == 0 || c.Index == index)
			})
			return nil
		})
	})
}

// index drops an index, with the key that it enforces.
func (r *Removal) index(table, index catalog.OID, name string) error {
	if err := r.foreignKeys(table, index, name); err != nil {
		return err
	}
	if before := r.Scope(); before.Relation(index) != nil {
		if err := r.quoting(before, before.Relation(index), name); err != nil {
			return err
		}
	}
	for _, view := range r.ViewsOf(table, 0) {
		if groupsBy, _ := stored.ViewNeeds(r.Env(), view); slices.Contains(groupsBy, index) {
			if err := r.dependent(view, name); err != nil {
				return err
			}
		}
	}
	return r.Change(table, func(table *catalog.Relation) error {
		table.Indexes = slices.DeleteFunc(table.Indexes, func(i *catalog.Index) bool { return i.OID == index })
		table.Constraints = slices.DeleteFunc(table.Constraints, func(c *catalog.Constraint) bool { return c.Index == index })
		return nil
	})
}

// Constraint drops a constraint of a table, with its index if it has one.
func (r *Removal) Constraint(table *catalog.Relation, constraint *catalog.Constraint) error {
	if constraint.IsKey() {
		return r.index(table.OID, constraint.Index, "index "+constraint.Name)
	}
	return r.Change(table.OID, func(table *catalog.Relation) error {
		table.Constraints = slices.DeleteFunc(table.Constraints, func(c *catalog.Constraint) bool { return c.OID == constraint.OID })
		return nil
	})
}

// Column drops a column, with the indexes and constraints that it is in.
func (r *Removal) Column(oid catalog.OID, column *catalog.Column) error {
	table := r.Scope().Relation(oid)
	name := "column " + column.Name + " of " + r.Describe(table)
	if err := draft.Each(r.ViewsOf(oid, column.Number), func(view *catalog.Relation) error { return r.dependent(view, name) }); err != nil {
		return err
	}
	for _, generated := range GeneratedFrom(r.Editor, table, column) {
		r.note(table, "column "+generated.Name+" of ", name)
		if err := r.Column(oid, generated); err != nil {
			return err
		}
	}
	for _, index := range table.Indexes {
		read, err := constraints.CheckIndex(r.Editor, table, index)
		if err == nil && slices.Contains(read, column.Number) {
			err = r.index(oid, index.OID, name)
		}
		if err != nil {
			return err
		}
	}
	table = r.Scope().Relation(oid).Clone()
	table.Constraints = slices.DeleteFunc(table.Constraints, func(c *catalog.Constraint) bool { return slices.Contains(c.Columns, column.Number) })
	table.Columns = slices.DeleteFunc(table.Columns, func(c *catalog.Column) bool { return c.Number == column.Number })
	if err := sqltext.SaveKeepingViews(r.Editor, table); err != nil {
		return err
	}
	return draft.Each(r.OwnedSequences(table), func(sequence *catalog.Relation) error {
		if sequence.Sequence.OwnerColumn != column.Number {
			return nil
		}
		return r.Relation(sequence)
	})
}

// GeneratedFrom lists the generated columns that read a column.
func GeneratedFrom(d *draft.Editor, table *catalog.Relation, source *catalog.Column) []*catalog.Column {
	return slices.DeleteFunc(slices.Clone(table.Columns), func(column *catalog.Column) bool {
		if !column.Generated {
			return true
		}
		_, read, _ := d.Bind(table, column.Default, nil, types.NoTypmod, "column generation expressions")
		return !slices.Contains(read, source.Number)
	})
}
