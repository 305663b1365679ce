package exec

import (
	"slices"

	"xpg/internal/builtin"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/syntax"
)

const inputErrorColumnList = "message text, detail text, hint text, sql_error_code text"

var inputErrorColumns = builtin.DeclareShape(inputErrorColumnList)

// inputChecks are PostgreSQL 16's functions that try a text as the input of a type.
func inputChecks() []builtin.Function {
	return []builtin.Function{
		builtin.Scalar("pg_input_is_valid(text, text) bool stable", func(c *builtin.Call, args []types.Value) (types.Value, error) {
			fault, err := inputFault(c, args[0].Text(), args[1].Text())
			return types.Bool(fault == nil), err
		}),
		builtin.Set("pg_input_error_info(value text, type_name text) ("+inputErrorColumnList+") stable", inputErrorInfo),
	}
}

func inputErrorInfo(c *builtin.Call, args []types.Value) (builtin.Rows, error) {
	fault, err := inputFault(c, args[0].Text(), args[1].Text())
	row := []types.Value{types.Null, types.Null, types.Null, types.Null}
	if fault != nil {
		for i, text := range []string{fault.Message, fault.Detail, fault.Hint, string(fault.Code)} {
			if text != "" {
				row[i] = types.Text(text)
			}
		}
	}
	return builtin.RowsOf([]types.Value{types.NewRecord(inputErrorColumns, row)}), err
}

// inputFault returns what is wrong with a text, if anything. err is for an unknown type, and for a failure that is not the text's.
func inputFault(c *builtin.Call, text, typeName string) (fault *sqlerr.Error, err error) {
	type modified struct {
		*types.Type
		typmod int32
	}
	typ, err := builtin.Prepared(c, typeName, func(name string) (typ modified, err error) {
		typ.Type, typ.typmod, err = syntax.ParseType(name)
		return typ, err
	})
	if err != nil {
		return nil, err
	}
	_, err = typ.Parse(text, typ.typmod, c.Env)
	if err == nil {
		return nil, nil
	}
	// These are the classes of bad data, and of names that mean nothing.
	if fault := sqlerr.From(err); slices.Contains([]sqlerr.Code{"22", "42", "3F"}, fault.Code[:2]) {
		return fault, nil
	}
	return nil, err
}
