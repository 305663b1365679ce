package bind

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/internal/builtin"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/syntax"
)

const (
	maxParams     = math.MaxUint16
	maxDimensions = 6
)

func (b *binder) expr(node *pg.Node) plan.Expr {
	b.spend(1)
	if let := b.effort.operands[node]; let != nil {
		return b.repeatedOperand(node, let)
	}
	return b.exprByForm(node)
}

func (b *binder) exprByForm(node *pg.Node) plan.Expr {
	switch n := node.Node.(type) {
	case *pg.Node_AConst:
		return b.constant(n.AConst)
	case *pg.Node_ParamRef:
		return b.param(n.ParamRef)
	case *pg.Node_ColumnRef:
		return b.columnRef(n.ColumnRef)
	case *pg.Node_AExpr:
		return b.operatorExpr(n.AExpr)
	case *pg.Node_BoolExpr:
		return b.boolExpr(n.BoolExpr)
	case *pg.Node_NullTest:
		if n.NullTest.Nulltesttype == pg.NullTestType_IS_NULL {
			return plan.Predicate(plan.IsNull, b.expr(n.NullTest.Arg))
		}
		return plan.Predicate(plan.IsNotNull, b.expr(n.NullTest.Arg))
	case *pg.Node_BooleanTest:
		return b.booleanTest(n.BooleanTest)
	case *pg.Node_TypeCast:
		return b.typeCast(n.TypeCast)
	case *pg.Node_CollateClause:
		return b.collate(n.CollateClause)
	case *pg.Node_FuncCall:
		return b.funcCall(n.FuncCall, false)
	case *pg.Node_SqlvalueFunction:
		return b.valueFunction(n.SqlvalueFunction)
	case *pg.Node_GroupingFunc:
		return b.groupingFunc(n.GroupingFunc)
	case *pg.Node_CaseExpr:
		return b.caseExpr(n.CaseExpr)
	case *pg.Node_CoalesceExpr:
		return b.withoutSets("COALESCE", func() plan.Expr { return b.choice(plan.Coalesce, "COALESCE", n.CoalesceExpr.Args) })
	case *pg.Node_MinMaxExpr:
		if n.MinMaxExpr.Op == pg.MinMaxOp_IS_GREATEST {
			return b.choice(plan.Greatest, "GREATEST", n.MinMaxExpr.Args)
		}
		return b.choice(plan.Least, "LEAST", n.MinMaxExpr.Args)
	case *pg.Node_AArrayExpr:
		return b.arrayExpr(n.AArrayExpr, nil, plan.NoTypmod)
	case *pg.Node_RowExpr:
		return b.row(b.expandedList(n.RowExpr.Args))
	case *pg.Node_AIndirection:
		return b.indirection(n.AIndirection.Arg, n.AIndirection.Indirection)
	case *pg.Node_SubLink:
		return b.subLink(n.SubLink)
	case *pg.Node_XmlExpr:
		return b.xmlExpr(n.XmlExpr)
	case *pg.Node_XmlSerialize:
		return b.xmlSerialize(n.XmlSerialize)
	case *pg.Node_SetToDefault:
		b.fail(n.SetToDefault.Location, sqlerr.SyntaxError, "DEFAULT is not allowed in this context")
	case *pg.Node_CurrentOfExpr:
		b.unsupported(syntax.NoLocation, "WHERE CURRENT OF")
	}
	b.unsupported(syntax.Locate(node), "the expression form %s", strings.TrimPrefix(fmt.Sprintf("%T", node.Node), "*pg_query.Node_"))
	return nil
}

func (b *binder) exprList(nodes []*pg.Node) []plan.Expr {
	exprs := make([]plan.Expr, len(nodes))
	for i, node := range nodes {
		exprs[i] = b.expr(node)
	}
	return exprs
}

// expandedList is exprList for the places where t.* stands for several expressions.
func (b *binder) expandedList(nodes []*pg.Node) []plan.Expr {
	exprs := make([]plan.Expr, 0, len(nodes))
	for _, node := range nodes {
		if columns, ok := b.expandStar(node); ok {
			exprs = append(exprs, relation{columns: columns}.exprs()...)
		} else {
			exprs = append(exprs, b.expr(node))
		}
	}
	return exprs
}

func nullOf(typ *types.Type) plan.Expr { return plan.NewConst(typ, types.Null) }

