package system

import (
	"fmt"
	"regexp"
	"strings"

	"xpg/catalog"
	"xpg/internal/builtin"
	"xpg/internal/lexical"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
)

var (
	constraintWords = map[catalog.ConstraintKind]string{
		catalog.Check: "CHECK", catalog.PrimaryKey: "PRIMARY KEY", catalog.Unique: "UNIQUE", catalog.ForeignKey: "FOREIGN KEY",
	}
	actionWords = map[catalog.Action]string{
		catalog.NoAction: "NO ACTION", catalog.Restrict: "RESTRICT", catalog.Cascade: "CASCADE",
		catalog.SetNull: "SET NULL", catalog.SetDefault: "SET DEFAULT",
	}
)

func columnList(session catalog.Session, r *catalog.Relation, numbers []int16) string {
	names := r.ColumnNames(numbers)
	for i, name := range names {
		names[i] = quote(session, name)
	}
	return "(" + strings.Join(names, ", ") + ")"
}

// plainCall matches what an index's definition need not bracket: one call, with nothing after it.
var plainCall = regexp.MustCompile(`^"?\w+"?\(([^()']|\([^()']*\))*\)$`)

func indexKey(session catalog.Session, index *catalog.Relation, position int, pretty bool) string {
	if keys := index.Index.Keys; position < len(keys) && keys[position].Column == 0 {
		text := expressionText(session, session.Scope().Relation(index.Table), keys[position].Expression, pretty)
		return choose(plainCall.MatchString(text), text, "("+text+")")
	}
	return quote(session, index.Columns[position].Name)
}

func indexDefinition(session catalog.Session, r *catalog.Relation, pretty bool) string {
	scope := session.Scope()
	index, table := r.Index, scope.Relation(r.Table)
	keys := make([]string, len(index.Keys))
	for i, key := range index.Keys {
		keys[i] = indexKey(session, r, i, pretty)
		if key.HasCollate {
			keys[i] += " COLLATE " + quote(session, r.Columns[i].EffectiveCollation().Name)
		}
		keys[i] += choose(key.PatternClass != "", " "+quote(session, key.PatternClass), "") + choose(key.Descending, " DESC", "")
		if key.NullsFirst != key.Descending {
			keys[i] += choose(key.NullsFirst, " NULLS FIRST", " NULLS LAST")
		}
	}
	definition := fmt.Sprintf("CREATE %sINDEX %s ON %s USING %s (%s)", choose(index.Unique, "UNIQUE ", ""), quote(session, r.Name),
		choose(pretty, relationName(session, table), qualifiedName(session, table)), quote(session, index.Method), strings.Join(keys, ", "))
	definition += includeClause(session, table, index) + choose(index.NullsNotDistinct, " NULLS NOT DISTINCT", "")
	if index.Predicate != "" {
		definition += " WHERE " + expressionText(session, table, index.Predicate, pretty)
	}
	return definition
}

func includeClause(session catalog.Session, table *catalog.Relation, index *catalog.Index) string {
	return choose(len(index.Include) > 0, " INCLUDE "+columnList(session, table, index.Include), "")
}

// findConstraint returns nils for an unknown OID.
func findConstraint(c *catalog.Catalog, oid catalog.OID) (*catalog.Relation, *catalog.Constraint) {
	for _, r := range c.Relations() {
		for _, constraint := range r.Constraints {
			if constraint.OID == oid {
				return r, constraint
			}
		}
	}
	return nil, nil
}

func constraintDefinition(session catalog.Session, table *catalog.Relation, c *catalog.Constraint, pretty bool) string {
	definition := constraintWords[c.Kind] + " "
	switch to := c.References; {
	case c.Kind == catalog.Check:
		definition += "(" + expressionText(session, table, c.Check, pretty) + ")"
	case to != nil:
		far := session.Scope().Relation(to.Table)
		definition += columnList(session, table, c.Columns) + " REFERENCES " + relationName(session, far) + columnList(session, far, to.Columns) +
			choose(to.MatchFull, " MATCH FULL", "") +
			choose(to.OnUpdate != catalog.NoAction, " ON UPDATE "+actionWords[to.OnUpdate], "") +
			choose(to.OnDelete != catalog.NoAction, " ON DELETE "+actionWords[to.OnDelete], "")
	default:
		index := table.IndexByOID(c.Index)
		definition += choose(index.NullsNotDistinct, "NULLS NOT DISTINCT ", "") + columnList(session, table, c.Columns) + includeClause(session, table, index)
	}
	definition += choose(c.Deferrable, " DEFERRABLE", "") + choose(c.Deferred, " INITIALLY DEFERRED", "")
	return definition + choose(c.NotValid, " NOT VALID", "")
}

// functionArguments spells the parameters as CREATE FUNCTION would.
func functionArguments(f *builtin.Function, withDefaults bool, env *types.Env) (string, error) {
	var list []string
	for i, t := range declaredArgs(f) {
		parameter := choose(f.Variadic && i == len(f.Args)-1, "VARIADIC ", "")
		if f.ArgNames != nil && f.ArgNames[i] != "" {
			parameter += lexical.QuoteIdentifier(f.ArgNames[i]) + " "
		}
		parameter += t.SQLName
		if position := i - len(f.Args) + len(f.Defaults); position >= 0 && withDefaults && !f.Defaults[position].IsNull() {
			text, err := t.Text(f.Defaults[position], env)
			if err != nil {
				return "", err
			}
			parameter += " DEFAULT " + lexical.QuoteLiteral(text)
		}
		list = append(list, parameter)
	}
	for i := 0; f.Columns != nil && i < len(f.Columns.Types); i++ {
		list = append(list, "OUT "+lexical.QuoteIdentifier(f.Columns.Names[i])+" "+f.Columns.Types[i].SQLName)
	}
	return strings.Join(list, ", "), nil
}

// functionDefinition describes a built-in function as PostgreSQL does its own.
func functionDefinition(c call, f *builtin.Function) (any, error) {
	schema := functionSchema(c.Catalog, f)
	if schema == nil {
		return nil, nil
	}
	if f.Aggregate != nil {
		return nil, sqlerr.New(sqlerr.WrongObjectType, `"%s" is an aggregate function`, f.Name)
	}
	const withDefaults = true
	arguments, err := functionArguments(f, withDefaults, c.Env)
	traits := [...]string{"IMMUTABLE", "STABLE", "VOLATILE"}[f.Volatility] + choose(f.CallOnNull, "", " STRICT")
	return fmt.Sprintf("CREATE OR REPLACE FUNCTION %s.%s(%s)\n RETURNS %s\n LANGUAGE internal\n %s\nAS $function$%s$function$\n",
		quote(c.session, schema.Name), quote(c.session, f.Name), arguments, choose(f.Set != nil, "SETOF ", "")+f.Result.SQLName, traits, f.Name), err
}
