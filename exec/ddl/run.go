package ddl

import (
	"fmt"

	"xpg/catalog"
	"xpg/exec/ddl/access"
	"xpg/exec/ddl/alter"
	"xpg/exec/ddl/constraints"
	"xpg/exec/ddl/draft"
	"xpg/exec/ddl/drop"
	"xpg/exec/ddl/schemas"
	"xpg/exec/ddl/sequences"
	"xpg/exec/ddl/sqltext"
	"xpg/exec/ddl/tables"
	"xpg/exec/ddl/views"
	"xpg/exec/txn"
	"xpg/sqlxml/command"
)

// Run carries out a command.
func Run(d *draft.Editor, cmd command.Command) error {
	if _, setsLetters := cmd.(*command.SetCType); !setsLetters {
		if err := d.Txn.LockObject(d.Ctx, catalog.DatabaseOID, txn.Shared); err != nil {
			return err
		}
	}
	if err := dispatch(d, cmd); err != nil {
		return err
	}
	return sqltext.CheckAffectedViews(d)
}

func dispatch(d *draft.Editor, cmd command.Command) error {
	switch c := cmd.(type) {
	case *command.CreateTable:
		return tables.Create(d, c)
	case *command.CreateView:
		return views.Create(d, c)
	case *command.SaveInferredView:
		return views.SaveInferred(d, c)
	case *command.CreateIndex:
		return constraints.CreateIndex(d, c)
	case *command.CreateSequence:
		return sequences.Create(d, c)
	case *command.CreateSchema:
		return schemas.Create(d, c)
	case *command.CreateExtension:
		return createExtension(d, c)
	case *command.SetCType:
		return alter.SetCType(d, c)
	case *command.AlterRelation:
		return alter.Relation(d, c)
	case *command.AlterSchema:
		return schemas.Alter(d, c)
	case *command.Drop:
		return drop.Objects(d, c)
	case *command.Truncate:
		return tables.Truncate(d, c)
	case *command.Reindex:
		return constraints.Reindex(d, c)
	case *command.Comment:
		return setComment(d, c)
	case *command.CreateRole:
		return access.CreateRole(d, c)
	case *command.AlterRole:
		return access.AlterRole(d, c)
	case *command.DropRole:
		return access.DropRoles(d, c)
	case *command.Owned:
		return dropOrReassignOwned(d, c)
	case *command.GrantRole:
		return access.GrantRoles(d, c)
	case *command.Grant:
		return access.Grant(d, c)
	case *command.DefaultPrivileges:
		return access.DefaultPrivileges(d, c)
	}
	return fmt.Errorf("no code runs %s", cmd.Tag())
}
