package alter

import (
	"cmp"
	"slices"
	"strings"

	"xpg/catalog"
	"xpg/exec/ddl/constraints"
	"xpg/exec/ddl/draft"
	"xpg/exec/ddl/tables"
	"xpg/exec/txn"
	"xpg/internal/sqlerr"
	"xpg/sqlxml/command"
)

// SetCType chooses where the default collation takes its letters from. It computes again the generated
// columns and the indexes that depend on them, and checks again the constraints.
func SetCType(d *draft.Editor, c *command.SetCType) error {
	if scope := d.Scope(); !scope.IsSuperuser(scope.User) {
		return draft.ErrDenied("must be superuser to change lc_ctype")
	}
	var chosen catalog.Database
	switch strings.ToUpper(c.Locale) {
	case "C", "POSIX":
		chosen.ASCIILetters = true
	case "C.UTF-8", "C.UTF8":
	default:
		return sqlerr.New(sqlerr.InvalidParameterValue, `invalid value for parameter "lc_ctype": "%s"`, c.Locale).
			WithHint("Available values: C, C.UTF-8. For the rules of a language, use COLLATE.")
	}
	// Other DDL holds this lock shared, so nothing new can come to depend on the old letters.
	if err := d.Txn.LockObject(d.Ctx, catalog.DatabaseOID, txn.Exclusive); err != nil {
		return err
	}
	if *d.Scope().Object(catalog.DatabaseOID).(*catalog.Database) == chosen {
		return nil
	}
	d.Txn.Put(&chosen)
	stored := d.RelationsWhere(func(r *catalog.Relation) bool { return r.Kind == catalog.KindTable && r.Rows == nil })
	var regenerated []*catalog.Relation
	err := draft.Each(stored, func(table *catalog.Relation) error {
		found, err := findLetterUsers(d, table)
		if err != nil || found.isEmpty() {
			return err
		}
		if found.column != nil {
			regenerated = append(regenerated, table)
		}
		return d.Change(table.OID, func(table *catalog.Relation) error { return found.renew(d, table) })
	})
	if err != nil {
		return err
	}
	// A foreign key may have a generated column on either side, so all tables come first.
	return draft.Each(regenerated, func(table *catalog.Relation) error { return reverifyGenerated(d, d.Scope().Relation(table.OID)) })
}

// letterUsers is the parts of a table that depend on letters.
type letterUsers struct {
	// column is one of the generated columns.
	column  *catalog.Column
	indexes []catalog.OID
	checks  []*catalog.Constraint
}

func (u letterUsers) isEmpty() bool { return u.column == nil && u.indexes == nil && u.checks == nil }

func findLetterUsers(d *draft.Editor, table *catalog.Relation) (found letterUsers, failure error) {
	uses := func(text string) bool {
		uses, err := constraints.UsesLetters(d, table, text)
		failure = cmp.Or(failure, err)
		return uses
	}
	for _, column := range table.Columns {
		if column.Generated && uses(column.Default) {
			found.column = column
		}
	}
	for _, index := range table.Indexes {
		if uses(index.Predicate) || slices.ContainsFunc(index.Keys, func(key catalog.IndexKey) bool { return uses(key.Expression) }) {
			found.indexes = append(found.indexes, index.OID)
		}
	}
	for _, constraint := range table.Constraints {
		if !constraint.NotValid && uses(constraint.Check) {
			found.checks = append(found.checks, constraint)
		}
	}
	return found, failure
}

func (u letterUsers) renew(d *draft.Editor, table *catalog.Relation) error {
	renewIndex := constraints.Rebuild
	if u.column != nil {
		renewIndex = constraints.SettleIndex // rewriting the rows fills every index
	}
	if err := draft.Each(u.indexes, func(oid catalog.OID) error { return renewIndex(d, table, table.IndexByOID(oid)) }); err != nil {
		return err
	}
	if u.column != nil {
		if err := tables.RewriteRows(d, table, table.Column(u.column.Number), "NULL"); err != nil {
			return err
		}
	}
	return draft.Each(u.checks, func(check *catalog.Constraint) error { return constraints.Verify(d, table, check) })
}

func reverifyGenerated(d *draft.Editor, table *catalog.Relation) error {
	return draft.Each(table.Columns, func(column *catalog.Column) error {
		if !column.Generated {
			return nil
		}
		return draft.Each(append(d.Txn.LatestCatalog().Referrers(table.OID), table), func(child *catalog.Relation) error {
			return reverify(d, child, table.OID, column.Number)
		})
	})
}
