package draft

import (
	"xpg/catalog"
	"xpg/internal/sqlerr"
	"xpg/sqlxml/command"
)

// FindSchema returns the schema of a name, or an error.
func (d *Editor) FindSchema(name string) (*catalog.Schema, error) {
	if schema := d.Scope().FindSchema(name); schema != nil {
		return schema, nil
	}
	return nil, sqlerr.New(sqlerr.InvalidSchemaName, `schema "%s" does not exist`, name)
}

// EditSchema locks a schema, and returns a copy to change.
func (d *Editor) EditSchema(name string, check func(*catalog.Schema) error) (*catalog.Schema, error) {
	return lockFound(d, func() (*catalog.Schema, error) {
		schema, err := d.FindSchema(name)
		if err != nil {
			return nil, err
		}
		if isSystemSchema(schema) || schema.Temporary {
			return nil, ErrDenied(`permission denied: "%s" is a system schema`, name)
		}
		return schema.Clone(), check(schema)
	})
}

// RequireSchemaOwner fails unless the user may change a schema.
func (d *Editor) RequireSchemaOwner(schema *catalog.Schema) error {
	return d.RequireOwner(schema.Owner, "schema", schema.Name)
}

func isSystemSchema(schema *catalog.Schema) bool {
	return schema.OID == catalog.SystemSchema || schema.OID == catalog.InformationSchema
}

// SchemaFor returns the schema in which a new relation goes, having checked the right to create there.
func (d *Editor) SchemaFor(name command.RelationName) (schema *catalog.Schema, err error) {
	scope := d.Scope()
	switch {
	case name.Database != "" && name.Database != scope.Database:
		return nil, sqlerr.Unsupported("a reference to another database")
	case name.Schema == catalog.TemporarySchemaAlias || name.Schema == "" && (name.Temporary || scope.TempFirst):
		schema = d.Session.TemporarySchema()
		if scope.Schema(schema.OID) == nil {
			d.Txn.Put(schema)
		}
		return schema, nil
	case name.Schema != "":
		if schema, err = d.FindSchema(name.Schema); err != nil {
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
	return schema, d.DependOn(schema.OID)
}

// NewRelation claims a name, and returns a relation that is not yet saved.
func (d *Editor) NewRelation(name command.RelationName, kind catalog.Kind) (*catalog.Relation, error) {
	schema, err := d.SchemaFor(name)
	if err != nil {
		return nil, err
	}
	owner := d.Scope().User
	if err := d.DependOn(owner); err != nil {
		return nil, err
	}
	if err := d.ClaimName(schema.OID, name.Name); err != nil {
		return nil, err
	}
	return d.BlankRelation(schema, name.Name, kind, owner), nil
}

// BlankRelation returns a relation that has no columns and is not yet saved.
func (d *Editor) BlankRelation(schema *catalog.Schema, name string, kind catalog.Kind, owner catalog.OID) *catalog.Relation {
	relation := &catalog.Relation{OID: d.Txn.NewOID(), Schema: schema.OID, Name: name, Kind: kind, Owner: owner, Temporary: schema.Temporary}
	if kind != catalog.KindView {
		relation.Storage = d.Txn.NewStorage()
	}
	for _, grant := range schema.Defaults {
		if grant.Creator == owner && (grant.Kind == catalog.KindSequence) == (kind == catalog.KindSequence) {
			relation.ACL = WithGrant(relation.Grants(), grant.Grant)
		}
	}
	return relation
}
