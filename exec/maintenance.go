package exec

import (
	"xpg/catalog"
	"xpg/exec/state"
	"xpg/exec/txn"
	"xpg/internal/sqlerr"
	"xpg/sqlxml/command"
)

// vacuum gives space back for the whole store, whichever tables are named.
// ANALYZE has nothing to gather, since row counts and path summaries are exact.
func (x *executor) vacuum(c *command.Vacuum) error {
	for _, name := range c.Tables {
		if _, err := x.session.Resolve(name); err != nil {
			return err
		}
	}
	if !c.Vacuum {
		return nil
	}
	if err := x.session.RequireNoBlock("VACUUM"); err != nil {
		return err
	}
	return x.session.Server.DB.Vacuum(x.session.Ctx)
}

// lockTables maps PostgreSQL's eight modes to xpg's two. Readers take no lock,
// so ACCESS SHARE needs none, and no mode keeps them out.
func (x *executor) lockTables(c *command.Lock) error {
	const accessShare, share = 1, 5
	if !x.session.InBlock() {
		return state.ErrNeedsBlock("LOCK TABLE")
	}
	for _, name := range c.Tables {
		table, err := x.session.Resolve(name)
		if err != nil {
			return err
		}
		if table.Kind != catalog.KindTable && table.Kind != catalog.KindView {
			return sqlerr.New(sqlerr.WrongObjectType, `cannot lock relation "%s"`, table.Name)
		}
		mode := txn.Shared
		if c.Mode >= share {
			mode = txn.Exclusive
		}
		if c.NoWait {
			mode |= txn.NoWait
		}
		scope := x.session.Scope()
		switch may := func(p catalog.Privilege) bool { return scope.Allows(scope.User, table, p) }; {
		case may(catalog.Update) || may(catalog.Delete) || may(catalog.Truncate):
		case c.Mode == accessShare && may(catalog.Select), c.Mode < share-1 && may(catalog.Insert):
		default:
			return scope.Require(table, catalog.Update)
		}
		if c.Mode != accessShare {
			if err := x.session.Transaction.LockObject(x.session.Ctx, table.OID, mode); err != nil {
				return err
			}
		}
	}
	return nil
}
