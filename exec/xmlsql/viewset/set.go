package viewset

import (
	"maps"
	"slices"

	"xpg/catalog"
	"xpg/exec/xmlsql/cell"
	"xpg/exec/xmlsql/infer"
	"xpg/sqlxml/stored"
)

// Set is the inferred views of one xml column.
type Set struct {
	catalog *catalog.Catalog
	table   *catalog.Relation
	column  *catalog.Column
	// Views are the stored designs, under the names that the views and their columns have now.
	Views     []*infer.View
	relations map[*infer.View]*catalog.Relation
}

// firstReleaseComment marks the views that the first release stored. One whose comment was changed is its user's.
const firstReleaseComment = "Made by xml_create_views(), which replaces it. Change this comment to keep the view as it is."

// Of finds the views of a column.
func Of(objects *catalog.Catalog, table *catalog.Relation, column *catalog.Column) (*Set, error) {
	s := &Set{catalog: objects, table: table, column: column, relations: map[*infer.View]*catalog.Relation{}}
	for _, r := range objects.Relations() {
		var view *infer.View
		var err error
		if inferred := r.Inferred(); inferred != nil && inferred.Table == table.OID && inferred.Column == column.Number {
			view, err = decode(r)
		} else if inferred == nil && r.Kind == catalog.KindView && r.Comment == firstReleaseComment {
			view = s.adopt(r)
		}
		if err != nil {
			return nil, err
		}
		if view != nil {
			s.Views, s.relations[view] = append(s.Views, view), r
		}
	}
	return s, nil
}

// decode takes the names from the relation, since ALTER VIEW may have changed them.
func decode(r *catalog.Relation) (*infer.View, error) {
	view, err := infer.Decode(r.Inferred().Design)
	if err != nil {
		return nil, err
	}
	view.Name = r.Name
	for i, c := range view.Visible() {
		c.Name = r.Columns[i].Name
	}
	visible := map[string]bool{}
	for _, column := range r.Columns {
		visible[column.Name] = true
	}
	for _, c := range view.Columns {
		c.Aliases = slices.DeleteFunc(c.Aliases, func(alias string) bool { return visible[alias] })
	}
	view.Columns = slices.DeleteFunc(view.Columns, func(c *infer.Column) bool { return c.Hidden && visible[c.Name] })
	return view, nil
}

// adopt returns nil unless the view is of the set's column, and as the first release made it.
func (s *Set) adopt(r *catalog.Relation) *infer.View {
	uses := r.View.Uses
	if len(uses) != 1 || uses[0].Relation != s.table.OID || !slices.Contains(uses[0].Columns, s.column.Number) {
		return nil
	}
	text, err := stored.ParseQuery(r.View.Definition)
	if err != nil {
		return nil
	}
	table := text.XMLTable()
	keys := slices.DeleteFunc(slices.Clone(uses[0].Columns), func(number int16) bool { return number == s.column.Number })
	if table == nil || cell.ModeOf(table.Namespaces) != cell.KeepingEmpty || len(keys)+len(table.ColumnPaths) != len(r.Columns) {
		return nil
	}
	columns := make([]*infer.Column, len(r.Columns))
	for i, column := range r.Columns {
		if i < len(keys) {
			columns[i] = &infer.Column{Name: column.Name, Role: infer.KeyRole, Key: keys[i]}
		} else {
			columns[i] = &infer.Column{Name: column.Name, Type: column.Type.String(), Path: table.ColumnPaths[i-len(keys)]}
		}
	}
	return infer.Adopt(r.Name, table.RowPath, table.Namespaces, columns)
}

// Design completes a request with what the catalog says, and answers it.
func (s *Set) Design(request infer.Request) ([]*infer.View, error) {
	request.Table, request.Stored, request.Taken = s.table.Name, s.Views, infer.Names{}
	for _, r := range s.catalog.Relations() {
		if r.Schema != s.table.Schema && !slices.ContainsFunc(s.Views, func(v *infer.View) bool { return s.relations[v] == r }) {
			continue
		}
		request.Taken[r.Name] = true
		if r.Inferred() != nil {
			maps.Copy(request.Taken, infer.NamesOf(r.Inferred().Aliases))
		}
	}
	if key := s.table.PrimaryKey(); key != nil {
		for _, part := range key.Keys {
			request.Keys = append(request.Keys, part.Column)
		}
	}
	return infer.Design(request)
}
