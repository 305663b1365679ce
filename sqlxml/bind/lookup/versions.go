package lookup

import (
	"xpg/catalog"
	"xpg/internal/builtin"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

// rowVersion returns the system column xmin, if the item has one.
func (item *Item) rowVersion() (Column, bool) {
	var version plan.Expr
	switch {
	case item.Catalog != nil:
		version = item.definitionVersion()
	case item.Returned != nil:
		version = item.versionAfter(item.Returned)
	case item.Scan != nil && item.Table.Kind == catalog.KindTable:
		scan := item.Scan
		if scan.Table == item.Table {
			scan.Table, scan.Ordinals = item.Table.WithRowVersion(), append(scan.Ordinals, len(scan.Cols))
		}
		version = item.versionAfter(&scan.Cols)
	}
	return Column{Name: catalog.RowVersion.Name, Expr: version}, version != nil
}

// versionAfter returns the column that follows the table's own, and adds it if need be.
func (item *Item) versionAfter(columns *[]*plan.Column) *plan.Column {
	width := len(item.Table.Columns)
	if len(*columns) == width {
		*columns = append(*columns, &plan.Column{Relation: item.Name, Name: catalog.RowVersion.Name, Typ: types.XID, Typmod: plan.NoTypmod})
	}
	return (*columns)[width]
}

// returnedAddress returns the ctid of a write's row, which follows its xmin.
func (item *Item) returnedAddress() *plan.Column {
	item.versionAfter(item.Returned)
	position := len(item.Table.Columns) + 1
	if len(*item.Returned) == position {
		*item.Returned = append(*item.Returned, &plan.Column{Relation: item.Name, Name: "ctid", Typ: types.TID, Typmod: plan.NoTypmod})
	}
	return (*item.Returned)[position]
}

// definitionVersion is the xmin of a system catalog's row, which changes with the definition that the row is about.
func (item *Item) definitionVersion() plan.Expr {
	_, position := item.Table.ColumnNamed(item.Table.Subject)
	if position < 0 {
		return item.unlessPadded(plan.NewConst(types.XID, catalog.VersionValue(0)))
	}
	known := item.Catalog
	revision := builtin.Scalar("xmin(oid) xid", func(_ *builtin.Call, args []types.Value) (types.Value, error) {
		return catalog.VersionValue(known.Revision(catalog.OID(args[0].Int()))), nil
	})
	return &plan.Call{Func: &revision, Args: []plan.Expr{item.Scan.Cols[position]}, Typ: types.XID}
}

// ReturningItem returns the item that RETURNING reads: the row that a write has left in result.
func ReturningItem(table *catalog.Relation, alias string, result *[]*plan.Column) *Item {
	item := TableItem(table, alias, *result)
	item.Returned = result
	return item
}
