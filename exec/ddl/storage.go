package ddl

import (
	"slices"

	"xpg/catalog"
	"xpg/exec/write"
	"xpg/internal/sqlerr"
	"xpg/sqlxml/command"
)

// empty gives a table new, empty storage.
func (d *Statement) empty(table *catalog.Relation) {
	d.moveRows(table)
	for _, column := range table.Columns {
		if column.Store != 0 {
			column.Store = d.Txn.NewStorage()
		}
	}
}

// moveRows gives a table's rows and indexes new storage; its xml columns keep theirs.
func (d *Statement) moveRows(table *catalog.Relation) {
	table.Storage = d.Txn.NewStorage()
	for _, index := range table.Indexes {
		index.Storage = d.Txn.NewStorage()
	}
}

// rewrite saves a table's new definition, and copies its rows. The column
// changed gets the value of an expression over the old row.
func (d *Statement) rewrite(table *catalog.Relation, changed *catalog.Column, expression string) error {
	if err := d.Txn.RequireCurrentRows(table.Storage); err != nil {
		return err
	}
	old := d.Txn.LatestCatalog().Relation(table.OID)
	d.moveRows(table)
	return d.Session.WithLatestRows(func(w *write.Statement) error {
		d.save(table)
		return w.Rewrite(old, table, table.Position(changed.Number), expression)
	})
}

func (d *Statement) truncate(c *command.Truncate) error {
	var tables []*catalog.Relation
	for _, name := range c.Tables {
		table, err := d.lockNamed(name, func(relation *catalog.Relation) error {
			if relation.Shown() != catalog.KindTable {
				return errNotA(relation, catalog.KindTable)
			}
			return d.scope().Require(relation, catalog.Truncate)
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
			if err := d.scope().Require(child, catalog.Truncate); err != nil {
				return err
			}
			d.notice(sqlerr.SuccessfulCompletion, `truncate cascades to table "%s"`, child.Name)
			tables = append(tables, child)
		}
		if err := d.truncateTable(tables[i].OID, c.RestartIdentity); err != nil {
			return err
		}
	}
	return nil
}

func (d *Statement) truncateTable(oid catalog.OID, restart bool) error {
	return d.change(oid, func(table *catalog.Relation) error {
		d.empty(table)
		if !restart {
			return nil
		}
		return each(d.ownedSequences(table), func(sequence *catalog.Relation) error {
			if err := d.requireOwner(sequence.Owner, "sequence", sequence.Name); err != nil {
				return err
			}
			return d.alterSequence(sequence.OID, []command.Option{{Name: "restart"}})
		})
	})
}
