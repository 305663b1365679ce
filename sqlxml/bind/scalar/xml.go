package scalar

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/internal/builtin"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/internal/xmltext"
	"xpg/sqlxml/bind/fail"
	"xpg/sqlxml/bind/typing"
	"xpg/sqlxml/plan"
)

// xmlForms gives each form's argument types; the last repeats, and nil takes any type.
var xmlForms = map[pg.XmlExprOp]struct {
	op        plan.XMLOp
	construct string
	args      []*types.Type
}{
	pg.XmlExprOp_IS_XMLCONCAT:  {plan.XMLConcat, "XMLCONCAT", []*types.Type{types.XML}},
	pg.XmlExprOp_IS_XMLELEMENT: {plan.XMLElement, "XMLELEMENT", []*types.Type{nil}},
	pg.XmlExprOp_IS_XMLFOREST:  {plan.XMLForest, "XMLFOREST", nil},
	pg.XmlExprOp_IS_XMLPARSE:   {plan.XMLParse, "XMLPARSE", []*types.Type{types.TextType, types.Boolean}},
	pg.XmlExprOp_IS_XMLPI:      {plan.XMLPI, "XMLPI", []*types.Type{types.TextType}},
	pg.XmlExprOp_IS_XMLROOT:    {plan.XMLRoot, "XMLROOT", []*types.Type{types.XML, types.TextType, types.Int4}},
	pg.XmlExprOp_IS_DOCUMENT:   {plan.XMLIsDocument, "IS DOCUMENT", []*types.Type{types.XML}},
}

func (b *Binder) xmlExpr(parsed *pg.XmlExpr) plan.Expr {
	form := xmlForms[parsed.Op]
	e := &plan.XMLExpr{
		Op: form.op, Name: xmltext.NameFromSQL(parsed.Name, false), Typ: types.XML,
		Document: parsed.Xmloption == pg.XmlOptionType_XMLOPTION_DOCUMENT,
	}
	if e.Op == plan.XMLIsDocument {
		e.Typ = types.Boolean
	}
	for _, node := range parsed.NamedArgs {
		target := node.GetResTarget()
		e.Args = append(e.Args, b.typer.ResolveUnknown(b.Expr(target.Val)))
		name := xmlName(target, e.Op)
		if e.Op == plan.XMLElement && slices.Contains(e.Names, name) {
			fail.At(target.Location, sqlerr.SyntaxError, `XML attribute name "%s" appears more than once`, name)
		}
		e.Names = append(e.Names, name)
	}
	for i, node := range parsed.Args {
		if typ := form.args[min(i, len(form.args)-1)]; typ != nil {
			e.Args = append(e.Args, b.ExprAs(node, typ, form.construct))
		} else {
			e.Args = append(e.Args, b.typer.ResolveUnknown(b.Expr(node)))
		}
	}
	return e
}

// xmlName names an attribute, or an element of a forest.
func xmlName(target *pg.ResTarget, op plan.XMLOp) string {
	if target.Name != "" {
		return xmltext.NameFromSQL(target.Name, false)
	}
	fields := target.Val.GetColumnRef().GetFields()
	for _, field := range slices.Backward(fields) {
		if name := field.GetString_(); name != nil {
			return xmltext.NameFromSQL(name.Sval, true)
		}
	}
	kind := "element"
	if op == plan.XMLElement {
		kind = "attribute"
	}
	fail.At(target.Location, sqlerr.SyntaxError, "unnamed XML %s value must be a column reference", kind)
	return ""
}

func (b *Binder) xmlSerialize(parsed *pg.XmlSerialize) plan.Expr {
	if parsed.Indent {
		fail.Unsupported(parsed.Location, "XMLSERIALIZE with INDENT")
	}
	text := &plan.XMLExpr{
		Op: plan.XMLSerialize, Typ: types.TextType, Args: []plan.Expr{b.ExprAs(parsed.Expr, types.XML, "XMLSERIALIZE")},
		Document: parsed.Xmloption == pg.XmlOptionType_XMLOPTION_DOCUMENT,
	}
	typ, typmod := typing.TypeName(parsed.TypeName)
	if typ != types.TextType && builtin.FindCast(types.TextType, typ, builtin.Implicit) == nil {
		fail.At(parsed.Location, sqlerr.CannotCoerce, "cannot cast XMLSERIALIZE result to %s", typ)
	}
	return b.typer.Coerce(text, typ, typmod, builtin.Implicit, parsed.Location)
}
