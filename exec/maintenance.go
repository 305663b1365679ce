package exec

import (
	"xpg/catalog"
	"xpg/exec/rows"
	"xpg/exec/state"
	"xpg/exec/txn"
	"xpg/internal/sqlerr"
	"xpg/sqlxml/command"
)

// vacuum gives space back for the whole store, whichever tables are named, and analyzes those.
func (x *executor) vacuum(c *command.Vacuum) error {
	var tables []*catalog.Relation
	for _, name := range c.Tables {
		table, err := x.session.Resolve(name)
		if err != nil {
			return err
		}
		tables = append(tables, table)
	}
	if c.Vacuum {
		if err := x.session.RequireNoBlock("VACUUM"); err != nil {
			return err
		}
		if err := x.session.Server.DB.Vacuum(x.session.Ctx); err != nil {
			return err
		}
		for _, table := range x.session.Catalog().Relations() {
			if table.HasStatistics() {
				x.session.Server.DB.Counters(table.OID).NoteVacuum()
			}
		}
	}
	if !c.Analyze {
		return nil
	}
	return x.analyze(tables)
}

// analyze gathers the statistics of some tables, or of all that the user owns. Paths need none,
// since their summaries are exact.
func (x *executor) analyze(named []*catalog.Relation) error {
	transaction, scope := x.session.Transaction, x.session.Scope()
	snapshot, err := transaction.Latest()
	if err != nil {
		return err
	}
	defer snapshot.Release()
	tables := named
	if named == nil {
		tables = snapshot.Catalog.Relations()
	}
	for _, listed := range tables {
		table := snapshot.Catalog.Relation(listed.OID)
		if table == nil || !table.HasStatistics() || table.Temporary && !scope.Visible(table) {
			continue
		}
		if !snapshot.Catalog.ActsAs(scope.User, table.Owner) {
			if named != nil {
				x.session.Notice("WARNING", sqlerr.New(sqlerr.Warning, `skipping "%s" --- only table or database owner can analyze it`, table.Name))
			}
			continue
		}
		statistics, err := rows.Analyze(x.session.Ctx, snapshot, table)
		if statistics != nil {
			err = transaction.SetStatistics(table, statistics)
		}
		if err != nil {
			return err
		}
		transaction.Counters(table.OID).NoteAnalysis()
	}
	return transaction.DropOrphanStatistics()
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
