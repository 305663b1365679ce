package infer

import (
	"fmt"
	"slices"
	"strings"

	"xpg/exec/xmlsql/cell"
	"xpg/exec/xmlsql/spelling"
	"xpg/internal/lexical"
	"xpg/internal/sqlerr"
	"xpg/internal/xmltext"
	"xpg/sqlxml/xpath"
)

// Query is the view's definition over an xml column, with a value for each of its Outputs after the leading items.
// table and column are quoted, and the table's alias is t. keyName returns the quoted name of a column of the table.
func (v *View) Query(table, column string, leading []string, keyName func(number int16) string) string {
	w := writer{view: v}
	var columns, read []string
	items := slices.Clip(leading)
	for _, c := range v.Outputs() {
		name := lexical.QuoteIdentifier(c.Name)
		if c.Role == KeyRole {
			items, read = append(append(items, read...), "t."+keyName(c.Key)+" AS "+name), nil
			continue
		}
		read, columns = append(read, "x."+name), append(columns, w.column(c.Name, c.Type, v.pathOf(c)))
	}
	if len(read) == len(columns) {
		read = []string{"x.*"}
	}
	mode := cell.Inferred
	if v.IsAdopted || v.TextOnly {
		mode = cell.KeepingEmpty
	}
	return fmt.Sprintf("SELECT %s\nFROM %s t, %s x", strings.Join(append(items, read...), ", "), table, w.xmltable(mode, v.Rows, "t."+column, columns))
}

// pathOf is plain wherever it can be, since indexes and the fastest readers serve only such paths.
func (v *View) pathOf(c *Column) string {
	switch c.Role {
	case IDRole:
		return "node-id()"
	case ParentRole:
		return nearestOf(v.Parents)
	case PathRole:
		return "node-path()"
	case AncestorRole:
		return c.Path
	}
	path := c.Path
	if c.First {
		path = firstOf(path)
	}
	rules := spelling.Rules{Format: c.Format, Null: slices.Concat(v.Null, c.Null), Lenient: c.Lenient, KeepEmpty: c.KeepEmpty, Offset: c.Read == readOffset}
	// An offset is that of the value which another column reads.
	isOwnText := c.Read == readOwnText ||
		rules.Offset && slices.ContainsFunc(v.Columns, func(other *Column) bool { return other.Path == c.Path && other.Read == readOwnText })
	return cell.Spec{Rules: rules, OwnText: isOwnText, Markup: c.Markup, Partial: c.Partial, Default: c.Default}.Wrap(path)
}

func firstOf(path string) string {
	switch {
	case path == ".", strings.HasPrefix(path, "@") && plainStep.MatchString(path):
		return path
	case plainStep.MatchString(path):
		return path + "[1]"
	}
	return "(" + path + ")[1]"
}

// nearestOf is the path of the _id of the nearest ancestor with one of some names.
func nearestOf(names []string) string {
	switch len(names) {
	case 0:
		return "node-id(parent::*)"
	case 1:
		return "node-id(ancestor::" + names[0] + "[1])"
	}
	return "node-id(ancestor::*[self::" + strings.Join(names, " or self::") + "][1])"
}

// CommentStart begins each comment that Comment and CommentOn make.
const CommentStart = "XML path "

// Comment shows a view's path.
func (v *View) Comment() string { return CommentStart + v.Rows }

// CommentOn shows a column's path.
func (v *View) CommentOn(c *Column) string {
	switch c.Role {
	case KeyRole:
		return ""
	case IDRole, ParentRole, PathRole, AncestorRole:
		return CommentStart + v.pathOf(c)
	}
	comment := CommentStart + strings.TrimSuffix(v.Rows+"/"+c.Path, "/.")
	if c.First {
		comment += ", the first of several"
	}
	switch c.Read {
	case readOffset:
		comment += ", its offset from UTC"
	case readOwnText:
		comment += ", without its children's text"
	}
	return comment
}

// writer turns a view's paths into those of an XMLTABLE, in which the prefixes n1, n2 and so on have one URI each.
type writer struct {
	view *View
	uris []string
}

func (w *writer) path(path string) string {
	return rewriteNames(path, func(test nameTest) string {
		switch uris := w.view.spacesOf(test); {
		case len(uris) > 1:
			tests := make([]string, len(uris))
			for i, uri := range uris {
				tests[i] = "namespace-uri() = " + xpath.Quote(uri)
			}
			return strings.TrimSuffix("*:"+test.local, ":*") + "[" + strings.Join(tests, " or ") + "]"
		case uris[0] == "":
			return test.local
		case uris[0] == xmltext.XMLNamespace:
			return "xml:" + test.local
		default:
			if !slices.Contains(w.uris, uris[0]) {
				w.uris = append(w.uris, uris[0])
			}
			return fmt.Sprintf("n%d:%s", slices.Index(w.uris, uris[0])+1, test.local)
		}
	})
}

func (w *writer) column(name, typ, path string) string {
	return fmt.Sprintf("%s %s PATH %s", lexical.QuoteIdentifier(name), typ, lexical.QuoteLiteral(w.path(path)))
}

func (w *writer) xmltable(mode cell.Mode, rows, document string, columns []string) string {
	rows = w.path(rows)
	namespaces := []string{lexical.QuoteLiteral(mode.URI()) + " AS " + cell.MarkPrefix}
	for i, uri := range w.uris {
		namespaces = append(namespaces, fmt.Sprintf("%s AS n%d", lexical.QuoteLiteral(uri), i+1))
	}
	return fmt.Sprintf("XMLTABLE(XMLNAMESPACES(%s), %s PASSING %s COLUMNS\n  %s)",
		strings.Join(namespaces, ", "), lexical.QuoteLiteral(rows), document, strings.Join(columns, ",\n  "))
}

// parse checks a path of the view.
func (v *View) parse(path string) (xpath.Expr, error) {
	namespaces := xpath.Namespaces{}
	for prefix := range v.Namespaces {
		namespaces[prefix] = "urn:" + prefix
	}
	source, err := xpath.Parse(path, namespaces)
	if err != nil {
		return nil, sqlerr.New(sqlerr.InvalidParameterValue, "path %q: %w", path, err)
	}
	return source, nil
}
