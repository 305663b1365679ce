package constraints

import (
	"cmp"
	"slices"

	"xpg/catalog"
	"xpg/exec/ddl/draft"
	"xpg/internal/builtin"
	"xpg/internal/collation"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

// CollationName returns what the catalog keeps for a collation, which may be nil, on a type.
func CollationName(c *collation.Collation, t *types.Type) (string, error) {
	switch {
	case c == nil || c == t.DefaultCollation():
		return "", nil
	case !t.Collatable():
		return "", sqlerr.New(sqlerr.DatatypeMismatch, "collations are not supported by type %s", t)
	}
	return c.Name, nil
}

// SettleIndex checks an index that is about to be filled. It records the type and the collation
// of each key, and the versions of the collations that the entries will depend on.
func SettleIndex(d *draft.Editor, table *catalog.Relation, index *catalog.Index) error {
	if _, err := CheckIndex(d, table, index); err != nil || index.IsWords() {
		return err
	}
	var used versions
	index.Keys = slices.Clone(index.Keys)
	for i := range index.Keys {
		if err := settleKey(d, table, &index.Keys[i], &used); err != nil {
			return err
		}
	}
	if index.Predicate != "" {
		condition, _, err := d.Bind(table, index.Predicate, types.Boolean, types.NoTypmod, "index predicates")
		if err != nil {
			return err
		}
		used.noteExpression(condition)
	}
	index.Collations = used
	return nil
}

func settleKey(d *draft.Editor, table *catalog.Relation, key *catalog.IndexKey, used *versions) (err error) {
	var keyType *types.Type
	var own plan.Derivation
	if column := table.Column(key.Column); column != nil {
		keyType, own.Collation = column.Type, column.EffectiveCollation()
	} else {
		e, _, err := d.Env().BindWithCollate(key.Expression, table, nil, types.NoTypmod, "index expressions")
		if err != nil {
			return draft.WithoutPosition(err)
		}
		keyType, key.Type, own = e.Type(), e.Type().OID, plan.CollationOf(e)
		used.noteExpression(e)
	}
	chosen := own.Collation
	if key.HasCollate {
		chosen = cmp.Or(collation.Named(key.Collation), keyType.DefaultCollation())
	} else if own.Rival != nil {
		return sqlerr.New(sqlerr.IndeterminateCollation, "could not determine which collation to use for index expression").
			WithHint("Use the COLLATE clause to set the collation explicitly.")
	}
	key.HasCollate = chosen != own.Collation || own.Rival != nil
	key.Collation, err = CollationName(chosen, keyType)
	used.noteOrder(key.Order())
	return err
}

// versions collects the collations that an index depends on.
type versions []catalog.CollationVersion

func (v *versions) add(version catalog.CollationVersion) {
	if (version.Order != "" || version.Letters != "") && !slices.Contains(*v, version) {
		*v = append(*v, version)
	}
}

func (v *versions) noteOrder(c *collation.Collation) {
	if c != nil {
		v.add(catalog.CollationVersion{Name: c.Name, Order: c.OrderVersion()})
	}
}

func (v *versions) noteExpression(e plan.Expr) {
	plan.Visitor{OnExpr: func(part plan.Expr) {
		v.noteOrder(part.Type().Collation)
		if c := lettersOf(part); c != nil {
			v.add(catalog.CollationVersion{Name: c.Name, Letters: c.LettersVersion()})
		}
	}}.Expr(e)
}

// lettersOf returns the collation from which e itself takes letter case or classes, or nil.
func lettersOf(e plan.Expr) *collation.Collation {
	var f *builtin.Function
	switch e := e.(type) {
	case *plan.Call:
		f = e.Func
	case *plan.Special:
		f = e.Func
	}
	if f == nil || f.CollationUse() != builtin.UsesLetters {
		return nil
	}
	return cmp.Or(f.Collation, collation.Unicode)
}

// UsesLetters reports whether an expression over a table, which may be empty, depends on letter case or classes.
func UsesLetters(d *draft.Editor, table *catalog.Relation, text string) (bool, error) {
	if text == "" {
		return false, nil
	}
	e, _, err := d.Bind(table, text, nil, types.NoTypmod, "expressions")
	return err == nil && plan.Contains(e, func(part plan.Expr) bool { return lettersOf(part) != nil }), err
}
