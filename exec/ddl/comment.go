package ddl

import (
	"xpg/catalog"
	"xpg/exec/ddl/access"
	"xpg/exec/ddl/draft"
	"xpg/sqlxml/command"
)

func setComment(d *draft.Editor, c *command.Comment) error {
	switch c.Kind {
	case command.SchemaObject:
		schema, err := d.EditSchema(c.Name.Name, d.RequireSchemaOwner)
		if err == nil {
			schema.Comment = c.Comment
			d.Txn.Put(schema)
		}
		return err
	case command.ExtensionObject:
		extension, err := d.EditExtension(c.Name.Name)
		if err == nil {
			extension.Comment = c.Comment
			d.Txn.Put(extension)
		}
		return err
	case command.RoleObject:
		role, err := d.EditRole(c.Name.Name, func(role *catalog.Role) error { return access.MayManage(d, role) })
		if err == nil {
			role.Comment = c.Comment
			d.Txn.Put(role)
		}
		return err
	}
	target, err := d.LockOwned(c.Name, draft.RelationKinds[c.Kind])
	if err != nil {
		return err
	}
	if target.Kind == catalog.KindIndex && c.Kind != command.IndexObject {
		return draft.ErrNotA(target, catalog.KindTable)
	}
	return d.Change(draft.DefiningOID(target), func(relation *catalog.Relation) error {
		switch c.Kind {
		case command.ColumnObject:
			column, err := draft.FindColumn(relation, c.Part)
			if err != nil {
				return err
			}
			column.Comment = c.Comment
		case command.ConstraintObject:
			constraint, err := draft.FindConstraint(relation, c.Part)
			if err != nil {
				return err
			}
			constraint.Comment = c.Comment
		case command.IndexObject:
			relation.IndexByOID(target.OID).Comment = c.Comment
		default:
			relation.Comment = c.Comment
		}
		return nil
	})
}
