package bind

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/catalog"
	"xpg/internal/sqlerr"
	"xpg/sqlxml/bind/fail"
	"xpg/sqlxml/bind/lookup"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/syntax"
)

func (a *assigner) onConflict(alias string, parsed *pg.OnConflictClause) *plan.OnConflict {
	conflict := &plan.OnConflict{Existing: lookup.TableColumns(a.table, alias), Excluded: lookup.TableColumns(a.table, "excluded")}
	existing, excluded := lookup.TableItem(a.table, alias, conflict.Existing), lookup.TableItem(a.table, "excluded", conflict.Excluded)
	excluded.IsRead = true
	a.names.Level.Items = []*lookup.Item{existing}
	conflict.Arbiters = a.arbiters(parsed.Infer)
	if parsed.Action == pg.OnConflictAction_ONCONFLICT_NOTHING {
		return conflict
	}
	if parsed.Infer == nil {
		fail.At(parsed.Location, sqlerr.SyntaxError, "ON CONFLICT DO UPDATE requires inference specification or constraint name")
	}
	fail.OnError(syntax.NoLocation, a.names.Scope.Require(a.table, catalog.Update))
	a.names.Level.Items = append(a.names.Level.Items, excluded)
	conflict.Set = a.setClause(conflict.Existing, parsed.TargetList)
	conflict.Where = a.scalars.WhereCondition(parsed.WhereClause)
	return conflict
}

// arbiters returns the unique indexes that a conflict target means.
func (a *assigner) arbiters(infer *pg.InferClause) (indexes []*catalog.Index) {
	if name := infer.GetConname(); name != "" {
		constraint := a.table.ConstraintNamed(name)
		if constraint == nil {
			fail.At(syntax.NoLocation, sqlerr.UndefinedObject, `constraint "%s" for table "%s" does not exist`, name, a.table.Name)
		}
		if !constraint.IsKey() {
			fail.At(syntax.NoLocation, sqlerr.WrongObjectType, "constraint in ON CONFLICT clause has no associated index")
		}
		return []*catalog.Index{a.table.IndexByOID(constraint.Index)}
	}
	defer a.names.Level.InClause("index expressions", lookup.AllowNothing)()
	// The target is compared with stored SQL, and so is bound alike.
	a.typer.ConstantTimes = true
	defer func() { a.typer.ConstantTimes = false }()
	var wanted []plan.Expr
	for _, node := range infer.GetIndexElems() {
		element := node.GetIndexElem()
		if element.Expr != nil {
			wanted = append(wanted, a.scalars.Expr(element.Expr))
		} else {
			wanted = append(wanted, a.names.ColumnRef(&pg.ColumnRef{Fields: []*pg.Node{pg.MakeStrNode(element.Name)}, Location: infer.Location}))
		}
	}
	given := plan.Conjuncts(a.scalars.WhereCondition(infer.GetWhereClause()))
	for _, list := range [][]plan.Expr{wanted, given} {
		for i, e := range list {
			list[i] = plan.Replace(e, plan.WithoutCollate)
		}
	}
	for _, index := range a.table.Indexes {
		if !index.Unique {
			continue
		}
		if infer == nil {
			indexes = append(indexes, index)
			continue
		}
		keys, predicate := a.indexDefinition(a.names.Level.Items[0], index)
		if subset(keys, wanted) && subset(wanted, keys) && subset(predicate, given) {
			indexes = append(indexes, index)
		}
	}
	if infer != nil && len(indexes) == 0 {
		fail.At(syntax.NoLocation, sqlerr.InvalidColumnReference, "there is no unique or exclusion constraint matching the ON CONFLICT specification")
	}
	return indexes
}

// indexDefinition binds an index's keys and the conjuncts of its predicate to the columns of item.
func (a *assigner) indexDefinition(item *lookup.Item, index *catalog.Index) (keys, predicate []plan.Expr) {
	bind := func(text string) plan.Expr {
		e, columns, err := a.env.BindScalar(text, item.Table, nil, plan.NoTypmod, "index expressions")
		fail.OnError(syntax.NoLocation, err)
		own := map[*plan.Column]plan.Expr{}
		for i, column := range columns {
			own[column] = item.Columns[i].Expr
		}
		return plan.Substitute(e, own)
	}
	for _, key := range index.Keys {
		if key.Column == 0 {
			keys = append(keys, bind(key.Expression))
		} else {
			keys = append(keys, item.Columns[item.Table.Position(key.Column)].Expr)
		}
	}
	if index.Predicate != "" {
		predicate = plan.Conjuncts(bind(index.Predicate))
	}
	return keys, predicate
}

func subset(part, whole []plan.Expr) bool {
	return !slices.ContainsFunc(part, func(e plan.Expr) bool {
		return !slices.ContainsFunc(whole, func(other plan.Expr) bool { return plan.Equal(e, other) })
	})
}
