package infer

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"

	"github.com/pelletier/go-toml/v2"

	"xpg/exec/xmlsql/spelling"
	"xpg/internal/types"
	"xpg/sqlxml/syntax"
)

const fileHeading = `# The design of a table's views. Edit it, and give it back with --design FILE or xml_apply_design().
# A view is known by its rows, and a column by its path. What is left out of this file stays as it is.
# Without widens = true, a type is fixed: a value that does not fit it is an error.
# A column may also have: format = "DD.MM.YYYY" or "1.234,56", null = ["n/a"], hidden = true.
`

// Print returns some views as the TOML that Parse reads, with a line for each column.
func Print(views []*View) string {
	var out strings.Builder
	out.WriteString(fileHeading)
	for _, v := range views {
		var namespaces, pairs, columns fields
		for _, prefix := range slices.Sorted(maps.Keys(v.Namespaces)) {
			if uris := v.Namespaces[prefix]; prefix != defaultPrefix || !slices.Equal(uris, []string{""}) {
				namespaces.list(keyTOML(prefix), uris)
			}
		}
		for _, p := range v.Pairs {
			pairs = append(pairs, fmt.Sprintf("{ element = %s, name = %s, value = %s }", quoteTOML(p.Element), quoteTOML(p.Name), quoteTOML(p.Value)))
		}
		for _, c := range v.Columns {
			if c.Role == "" {
				columns = append(columns, c.fields().inline())
			}
		}
		var own fields
		own.text("name", v.Name)
		own.text("rows", v.Rows)
		if namespaces != nil {
			own = append(own, "namespaces = "+namespaces.inline())
		}
		own.list("parents", v.Parents)
		own.list("null", v.Null)
		own.flag("hidden", v.Hidden)
		own.lines("pairs", pairs)
		own.lines("columns", columns)
		out.WriteString("\n[[view]]\n" + strings.Join(own, "\n") + "\n")
	}
	return out.String()
}

func (c *Column) fields() (f fields) {
	f.text("name", c.Name)
	f.text("path", c.Path)
	switch typ, typmod := c.sqlType(); {
	case c.IsUntyped:
	case typmod == types.NoTypmod:
		f.text("type", shortTypeName(typ))
	default:
		f.text("type", c.Type)
	}
	f.flag("widens", !c.Fixed && !c.IsUntyped && c.Read != readOffset)
	f.text("format", c.Format)
	f.list("null", c.Null)
	f.text("read", c.Read)
	f.flag("first", c.First && !c.Partial)
	f.flag("keep_empty", c.KeepEmpty)
	f.flag("hidden", c.Hidden)
	return f
}

func shortTypeName(typ *types.Type) string {
	if typ.Category == types.DateTimeCategory {
		return typ.Name
	}
	return typ.Format(types.NoTypmod)
}

// fields are lines of TOML. Each method leaves out a value that is empty.
type fields []string

func (f *fields) text(key, value string) {
	if value != "" {
		*f = append(*f, key+" = "+quoteTOML(value))
	}
}

func (f *fields) flag(key string, isSet bool) {
	if isSet {
		*f = append(*f, key+" = true")
	}
}

func (f *fields) list(key string, values []string) {
	var quoted []string
	for _, value := range values {
		quoted = append(quoted, quoteTOML(value))
	}
	if quoted != nil {
		*f = append(*f, key+" = ["+strings.Join(quoted, ", ")+"]")
	}
}

func (f *fields) lines(key string, items fields) {
	if items != nil {
		*f = append(*f, key+" = [\n  "+strings.Join(items, ",\n  ")+",\n]")
	}
}

func (f fields) inline() string { return "{ " + strings.Join(f, ", ") + " }" }

func keyTOML(key string) string {
	if strings.Trim(key, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-") == "" {
		return key
	}
	return quoteTOML(key)
}

