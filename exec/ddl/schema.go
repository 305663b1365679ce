package ddl

import (
	"cmp"
	"slices"
	"strings"

	"xpg/catalog"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/command"
)

// The namespaces of LockName that are not schemas.
const (
	schemaNames catalog.OID = iota
	roleNames
)

func (d *Statement) findSchema(name string) (*catalog.Schema, error) {
	if schema := d.scope().FindSchema(name); schema != nil {
		return schema, nil
	}
	return nil, sqlerr.New(sqlerr.InvalidSchemaName, `schema "%s" does not exist`, name)
}

// editSchema locks a schema, and returns a copy to change.
func (d *Statement) editSchema(name string, check func(*catalog.Schema) error) (*catalog.Schema, error) {
	return lockFound(d, func() (*catalog.Schema, error) {
		schema, err := d.findSchema(name)
		if err != nil {
			return nil, err
		}
		if isSystemSchema(schema) || schema.Temporary {
			return nil, denied(`permission denied: "%s" is a system schema`, name)
		}
		return schema.Clone(), check(schema)
	})
}

func (d *Statement) ownsSchema(schema *catalog.Schema) error {
	return d.requireOwner(schema.Owner, "schema", schema.Name)
}

func isSystemSchema(schema *catalog.Schema) bool {
	return schema.OID == catalog.SystemSchema || schema.OID == catalog.InformationSchema
}

// schemaFor returns the schema in which a new relation goes, having checked the right to create there.
func (d *Statement) schemaFor(name command.RelationName) (schema *catalog.Schema, err error) {
	scope := d.scope()
	switch {
	case name.Database != "" && name.Database != scope.Database:
		return nil, sqlerr.Unsupported("a reference to another database")
	case name.Schema == catalog.TemporarySchemaAlias || name.Schema == "" && (name.Temporary || scope.TempFirst):
		if schema = d.Session.TemporarySchema(); scope.Schema(schema.OID) == nil {
			d.Txn.Put(schema)
		}
		return schema, nil
	case name.Schema != "":
		if schema, err = d.findSchema(name.Schema); err != nil {
			return nil, sqlerr.From(err).At(name.Position)
		}
	case len(scope.Path) > 0:
		schema = scope.Schema(scope.Path[0])
	default:
		return nil, sqlerr.New(sqlerr.InvalidSchemaName, "no schema has been selected to create in").At(name.Position)
	}
	switch {
	case schema.Temporary && schema.OID != scope.Temp:
		return nil, sqlerr.New(sqlerr.InvalidTableDefinition, "cannot create relations in temporary schemas of other sessions")
	case name.Temporary && !schema.Temporary:
		return nil, sqlerr.New(sqlerr.InvalidTableDefinition, "cannot create temporary relation in non-temporary schema").At(name.Position)
	case isSystemSchema(schema) || !scope.AllowsInSchema(scope.User, schema, catalog.Create):
		return nil, sqlerr.New(sqlerr.InsufficientPrivilege, "permission denied for schema %s", schema.Name).At(name.Position)
	}
	return schema, d.dependOn(schema.OID)
}

// newRelation claims a name, and returns a relation that is not yet saved.
func (d *Statement) newRelation(name command.RelationName, kind catalog.Kind) (*catalog.Relation, error) {
	schema, err := d.schemaFor(name)
	if err != nil {
		return nil, err
	}
	owner := d.scope().User
	if err := d.dependOn(owner); err != nil {
		return nil, err
	}
	if err := d.claimName(schema.OID, name.Name); err != nil {
		return nil, err
	}
	return d.blankRelation(schema, name.Name, kind, owner), nil
}

func (d *Statement) blankRelation(schema *catalog.Schema, name string, kind catalog.Kind, owner catalog.OID) *catalog.Relation {
	relation := &catalog.Relation{OID: d.Txn.NewOID(), Schema: schema.OID, Name: name, Kind: kind, Owner: owner, Temporary: schema.Temporary}
	if kind != catalog.KindView {
		relation.Storage = d.Txn.NewStorage()
	}
	for _, grant := range schema.Defaults {
		if grant.Creator == owner && (grant.Kind == catalog.KindSequence) == (kind == catalog.KindSequence) {
			relation.ACL = withGrant(relation.Grants(), grant.Grant)
		}
	}
	return relation
}

