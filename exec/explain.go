package exec

import (
	"xpg/catalog"
	"xpg/exec/operators"
	"xpg/exec/queries"
	"xpg/internal/types"
	"xpg/sqlxml/command"
	"xpg/sqlxml/plan"
)

// mayReadAll reports whether the user could read each table of a plan without the help of a view.
func mayReadAll(scope *catalog.Scope, query *plan.Query) bool {
	allowed := true
	plan.Visitor{OnNode: func(node plan.Node) {
		if scan, ok := node.(*plan.Scan); ok {
			inSchema := scope.AllowsInSchema(scope.User, scope.Schema(scan.Table.Schema), catalog.Usage)
			allowed = allowed && inSchema && scope.Allows(scope.User, scan.Table, catalog.Select)
		}
	}}.Node(query.Root)
	return allowed
}

func (x *executor) explain(st *queries.Statement, c *command.Explain, params []types.Value) (queries.Outcome, error) {
	options, result, err := explainOptions(c)
	if err != nil {
		return queries.Outcome{}, err
	}
	subject := st.Inner
	if err := subject.Translate(); err != nil {
		return queries.Outcome{}, err
	}
	if execute, isExecute := subject.Command.(*command.Execute); isExecute {
		p, arguments, err := x.executeArguments(execute)
		if err != nil {
			return queries.Outcome{}, err
		}
		subject, params = p.Statement, arguments
	}
	purpose := queries.ToExplain
	if options.Analyze {
		purpose = queries.ToRun
	}
	run, err := x.runner.Prepare(subject, params, purpose)
	if err != nil {
		return queries.Outcome{}, err
	}
	defer run.Close()
	options.Withhold = !mayReadAll(run.Plan.Binding.Scope, run.Plan.Query)
	lines, err := operators.Explain(run.Plan.Query, &run.Context, options)
	if err == nil && run.Writes != nil {
		err = run.Writes.Finish()
	}
	listed := &queries.ListedRows{}
	for _, line := range lines {
		listed.Rows = append(listed.Rows, []types.Value{types.Text(line)})
	}
	return queries.Outcome{Tag: c.Tag(), Rows: listed, Result: result, Uncounted: true}, err
}
