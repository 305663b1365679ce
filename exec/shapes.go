package exec

import (
	"time"

	"xpg/exec/txn"
	"xpg/internal/types"
	"xpg/sqlxml/bind"
	"xpg/sqlxml/syntax"
)

// A template's plan knows nothing of its literals, and so may be worse than a
// statement's own. After a slow run, the template sits out as many statements as
// could have been planned in that time, so it at most doubles the cost of a series.
const (
	slowTemplateRun = 2 * time.Millisecond
	planningCost    = 100 * time.Microsecond
	maxTemplates    = 256
)

// template is the statement that all the texts of one shape share.
type template struct {
	statement
	// resting counts the statements to plan on their own before the template is used again.
	resting int64
}

// instance is what one text adds to its template.
type instance struct {
	template *template
	text     string
	literals []string
	// values are the parameters of the template's plan, once planFor has run.
	values []types.Value
}

// shapeCache lets a text that differs from earlier ones only in its literals skip parsing and planning.
type shapeCache struct {
	shapes    syntax.Shapes
	templates map[*syntax.Statement]*template
}

// instanceFor returns a statement for one run of a text, or nil if the text must be parsed.
func (c *shapeCache) instanceFor(sql string) *statement {
	parsed, literals := c.shapes.Match(sql)
	if parsed == nil {
		return nil
	}
	shared := c.templates[parsed]
	if shared == nil {
		if c.templates == nil || len(c.templates) >= maxTemplates {
			c.templates = map[*syntax.Statement]*template{}
		}
		shared = &template{statement: statement{syntax: parsed}}
		c.templates[parsed] = shared
	}
	if shared.resting > 0 {
		shared.resting--
		return nil
	}
	return &statement{syntax: parsed, instance: &instance{template: shared, text: sql, literals: literals}}
}

// planInstance takes the template's plan. If that or a literal fails, the statement
// goes on from its own text, which gives any error its proper wording and position.
func (s *Session) planInstance(st *statement, snapshot *txn.Snapshot) (*cachedPlan, error) {
	in := st.instance
	shared, failure := s.planFor(&in.template.statement, snapshot)
	if failure == nil {
		var err error
		if in.values, err = bind.LiteralValues(shared.Query, in.literals, &s.env); err == nil {
			st.plan = shared
			return shared, nil
		}
	}
	parsed, err := syntax.Parse(in.text)
	if err != nil {
		return nil, err
	}
	*st = statement{syntax: parsed[0]}
	own, err := s.planFor(st, snapshot)
	if err == nil && failure != nil {
		s.shapes.shapes.Reject(in.template.syntax)
	}
	return own, err
}

// noteRun hears of the end of a run that began at a time.
func (t *template) noteRun(started time.Time) {
	if elapsed := time.Since(started); elapsed > slowTemplateRun {
		t.resting = int64(elapsed / planningCost)
	}
}
