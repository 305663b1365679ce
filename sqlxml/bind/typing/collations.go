package typing

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/internal/builtin"
	"xpg/internal/builtin/compare"
	"xpg/internal/collation"
	"xpg/internal/lexical"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/bind/fail"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/syntax"
)

// collations is what one statement knows of them, together with the views in it.
type collations struct {
	// standard is what collation.Default stands for.
	standard *collation.Collation
	// named has those of the COLLATE clauses.
	named []*collation.Collation
}

// CollationFor returns the collation that a clause names for a value of a type.
func CollationFor(typ *types.Type, clause *pg.CollateClause) *collation.Collation {
	if typ != types.Unknown && !typ.Collatable() {
		fail.At(clause.Location, sqlerr.DatatypeMismatch, "collations are not supported by type %s", typ)
	}
	named, err := syntax.ResolveCollation(clause.Collname)
	fail.OnError(clause.Location, err)
	return named
}

// Collate binds a COLLATE clause on e.
func (t *Typer) Collate(e plan.Expr, clause *pg.CollateClause) plan.Expr {
	named := CollationFor(e.Type(), clause)
	if !slices.Contains(t.collations.named, named) {
		t.collations.named = append(t.collations.named, named)
	}
	return &plan.Collate{Arg: e, Collation: named}
}

// HasCollate reports whether the statement has had a COLLATE clause.
func (t *Typer) HasCollate() bool { return len(t.collations.named) > 0 }

// CheckCollate fails if e's inputs have different COLLATE clauses, which is wrong even where no collation is needed.
func (t *Typer) CheckCollate(e plan.Expr) {
	special, isSpecial := e.(*plan.Special)
	_, isLet := e.(*plan.Let)
	if len(t.collations.named) < 2 || isLet || isSpecial && special.Kind == plan.Row {
		return
	}
	t.budget.CheckInterrupt()
	if d := plan.CommonCollation(e.Operands()...); d.Explicit {
		RequireCollation(d, syntax.NoLocation)
	}
}

// RequireCollation fails if two collations have an equal claim on what is to be sorted or grouped.
func RequireCollation(d plan.Derivation, location int32) {
	switch {
	case d.Rival == nil:
	case d.Explicit:
		fail.At(location, sqlerr.CollationMismatch, `collation mismatch between explicit collations "%s" and "%s"`, d.Collation.Name, d.Rival.Name)
	default:
		fail.OnError(location, sqlerr.New(sqlerr.CollationMismatch, `collation mismatch between implicit collations "%s" and "%s"`, d.Collation.Name, d.Rival.Name).
			WithHint("You can choose the collation by applying the COLLATE clause to one or both expressions."))
	}
}

// inputCollation returns the collation under which a function or a construct runs.
func (t *Typer) inputCollation(name string, args []plan.Expr) *collation.Collation {
	d := plan.CommonCollation(args...)
	if d.Rival != nil && !d.Explicit {
		fail.OnError(syntax.NoLocation, sqlerr.New(sqlerr.IndeterminateCollation, "could not determine which collation to use for %s", name).
			WithDetail(`Its inputs have the collations "%s" and "%s".`, d.Collation.Name, d.Rival.Name).
			WithHint("Use the COLLATE clause to set the collation explicitly."))
	}
	RequireCollation(d, syntax.NoLocation)
	if d.Collation == nil || d.Collation == collation.Default {
		return t.collations.standard
	}
	return d.Collation
}

// underCollation returns f as it is under the collation of args, or gives args, in place, that collation's order.
func (t *Typer) underCollation(f *builtin.Function, args []plan.Expr) *builtin.Function {
	switch f.CollationUse() {
	case builtin.UsesEquality:
		t.inputCollation(f.Name, args)
	case builtin.UsesLetters:
		return f.WithLetters(t.inputCollation(f.Name, args))
	case builtin.UsesOrder:
		if t.OrderAll(f.Name, args) && f.Scalar != nil {
			return compare.ByArgumentType(f)
		}
	}
	return f
}

// OrderAll gives values that are compared with one another, in place, the order of their common
// collation. It reports whether that is another than their types' own.
func (t *Typer) OrderAll(construct string, args []plan.Expr) bool {
	if args[0].Type() == types.Record {
		return orderRecords(args)
	}
	common := t.inputCollation(construct, args)
	for i, arg := range args {
		args[i] = plan.AsType(arg, arg.Type().InOrderOf(common))
	}
	return args[0].Type().Collation != nil
}

func orderRecords(args []plan.Expr) bool {
	ordered := types.Record
	for _, arg := range args {
		if arg.Type() != types.Record {
			return false
		}
		if ordered == types.Record {
			ordered = plan.OrderedRecord(plan.Fields(arg))
		}
	}
	for i, arg := range args {
		args[i] = plan.AsType(arg, ordered)
	}
	return ordered != types.Record
}

// InOrder returns what to sort by in place of e, which is e itself unless its collation is linguistic.
func InOrder(e plan.Expr) plan.Expr {
	if e.Type() == types.Record {
		return plan.AsType(e, plan.OrderedRecord(plan.Fields(e)))
	}
	d := plan.CollationOf(e)
	RequireCollation(d, syntax.NoLocation)
	return plan.AsType(e, e.Type().InOrderOf(d.Collation))
}

// KeysInOrder applies InOrder to sort keys, in place.
func KeysInOrder(keys []plan.SortKey) []plan.SortKey {
	for i := range keys {
		keys[i].Expr = InOrder(keys[i].Expr)
	}
	return keys
}

// Uncollated gives the result of a comparing function, such as min, the type that clients know.
func Uncollated(e plan.Expr) plan.Expr { return plan.AsType(e, e.Type().Uncollated()) }

// RequireGroupable fails unless the values of e can be grouped.
func RequireGroupable(e plan.Expr, location int32) {
	RequireEquality(e.Type(), location)
	RequireCollation(plan.CollationOf(e), location)
}

// CollationName binds COLLATION FOR (e). As in PostgreSQL, it is NULL where there is none.
func CollationName(e plan.Expr, location int32) plan.Expr {
	if typ := e.Type(); typ != types.Unknown && !typ.Collatable() {
		fail.At(location, sqlerr.DatatypeMismatch, "collations are not supported by type %s", typ)
	}
	d := plan.CollationOf(e)
	if d.Collation == nil || d.Rival != nil {
		return NullOf(types.TextType)
	}
	return plan.NewConst(types.TextType, types.Text(lexical.QuoteIdentifier(d.Collation.Name)))
}
