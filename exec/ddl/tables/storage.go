package tables

import (
	"slices"

	"xpg/catalog"
	"xpg/exec/ddl/draft"
	"xpg/exec/ddl/sequences"
	"xpg/exec/write"
	"xpg/internal/sqlerr"
	"xpg/sqlxml/command"
)

// ReplaceStorage gives a table new, empty storage.
func ReplaceStorage(d *draft.Editor, table *catalog.Relation) {
	moveRows(d, table)
	for _, column := range table.Columns {
		if column.Store != 0 {
			column.Store = d.Txn.NewStorage()
		}
	}
}

// moveRows gives a table's rows and indexes new storage; its xml columns keep theirs.
func moveRows(d *draft.Editor, table *catalog.Relation) {
	table.Storage = d.Txn.NewStorage()
	for _, index := range table.Indexes {
		index.Storage = d.Txn.NewStorage()
	}
}

// RewriteRows saves a table's new definition, and copies its rows. The column
// changed gets the value of an expression over the old row.
func RewriteRows(d *draft.Editor, table *catalog.Relation, changed *catalog.Column, expression string) error {
	if err := d.Txn.RequireCurrentRows(table.Storage); err != nil {
		return err
	}
	old := d.Txn.LatestCatalog().Relation(table.OID)
	moveRows(d, table)
	return d.Session.WithLatestRows(func(w *write.Statement) error {
		d.Save(table)
		return w.Rewrite(old, table, table.Position(changed.Number), expression)
	})
}

// Truncate runs TRUNCATE.
func Truncate(d *draft.Editor, c *command.Truncate) error {
	var tables []*catalog.Relation
	for _, name := range c.Tables {
		table, err := d.LockNamed(name, func(relation *catalog.Relation) error {
			if relation.Shown() != catalog.KindTable {
				return draft.ErrNotA(relation, catalog.KindTable)
			}
			return d.Scope().Require(relation, catalog.Truncate)
		})
		if err != nil {
			return err
		}
		tables = append(tables, table)
	}
	for i := 0; i < len(tables); i++ {
		for _, child := range d.Txn.LatestCatalog().Referrers(tables[i].OID) {
			if slices.ContainsFunc(tables, func(t *catalog.Relation) bool { return t.OID == child.OID }) {
				continue
			}
			if !c.Cascade {
				return sqlerr.New(sqlerr.FeatureNotSupported, "cannot truncate a table referenced in a foreign key constraint").
					WithDetail(`Table "%s" references "%s".`, child.Name, tables[i].Name).
					WithHint(`Truncate table "%s" at the same time, or use TRUNCATE ... CASCADE.`, child.Name)
			}
			if err := d.Scope().Require(child, catalog.Truncate); err != nil {
				return err
			}
			d.Notice(sqlerr.SuccessfulCompletion, `truncate cascades to table "%s"`, child.Name)
			tables = append(tables, child)
		}
		if err := truncateTable(d, tables[i].OID, c.RestartIdentity); err != nil {
			return err
		}
	}
	return nil
}

func truncateTable(d *draft.Editor, oid catalog.OID, restart bool) error {
	return d.Change(oid, func(table *catalog.Relation) error {
		ReplaceStorage(d, table)
		if !restart {
			return nil
		}
		return draft.Each(d.OwnedSequences(table), func(sequence *catalog.Relation) error {
			if err := d.RequireOwner(sequence.Owner, "sequence", sequence.Name); err != nil {
				return err
			}
			return sequences.Alter(d, sequence.OID, []command.Option{{Name: "restart"}})
		})
	})
}
