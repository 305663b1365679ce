package xmlsql

import (
	"slices"

	"xpg/catalog"
	"xpg/exec/xmlsql/infer"
	"xpg/internal/builtin"
	"xpg/internal/lexical"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/internal/xmltext"
)

var viewColumns = builtin.DeclareShape(viewColumnList)

const viewColumnList = "view_name text, element text, namespace text, row_count int8"

// createViews is xml_create_views().
func createViews(c *builtin.Call, args []types.Value) (builtin.Rows, error) {
	x, err := findTableColumn(c, args[0], args[2].Text())
	if err != nil {
		return nil, err
	}
	survey, err := x.survey(c, xmltext.Document)
	if err != nil {
		return nil, err
	}
	keyNames, keys := x.key()
	views, err := survey.Design(args[1].Bool(), keyNames)
	if err != nil {
		return nil, err
	}
	session := sessionOf(c)
	old, taken := x.neighbours()
	var listed []types.Value
	for _, view := range views {
		name := taken.Take(infer.SQLName(x.table.Name) + "_" + view.Name())
		if err := x.define(session, name, old[name], view, keys); err != nil {
			return nil, err
		}
		delete(old, name)
		if view.LeftOut > 0 {
			session.Notify(sqlerr.New(sqlerr.SuccessfulCompletion, "view %q leaves out %d columns: the limit is %d", name, view.LeftOut, infer.MaxColumns))
		}
		row := []types.Value{types.Text(name), types.Text(view.Element.Local), nullIfEmpty(view.Element.Space), types.Int(view.Rows)}
		listed = append(listed, types.NewRecord(viewColumns, row))
	}
	for _, view := range old {
		if err := x.drop(session, view); err != nil {
			return nil, err
		}
	}
	return builtin.RowsOf(listed), nil
}

// key returns the names and the select list of the columns that identify a row.
func (x xmlColumn) key() (names, items []string) {
	taken := infer.Names{}
	for _, constraint := range x.table.Constraints {
		if constraint.Kind == catalog.PrimaryKey {
			for _, number := range constraint.Columns {
				name := taken.Take("_row")
				column := x.table.Columns[x.table.Position(number)]
				names, items = append(names, name), append(items, "t."+lexical.QuoteIdentifier(column.Name)+" AS "+name)
			}
		}
	}
	return names, items
}

// neighbours sorts the relations of the table's schema into the views that were
// made of this column before, and the names that belong to others.
func (x xmlColumn) neighbours() (old map[string]*catalog.Relation, taken infer.Names) {
	old, taken = map[string]*catalog.Relation{}, infer.Names{}
	usesColumn := func(use catalog.Use) bool {
		return use.Relation == x.table.OID && slices.Contains(use.Columns, x.column.Number)
	}
	for _, r := range x.catalog.Relations() {
		switch {
		case r.Schema != x.table.Schema:
		case r.View != nil && r.Comment == viewComment && slices.ContainsFunc(r.View.Uses, usesColumn):
			old[r.Name] = r
		default:
			taken[r.Name] = true
		}
	}
	return old, taken
}

// viewComment marks the views that a refresh may replace or drop. A user's copy of
// a definition does not have it.
const viewComment = "Made by xml_create_views(), which replaces it. Change this comment to keep the view as it is."

func (x xmlColumn) drop(session Session, view *catalog.Relation) error {
	return session.Define("DROP VIEW " + qualifiedName(x.catalog, view.Schema, view.Name))
}

// define replaces an old view in place if it can, so that grants and the views built on it stay.
func (x xmlColumn) define(session Session, name string, old *catalog.Relation, view *infer.View, keys []string) error {
	if old != nil && !keepOrder(view, old.Columns[min(len(keys), len(old.Columns)):]) {
		if err := x.drop(session, old); err != nil {
			return err
		}
	}
	qualified := qualifiedName(x.catalog, x.table.Schema, name)
	if err := session.Define("CREATE OR REPLACE VIEW " + qualified + " AS " + view.Query(x.tableName(), lexical.QuoteIdentifier(x.column.Name), keys)); err != nil {
		return err
	}
	return session.Define("COMMENT ON VIEW " + qualified + " IS " + lexical.QuoteLiteral(viewComment))
}

// keepOrder puts the old columns first, and reports whether they all remain as they were.
func keepOrder(view *infer.View, old []*catalog.Column) bool {
	rest, ordered := slices.Clone(view.Columns), make([]infer.Column, 0, len(view.Columns))
	for _, column := range old {
		i := slices.IndexFunc(rest, func(c infer.Column) bool { return c.Name == column.Name && c.Type == column.Type })
		if i < 0 {
			return false
		}
		ordered = append(ordered, rest[i])
		rest = slices.Delete(rest, i, i+1)
	}
	view.Columns = append(ordered, rest...)
	return true
}
