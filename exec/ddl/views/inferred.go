package views

import (
	"slices"

	"xpg/catalog"
	"xpg/exec/ddl/draft"
	"xpg/exec/ddl/sqltext"
	"xpg/exec/ddl/tables"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/command"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/stored"
	"xpg/sqlxml/syntax"
)

// SaveInferred creates or replaces an inferred view. The views that depend on it take the new types of its columns,
// in a command that changes no names. If one cannot, the error is DependentObjectsStillExist, and nothing has changed.
func SaveInferred(d *draft.Editor, c *command.SaveInferredView) error {
	statement, err := syntax.ParseOne(c.Definition)
	if err != nil {
		return err
	}
	query, err := bindNewView(d, statement)
	if err != nil {
		return draft.WithoutPosition(err)
	}
	old, view, err := inferredRelation(d, c, query)
	if err != nil {
		return err
	}
	if err := setInferredColumns(d, view, c, query.Outputs); err != nil {
		return err
	}
	definition, err := sqltext.StorableQuery(d, c.Definition)
	if err != nil {
		return err
	}
	view.Name, view.Comment = c.Name, c.Comment
	view.View.Definition, view.View.SearchPath, view.View.Uses, view.View.Inferred = definition, d.Scope().Path, query.Uses, c.Inferred
	if old == nil {
		d.Save(view)
		return nil
	}
	dependents, err := retypedDependents(d, old, view, c)
	if err != nil {
		return err
	}
	if old.Name != view.Name {
		renamed := old.Clone()
		renamed.Name = view.Name
		if err := sqltext.FollowingNames(d, []*catalog.Relation{old}, func() { d.Save(renamed) }); err != nil {
			return err
		}
	}
	if err := sqltext.SaveKeepingViews(d, view); err != nil {
		return err
	}
	return draft.Each(dependents, func(retyped *catalog.Relation) error {
		return d.Change(retyped.OID, func(dependent *catalog.Relation) error {
			dependent.Columns = retyped.Columns
			return nil
		})
	})
}

// inferredRelation locks the view that is replaced, if any, and claims the names that are new. It returns a relation to fill.
func inferredRelation(d *draft.Editor, c *command.SaveInferredView, query *plan.Query) (old, view *catalog.Relation, err error) {
	name := command.RelationName{Schema: d.Scope().Schema(c.Schema).Name, Name: c.Name, Temporary: readsTemporary(d, query)}
	if c.Replaces == 0 {
		view, err = d.NewRelation(name, catalog.KindView)
		if err != nil {
			return nil, nil, err
		}
		view.View = &catalog.View{}
	} else {
		view, err = d.LockForEdit(c.Replaces)
		if err != nil {
			return nil, nil, err
		} else if view == nil {
			return nil, nil, sqlerr.New(sqlerr.UndefinedObject, "view %q was concurrently dropped", c.Name)
		}
		if err := d.RequireOwner(view.Owner, "view", view.Name); err != nil {
			return nil, nil, err
		}
		old = d.Txn.LatestCatalog().Relation(view.OID)
	}
	return old, view, draft.Each(append([]string{c.Name}, c.Inferred.Aliases...), func(name string) error {
		// An alias that the view had already may have met another relation's name in a move to another schema.
		wasAlias := old != nil && old.Inferred() != nil && name != c.Name && slices.Contains(old.Inferred().Aliases, name)
		if wasAlias || old != nil && d.Txn.LatestCatalog().RelationNamed(view.Schema, name) == old {
			return nil
		}
		return d.ClaimName(view.Schema, name)
	})
}

// setInferredColumns keeps the number of each column that was there.
func setInferredColumns(d *draft.Editor, view *catalog.Relation, c *command.SaveInferredView, outputs []plan.Output) error {
	earlier := map[string]*catalog.Column{}
	for _, column := range view.Columns {
		earlier[column.Name] = column
	}
	view.Columns = nil
	for i, wanted := range c.Columns {
		column, output := earlier[wanted.Former], outputs[i].Column
		delete(earlier, wanted.Former)
		if column != nil {
			view.Columns = append(view.Columns, column)
			column.Name, column.Type, column.Typmod = wanted.Name, output.Typ, output.Typmod
		} else if err := tables.AddOutputs(d, view, outputs[i:i+1], []string{wanted.Name}); err != nil {
			return err
		}
		view.Columns[i].Comment = wanted.Comment
	}
	for _, hidden := range earlier {
		if readers := d.ViewsOf(view.OID, hidden.Number); len(readers) > 0 {
			return sqlerr.New(sqlerr.InvalidTableDefinition, "cannot hide column %q of view %q, because %s reads it", hidden.Name, view.Name, d.Describe(readers[0]))
		}
	}
	return nil
}

// retypedDependents returns the views that depend on an inferred one, directly or not, with the types that they will have.
func retypedDependents(d *draft.Editor, old, view *catalog.Relation, c *command.SaveInferredView) (retyped []*catalog.Relation, err error) {
	if !c.Retypes {
		return nil, nil
	}
	dependents, err := lockDependents(d, view.OID)
	if err != nil {
		return nil, err
	}
	env := *d.Env()
	scope := *env.Scope
	scope.Catalog = scope.With([]catalog.Object{view}, nil)
	asText := slices.Clone(c.AsText)
	for _, dependent := range dependents {
		blocked := func(cause string) error {
			return sqlerr.New(sqlerr.DependentObjectsStillExist, "%s depends on the type of a column of view %q", d.Describe(dependent), old.Name).WithDetail("%s", cause)
		}
		text, err := stored.ParseQuery(dependent.View.Definition)
		if err != nil {
			return nil, err
		}
		if text.MayOrder(asText) {
			return nil, blocked("It would compare the values letter by letter.")
		}
		statement, _ := syntax.ParseOne(dependent.View.Definition) // It has just been parsed.
		env.Scope = scope.Inside(dependent)
		query, err := env.BindQuery(statement, nil)
		if err != nil && d.Ctx.Err() != nil {
			return nil, err
		} else if err != nil {
			return nil, blocked("Its definition would fail: " + err.Error() + ".")
		}
		for i, column := range dependent.Columns {
			output := query.Outputs[i].Column
			if output.Typ == column.Type && output.Typmod == column.Typmod {
				continue
			}
			if dependent.Kind != catalog.KindView {
				return nil, blocked("It has stored the values.")
			}
			if output.Typ == types.TextType && len(c.AsText) > 0 {
				asText = append(asText, column.Name)
			}
			column.Type, column.Typmod = output.Typ, output.Typmod
		}
		scope.Catalog, retyped = scope.With([]catalog.Object{dependent}, nil), append(retyped, dependent)
	}
	return retyped, nil
}

// lockDependents returns copies of the views that read a relation, directly or not, each after those that it reads.
func lockDependents(d *draft.Editor, oid catalog.OID) (dependents []*catalog.Relation, err error) {
	seen := map[catalog.OID]bool{}
	var visit func(oid catalog.OID) error
	visit = func(oid catalog.OID) error {
		return draft.Each(d.ViewsOf(oid, 0), func(reader *catalog.Relation) error {
			if seen[reader.OID] {
				return nil
			}
			seen[reader.OID] = true
			locked, err := d.LockForEdit(reader.OID)
			// A materialized view keeps its types, so nothing above it changes.
			if locked != nil && locked.Kind == catalog.KindView {
				err = visit(reader.OID)
			}
			if locked != nil {
				dependents = append(dependents, locked)
			}
			return err
		})
	}
	err = visit(oid)
	slices.Reverse(dependents)
	return dependents, err
}
