package stored

import (
	"regexp"
	"strings"

	"xpg/catalog"
	"xpg/internal/builtin"
	"xpg/internal/lexical"
	"xpg/internal/types"
	"xpg/sqlxml/bind"
	"xpg/sqlxml/plan"
)

// bareCall finds the functions without brackets, such as CURRENT_DATE, which a plan does not keep.
var bareCall = regexp.MustCompile(`(?i)\b(current_[a-z]+|localtime(stamp)?|(session_)?user)\b`)

// SpellScalar writes a stored expression as pg_get_expr does, with its constants' types and,
// unless pretty, every bracket: schema tools compare this text with what they expect.
// Syntax that the plan has lost keeps the stored spelling. want may be nil.
func SpellScalar(env *bind.Environment, text string, table *catalog.Relation, want *types.Type, pretty bool) string {
	if e, _, err := env.BindWithCollate(text, table, want, plan.NoTypmod, "expressions"); err == nil && !bareCall.MatchString(text) {
		s := speller{env: env.Types, pretty: pretty}
		for cast, ok := e.(*plan.Cast); ok && !cast.Explicit && cast.Arg.Type() != types.Unknown; cast, ok = e.(*plan.Cast) {
			e = cast.Arg
		}
		if spelled := s.operand(e, loosest); !s.failed {
			return spelled
		}
	}
	if pretty || !strings.Contains(text, " ") {
		return text
	}
	return "(" + text + ")"
}

// tightness says how firmly an expression holds together without brackets.
type tightness int

const (
	loosest tightness = iota
	quantifiedTest
	disjunction
	conjunction
	negation
	anyOperator
	addition
	multiplication
	atom
)

type speller struct {
	env            *types.Env
	pretty, failed bool
}

// operand brackets e if it is looser than its place needs.
func (s *speller) operand(e plan.Expr, needed tightness) string {
	text, tight := s.spell(e)
	if tight < needed || tight != atom && !s.pretty {
		return "(" + text + ")"
	}
	return text
}

func (s *speller) list(args []plan.Expr, separator string, needed tightness) string {
	texts := make([]string, len(args))
	for i, arg := range args {
		texts[i] = s.operand(arg, needed)
	}
	return strings.Join(texts, separator)
}

func (s *speller) spell(e plan.Expr) (string, tightness) {
	switch e := plan.Unordered(e).(type) {
	case *plan.Collate:
		return s.operand(e.Arg, atom) + " COLLATE " + lexical.QuoteIdentifier(e.Collation.Name), anyOperator
	case *plan.Column:
		return lexical.QuoteUnder(s.env, e.Name), atom
	case *plan.Const:
		return s.constant(e), atom
	case *plan.Cast:
		return s.cast(e), atom
	case *plan.Call:
		return s.call(e)
	case *plan.Special:
		return s.special(e)
	}
	s.failed = true
	return "", atom
}

func (s *speller) constant(e *plan.Const) string {
	if e.Value.IsNull() {
		return "NULL::" + e.Typ.Format(e.Typmod)
	}
	text, err := e.Typ.Text(e.Value, s.env)
	s.failed = s.failed || err != nil
	switch {
	case e.Typ == types.Boolean:
		return map[string]string{"t": "true", "f": "false"}[text]
	case e.Typ == types.Int4 && text[0] != '-', e.Typ == types.Numeric && text[0] != '-' && strings.Contains(text, "."):
		return text
	case e.Typ == types.XML:
		text = e.Value.Text()
	}
	return typedLiteral(text, e.Typ, e.Typmod)
}

func typedLiteral(text string, typ *types.Type, typmod int32) string {
	return "'" + strings.ReplaceAll(text, "'", "''") + "'::" + typ.Format(typmod)
}

func (s *speller) cast(e *plan.Cast) string {
	if literal, ok := e.Arg.(*plan.Const); ok && literal.Typ == types.Unknown {
		if e.Typ == types.Regclass {
			v, err := e.Typ.Parse(literal.Value.Text(), e.Typmod, s.env)
			s.failed = s.failed || err != nil
			return s.constant(plan.NewConst(e.Typ, v))
		}
		return typedLiteral(literal.Value.Text(), e.Typ, e.Typmod)
	}
	if bits, ok := e.Arg.(*plan.Call); ok && e.Typ == types.Bit && bits.Func.Name == "bit" {
		e = &plan.Cast{Arg: bits.Args[0], Typ: e.Typ, Typmod: e.Typmod} // as it was written
	}
	if s.pretty {
		return s.operand(e.Arg, atom) + "::" + e.Typ.Format(e.Typmod)
	}
	return "(" + s.operand(e.Arg, loosest) + ")::" + e.Typ.Format(e.Typmod)
}

// plainlyCalled reports whether a function can be written as its name and all its arguments.
func plainlyCalled(f *builtin.Function) bool {
	return f.ArgNames == nil && f.Defaults == nil && f.Schema == "" && f.Extension == "" && f.OID != 0 && !f.Variadic &&
		lexical.QuoteIdentifier(f.Name) == f.Name
}

func (s *speller) call(e *plan.Call) (string, tightness) {
	switch {
	case e.Operator == "":
		s.failed = s.failed || !plainlyCalled(e.Func)
		return e.Func.Name + "(" + s.list(e.Args, ", ", loosest) + ")", atom
	case len(e.Args) == 1:
		return e.Operator + " " + s.operand(e.Args[0], atom), anyOperator
	}
	tight, left, right := anyOperator, atom, atom
	switch e.Operator {
	case "+", "-":
		tight, left, right = addition, addition, multiplication
	case "*", "/", "%":
		tight, left = multiplication, multiplication
	}
	return s.operand(e.Args[0], left) + " " + e.Operator + " " + s.operand(e.Args[1], right), tight
}

var (
	postfixTests = map[plan.SpecialKind]string{plan.IsNull: " IS NULL", plan.IsNotNull: " IS NOT NULL", plan.IsTrue: " IS TRUE", plan.IsFalse: " IS FALSE"}
	listForms    = map[plan.SpecialKind]string{plan.Coalesce: "COALESCE", plan.Greatest: "GREATEST", plan.Least: "LEAST", plan.NullIf: "NULLIF"}
	quantifiers  = map[plan.SpecialKind]string{plan.AnyOf: " ANY (", plan.AllOf: " ALL ("}
)

func (s *speller) special(e *plan.Special) (string, tightness) {
	switch kind := e.Kind; {
	case kind == plan.And:
		return s.list(e.Args, " AND ", conjunction), conjunction
	case kind == plan.Or:
		return s.list(e.Args, " OR ", disjunction), disjunction
	case kind == plan.Not:
		return "NOT " + s.operand(e.Args[0], negation), negation
	case postfixTests[kind] != "":
		return s.operand(e.Args[0], atom) + postfixTests[kind], anyOperator
	case listForms[kind] != "":
		return listForms[kind] + "(" + s.list(e.Args, ", ", loosest) + ")", atom
	case quantifiers[kind] != "":
		return s.operand(e.Args[0], atom) + " " + e.Operator + quantifiers[kind] + s.operand(e.Args[1], atom) + ")", quantifiedTest
	case kind == plan.Array && len(e.Args) > 0:
		return "ARRAY[" + s.list(e.Args, ", ", loosest) + "]", atom
	}
	s.failed = true
	return "", atom
}
