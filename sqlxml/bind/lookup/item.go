package lookup

import (
	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/catalog"
	"xpg/internal/collation"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/bind/fail"
	"xpg/sqlxml/bind/typing"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/syntax"
)

// Column is a name that a query or a FROM item offers, and its value.
type Column struct {
	Name string
	Expr plan.Expr
	// From is the table that the column is stored in, if it is one of this query's.
	From *Item
	// Syntax is the select list entry behind the column, for errors; it may be nil.
	Syntax *pg.Node
}

// Item is an entry of a FROM clause, as names see it.
type Item struct {
	// Name is empty for a join without an alias.
	Name    string
	Columns []Column
	// Hidden are the names that resolve where no column has them, and that * leaves out.
	Hidden []Column
	// QualifiedOnly hides the columns from bare names: a join above offers them instead.
	QualifiedOnly bool
	// IsScalar is set for a function with one plain result, which the item's name then stands for.
	IsScalar bool
	reach    Reach

	Table *catalog.Relation
	Scan  *plan.Scan
	// Returned, if set, is the Result of a write, to which xmin and ctid are added when they are asked for.
	Returned *[]*plan.Column
	// IsRead is set once a column of Table has been read.
	IsRead bool
	// Lockables lists the scans that FOR UPDATE of this item locks.
	Lockables []*plan.Scan
	// Catalog is set on a system catalog, whose xmin comes from it.
	Catalog *catalog.Catalog
	// Nullable is set on the nullable side of an outer join; a constant added to it tells a missing row.
	Nullable *plan.Project
}

// Reach says who may refer to an item while the rest of its FROM clause is bound.
type Reach uint8

// The reaches.
const (
	Reachable Reach = iota
	LateralOnly
	// Unreachable is the left side of a RIGHT or FULL join, seen from its right side.
	Unreachable
)

// SetReach says who may refer to items, until it is called again.
func SetReach(items []*Item, to Reach) {
	for _, item := range items {
		item.reach = to
	}
}

// OwnNames offers columns under the names that they have.
func OwnNames(relation string, columns []*plan.Column) []Column {
	named := make([]Column, len(columns))
	for i, column := range columns {
		column.Relation = relation
		named[i] = Column{Name: column.Name, Expr: column}
	}
	return named
}

// TableColumns returns new plan columns for all those of a table.
func TableColumns(table *catalog.Relation, alias string) []*plan.Column {
	storage := make([]plan.Column, len(table.Columns))
	columns := make([]*plan.Column, len(storage))
	for i, column := range table.Columns {
		storage[i] = plan.Column{
			Relation: alias, Name: column.Name, Typ: column.Type, Typmod: column.Typmod,
			TableOID: table.OID, Attnum: column.Number, Collation: plan.Derivation{Collation: collation.Named(column.Collation)},
		}
		columns[i] = &storage[i]
	}
	return columns
}

// TableItem returns the item that offers columns, which are all those of table, under their own names.
func TableItem(table *catalog.Relation, alias string, columns []*plan.Column) *Item {
	item := &Item{Name: alias, Table: table, Columns: OwnNames(alias, columns)}
	for i := range item.Columns {
		item.Columns[i].From = item
	}
	return item
}

// ScanItem returns the item of a new scan of a table.
func ScanItem(table *catalog.Relation, alias string) *Item {
	scan := &plan.Scan{Table: table, Alias: alias, Cols: TableColumns(table, alias), Ordinals: UpTo(len(table.Columns))}
	item := TableItem(table, alias, scan.Cols)
	item.Scan, item.Lockables = scan, []*plan.Scan{scan}
	return item
}

// UpTo returns 0, 1, …, n-1.
func UpTo(n int) []int {
	indexes := make([]int, n)
	for i := range indexes {
		indexes[i] = i
	}
	return indexes
}

// TargetOf makes a scan yield the ids of its rows.
func TargetOf(scan *plan.Scan) plan.Target {
	if scan.RowID == nil {
		scan.RowID = &plan.Column{Relation: scan.Alias, Name: "rowid", Typ: types.Int8, Typmod: plan.NoTypmod}
	}
	return plan.Target{Table: scan.Table.WithoutRowVersion(), RowID: scan.RowID, Old: scan.Cols}
}

// ApplyAlias renames the item and its first columns. alias may be nil.
func (item *Item) ApplyAlias(alias *pg.Alias) {
	if alias == nil {
		return
	}
	item.Name = alias.Aliasname
	if len(alias.Colnames) > len(item.Columns) {
		fail.At(syntax.NoLocation, sqlerr.InvalidColumnReference, `table "%s" has %d columns available but %d columns specified`,
			item.Name, len(item.Columns), len(alias.Colnames))
	}
	for i, name := range syntax.Names(alias.Colnames) {
		item.Columns[i].Name = name
	}
}

func columnNamed(columns []Column, name string, location int32) (found Column, ok bool) {
	for _, column := range columns {
		if column.Name == name {
			if ok {
				fail.At(location, sqlerr.AmbiguousColumn, `column reference "%s" is ambiguous`, name)
			}
			found, ok = column, true
		}
	}
	return found, ok
}

// FindColumn looks among the item's columns, and then among its table's system columns and the hidden ones.
func (item *Item) FindColumn(name string, location int32) (Column, bool) {
	if found, ok := item.findUnhidden(name, location); ok {
		return found, true
	}
	return item.findHidden(name, location)
}

func (item *Item) findHidden(name string, location int32) (Column, bool) {
	return columnNamed(item.Hidden, name, location)
}

func (item *Item) findUnhidden(name string, location int32) (found Column, ok bool) {
	found, ok = columnNamed(item.Columns, name, location)
	if !ok && name == "tableoid" && item.Scan != nil {
		return Column{Name: name, Expr: item.unlessPadded(plan.NewConst(types.OID, types.Int(int64(item.Table.OID))))}, true
	}
	if !ok && name == "ctid" && item.Scan != nil && item.Table.Rows == nil {
		return Column{Name: name, Expr: plan.AddressOf(TargetOf(item.Scan).RowID)}, true
	}
	if !ok && name == "ctid" && item.Returned != nil {
		return Column{Name: name, Expr: item.returnedAddress()}, true
	}
	if !ok && name == "xmin" {
		return item.rowVersion()
	}
	return found, ok
}

func (item *Item) checkReach(location int32) {
	if item.reach == Unreachable {
		fail.OnError(location, sqlerr.New(sqlerr.InvalidColumnReference, `invalid reference to FROM-clause entry for table "%s"`, item.Name).
			WithDetail("The combining JOIN type must be INNER or LEFT for a LATERAL reference."))
	}
}

// unlessPadded makes e NULL where an outer join has found no row of the item.
func (item *Item) unlessPadded(e plan.Expr) plan.Expr {
	if item.Nullable == nil {
		return e
	}
	if len(item.Nullable.Items) == 0 {
		item.Nullable.Items = []plan.Assignment{{Column: plan.NewColumn("matched", plan.Bool(true)), Expr: plan.Bool(true)}}
	}
	return &plan.Special{Kind: plan.Case, Typ: e.Type(), Args: []plan.Expr{item.Nullable.Items[0].Column, e, typing.NullOf(e.Type())}}
}
