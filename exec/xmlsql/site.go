package xmlsql

import (
	"xpg/exec/xmlsql/share"
	"xpg/internal/builtin"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/internal/xmltext"
	"xpg/nativestore/record"
)

// siteFunctions are what the views of a cluster's site are made of.
func siteFunctions() []builtin.Function {
	return []builtin.Function{
		builtin.Set("xpg_argument(anyelement) anyelement stable nulls", missingArgument),
		builtin.Scalar("xpg_share_path(path text, namespaces text[], layout text) text", checkedPath),
		builtin.Set("xpg_share_parts(doc xml, goid int8, open int8[]) ("+partColumnList+") stable", listParts),
	}
}

// missingArgument runs only if the planner found no value to put in its place.
func missingArgument(*builtin.Call, []types.Value) (builtin.Rows, error) {
	return nil, sqlerr.New(sqlerr.FeatureNotSupported, "a column of this relation is an argument, and needs a value").
		WithHint("Give it one with WHERE column = value.")
}

// checkedPath returns its path if the shares' answers to it add up to the whole one.
func checkedPath(_ *builtin.Call, args []types.Value) (types.Value, error) {
	source, _, err := parseNodePath(args[0], args[1])
	if err != nil {
		return types.Null, err
	}
	layout, err := share.ParseLayout(args[2].Text())
	if err != nil {
		return types.Null, err
	}
	return args[0], layout.Check(source)
}

var partColumns = builtin.DeclareShape(partColumnList)

const partColumnList = "place int8, rank int8, part text"

// listParts gives what a share has of a node that is spread over the sites.
func listParts(c *builtin.Call, args []types.Value) (builtin.Rows, error) {
	o := opener{env: c.Env}
	if err := o.open(args[0], xmltext.Document); err != nil {
		return nil, err
	}
	goid, open := record.Code(args[1].Int()), map[record.Code]bool{}
	if goid < o.top.Start() || goid > o.top.End() {
		return builtin.RowsOf(nil), nil
	}
	for _, v := range args[2].Array().Values {
		open[record.Code(v.Int())] = true
	}
	var rows []types.Value
	if top := o.reader.Find(goid); top.Exists() && top.Kind() <= record.Element {
		for _, part := range share.Parts(&o.reader.Reader, top, func(code record.Code) bool { return open[code] }) {
			rows = append(rows, types.NewRecord(partColumns, []types.Value{types.Int(int64(part.Place)), types.Int(int64(part.Rank)), types.OwnedText(part.Text)}))
		}
	}
	return builtin.RowsOf(rows), o.reader.Err()
}
