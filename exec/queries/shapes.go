package queries

import "xpg/sqlxml/syntax"

// shapeCache lets a text that differs from earlier ones only in its literals skip parsing and planning.
type shapeCache struct {
	shapes    syntax.Shapes
	templates map[*syntax.Statement]*template
}

// instanceFor returns a statement for one run of a text, or nil if the text must be parsed.
func (c *shapeCache) instanceFor(sql string) *Statement {
	parsed, literals := c.shapes.Match(sql)
	if parsed == nil {
		return nil
	}
	shared := c.templates[parsed]
	if shared == nil {
		if c.templates == nil || len(c.templates) >= maxTemplates {
			c.templates = map[*syntax.Statement]*template{}
		}
		shared = &template{Statement: Statement{Syntax: parsed}}
		c.templates[parsed] = shared
	}
	if shared.resting > 0 {
		shared.resting--
		return nil
	}
	return &Statement{Syntax: parsed, Instance: &instance{template: shared, text: sql, literals: literals}}
}
