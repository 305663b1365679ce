package exec

import (
	"strings"

	"xpg/catalog"
	"xpg/exec/frontend"
	"xpg/exec/operators"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/command"
	"xpg/sqlxml/plan"
)

func explainOptions(c *command.Explain) (options operators.ExplainOptions, result *frontend.Result, err error) {
	result = frontend.TextResult("QUERY PLAN")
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
