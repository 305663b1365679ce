package schemas

import (
	"cmp"
	"slices"
	"strings"

	"xpg/catalog"
	"xpg/exec/ddl/draft"
	"xpg/exec/ddl/sqltext"
	"xpg/internal/sqlerr"
	"xpg/sqlxml/command"
)

func mayCreateSchemas(d *draft.Editor) error {
	if scope := d.Scope(); !scope.ActsAs(scope.User, catalog.BootstrapRole) {
		return draft.ErrDenied("permission denied for database %s", scope.Database)
	}
	return nil
}

func claimSchemaName(d *draft.Editor, name string) error {
	if strings.HasPrefix(name, "pg_") {
		return sqlerr.New(sqlerr.ReservedName, `unacceptable schema name "%s"`, name).
			WithDetail(`The prefix "pg_" is reserved for system schemas.`)
	}
	if err := mayCreateSchemas(d); err != nil {
		return err
	}
	if err := d.Txn.LockName(d.Ctx, draft.SchemaNames, name); err != nil || d.Scope().SchemaNamed(name) == nil {
		return err
	}
	return sqlerr.New(sqlerr.DuplicateSchema, `schema "%s" already exists`, name)
}

// Create runs CREATE SCHEMA.
func Create(d *draft.Editor, c *command.CreateSchema) error {
	owner, err := d.FindNewOwner(cmp.Or(c.Owner, command.CurrentUserRole))
	if err != nil {
		return err
	}
	name := cmp.Or(c.Name, owner.Name)
	if err := claimSchemaName(d, name); err != nil {
		return d.SkipIfAllowed(err, c.IfNotExists, sqlerr.DuplicateSchema)
	}
	d.Txn.Put(&catalog.Schema{OID: d.Txn.NewOID(), Name: name, Owner: owner.OID})
	return nil
}

// Alter runs ALTER SCHEMA.
func Alter(d *draft.Editor, c *command.AlterSchema) error {
	schema, err := d.EditSchema(c.Name, d.RequireSchemaOwner)
	if err != nil {
		return err
	}
	if c.NewName != "" {
		if err := claimSchemaName(d, c.NewName); err != nil {
			return err
		}
		schema.Name = c.NewName
		moved := slices.DeleteFunc(d.Scope().Relations(), func(r *catalog.Relation) bool { return r.Schema != schema.OID })
		extensions := slices.DeleteFunc(d.Scope().Extensions(), func(e *catalog.Extension) bool { return e.Schema != schema.OID })
		return sqltext.FollowingNames(d, moved, func() { d.Txn.Put(schema) }, extensions...)
	}
	owner, err := d.FindNewOwner(c.NewOwner)
	if err != nil || owner.OID == schema.Owner {
		return err
	}
	if err := mayCreateSchemas(d); err != nil {
		return err
	}
	schema.ACL, schema.Owner = draft.TransferACL(schema.ACL, schema.Owner, owner.OID), owner.OID
	d.Txn.Put(schema)
	return nil
}
