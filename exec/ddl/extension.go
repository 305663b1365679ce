package ddl

import (
	"xpg/catalog"
	"xpg/exec/ddl/draft"
	"xpg/internal/sqlerr"
	"xpg/sqlxml/command"
)

func createExtension(d *draft.Editor, c *command.CreateExtension) error {
	if err := d.Txn.LockName(d.Ctx, draft.ExtensionNames, c.Name); err != nil {
		return err
	}
	scope, available := d.Scope(), catalog.FindAvailableExtension(c.Name)
	switch {
	case scope.ExtensionNamed(c.Name) != nil:
		return d.SkipIfAllowed(sqlerr.New(sqlerr.DuplicateObject, `extension "%s" already exists`, c.Name), c.IfNotExists, sqlerr.DuplicateObject)
	case available == nil:
		return sqlerr.New(sqlerr.FeatureNotSupported, `extension "%s" is not available`, c.Name).WithHint("pg_available_extensions lists those that are.")
	case c.Version != "" && c.Version != available.Version:
		return sqlerr.New(sqlerr.InvalidParameterValue, `extension "%s" has no version "%s"`, c.Name, c.Version)
	case !scope.ActsAs(scope.User, catalog.BootstrapRole):
		return draft.ErrDenied(`permission denied to create extension "%s"`, c.Name)
	}
	schema := scope.Schema(catalog.SystemSchema)
	if c.Schema != catalog.SystemSchemaName {
		var err error
		if schema, err = d.SchemaFor(command.RelationName{Schema: c.Schema, Name: c.Name}); err != nil {
			return err
		}
	}
	if schema.Temporary {
		return sqlerr.Unsupported("an extension in a temporary schema")
	}
	// Only the database's owner and its members may make one, so it is that role's, and outlives any other.
	d.Txn.Put(&catalog.Extension{OID: d.Txn.NewOID(), Schema: schema.OID, Owner: catalog.BootstrapRole, Name: c.Name, Comment: available.Comment})
	return nil
}
