package exec

import (
	"strings"

	"xpg/catalog"
	"xpg/exec/operators"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/command"
	"xpg/sqlxml/plan"
)

func explainOptions(c *command.Explain) (options operators.ExplainOptions, result *Result, err error) {
	result = textResult("QUERY PLAN")
	costs, timing := true, true
	flags := map[string]*bool{
		"analyze": &options.Analyze, "verbose": &options.Verbose, "costs": &costs, "timing": &timing,
		// xpg's plans have nothing to show for these.
		"buffers": new(bool), "wal": new(bool), "settings": new(bool), "summary": new(bool),
	}
	for _, option := range c.Options {
		switch format := strings.ToLower(option.Value); {
		case flags[option.Name] != nil:
			*flags[option.Name], err = option.Bool()
		case option.Name != "format":
			err = sqlerr.New(sqlerr.SyntaxError, `unrecognized EXPLAIN option "%s"`, option.Name).At(option.Position)
		case format == "json":
			options.JSON, result.Columns[0].Type = true, types.JSON
		case format == "xml" || format == "yaml":
			err = sqlerr.Unsupported("EXPLAIN (FORMAT %s)", strings.ToUpper(format))
		case format != "text":
			err = sqlerr.New(sqlerr.InvalidParameterValue, `unrecognized value for EXPLAIN option "format": "%s"`, option.Value).At(option.Position)
		}
		if err != nil {
			return options, nil, err
		}
	}
	options.NoCosts, options.NoTiming = !costs, !timing
	return options, result, nil
}

func (s *Session) explain(st *statement, c *command.Explain, params []types.Value) (outcome, error) {
	options, result, err := explainOptions(c)
	if err != nil {
		return outcome{}, err
	}
	subject := st.inner
	if err := subject.translate(); err != nil {
		return outcome{}, err
	}
	if execute, isExecute := subject.command.(*command.Execute); isExecute {
		p, arguments, err := s.executeArguments(execute)
		if err != nil {
			return outcome{}, err
		}
		subject, params = p.statement, arguments
	}
	run, err := s.prepareRun(subject, params, options.Analyze)
	if err != nil {
		return outcome{}, err
	}
	defer run.Close()
	options.Withhold = !mayReadAll(run.plan.binding.Scope, run.plan.Query)
	lines, err := operators.Explain(run.plan.Query, &run.context, options)
	if err == nil && run.writes != nil {
		err = run.writes.Finish()
	}
	listed := &listedRows{}
	for _, line := range lines {
		listed.rows = append(listed.rows, []types.Value{types.Text(line)})
	}
	return outcome{tag: c.Tag(), rows: listed, result: result, uncounted: true}, err
}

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
