package infer

import (
	"encoding/json"
	"slices"

	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/nativestore/record"
	"xpg/sqlxml/syntax"
)

// Limits on a design. A view's further columns are left out and counted.
const (
	MaxViews   = 2000
	MaxColumns = 1500
)

// View is the design of one view. The catalog keeps it as JSON, under these names; a user sees the TOML fields.
type View struct {
	Name string `toml:"name,omitempty"`
	// Rows is an absolute path, such as //item or /facts/*.
	Rows string `toml:"rows"`
	// Namespaces has for each prefix the URIs that are versions of one format. Under defaultPrefix are
	// those of an element's name that has none; that entry is missing until the element has been seen.
	Namespaces map[string][]string `toml:"namespaces,inline,omitempty" json:",omitempty"`
	// Parents are the names of the elements of which _parent_id is the nearest.
	Parents []string `toml:"parents,omitempty" json:",omitempty"`
	// Null has the texts that stand for no value in any column.
	Null  []string `toml:"null,omitempty" json:",omitempty"`
	Pairs []Pairs  `toml:"pairs,inline,omitempty" json:",omitempty"`
	// Hidden leaves the view out of lists. Its name still resolves.
	Hidden  bool      `toml:"hidden,omitempty" json:",omitempty"`
	Columns []*Column `toml:"columns,omitempty"`

	// Aliases are other names that resolve.
	Aliases []string `toml:"-" json:",omitempty"`
	// Between has the names that have been seen between a row and its parent.
	// To add one of them to Parents would change the _parent_id of that row.
	Between []string `toml:"-" json:",omitempty"`
	// IsDeclared is set if the user made the element a record, so that it is no column of the views above.
	IsDeclared bool `toml:"-" json:",omitempty"`
	TextOnly   bool `toml:"-" json:",omitempty"`
	// IsAdopted is set on a view that the first release made. An empty text stays one there.
	IsAdopted bool `toml:"-" json:",omitempty"`

	// Stored is the design that this one came from, or nil.
	Stored *View `toml:"-" json:"-"`
	// Element is the first name that the rows have, and RowCount their number in the survey.
	Element  record.Name `toml:"-" json:"-"`
	RowCount int64       `toml:"-" json:"-"`
	// Notices are what the user should be told once the view is saved.
	Notices []*sqlerr.Error `toml:"-" json:"-"`

	paths []*Path
	// hasNewParents is set if Parents were given, and Between is yet to be worked out.
	hasNewParents bool
	// isJustAdopted is set on what Adopt returns.
	isJustAdopted bool
}

// Pairs turns elements that hold a name and a value into a column for each name.
type Pairs struct {
	// Element is a path from the view's row; Name and Value are paths from there.
	Element string `toml:"element"`
	Name    string `toml:"name"`
	Value   string `toml:"value,omitempty"`
}

// Role tells the columns that every view has from those that hold data, which have none.
type Role string

// The roles.
const (
	KeyRole    Role = "key"
	IDRole     Role = "id"
	ParentRole Role = "parent"
	PathRole   Role = "path"
	// AncestorRole is the _id of an enclosing element that got its view after _parent_id was bound.
	AncestorRole Role = "ancestor"
)

// The values of Column.Read.
const (
	readOffset  = "offset"
	readOwnText = "own-text"
)

