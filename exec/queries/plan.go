package queries

import (
	"errors"
	"strings"

	"xpg/catalog"
	"xpg/exec/frontend"
	"xpg/exec/rows"
	"xpg/exec/txn"
	"xpg/exec/write"
	"xpg/internal/types"
	"xpg/sqlxml/bind"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/rewrite"
	"xpg/sqlxml/syntax"
)

// errWantsLiterals has each statement of a template planned from its own text.
var errWantsLiterals = errors.New("the plan depends on the values of the literals")

// PlanFor returns a query's plan for a snapshot.
func (q *Runner) PlanFor(st *Statement, snapshot *txn.Snapshot) (*Plan, error) {
	if st.Instance != nil {
		return q.planInstance(st, snapshot)
	}
	b, statisticsVersion := q.Session.BindTo(snapshot.Catalog), q.Session.Server.DB.StatisticsVersion()
	if st.Plan != nil && st.Plan.Binding == b && st.Plan.statisticsVersion == statisticsVersion && !st.Plan.isOutgrown(snapshot) {
		return st.Plan, nil
	}
	env := b.Environment
	if st.View != nil {
		env.Scope = env.Scope.ForView(st.View)
	}
	query, err := env.BindQuery(st.Syntax, st.Declared)
	if err != nil {
		return nil, err
	}
	planned := &Plan{Query: query, Binding: b, statisticsVersion: statisticsVersion}
	options, wantsLiterals := q.rewriteOptions(planned, snapshot), false
	options.WantLiterals = func() { wantsLiterals = len(query.Literals) > 0 }
	if err := rewrite.Apply(query, options); err != nil {
		return nil, err
	}
	if wantsLiterals {
		return nil, errWantsLiterals
	}
	if query.ReturnsRows {
		planned.Result = &frontend.Result{Columns: make([]frontend.Column, len(query.Outputs))}
		for i, output := range query.Outputs {
			c := output.Column
			planned.Result.Columns[i] = frontend.Column{Name: output.Name, Type: c.Typ, Typmod: c.Typmod, Table: c.TableOID, Number: c.Attnum}
		}
	}
	if query.Writes {
		planned.targets = write.Targets(query)
	}
	st.Plan = planned
	return planned, nil
}

// planInstance takes the template's plan. If that or a literal fails, the statement
// goes on from its own text, which gives any error its proper wording and position.
func (q *Runner) planInstance(st *Statement, snapshot *txn.Snapshot) (*Plan, error) {
	in := st.Instance
	shared, failure := q.PlanFor(&in.template.Statement, snapshot)
	if failure == nil {
		var err error
		if in.values, err = bind.LiteralValues(shared.Query, in.literals, &q.Session.Env); err == nil {
			st.Plan = shared
			return shared, nil
		}
	}
	parsed, err := syntax.Parse(in.text)
	if err != nil {
		return nil, err
	}
	*st = Statement{Syntax: parsed[0]}
	own, err := q.PlanFor(st, snapshot)
	if err == nil && failure != nil {
		q.shapes.shapes.Reject(in.template.Syntax)
	}
	return own, err
}

func (q *Runner) rewriteOptions(planned *Plan, snapshot *txn.Snapshot) rewrite.Options {
	options := rewrite.Options{Env: &q.Session.Env, Interrupted: q.Session.Interrupted}
	options.TableRows = func(table *catalog.Relation) float64 {
		const virtualRows = 100
		if table.Rows != nil {
			return virtualRows
		}
		size := tableSize{table, rows.Count(snapshot, table)}
		planned.sizes = append(planned.sizes, size)
		return float64(size.rows)
	}
	options.Statistics = func(table *catalog.Relation) *catalog.Statistics {
		statistics, _ := q.Session.Transaction.Statistics(table) // a plan can do without
		return statistics
	}
	options.BindDefinition = func(table *catalog.Relation, text string) (plan.Expr, []*plan.Column, error) {
		env := planned.Binding.Environment
		return env.BindScalar(text, table, nil, types.NoTypmod, "an index")
	}
	options.Paths = func(question rewrite.PathQuestion) *rewrite.PathEstimate {
		return planned.estimatePath(question, snapshot)
	}
	if rules := q.Session.Settings.DisabledRules; rules != "" {
		options.Disabled = strings.FieldsFunc(rules, func(r rune) bool { return r == ',' || r == ' ' })
	}
	return options
}