func (d *Statement) mayCreateSchemas() error {
	if scope := d.scope(); !scope.ActsAs(scope.User, catalog.BootstrapRole) {
		return denied("permission denied for database %s", scope.Database)
	}
	return nil
}

func (d *Statement) claimSchemaName(name string) error {
	if strings.HasPrefix(name, "pg_") {
		return sqlerr.New(sqlerr.ReservedName, `unacceptable schema name "%s"`, name).
			WithDetail(`The prefix "pg_" is reserved for system schemas.`)
	}
	if err := d.mayCreateSchemas(); err != nil {
		return err
	}
	if err := d.Txn.LockName(d.Ctx, schemaNames, name); err != nil || d.scope().SchemaNamed(name) == nil {
		return err
	}
	return sqlerr.New(sqlerr.DuplicateSchema, `schema "%s" already exists`, name)
}

func (d *Statement) createSchema(c *command.CreateSchema) error {
	owner, err := d.newOwner(cmp.Or(c.Owner, command.CurrentUserRole))
	if err != nil {
		return err
	}
	name := cmp.Or(c.Name, owner.Name)
	if err := d.claimSchemaName(name); err != nil {
		return d.skipped(err, c.IfNotExists, sqlerr.DuplicateSchema)
	}
	d.Txn.Put(&catalog.Schema{OID: d.Txn.NewOID(), Name: name, Owner: owner.OID})
	return nil
}

func (d *Statement) alterSchema(c *command.AlterSchema) error {
	schema, err := d.editSchema(c.Name, d.ownsSchema)
	if err != nil {
		return err
	}
	if c.NewName != "" {
		if err := d.claimSchemaName(c.NewName); err != nil {
			return err
		}
		schema.Name = c.NewName
		moved := slices.DeleteFunc(d.scope().Relations(), func(r *catalog.Relation) bool { return r.Schema != schema.OID })
		return d.followingNames(moved, func() { d.Txn.Put(schema) })
	}
	owner, err := d.newOwner(c.NewOwner)
	if err != nil || owner.OID == schema.Owner {
		return err
	}
	if err := d.mayCreateSchemas(); err != nil {
		return err
	}
	schema.ACL, schema.Owner = transferred(schema.ACL, schema.Owner, owner.OID), owner.OID
	d.Txn.Put(schema)
	return nil
}

// relationsIn lists a schema's relations, but for its indexes.
func (d *Statement) relationsIn(schema catalog.OID) []*catalog.Relation {
	return d.relationsWhere(func(r *catalog.Relation) bool { return r.Schema == schema })
}

// relationsWhere lists the users' tables, views and sequences that match.
func (d *Statement) relationsWhere(match func(*catalog.Relation) bool) []*catalog.Relation {
	return slices.DeleteFunc(d.Txn.LatestCatalog().Relations(), func(r *catalog.Relation) bool {
		return r.OID < catalog.FirstUserOID || r.Kind == catalog.KindIndex || !match(r)
	})
}

func (d *Statement) dropSchema(name string, cascade bool) error {
	schema, err := d.editSchema(name, d.ownsSchema)
	if err != nil {
		return err
	}
	removal := d.newRemoval("schema " + types.QuoteIdentifier(name))
	for _, relation := range d.relationsIn(schema.OID) {
		if relation.Sequence == nil || relation.Sequence.OwnerTable == 0 {
			if err := removal.dependent(relation, removal.subject); err != nil {
				return err
			}
		}
	}
	d.Txn.Drop(schema.OID)
	return removal.finish(cascade)
}

// DropTemporary drops every relation in a session's temporary schema, and the schema.
func (d *Statement) DropTemporary(schema catalog.OID) error {
	if d.Txn.LatestCatalog().Schema(schema) == nil {
		return nil
	}
	if err := each(d.relationsIn(schema), d.newRemoval("").relation); err != nil {
		return err
	}
	d.Txn.Drop(schema)
	return nil
}

// OnCommit empties or drops the temporary tables that asked for it.
func (d *Statement) OnCommit(tables []*catalog.Relation) error {
	return each(tables, func(table *catalog.Relation) error {
		if table.OnCommit == catalog.DropTable {
			return d.newRemoval("").relation(table)
		}
		return d.change(table.OID, func(table *catalog.Relation) error {
			d.empty(table)
			return nil
		})
	})
}
