package ddl

import (
	"fmt"
	"slices"
	"strings"

	"xpg/catalog"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/command"
	"xpg/sqlxml/stored"
)

// removal drops objects with everything that depends on them, and notes the
// latter. Without CASCADE, finish then fails, and the rollback undoes it all.
type removal struct {
	*Statement
	subject string
	// named has the relations that the statement drops in any case.
	named      map[catalog.OID]bool
	dependents []dependency
}

type dependency struct{ object, on string }

func (d *Statement) newRemoval(subject string) *removal {
	return &removal{Statement: d, subject: subject, named: map[catalog.OID]bool{}}
}

func (r *removal) finish(cascade bool) error {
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
		r.notice(sqlerr.SuccessfulCompletion, "%s", detail)
	default:
		r.Session.Notice("NOTICE", sqlerr.New(sqlerr.SuccessfulCompletion, "drop cascades to %d other objects", len(lines)).WithDetail("%s", detail))
	}
	return nil
}

// note records that a relation, or a part of it, goes because something else does.
func (r *removal) note(relation *catalog.Relation, part, on string) {
	if !r.named[relation.OID] {
		r.dependents = append(r.dependents, dependency{part + r.describe(relation), on})
	}
}

func (r *removal) dependent(relation *catalog.Relation, on string) error {
	if r.Txn.LatestCatalog().Relation(relation.OID) == nil {
		return nil
	}
	r.note(relation, "", on)
	return r.relation(relation)
}

// relation drops a table, a view or a sequence.
func (r *removal) relation(relation *catalog.Relation) error {
	relation, err := r.edit(relation.OID)
	if relation == nil {
		return err
	}
	name, before := r.describe(relation), r.scope()
	if relation.Sequence != nil {
		if err := r.disown(relation); err != nil {
			return err
		}
	}
	r.Txn.Drop(relation.OID)
	targets := []*catalog.Relation{relation}
	for _, index := range relation.Indexes {
		targets = append(targets, before.Relation(index.OID))
	}
	if err := each(targets, func(target *catalog.Relation) error { return r.quoting(before, target, name) }); err != nil {
		return err
	}
	if err := each(r.viewsOf(relation.OID, 0), func(view *catalog.Relation) error { return r.dependent(view, name) }); err != nil {
		return err
	}
	if err := r.foreignKeys(relation.OID, 0, name); err != nil {
		return err
	}
	return each(r.ownedSequences(relation), r.relation)
}

// quoting drops the views, defaults and checks that name a relation in a string, as nextval's argument does.
func (r *removal) quoting(before *catalog.Scope, target *catalog.Relation, name string) error {
	users := r.relationsWhere(func(user *catalog.Relation) bool { return quotes(before, user, target) })
	return each(users, func(user *catalog.Relation) error {
		if user.View != nil {
			return r.dependent(user, name)
		}
		return r.change(user.OID, func(table *catalog.Relation) error {
			for _, column := range table.Columns {
				if textQuotes(before, table, column.Default, target) {
					r.note(table, "default value for column "+column.Name+" of ", name)
					column.Default, column.DefaultOID = "", 0
				}
			}
			r.constraints(table, name, func(c *catalog.Constraint) bool { return textQuotes(before, table, c.Check, target) })
			return nil
		})
	})
}

// constraints removes from a table those that depend on something.
func (r *removal) constraints(table *catalog.Relation, on string, depends func(*catalog.Constraint) bool) {
	table.Constraints = slices.DeleteFunc(table.Constraints, func(c *catalog.Constraint) bool {
		goes := depends(c)
		if goes {
			r.note(table, "constraint "+c.Name+" on ", on)
		}
		return goes
	})
}

// foreignKeys drops the foreign keys to a table or, unless it is 0, to one of its indexes.
func (r *removal) foreignKeys(parent, index catalog.OID, name string) error {
	return each(r.Txn.LatestCatalog().Referrers(parent), func(child *catalog.Relation) error {
		return r.change(child.OID, func(child *catalog.Relation) error {
			r.constraints(child, name, func(c *catalog.Constraint) bool {
				return c.Kind == catalog.ForeignKey && c.References.Table == parent && (index == 0 || c.Index == index)
			})
			return nil
		})
	})
}

// index drops an index, with the key that it enforces.
func (r *removal) index(table, index catalog.OID, name string) error {
	if err := r.foreignKeys(table, index, name); err != nil {
		return err
	}
	if before := r.scope(); before.Relation(index) != nil {
		if err := r.quoting(before, before.Relation(index), name); err != nil {
			return err
		}
	}
	for _, view := range r.viewsOf(table, 0) {
		if groupsBy, _ := stored.ViewNeeds(r.env(), view); slices.Contains(groupsBy, index) {
			if err := r.dependent(view, name); err != nil {
				return err
			}
		}
	}
	return r.change(table, func(table *catalog.Relation) error {
		table.Indexes = slices.DeleteFunc(table.Indexes, func(i *catalog.Index) bool { return i.OID == index })
		table.Constraints = slices.DeleteFunc(table.Constraints, func(c *catalog.Constraint) bool { return c.Index == index })
		return nil
	})
}

