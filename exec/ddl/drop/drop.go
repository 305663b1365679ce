package drop

import (
	"cmp"
	"fmt"

	"xpg/catalog"
	"xpg/exec/ddl/draft"
	"xpg/exec/ddl/tables"
	"xpg/exec/txn"
	"xpg/internal/lexical"
	"xpg/internal/sqlerr"
	"xpg/sqlxml/command"
)

// Objects runs DROP of relations, schemas or extensions.
func Objects(d *draft.Editor, c *command.Drop) error {
	if c.Kind == command.SchemaObject {
		return draft.Each(c.Names, func(name command.RelationName) error {
			return d.SkipIfAllowed(Schema(d, name.Name, c.Cascade), c.IfExists, sqlerr.InvalidSchemaName)
		})
	}
	if c.Kind == command.ExtensionObject {
		return draft.Each(c.Names, func(name command.RelationName) error {
			return d.SkipIfAllowed(extensionNamed(d, name.Name, c.Cascade), c.IfExists, sqlerr.UndefinedObject)
		})
	}
	r := NewRemoval(d, "desired object(s)")
	var doomed []*catalog.Relation
	for _, name := range c.Names {
		relation, err := d.LockOwned(name, draft.RelationKinds[c.Kind])
		if err != nil {
			if err := errMissing(d, err, name, c); err != nil {
				return err
			}
			continue
		}
		doomed, r.Named[relation.OID] = append(doomed, relation), true
	}
	if len(doomed) == 1 {
		r.subject = d.Describe(doomed[0])
	}
	if err := draft.Each(doomed, r.asked); err != nil {
		return err
	}
	return r.Finish(c.Cascade)
}

// errMissing rewords the error for a relation that is not there as DROP has it.
func errMissing(d *draft.Editor, err error, name command.RelationName, c *command.Drop) error {
	if sqlerr.From(err).Code != sqlerr.UndefinedTable {
		return err
	}
	if _, err := d.FindSchema(name.Schema); err != nil && name.Schema != "" {
		return d.SkipIfAllowed(err, c.IfExists, sqlerr.InvalidSchemaName)
	}
	code := sqlerr.UndefinedTable
	if c.Kind == command.IndexObject {
		code = sqlerr.UndefinedObject
	}
	return d.SkipIfAllowed(sqlerr.New(code, `%s "%s" does not exist`, draft.RelationKinds[c.Kind], name.Name), c.IfExists, code)
}

// asked drops a relation that a DROP names, unless it is part of something else.
func (r *Removal) asked(relation *catalog.Relation) error {
	var whole string
	switch table := r.Scope().Relation(relation.Table); {
	case table != nil && table.KeyOf(relation.OID) != nil:
		whole = fmt.Sprintf("constraint %s on %s", relation.Name, r.Describe(table))
	case table != nil:
		return r.index(table.OID, relation.OID, r.Describe(relation))
	case relation.Sequence != nil && r.IdentityOf(relation) != nil:
		whole = "column " + r.IdentityOf(relation).Name
	default:
		return r.Relation(relation)
	}
	return sqlerr.New(sqlerr.DependentObjectsStillExist, "cannot drop %s because %s requires it", r.Describe(relation), whole).
		WithHint("You can drop %s instead.", whole)
}

// Schema drops a schema, which must be empty unless cascade is set.
func Schema(d *draft.Editor, name string, cascade bool) error {
	schema, err := d.EditSchema(name, d.RequireSchemaOwner)
	if err != nil {
		return err
	}
	removal := NewRemoval(d, "schema "+lexical.QuoteIdentifier(name))
	for _, relation := range d.RelationsIn(schema.OID) {
		if relation.Sequence == nil || relation.Sequence.OwnerTable == 0 {
			if err := removal.dependent(relation, removal.subject); err != nil {
				return err
			}
		}
	}
	for _, extension := range d.Scope().Extensions() {
		if extension.Schema != schema.OID {
			continue
		}
		removal.dependents = append(removal.dependents, dependency{"extension " + extension.Name, removal.subject})
		if err := cmp.Or(d.Txn.LockObject(d.Ctx, extension.OID, txn.Exclusive), removal.extension(extension)); err != nil {
			return err
		}
	}
	d.Txn.Drop(schema.OID)
	return removal.Finish(cascade)
}

// TemporarySchema drops every relation in a session's temporary schema, and the schema.
func TemporarySchema(d *draft.Editor, schema catalog.OID) error {
	if d.Txn.LatestCatalog().Schema(schema) == nil {
		return nil
	}
	if err := draft.Each(d.RelationsIn(schema), NewRemoval(d, "").Relation); err != nil {
		return err
	}
	d.Txn.Drop(schema)
	return nil
}

// OnCommit empties or drops the temporary tables that asked for it.
func OnCommit(d *draft.Editor, temporary []*catalog.Relation) error {
	return draft.Each(temporary, func(table *catalog.Relation) error {
		if table.OnCommit == catalog.DropTable {
			return NewRemoval(d, "").Relation(table)
		}
		return d.Change(table.OID, func(table *catalog.Relation) error {
			tables.ReplaceStorage(d, table)
			return nil
		})
	})
}
