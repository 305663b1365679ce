package xmlsql

import (
	"xpg/catalog/schemagraph"
	"xpg/exec/paths"
	"xpg/exec/xmlsql/cell"
	"xpg/exec/xmlsql/held"
	"xpg/internal/types"
	"xpg/nativestore/record"
	"xpg/sqlxml/xpath"
)

// heldKey stands for a set of states, which never changes.
type heldKey struct {
	graph *schemagraph.Graph
	first *schemagraph.State
}

// fillHeld reads a column of the rows in hand without their records, but for those that it
// returns. isFilled is false if it has read none.
func (s *shredder) fillHeld(c *columnPath, values []types.Value) (left []int32, isFilled bool) {
	rows := &s.rows
	if len(rows.Regions) == 0 {
		return nil, false
	}
	if len(rows.Texts) > 0 && held.IsSelf(c.source) {
		return nil, fillTexts(rows.Texts, values, s.rulesOf(c))
	}
	key := heldKey{rows.Graph, &rows.States[0]}
	if rows.AreTexts || c.heldFor != key && len(values) < paths.ManyNodes {
		return nil, false
	}
	if c.heldFor != key {
		c.held, c.heldFor = s.compileHeld(c), key
	}
	if c.held == nil {
		return nil, false
	}
	left, found, err := c.held.Fill(rows.Regions[:len(values)], values)
	s.walker.Fail(err)
	if found {
		c.advice.chances = 0
	}
	// A path that has never found anything may need a word of advice, which takes the walker.
	return left, c.advice.chances == 0
}

func fillTexts(texts []string, values []types.Value, rules held.Rules) (ok bool) {
	for i := range values {
		values[i], ok = rules.Read(texts[i])
		if !ok {
			return false
		}
	}
	return true
}

func (s *shredder) compileHeld(c *columnPath) *held.Column {
	source, rules := c.source, s.rulesOf(c)
	if s.mode != cell.Standard && source.Type() != xpath.NodeSet {
		var hasDefault bool
		source, hasDefault = s.cellReader(c).LeafSource()
		rules.NoNodeIsNull = !hasDefault
	}
	if source == nil {
		return nil
	}
	return held.Compile(source, s.rows.Graph, s.rows.States, rules)
}

func (s *shredder) rulesOf(c *columnPath) held.Rules {
	rules := held.Rules{Type: c.Column.Typ, NoNodeIsNull: true, NoTextIsNull: s.mode != cell.Standard}
	if c.Column.Typ == types.XML && s.mode == cell.Standard {
		source := (*elements)(s.rows.Graph.Tree)
		rules.Element = func(start record.Code) types.Value { return types.XMLNode(source, uint64(start)) }
		rules.Convert = func(text string) (types.Value, bool) { return escaped(text), true }
		return rules
	}
	rules.Convert = func(text string) (types.Value, bool) {
		if s.mode != cell.Standard {
			return s.cellReader(c).ReadLeaf(text, s.env)
		}
		value, err := s.convert(c, text)
		return value, err == nil
	}
	if c.source.Type() == xpath.NodeSet {
		rules.Usual, rules.KeepsText = s.plainReader(c), c.Column.Typ == types.TextType
	}
	return rules
}