func integer(n int64) plan.Expr {
	if n < math.MinInt32 || n > math.MaxInt32 {
		return plan.NewConst(types.Int8, types.Int(n))
	}
	return plan.NewConst(types.Int4, types.Int(n))
}

func (b *binder) constant(parsed *pg.A_Const) plan.Expr {
	if param := b.liftedParam(parsed.Location); param != nil {
		return param
	}
	switch v := parsed.Val.(type) {
	case *pg.A_Const_Ival:
		return integer(int64(v.Ival.Ival))
	case *pg.A_Const_Fval:
		if n, err := strconv.ParseInt(v.Fval.Fval, 10, 64); err == nil {
			return integer(n)
		}
		value, err := types.Numeric.Parse(v.Fval.Fval, plan.NoTypmod, b.env.Types)
		b.check(parsed.Location, err)
		return plan.NewConst(types.Numeric, value)
	case *pg.A_Const_Boolval:
		return plan.Bool(v.Boolval.Boolval)
	case *pg.A_Const_Sval:
		literal := plan.NewConst(types.Unknown, types.Text(v.Sval.Sval))
		b.literals[literal] = parsed.Location
		return literal
	case *pg.A_Const_Bsval:
		b.unsupported(parsed.Location, "a bit string")
	}
	return nullOf(types.Unknown)
}

func (b *binder) param(parsed *pg.ParamRef) plan.Expr {
	number := int(parsed.Number)
	if number < 1 || number > maxParams || b.noParams {
		b.fail(parsed.Location, sqlerr.UndefinedParameter, "there is no parameter $%d", number)
	}
	for len(b.query.Params) < number {
		b.query.Params = append(b.query.Params, nil)
	}
	if typ := b.query.Params[number-1]; typ != nil {
		return &plan.Param{Index: number - 1, Typ: typ}
	}
	return &plan.Param{Index: number - 1, Typ: types.Unknown}
}

func (b *binder) boolExpr(parsed *pg.BoolExpr) plan.Expr {
	kind, construct := plan.Not, "NOT"
	switch parsed.Boolop {
	case pg.BoolExprType_AND_EXPR:
		kind, construct = plan.And, "AND"
	case pg.BoolExprType_OR_EXPR:
		kind, construct = plan.Or, "OR"
	}
	args := make([]plan.Expr, len(parsed.Args))
	for i, node := range parsed.Args {
		args[i] = b.condition(node, construct)
	}
	return plan.Predicate(kind, args...)
}

func (b *binder) booleanTest(parsed *pg.BooleanTest) plan.Expr {
	construct := strings.ReplaceAll(parsed.Booltesttype.String(), "_", " ")
	kind := plan.IsNull
	if strings.HasSuffix(construct, "TRUE") {
		kind = plan.IsTrue
	} else if strings.HasSuffix(construct, "FALSE") {
		kind = plan.IsFalse
	}
	return negatedIf(strings.Contains(construct, "NOT"), plan.Predicate(kind, b.condition(parsed.Arg, construct)))
}

func negatedIf(negate bool, e plan.Expr) plan.Expr {
	if negate {
		return plan.Predicate(plan.Not, e)
	}
	return e
}

func (b *binder) collate(parsed *pg.CollateClause) plan.Expr {
	e := b.expr(parsed.Arg)
	if typ := e.Type(); typ != types.Unknown && !typ.Collatable() {
		b.fail(parsed.Location, sqlerr.DatatypeMismatch, "collations are not supported by type %s", typ)
	}
	if name := syntax.LastName(parsed.Collname); !slices.Contains(syntax.ByteCollations, name) {
		b.fail(parsed.Location, sqlerr.UndefinedObject, `collation "%s" for encoding "UTF8" does not exist`, name)
	}
	return e
}

// shared lets body use e several times, although it is evaluated once.
func shared(e plan.Expr, repeat func(plan.Expr) bool, body func(plan.Expr) plan.Expr) plan.Expr {
	if repeat(e) {
		return body(e)
	}
	column := plan.NewColumn("operand", e)
	return &plan.Let{Column: column, Value: e, Body: body(column)}
}

func isLeaf(e plan.Expr) bool { return len(e.Operands()) == 0 && !plan.IsVolatile(e) }

