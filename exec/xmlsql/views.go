package xmlsql

import (
	"xpg/exec/xmlsql/infer"
	"xpg/exec/xmlsql/viewset"
	"xpg/internal/builtin"
	"xpg/internal/lexical"
	"xpg/internal/types"
	"xpg/internal/xmltext"
)

var viewColumns = builtin.DeclareShape(viewColumnList)

const viewColumnList = "view_name text, element text, namespace text, row_count int8"

// DesignFunctions returns those that work on the stored design of a table's views.
func DesignFunctions() []builtin.Function {
	return []builtin.Function{
		builtin.Scalar("xml_design(tbl regclass, column_name text = '') text stable", printDesign),
		builtin.Set("xml_apply_design(tbl regclass, design text = '', records text[] = '{}', text_only bool = false, column_name text = '') ("+
			viewColumnList+") volatile", applyDesign),
		builtin.Set("xml_refresh_views(tbl regclass) ("+viewColumnList+") volatile", refreshViews),
	}
}

// createViews is xml_create_views().
func createViews(c *builtin.Call, args []types.Value) (builtin.Rows, error) {
	request := infer.Request{Typing: infer.Typed}
	if args[1].Bool() {
		request.Typing = infer.TextOnly
	}
	listed, err := updateViews(c, args[0], args[2].Text(), request)
	return builtin.RowsOf(listed), err
}

// applyDesign is xml_apply_design().
func applyDesign(c *builtin.Call, args []types.Value) (builtin.Rows, error) {
	given, err := infer.Parse(args[1].Text())
	if err != nil {
		return nil, err
	}
	request := infer.Request{Given: given}
	for _, name := range args[2].Array().Values {
		if !name.IsNull() {
			request.Records = append(request.Records, name.Text())
		}
	}
	if args[3].Bool() {
		request.Typing = infer.TextOnly
	}
	listed, err := updateViews(c, args[0], args[4].Text(), request)
	return builtin.RowsOf(listed), err
}

// refreshViews is xml_refresh_views(), which leaves alone a column that has no views.
func refreshViews(c *builtin.Call, args []types.Value) (builtin.Rows, error) {
	objects, table, err := relationOf(c, args[0])
	if err != nil {
		return nil, err
	}
	var listed []types.Value
	for _, column := range table.Columns {
		if column.Type != types.XML {
			continue
		}
		set, err := viewset.Of(objects, table, column)
		if err == nil && len(set.Views) > 0 {
			var more []types.Value
			more, err = updateViews(c, args[0], column.Name, infer.Request{})
			listed = append(listed, more...)
		}
		if err != nil {
			return nil, err
		}
	}
	return builtin.RowsOf(listed), nil
}

// updateViews designs and saves the views of a column, and lists those that are not hidden.
func updateViews(c *builtin.Call, table types.Value, columnName string, request infer.Request) (listed []types.Value, err error) {
	x, err := findTableColumn(c, table, columnName)
	if err != nil {
		return nil, err
	}
	session := sessionOf(c)
	// The survey comes first: it checks that the user may read the table, and holds up nobody.
	if err := x.fillRequest(c, &request); err != nil {
		return nil, err
	}
	latest, err := session.LockViews(x.table)
	if err != nil {
		return nil, err
	}
	set, err := viewset.Of(latest, x.table, x.column)
	if err != nil {
		return nil, err
	}
	views, err := set.Design(request)
	if err == nil {
		err = set.Save(session, views)
	}
	for _, view := range views {
		if !view.Hidden {
			row := []types.Value{types.Text(view.Name), types.Text(view.Element.Local), nullIfEmpty(view.Element.Space), types.Int(view.RowCount)}
			listed = append(listed, types.NewRecord(viewColumns, row))
		}
	}
	return listed, err
}

// printDesign is xml_design(). For a column with no views it gives the design that they would have.
func printDesign(c *builtin.Call, args []types.Value) (types.Value, error) {
	x, err := findTableColumn(c, args[0], args[1].Text())
	if err != nil {
		return types.Null, err
	}
	set, err := viewset.Of(x.catalog, x.table, x.column)
	if err != nil {
		return types.Null, err
	}
	views := set.Views
	if len(views) == 0 {
		var request infer.Request
		if err := x.fillRequest(c, &request); err != nil {
			return types.Null, err
		}
		views, err = set.Design(request)
	}
	return types.Text(infer.Print(views)), err
}

// fillRequest surveys the column for a request, and lets that read it again.
func (x xmlColumn) fillRequest(c *builtin.Call, request *infer.Request) error {
	survey := &infer.Survey{WithDefaults: true}
	naming := len(x.namingColumns())
	// read runs a query whose first columns name a document, and gives each row's others.
	read := func(items, from string, each func(row []types.Value) error) error {
		var current []types.Value
		var number int64
		survey.Document = func() string { return x.documentName(current, number, c.Env) }
		return sessionOf(c).Query(x.selectNamed(items)+from, func(_ *types.Shape, row []types.Value) error {
			current = row
			if from == "" {
				number++
			}
			return each(row[naming:])
		})
	}
	document := "t." + lexical.QuoteIdentifier(x.column.Name)
	request.Survey, request.Interrupted = survey, c.Interrupted
	request.Probe = func(xmltable func(string) string, each func([]types.Value)) error {
		return read("x.*", ", "+xmltable(document)+" x", func(row []types.Value) error {
			each(row)
			return nil
		})
	}
	add := adderTo(c, survey, xmltext.Document)
	return read(document, "", func(row []types.Value) error { return add(row[0]) })
}