// Column is a column of a View.
type Column struct {
	Name string `toml:"name,omitempty"`
	// Path leads from the row. A predicate [not(*)] at its end takes only an element with no children.
	Path   string   `toml:"path" json:",omitempty"`
	Type   string   `toml:"type,omitempty"`
	Format string   `toml:"format,omitempty" json:",omitempty"`
	Null   []string `toml:"null,omitempty" json:",omitempty"`
	Read   string   `toml:"read,omitempty" json:",omitempty"`
	// First takes the first of several nodes, where there would be an error.
	First     bool `toml:"first,omitempty" json:",omitempty"`
	KeepEmpty bool `toml:"keep_empty,omitempty" json:",omitempty"`
	// Widens lets a refresh change a type that a user gives. It is set only in a given design.
	Widens bool `toml:"widens,omitempty" json:"-"`
	// Hidden leaves the column out of * and the catalogs. Its name still resolves.
	Hidden bool `toml:"hidden,omitempty" json:",omitempty"`

	Aliases []string `toml:"-" json:",omitempty"`
	Role    Role     `toml:"-" json:",omitempty"`
	// Key is the number of the table's column, for KeyRole.
	Key int16 `toml:"-" json:",omitempty"`
	// Fixed keeps a refresh from changing the type.
	Fixed bool `toml:"-" json:",omitempty"`
	// IsUntyped is set while the column is text only because no value has been seen.
	IsUntyped bool `toml:"-" json:",omitempty"`
	// These are as in cell.Spec.
	Partial bool   `toml:"-" json:",omitempty"`
	Lenient bool   `toml:"-" json:",omitempty"`
	Markup  bool   `toml:"-" json:",omitempty"`
	Default string `toml:"-" json:",omitempty"`

	// Stored is the design that this one came from, or nil.
	Stored *Column `toml:"-" json:"-"`
	// TypeNotice says why the column has its type, if the user should be told.
	TypeNotice *sqlerr.Error `toml:"-" json:"-"`
	// Misfit names a value that the stored type cannot hold, if that is why the type changes.
	Misfit string `toml:"-" json:"-"`
}

// Encode returns the form in which a view's design is stored.
func (v *View) Encode() string {
	encoded, _ := json.Marshal(v) // It has only strings, numbers and booleans.
	return string(encoded)
}

// Decode reverses Encode.
func Decode(text string) (*View, error) {
	v := &View{}
	if err := json.Unmarshal([]byte(text), v); err != nil {
		return nil, sqlerr.New(sqlerr.DataCorrupted, "damaged design of a view: %w", err)
	}
	return v, nil
}

// successor returns a copy to change, which knows where it came from.
func (v *View) successor() *View {
	next, _ := Decode(v.Encode())
	next.Stored, next.hasNewParents = v, v.isJustAdopted
	for i, c := range next.Columns {
		c.Stored = v.Columns[i]
	}
	return next
}

// Visible returns the columns that * stands for.
func (v *View) Visible() []*Column {
	return slices.DeleteFunc(slices.Clone(v.Columns), func(c *Column) bool { return c.Hidden })
}

// Outputs returns the columns in the order of the view's query: the hidden ones come last.
func (v *View) Outputs() []*Column {
	return append(v.Visible(), slices.DeleteFunc(slices.Clone(v.Columns), func(c *Column) bool { return !c.Hidden })...)
}

// Unhidden returns a copy in which each hidden column and each alias is a column like any other, as far as the limit allows.
func (v *View) Unhidden() *View {
	plain := *v
	plain.Columns = v.Outputs()
	for _, c := range v.Columns {
		for _, alias := range c.Aliases {
			other := *c
			other.Name, plain.Columns = alias, append(plain.Columns, &other)
		}
	}
	plain.Columns = plain.Columns[:min(len(plain.Columns), MaxColumns)]
	for i, c := range plain.Columns {
		plain.Columns[i] = new(*c)
		plain.Columns[i].Hidden, plain.Columns[i].Aliases = false, nil
	}
	return &plain
}

// Has reports whether the view's rows include the elements of a name in the survey.
func (v *View) Has(name *record.Name) bool {
	return slices.ContainsFunc(v.paths, func(p *Path) bool { return p.Name == name })
}

func (v *View) notify(notice *sqlerr.Error) { v.Notices = append(v.Notices, notice) }

// names returns those that the view's columns answer to.
func (v *View) names() Names {
	names := Names{}
	for _, c := range v.Columns {
		names[c.Name] = true
		for _, alias := range c.Aliases {
			names[alias] = true
		}
	}
	return names
}

// KeepType takes back a change of a stored column's type, and of how its values are read.
func (c *Column) KeepType() {
	kept := *c.Stored
	kept.Stored, kept.Name, kept.Aliases, kept.Hidden, kept.First, kept.Default = c.Stored, c.Name, c.Aliases, c.Hidden, c.First, c.Default
	kept.Partial = c.Partial
	*c = kept
}

func (c *Column) isText() bool { return c.Type == types.TextType.String() }

// sqlType reads a Type that has been checked.
func (c *Column) sqlType() (*types.Type, int32) {
	if typ := types.ByName(c.Type); typ != nil {
		return typ, types.NoTypmod
	}
	typ, typmod, _ := syntax.ParseType(c.Type)
	return typ, typmod
}
