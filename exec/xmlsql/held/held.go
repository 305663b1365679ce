// Package held fills a column of an XMLTABLE from the values that the extents hold, with no record
// read. It leaves to its caller each row that it is not sure of, and so also every error.
//
// It imports follow. A Column belongs to one goroutine.
package held

import (
	"slices"
	"strconv"

	"xpg/catalog/schemagraph"
	"xpg/exec/paths/follow"
	"xpg/internal/types"
	"xpg/nativestore/extent"
	"xpg/nativestore/record"
	"xpg/sqlxml/xpath"
)

// Rules turn what a path finds into a column's values.
type Rules struct {
	Type *types.Type
	// Convert reads the text of a node that has no element in it. It may decline.
	Convert func(text string) (_ types.Value, ok bool)
	// Usual, which may be nil, is a quicker Convert that declines more.
	Usual func(text string) (_ types.Value, ok bool)
	// KeepsText says that Convert gives any text but the empty one as it is.
	KeepsText bool
	// Element, in a column of type xml, gives an element as a value.
	Element func(start record.Code) types.Value
	// NoNodeIsNull is false if a row with no node needs a closer look.
	NoNodeIsNull bool
	// NoTextIsNull says that a function's empty string is NULL.
	NoTextIsNull bool
}

// Read converts the text of a node.
func (r *Rules) Read(text string) (_ types.Value, ok bool) {
	if r.Usual != nil {
		if value, ok := r.Usual(text); ok {
			return value, true
		}
	}
	return r.Convert(text)
}

// form is what a column's expression asks of the nodes that its path finds.
type form uint8

const (
	onlyNode form = iota
	firstID
	firstText
	count
)

var formsOfFunctions = map[xpath.Function]form{xpath.FuncNodeID: firstID, xpath.FuncString: firstText, xpath.FuncCount: count}

// Column reads one column.
type Column struct {
	rules Rules
	form  form
	// path is nil if the rows themselves are all that is needed.
	path        *follow.Path
	areElements bool
	// converted has, by pick, the values that have been made of block's texts.
	block     *extent.Block
	converted []types.Value
	left      []int32
}

// Compile prepares a column for rows of some states. It returns nil if the extents cannot serve it.
func Compile(source xpath.Expr, graph *schemagraph.Graph, rows schemagraph.Set, rules Rules) *Column {
	c := &Column{rules: rules}
	if call, ok := source.(*xpath.Call); ok {
		c.form, source = formsOfFunctions[call.Function], &xpath.Path{}
		if c.form == onlyNode || c.form == firstID && rules.Type != types.Int8 {
			return nil
		}
		if len(call.Args) > 0 {
			source = call.Args[0]
		}
	}
	c.path = follow.Compile(source, graph, rows)
	if c.path == nil || c.path.EndsInText && c.form == firstID {
		return nil
	}
	c.areElements = c.form == onlyNode && rules.Element != nil && !c.path.EndsInText && !c.path.EndsInAttribute
	switch needsValues := c.form == firstText || c.form == onlyNode && !c.areElements; {
	case needsValues && !graph.AreMostlyLeaves(c.path.States):
		return nil
	case !needsValues && c.form != count && IsSelf(source):
		c.path = nil
	}
	return c
}

// IsSelf reports whether an expression is the context node.
func IsSelf(e xpath.Expr) bool {
	path, ok := e.(*xpath.Path)
	return ok && !path.Absolute && path.Start == nil && !slices.ContainsFunc(path.Steps, func(step xpath.Step) bool { return !step.IsDot() })
}

// Fill sets the values of some rows, but for those that it returns, which are in order and last until the
// next call. found reports whether the path led anywhere.
func (c *Column) Fill(rows []record.Region, values []types.Value) (left []int32, found bool, err error) {
	if c.path == nil {
		for i := range rows {
			values[i] = c.identify(rows[i].Start)
		}
		return nil, true, nil
	}
	result, err := c.path.From(rows)
	c.left = append(c.left[:0], result.Unknown...)
	if c.form == onlyNode && !c.areElements {
		c.fillTexts(result.Hits, values[:len(rows)])
	} else {
		c.fillEach(result.Hits, values[:len(rows)])
	}
	slices.Sort(c.left)
	return slices.Compact(c.left), len(result.Hits) > 0, err
}

func (c *Column) identify(start record.Code) types.Value {
	if c.areElements {
		return c.rules.Element(start)
	}
	return types.Int(int64(start))
}

// fillTexts is the loop for the usual column.
func (c *Column) fillTexts(hits []follow.Hit, values []types.Value) {
	next := int32(0)
	for i := range hits {
		hit := &hits[i]
		if hit.Row != next {
			if hit.Row < next {
				c.left = append(c.left, hit.Row) // it has several nodes
				continue
			}
			c.fillMissing(values, next, hit.Row)
		}
		next = hit.Row + 1
		if hit.Block != c.block {
			c.turnTo(hit.Block)
		}
		pick := hit.Block.Pick(int(hit.Position))
		if pick < len(c.converted) && !c.converted[pick].IsNull() {
			values[hit.Row] = c.converted[pick]
			continue
		}
		ok := pick != 0
		if ok {
			text := hit.Block.Text(pick)
			values[hit.Row] = types.Text(text)
			if !c.rules.KeepsText || text == "" {
				values[hit.Row], ok = c.rules.Read(text)
			}
		}
		if !ok {
			c.left = append(c.left, hit.Row)
		} else if pick < len(c.converted) {
			c.converted[pick] = values[hit.Row]
		}
	}
	c.fillMissing(values, next, int32(len(values)))
}

// turnTo remembers a block's values if they repeat.
func (c *Column) turnTo(block *extent.Block) {
	c.block, c.converted = block, c.converted[:0]
	if distinct := block.Distinct(); !c.rules.KeepsText && 2*distinct <= len(block.Regions) {
		c.converted = append(c.converted, make([]types.Value, distinct+1)...)
	}
}

func (c *Column) fillMissing(values []types.Value, from, to int32) {
	for row := from; row < to; row++ {
		values[row] = types.Null
		if !c.rules.NoNodeIsNull {
			c.left = append(c.left, row)
		}
	}
}

func (c *Column) fillEach(hits []follow.Hit, values []types.Value) {
	for row := range int32(len(values)) {
		own := 0
		for own < len(hits) && hits[own].Row == row {
			own++
		}
		var ok bool
		values[row], ok = c.valueOf(hits[:own])
		if !ok {
			c.left = append(c.left, row)
		}
		hits = hits[own:]
	}
}

func (c *Column) valueOf(hits []follow.Hit) (_ types.Value, ok bool) {
	switch {
	case c.form == count:
		return c.rules.Convert(strconv.Itoa(len(hits)))
	case c.form == firstText:
		value := extent.Value{Holding: extent.Plain}
		if len(hits) > 0 {
			value = hits[0].Value()
		}
		if value.Holding == extent.NotHeld || value.Text == "" && c.rules.NoTextIsNull {
			return types.Null, value.Holding != extent.NotHeld
		}
		return c.rules.Convert(value.Text)
	case len(hits) == 0 && c.form == firstID:
		return types.Null, c.rules.NoTextIsNull
	case len(hits) == 0:
		return types.Null, c.rules.NoNodeIsNull
	}
	return c.identify(hits[0].Region().Start), len(hits) == 1 || c.form == firstID
}