// withoutSets refuses set-returning calls in a construct that evaluates only some of its arguments.
func (b *binder) withoutSets(construct string, bind func() plan.Expr) plan.Expr {
	before := b.level.uses.sets
	e := bind()
	if b.level.uses.sets != before {
		b.fail(b.level.latest.set, sqlerr.FeatureNotSupported, "set-returning functions are not allowed in %s", construct)
	}
	return e
}

func (b *binder) caseExpr(parsed *pg.CaseExpr) plan.Expr {
	return b.withoutSets("CASE", func() plan.Expr {
		if parsed.Arg == nil {
			return b.caseArms(parsed, nil)
		}
		return shared(b.resolveUnknown(b.expr(parsed.Arg)), isLeaf, func(operand plan.Expr) plan.Expr { return b.caseArms(parsed, operand) })
	})
}

func (b *binder) caseArms(parsed *pg.CaseExpr, operand plan.Expr) plan.Expr {
	// The default comes first, as it has the first say in the result's type.
	results, nodes := []plan.Expr{nullOf(types.Unknown)}, []*pg.Node{parsed.Defresult}
	var conditions []plan.Expr
	for _, node := range parsed.Args {
		arm := node.GetCaseWhen()
		condition := b.expr(arm.Expr)
		if operand != nil {
			condition = b.operator("=", operand, condition, arm.Location)
		}
		conditions = append(conditions, b.requireType(condition, types.Boolean, "CASE/WHEN", arm.Expr))
		results, nodes = append(results, b.expr(arm.Result)), append(nodes, arm.Result)
	}
	if parsed.Defresult != nil {
		results[0] = b.expr(parsed.Defresult)
	}
	e := &plan.Special{Kind: plan.Case, Typ: b.unify("CASE", results, nodes)}
	for i, condition := range conditions {
		e.Args = append(e.Args, condition, results[i+1])
	}
	e.Args = append(e.Args, results[0])
	return e
}

// choice binds COALESCE, GREATEST or LEAST.
func (b *binder) choice(kind plan.SpecialKind, construct string, nodes []*pg.Node) plan.Expr {
	args := b.exprList(nodes)
	typ := b.unify(construct, args, nodes)
	if kind != plan.Coalesce && !typ.Orderable() {
		b.fail(syntax.Locate(nodes[0]), sqlerr.UndefinedFunction, "could not identify a comparison function for type %s", typ)
	}
	return &plan.Special{Kind: kind, Args: args, Typ: typ}
}

// arrayExpr binds ARRAY[…]; typ and typmod are those of an enclosing cast, if typ is not nil.
func (b *binder) arrayExpr(parsed *pg.A_ArrayExpr, typ *types.Type, typmod int32) plan.Expr {
	args := make([]plan.Expr, len(parsed.Elements))
	nested := false
	for i, node := range parsed.Elements {
		if inner := node.GetAArrayExpr(); inner != nil {
			args[i] = b.arrayExpr(inner, typ, typmod)
		} else {
			args[i] = b.expr(node)
		}
		nested = nested || args[i].Type().IsArray()
	}
	switch {
	case typ != nil:
		element := typ.Elem
		if nested {
			element = typ
		}
		for i, arg := range args {
			args[i] = b.coerce(arg, element, typmod, builtin.Explicit, syntax.Locate(parsed.Elements[i]))
		}
	case len(args) == 0:
		b.check(parsed.Location, sqlerr.New(sqlerr.IndeterminateDatatype, "cannot determine type of empty array").
			WithHint("Explicitly cast to the desired type, for example ARRAY[]::integer[]."))
	default:
		typ = b.arrayOf(b.unify("ARRAY", args, parsed.Elements), parsed.Location)
	}
	return &plan.Special{Kind: plan.Array, Args: args, Typ: typ}
}

// arrayOf returns the type of an array of values of typ, which may be arrays themselves.
func (b *binder) arrayOf(typ *types.Type, location int32) *types.Type {
	if typ.Array != nil {
		return typ.Array
	}
	if !typ.IsArray() {
		b.fail(location, sqlerr.UndefinedObject, "could not find array type for data type %s", typ)
	}
	return typ
}

func (b *binder) row(args []plan.Expr) plan.Expr {
	row := &plan.Special{Kind: plan.Row, Args: args, Typ: types.Record}
	for i, arg := range args {
		args[i], row.Names = b.resolveUnknown(arg), append(row.Names, fmt.Sprint("f", i+1))
	}
	return row
}

