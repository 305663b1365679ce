package ddl

import (
	"xpg/catalog"
	"xpg/sqlxml/command"
)

func (d *Statement) comment(c *command.Comment) error {
	switch c.Kind {
	case command.SchemaObject:
		schema, err := d.editSchema(c.Name.Name, d.ownsSchema)
		if err == nil {
			schema.Comment = c.Comment
			d.Txn.Put(schema)
		}
		return err
	case command.RoleObject:
		role, err := d.editRole(c.Name.Name, d.mayManage)
		if err == nil {
			role.Comment = c.Comment
			d.Txn.Put(role)
		}
		return err
	}
	target, err := d.lockOwned(c.Name, relationKinds[c.Kind])
	if err != nil {
		return err
	}
	if target.Kind == catalog.KindIndex && c.Kind != command.IndexObject {
		return errNotA(target, catalog.KindTable)
	}
	return d.change(holder(target), func(relation *catalog.Relation) error {
		switch c.Kind {
		case command.ColumnObject:
			column, err := findColumn(relation, c.Part)
			if err != nil {
				return err
			}
			column.Comment = c.Comment
		case command.ConstraintObject:
			constraint, err := findConstraint(relation, c.Part)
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
