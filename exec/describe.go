package exec

import (
	"slices"
	"strings"

	"xpg/exec/frontend"
	"xpg/exec/operators/explain"
	"xpg/exec/prepared"
	"xpg/exec/queries"
	"xpg/exec/write"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/command"
)

func (x *executor) keepPrepared(name string, p *prepared.Entry) (err error) {
	if err := x.transactions.refuseIfFailed(p.Statement); err != nil {
		return err
	}
	if p.Params, p.Result, err = x.describe(p.Statement); err != nil {
		return err
	}
	if unknown := slices.Index(p.Params, nil); unknown >= 0 {
		return sqlerr.New(sqlerr.IndeterminateDatatype, "could not determine data type of parameter $%d", unknown+1)
	}
	return x.prepared.Add(name, p)
}

// describe returns the types of a statement's parameters, and its columns or nil.
func (x *executor) describe(st *queries.Statement) (params []*types.Type, result *frontend.Result, err error) {
	if st.Syntax == nil {
		return st.Declared, nil, nil
	}
	if st.Syntax.IsQuery() {
		if st.Plan == nil || st.Plan.Binding != x.session.BindTo(x.session.Catalog()) {
			snapshot, err := x.session.Transaction.Latest()
			if err != nil {
				return nil, nil, err
			}
			defer snapshot.Release()
			if _, err := x.runner.PlanFor(st, snapshot); err != nil {
				return nil, nil, err
			}
		}
		if st.Instance != nil {
			return nil, st.Plan.Result, nil
		}
		return st.Plan.Params, st.Plan.Result, nil
	}
	if err := st.Translate(); err != nil {
		return nil, nil, err
	}
	params = st.Declared
	if st.Inner != nil {
		if params, _, err = x.describe(st.Inner); err != nil {
			return nil, nil, err
		}
	}
	result, err = x.describeCommand(st.Command)
	return params, result, err
}

// describeCommand returns the columns of a command's result, or nil.
func (x *executor) describeCommand(cmd command.Command) (*frontend.Result, error) {
	switch c := cmd.(type) {
	case *command.Show:
		result, _, err := x.session.Show(c)
		return result, err
	case *command.Explain:
		_, result, err := explainOptions(c)
		return result, err
	case *command.Fetch:
		if p := x.portals.Lookup(c.Cursor); p != nil && p.Result != nil && !c.Move {
			return &frontend.Result{Columns: p.Result.Columns}, nil
		}
	case *command.Execute:
		if p := x.prepared.Lookup(c.Name); p != nil {
			return p.Result, nil
		}
	}
	return nil, nil
}

// revalidate keeps the promise made to the client, after the catalog may have changed.
func (x *executor) revalidate(p *prepared.Entry) error {
	params, result, err := x.describe(p.Statement)
	if err == nil && !slices.Equal(params, p.Params) {
		p.Statement = &queries.Statement{Syntax: p.Syntax, Declared: p.Params}
		_, result, err = x.describe(p.Statement)
	}
	if err != nil {
		return err
	}
	if p.Command != nil { // FETCH and EXECUTE follow what their name means now
		p.Result = result
	}
	return requireSameColumns(p.Result, result)
}

func requireSameColumns(promised, actual *frontend.Result) error {
	same := func(a, b frontend.Column) bool { return a.Type == b.Type && a.Typmod == b.Typmod && a.Name == b.Name }
	if promised == actual || promised != nil && actual != nil && slices.EqualFunc(promised.Columns, actual.Columns, same) {
		return nil
	}
	return sqlerr.New(sqlerr.FeatureNotSupported, "cached plan must not change result type")
}

// executeArguments finds the statement that an EXECUTE names, and computes its parameters.
func (x *executor) executeArguments(c *command.Execute) (*prepared.Entry, []types.Value, error) {
	p, err := x.prepared.Find(c.Name)
	if err != nil {
		return nil, nil, err
	}
	if p.Syntax == nil || !p.Syntax.IsQuery() {
		return nil, nil, sqlerr.Unsupported("EXECUTE of a statement other than a query or DML")
	}
	if err := x.revalidate(p); err != nil || len(p.Params) == 0 {
		return p, nil, err
	}
	if len(c.Arguments) != len(p.Params) {
		return nil, nil, sqlerr.New(sqlerr.SyntaxError, `wrong number of parameters for prepared statement "%s"`, c.Name).
			WithDetail("Expected %d parameters but got %d.", len(p.Params), len(c.Arguments))
	}
	params := make([]types.Value, len(p.Params))
	err = x.runner.WithLatestRows(func(w *write.Statement) error {
		for i, text := range c.Arguments {
			argument, err := w.Expression(nil, text, p.Params[i], types.NoTypmod, "EXECUTE parameter")
			if err == nil {
				params[i], err = argument.Eval(nil)
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
	return p, params, err
}

func explainOptions(c *command.Explain) (options explain.Options, result *frontend.Result, err error) {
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
