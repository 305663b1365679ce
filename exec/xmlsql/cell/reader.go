package cell

import (
	"fmt"
	"strings"

	"xpg/exec/paths/walk"
	"xpg/exec/xmlsql/spelling"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/nativestore/record"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/xpath"
)

// Reader reads one column of an inferred view.
type Reader struct {
	walker *walk.Walker
	column *plan.Column
	spec   Spec
	texts  *spelling.Reader
	source xpath.Expr
	expr   *walk.Expr
	// owner finds the element of an attribute that a DTD may supply.
	owner    *walk.Expr
	defaults Defaults
	// err is why the column cannot be read at all.
	err error
}

// NewReader prepares a column with a path.
func NewReader(w *walk.Walker, column *plan.Column, source xpath.Expr, mode Mode) *Reader {
	r := &Reader{walker: w, column: column}
	source, r.spec, r.err = unwrap(source)
	r.source, r.expr = source, w.Compile(source)
	if path, ok := source.(*xpath.Path); ok && r.spec.Default != "" && len(path.Steps) > 0 {
		r.owner = w.Compile(&xpath.Path{Start: path.Start, Absolute: path.Absolute, Steps: path.Steps[:len(path.Steps)-1]})
	}
	rules := r.spec.Rules
	rules.KeepEmpty = rules.KeepEmpty || mode == KeepingEmpty
	texts, err := spelling.NewReader(column.Typ, column.Typmod, rules)
	if err != nil {
		r.err = sqlerr.New(sqlerr.InvalidParameterValue, "column %q: %w", column.Name, err)
	}
	r.texts = texts
	return r
}

// Value returns the column's value in a row.
func (r *Reader) Value(row walk.Node, env *types.Env) (types.Value, error) {
	if r.err != nil {
		return types.Null, r.err
	}
	if r.expr.Type() != xpath.NodeSet {
		if text := r.expr.Text(row); text != "" {
			return r.read(row, row, text, env)
		}
		return types.Null, nil
	}
	n, isOnly := r.expr.Only(row)
	if !isOnly {
		nodes := r.expr.Nodes(row)
		if len(nodes) > 1 {
			return types.Null, r.misfit(row, nodes[1], sqlerr.CardinalityViolation, "there are now several values")
		}
		n = walk.Node{}
		if len(nodes) == 1 {
			n = nodes[0]
		}
	}
	if !n.Exists() {
		return r.defaultValue(row, env)
	}
	if n.Kind() != record.Element {
		return r.read(row, n, r.walker.StringValue(n), env)
	}
	if r.spec.OwnText {
		return r.read(row, n, r.ownText(n.Stored()), env)
	}
	// The texts of several children could run together into a number.
	if r.column.Typ.Category != types.StringCategory && !r.spec.Markup && r.walker.Reader().HasElements(n.Stored()) {
		return types.Null, r.misfit(row, n, sqlerr.InvalidTextRepresentation, "it now has child elements")
	}
	text := r.walker.StringValue(n)
	if spelling.Trim(text) == "" && r.isNil(n.Stored()) {
		return types.Null, nil
	}
	return r.read(row, n, text, env)
}

// LeafSource returns the expression whose nodes ReadLeaf can read, or nil. hasDefault says that a row with no node may have a value.
func (r *Reader) LeafSource() (_ xpath.Expr, hasDefault bool) {
	if r.err != nil || r.spec.OwnText {
		return nil, false
	}
	return r.source, r.owner != nil
}

// ReadLeaf is Value for the text of a node that has no element in it. It declines one that does not fit, or may be nil.
func (r *Reader) ReadLeaf(text string, env *types.Env) (_ types.Value, ok bool) {
	if spelling.Trim(text) == "" {
		if _, mayBeNil := r.walker.Reader().Tree().Lookup(NilName); mayBeNil {
			return types.Null, false
		}
	}
	return r.texts.Read(text, env)
}

func (r *Reader) read(row, n walk.Node, text string, env *types.Env) (types.Value, error) {
	// A slice of a parsed tree would keep its record alive.
	if r.column.Typ.Size < 0 && !r.walker.Reader().Tree().Indexed() {
		text = strings.Clone(text)
	}
	value, fits := r.texts.Read(text, env)
	if fits {
		return value, nil
	}
	cause := fmt.Sprintf("%.100q is not of type %s", text, r.column.Typ.Format(r.column.Typmod))
	if r.spec.Format != "" {
		cause += fmt.Sprintf(" in the format %q", r.spec.Format)
	}
	return types.Null, r.misfit(row, n, sqlerr.InvalidTextRepresentation, cause)
}

// ownText joins an element's own pieces of text that are not blank, with a space where a child stood between two.
func (r *Reader) ownText(element record.Node) string {
	reader := r.walker.Reader()
	var joined strings.Builder
	follows := false
	for n := reader.FirstContent(element); n.Exists(); n = reader.NextSibling(n) {
		if n.Kind() == record.Element {
			follows = joined.Len() > 0
		}
		if n.Kind() != record.Text {
			continue
		}
		if text := spelling.Trim(reader.StringValue(n)); text != "" {
			if follows {
				joined.WriteByte(' ')
			}
			joined.WriteString(text)
			follows = false
		}
	}
	return joined.String()
}

// NilName is that of xsi:nil.
var NilName = record.Name{Kind: record.Attribute, Space: "http://www.w3.org/2001/XMLSchema-instance", Local: "nil"}

func (r *Reader) isNil(element record.Node) bool {
	reader := r.walker.Reader()
	name, isKnown := reader.Tree().Lookup(NilName)
	if !isKnown {
		return false
	}
	attribute := reader.AttributeNamed(element, name)
	if !attribute.Exists() {
		return false
	}
	value := spelling.Trim(reader.StringValue(attribute))
	return value == "true" || value == "1"
}

// defaultValue is that of a column whose path finds nothing.
func (r *Reader) defaultValue(row walk.Node, env *types.Env) (types.Value, error) {
	if r.owner == nil {
		return types.Null, nil
	}
	owner, reader := r.owner.First(row), r.walker.Reader()
	if !owner.Exists() {
		return types.Null, nil
	}
	r.defaults.Enter(reader, reader.AncestorAt(owner.Stored(), 0))
	for _, d := range r.defaults.Of(reader, owner.Stored()) {
		if d.Attribute == r.spec.Default {
			return r.read(row, owner, d.Value, env)
		}
	}
	return types.Null, nil
}