func (b *binder) indirection(arg *pg.Node, steps []*pg.Node) plan.Expr {
	e, location := b.expr(arg), syntax.Locate(arg)
	for len(steps) > 0 {
		count := 0
		for count < len(steps) && steps[count].GetAIndices() != nil {
			count++
		}
		switch {
		case count > 0:
			e = b.subscript(e, steps[:count], location)
		case steps[0].GetAStar() != nil:
			b.fail(location, sqlerr.FeatureNotSupported, `row expansion via "*" is not supported here`)
		default:
			e = b.field(e, steps[0].GetString_().Sval, location)
		}
		steps = steps[max(count, 1):]
	}
	return e
}

func (b *binder) fieldsOf(record plan.Expr, location int32) []plan.Field {
	if record.Type() != types.Record {
		b.fail(location, sqlerr.WrongObjectType, "type %s is not composite", record.Type())
	}
	fields := plan.Fields(record)
	if fields == nil {
		b.fail(location, sqlerr.WrongObjectType, "record type has not been registered")
	}
	return fields
}

func (b *binder) field(record plan.Expr, name string, location int32) plan.Expr {
	fields := b.fieldsOf(record, location)
	index := slices.IndexFunc(fields, func(field plan.Field) bool { return field.Name == name })
	if index < 0 {
		b.fail(location, sqlerr.UndefinedColumn, `could not identify column "%s" in record data type`, name)
	}
	if row, ok := record.(*plan.Special); ok && row.Kind == plan.Row {
		return row.Args[index]
	}
	return &plan.Special{Kind: plan.FieldOf, Args: []plan.Expr{record}, Index: index, Typ: fields[index].Typ}
}

func (b *binder) subscript(container plan.Expr, steps []*pg.Node, location int32) plan.Expr {
	typ := container.Type()
	sliced := slices.ContainsFunc(steps, func(step *pg.Node) bool { return step.GetAIndices().IsSlice })
	switch {
	case typ == types.JSONB && sliced:
		b.fail(location, sqlerr.DatatypeMismatch, "jsonb subscript does not support slices")
	case typ == types.JSONB:
		path := &plan.Special{Kind: plan.Array, Typ: types.TextType.Array}
		for _, step := range steps {
			key := b.expr(step.GetAIndices().Uidx)
			if builtin.FindCast(key.Type(), types.Int4, builtin.Implicit) == nil && builtin.FindCast(key.Type(), types.TextType, builtin.Implicit) == nil {
				b.fail(syntax.Locate(step.GetAIndices().Uidx), sqlerr.DatatypeMismatch, "subscript type %s is not supported", key.Type())
			}
			path.Args = append(path.Args, b.convert(key, types.TextType))
		}
		return b.operator("#>", container, path, location)
	case typ == types.Name && !sliced && len(steps) == 1:
		// A name is an array of "char" from 0, which catalog queries rely on.
		position := b.operator("+", b.arrayIndex(steps[0].GetAIndices().Uidx, 0), integer(1), location)
		return b.convert(b.function("substr", location, container, position, integer(1)), types.Char)
	case !typ.IsArray():
		b.fail(location, sqlerr.DatatypeMismatch, "cannot subscript type %s because it does not support subscripting", typ)
	case len(steps) > maxDimensions:
		b.fail(location, sqlerr.ProgramLimitExceeded, "number of array dimensions (%d) exceeds the maximum allowed (%d)", len(steps), maxDimensions)
	}
	e := &plan.Special{Kind: plan.Subscript, Args: []plan.Expr{container}, Typ: typ.Elem}
	if sliced {
		e.Kind, e.Typ = plan.Slice, typ.Elem.Array
	}
	for _, step := range steps {
		indices := step.GetAIndices()
		if indices.IsSlice {
			e.Args = append(e.Args, b.arrayIndex(indices.Lidx, math.MinInt32))
		} else if sliced {
			e.Args = append(e.Args, integer(1))
		}
		e.Args = append(e.Args, b.arrayIndex(indices.Uidx, math.MaxInt32))
	}
	return e
}

func (b *binder) arrayIndex(node *pg.Node, omitted int64) plan.Expr {
	if node == nil {
		return integer(omitted)
	}
	e := b.expr(node)
	if builtin.FindCast(e.Type(), types.Int4, builtin.Assignment) == nil {
		b.fail(syntax.Locate(node), sqlerr.DatatypeMismatch, "array subscript must have type integer")
	}
	return b.convert(e, types.Int4)
}