func quoteTOML(text string) string {
	var out strings.Builder
	for _, r := range text {
		switch {
		case r == '"', r == '\\':
			out.WriteString(`\` + string(r))
		case unicode.IsControl(r):
			fmt.Fprintf(&out, `\u%04X`, r)
		default:
			out.WriteRune(r)
		}
	}
	return `"` + out.String() + `"`
}

// Parse reads a design, and checks all but its paths, whose prefixes may be the documents'.
func Parse(text string) ([]*View, error) {
	var file struct {
		View []*View `toml:"view"`
	}
	err := toml.NewDecoder(strings.NewReader(strings.TrimPrefix(text, "\uFEFF"))).DisallowUnknownFields().Decode(&file)
	if unknown, ok := errors.AsType[*toml.StrictMissingError](err); ok {
		line, _ := unknown.Errors[0].Position()
		return nil, errDesign("line %d: unknown key %q", line, strings.Join(unknown.Errors[0].Key(), "."))
	} else if malformed, ok := errors.AsType[*toml.DecodeError](err); ok {
		line, _ := malformed.Position()
		return nil, errDesign("line %d: %s", line, strings.TrimPrefix(malformed.Error(), "toml: "))
	} else if err != nil {
		return nil, errDesign("%s", strings.TrimPrefix(err.Error(), "toml: "))
	}
	if len(file.View) > MaxViews {
		return nil, errDesign("it has %d views, and the limit is %d", len(file.View), MaxViews)
	}
	for _, v := range file.View {
		if err := v.check(); err != nil {
			return nil, errDesign("view %q: %w", cmp.Or(v.Name, v.Rows), err)
		}
	}
	return file.View, nil
}

func checkName(name string) error {
	if len(name) > maxIdentifier {
		return fmt.Errorf("the name is longer than %d bytes", maxIdentifier)
	}
	return nil
}

func (v *View) check() error {
	texts := slices.Concat(v.allPaths(), v.Null, []string{v.Name})
	for prefix, uris := range v.Namespaces {
		if !isPrefix(prefix) || len(uris) == 0 {
			return fmt.Errorf("namespaces needs prefixes, each with a list of URIs: see %q", prefix)
		}
		texts = append(texts, uris...)
	}
	switch {
	case v.Rows == "":
		return errors.New(`it needs rows, such as "//item"`)
	case len(v.Columns) > 2*MaxColumns:
		return fmt.Errorf("it has %d columns, and the limit is %d", len(v.Columns), MaxColumns)
	case !strings.HasPrefix(v.Rows, "/"):
		v.Rows = "//" + v.Rows
	}
	for _, parent := range v.Parents {
		if !plainStep.MatchString(parent) || parent[0] == '@' {
			return fmt.Errorf("parent %q is not the name of an element", parent)
		}
	}
	for i, p := range v.Pairs {
		isChild := func(step string) bool { return rowStep.MatchString(step) }
		if p.Name == "" || slices.ContainsFunc(splitSteps(p.Element), func(step string) bool { return !isChild(step) }) {
			return errors.New(`pairs need the path of a child, and that of its name, such as { element = "data", name = "@name" }`)
		}
		v.Pairs[i].Value = cmp.Or(p.Value, ".")
	}
	for _, c := range v.Columns {
		if err := c.check(); err != nil {
			return fmt.Errorf("column %q: %w", cmp.Or(c.Name, c.Path), err)
		}
		texts = append(texts, c.Name)
	}
	if slices.ContainsFunc(texts, func(text string) bool { return strings.ContainsRune(text, 0) }) {
		return errors.New("it has a NUL character")
	}
	return checkName(v.Name)
}

func (c *Column) check() error {
	switch {
	case c.Path == "":
		return errors.New("it needs a path")
	case slices.Contains([]string{"_row", "_id", "_parent_id", "_path"}, c.Name):
		return errors.New("every view has a column of that name")
	case c.Read != "" && c.Read != readOffset && c.Read != readOwnText:
		return fmt.Errorf("read is %q or %q", readOffset, readOwnText)
	case c.Type == "" && c.Read != readOffset && c.Format != "":
		return errors.New("it needs a type")
	case c.Type == "":
		return checkName(c.Name)
	}
	typ, typmod, err := syntax.ParseType(c.Type)
	if err != nil {
		return err
	}
	if typ == types.XML || typ.Category == types.PseudoCategory || typ.Category == types.UnknownCategory || strings.HasPrefix(typ.Name, "reg") {
		return fmt.Errorf("a column cannot be of type %s", typ)
	}
	c.Type = typ.Format(typmod)
	if _, err := spelling.NewReader(typ, typmod, spelling.Rules{Format: c.Format, Offset: c.Read == readOffset}); err != nil {
		return err
	}
	return checkName(c.Name)
}