func (r *removal) constraint(table *catalog.Relation, constraint *catalog.Constraint) error {
	if constraint.IsKey() {
		return r.index(table.OID, constraint.Index, "index "+constraint.Name)
	}
	return r.change(table.OID, func(table *catalog.Relation) error {
		table.Constraints = slices.DeleteFunc(table.Constraints, func(c *catalog.Constraint) bool { return c.OID == constraint.OID })
		return nil
	})
}

// column drops a column, with the indexes and constraints that it is in.
func (r *removal) column(oid catalog.OID, column *catalog.Column) error {
	table := r.scope().Relation(oid)
	name := "column " + column.Name + " of " + r.describe(table)
	if err := each(r.viewsOf(oid, column.Number), func(view *catalog.Relation) error { return r.dependent(view, name) }); err != nil {
		return err
	}
	for _, generated := range r.generatedFrom(table, column) {
		r.note(table, "column "+generated.Name+" of ", name)
		if err := r.column(oid, generated); err != nil {
			return err
		}
	}
	for _, index := range table.Indexes {
		read, err := r.checkIndex(table, index)
		if err == nil && slices.Contains(read, column.Number) {
			err = r.index(oid, index.OID, name)
		}
		if err != nil {
			return err
		}
	}
	table = r.scope().Relation(oid).Clone()
	table.Constraints = slices.DeleteFunc(table.Constraints, func(c *catalog.Constraint) bool { return slices.Contains(c.Columns, column.Number) })
	table.Columns = slices.DeleteFunc(table.Columns, func(c *catalog.Column) bool { return c.Number == column.Number })
	if err := r.keepingViews(table); err != nil {
		return err
	}
	return each(r.ownedSequences(table), func(sequence *catalog.Relation) error {
		if sequence.Sequence.OwnerColumn != column.Number {
			return nil
		}
		return r.relation(sequence)
	})
}

// generatedFrom lists the generated columns that read a column.
func (d *Statement) generatedFrom(table *catalog.Relation, source *catalog.Column) []*catalog.Column {
	return slices.DeleteFunc(slices.Clone(table.Columns), func(column *catalog.Column) bool {
		if !column.Generated {
			return true
		}
		_, read, _ := d.bind(table, column.Default, nil, types.NoTypmod, "column generation expressions")
		return !slices.Contains(read, source.Number)
	})
}

func (d *Statement) drop(c *command.Drop) error {
	if c.Kind == command.SchemaObject {
		return each(c.Names, func(name command.RelationName) error {
			return d.skipped(d.dropSchema(name.Name, c.Cascade), c.IfExists, sqlerr.InvalidSchemaName)
		})
	}
	r := d.newRemoval("desired object(s)")
	var doomed []*catalog.Relation
	for _, name := range c.Names {
		relation, err := d.lockOwned(name, relationKinds[c.Kind])
		if err != nil {
			if err := d.missing(err, name, c); err != nil {
				return err
			}
			continue
		}
		doomed, r.named[relation.OID] = append(doomed, relation), true
	}
	if len(doomed) == 1 {
		r.subject = d.describe(doomed[0])
	}
	if err := each(doomed, r.asked); err != nil {
		return err
	}
	return r.finish(c.Cascade)
}

// missing rewords the error for a relation that is not there as DROP has it.
func (d *Statement) missing(err error, name command.RelationName, c *command.Drop) error {
	if sqlerr.From(err).Code != sqlerr.UndefinedTable {
		return err
	}
	if _, err := d.findSchema(name.Schema); err != nil && name.Schema != "" {
		return d.skipped(err, c.IfExists, sqlerr.InvalidSchemaName)
	}
	code := sqlerr.UndefinedTable
	if c.Kind == command.IndexObject {
		code = sqlerr.UndefinedObject
	}
	return d.skipped(sqlerr.New(code, `%s "%s" does not exist`, relationKinds[c.Kind], name.Name), c.IfExists, code)
}

// asked drops a relation that a DROP names, unless it is part of something else.
func (r *removal) asked(relation *catalog.Relation) error {
	var whole string
	switch table := r.scope().Relation(relation.Table); {
	case table != nil && table.KeyOf(relation.OID) != nil:
		whole = fmt.Sprintf("constraint %s on %s", relation.Name, r.describe(table))
	case table != nil:
		return r.index(table.OID, relation.OID, r.describe(relation))
	case relation.Sequence != nil && r.identityOf(relation) != nil:
		whole = "column " + r.identityOf(relation).Name
	default:
		return r.relation(relation)
	}
	return sqlerr.New(sqlerr.DependentObjectsStillExist, "cannot drop %s because %s requires it", r.describe(relation), whole).
		WithHint("You can drop %s instead.", whole)
}
