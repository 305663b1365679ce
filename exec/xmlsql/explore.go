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

// xmlColumn is the column that xml_paths and xml_create_views work on.
type xmlColumn struct {
	catalog *catalog.Catalog
	table   *catalog.Relation
	column  *catalog.Column
}

func relationOf(c *builtin.Call, oid types.Value) (*catalog.Catalog, *catalog.Relation, error) {
	objects := sessionOf(c).Catalog()
	if relation := objects.Relation(catalog.OID(oid.Int())); relation != nil {
		return objects, relation, nil
	}
	return nil, nil, sqlerr.New(sqlerr.UndefinedTable, "relation with OID %d does not exist", oid.Int())
}

func qualifiedName(objects *catalog.Catalog, schema catalog.OID, name string) string {
	return lexical.QuoteIdentifier(objects.Schema(schema).Name) + "." + lexical.QuoteIdentifier(name)
}

// findXMLColumn takes "" for a table's only xml column.
func findXMLColumn(c *builtin.Call, oid types.Value, name string) (xmlColumn, error) {
	objects, table, err := relationOf(c, oid)
	if err != nil {
		return xmlColumn{}, err
	}
	candidates := slices.DeleteFunc(slices.Clone(table.Columns), func(column *catalog.Column) bool {
		return column.Type != types.XML || name != "" && column.Name != name
	})
	switch {
	case len(candidates) == 1:
		return xmlColumn{objects, table, candidates[0]}, nil
	case len(candidates) > 1:
		return xmlColumn{}, sqlerr.New(sqlerr.AmbiguousColumn, "relation %q has more than one xml column", table.Name).
			WithHint("Choose one with column_name => %s.", lexical.QuoteLiteral(candidates[0].Name))
	case name != "":
		return xmlColumn{}, sqlerr.New(sqlerr.UndefinedColumn, "relation %q has no xml column %q", table.Name, name)
	}
	return xmlColumn{}, sqlerr.New(sqlerr.UndefinedColumn, "relation %q has no xml column", table.Name)
}

func (x xmlColumn) tableName() string { return qualifiedName(x.catalog, x.table.Schema, x.table.Name) }

// adderTo returns a function that adds a value, which may be NULL, to a survey.
func adderTo(c *builtin.Call, survey *infer.Survey, mode xmltext.Mode) func(types.Value) error {
	o := opener{env: c.Env}
	return func(value types.Value) error {
		if value.IsNull() {
			return nil
		}
		if err := o.open(value, mode); err != nil {
			return err
		}
		if mode == xmltext.Document && o.top.IsFragment() {
			return errFragment()
		}
		return survey.Add(o.reader, o.top, c.Interrupted)
	}
}

var pathColumns = builtin.DeclareShape(pathColumnList)

const pathColumnList = "path text, namespace text, count int8, sample text"

// listPaths is xml_paths().
func listPaths(c *builtin.Call, args []types.Value) (builtin.Rows, error) {
	column, err := findXMLColumn(c, args[0], args[1].Text())
	if err != nil {
		return nil, err
	}
	// The column is read through a query, so that privileges and snapshots apply.
	var survey infer.Survey
	add := adderTo(c, &survey, xmltext.Content)
	query := "SELECT " + lexical.QuoteIdentifier(column.column.Name) + " FROM " + column.tableName()
	if err := sessionOf(c).Query(query, func(_ *types.Shape, row []types.Value) error { return add(row[0]) }); err != nil {
		return nil, err
	}
	paths := slices.Collect(survey.Root.Descendants())
	return func() (types.Value, bool, error) {
		if len(paths) == 0 {
			return types.Null, false, nil
		}
		p := paths[0]
		paths = paths[1:]
		return types.NewRecord(pathColumns, []types.Value{types.Text(p.String()), nullIfEmpty(p.Name.Space), types.Int(p.Count), nullIfEmpty(p.Sample)}), true, nil
	}, nil
}

func nullIfEmpty(text string) types.Value {
	if text == "" {
		return types.Null
	}
	return types.Text(text)
}
