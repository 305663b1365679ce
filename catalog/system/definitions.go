package system

import (
	"fmt"
	"regexp"
	"strings"

	"xpg/catalog"
	"xpg/internal/builtin"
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

// stringConstant matches every string, so that none is taken for part of another.
var stringConstant = regexp.MustCompile(`"[^"]*"|'((?:[^']|'')*)'(::regclass)?`)

// storedRelation finds the relation that a match of stringConstant names, or returns nil.
func storedRelation(c *catalog.Catalog, match []string) *catalog.Relation {
	parts, err := splitName(strings.ReplaceAll(match[1], "''", "'"), 2)
	if match[2] == "" || err != nil || c.SchemaNamed(parts[0]) == nil {
		return nil
	}
	return c.RelationNamed(c.SchemaNamed(parts[0]).OID, parts[1])
}

// namedRelations lists the regclass constants of a stored expression.
func namedRelations(c *catalog.Catalog, expression string) (found []*catalog.Relation) {
	for _, match := range stringConstant.FindAllStringSubmatch(expression, -1) {
		if r := storedRelation(c, match); r != nil {
			found = append(found, r)
		}
	}
	return found
}

// expressionText shows a stored expression, whose names are all qualified, to a user.
func expressionText(scope *catalog.Scope, _ *catalog.Relation, expression string, _ bool) string {
	return stringConstant.ReplaceAllStringFunc(expression, func(constant string) string {
		if r := storedRelation(scope.Catalog, stringConstant.FindStringSubmatch(constant)); r != nil {
			return types.QuoteLiteral(relationName(scope, r)) + "::regclass"
		}
		return constant
	})
}

// viewDefinition is NULL for anything but a stored view.
func viewDefinition(_ *catalog.Scope, r *catalog.Relation) any {
	if r == nil || r.View == nil {
		return nil
	}
	return " " + r.View.Definition + ";"
}

func columnList(r *catalog.Relation, numbers []int16) string {
	names := columnNames(r, numbers)
	for i, name := range names {
		names[i] = types.QuoteIdentifier(name)
	}
	return "(" + strings.Join(names, ", ") + ")"
}

func indexKey(scope *catalog.Scope, index *catalog.Relation, position int, pretty bool) string {
	if keys := index.Index.Keys; position < len(keys) && keys[position].Column == 0 {
		return "(" + expressionText(scope, scope.Relation(index.Table), keys[position].Expression, pretty) + ")"
	}
	return types.QuoteIdentifier(index.Columns[position].Name)
}

func indexDefinition(scope *catalog.Scope, r *catalog.Relation, pretty bool) string {
	index, table := r.Index, scope.Relation(r.Table)
	keys := make([]string, len(index.Keys))
	for i, key := range index.Keys {
		keys[i] = indexKey(scope, r, i, pretty) + choose(key.Descending, " DESC", "")
		if key.NullsFirst != key.Descending {
			keys[i] += choose(key.NullsFirst, " NULLS FIRST", " NULLS LAST")
		}
	}
	definition := fmt.Sprintf("CREATE %sINDEX %s ON %s USING %s (%s)", choose(index.Unique, "UNIQUE ", ""), types.QuoteIdentifier(r.Name),
		choose(pretty, relationName(scope, table), qualifiedName(scope.Catalog, table)), index.Method, strings.Join(keys, ", "))
	definition += includeClause(table, index) + choose(index.NullsNotDistinct, " NULLS NOT DISTINCT", "")
	if index.Predicate != "" {
		definition += " WHERE " + expressionText(scope, table, index.Predicate, pretty)
	}
	return definition
}

func includeClause(table *catalog.Relation, index *catalog.Index) string {
	return choose(len(index.Include) > 0, " INCLUDE "+columnList(table, index.Include), "")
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

func constraintDefinition(scope *catalog.Scope, table *catalog.Relation, c *catalog.Constraint, pretty bool) string {
	definition := constraintWords[c.Kind] + " "
	switch to := c.References; {
	case c.Kind == catalog.Check:
		definition += "(" + expressionText(scope, table, c.Check, pretty) + ")"
	case to != nil:
		far := scope.Relation(to.Table)
		definition += columnList(table, c.Columns) + " REFERENCES " + relationName(scope, far) + columnList(far, to.Columns) +
			choose(to.MatchFull, " MATCH FULL", "") +
			choose(to.OnUpdate != catalog.NoAction, " ON UPDATE "+actionWords[to.OnUpdate], "") +
			choose(to.OnDelete != catalog.NoAction, " ON DELETE "+actionWords[to.OnDelete], "")
	default:
		index := table.IndexByOID(c.Index)
		definition += choose(index.NullsNotDistinct, "NULLS NOT DISTINCT ", "") + columnList(table, c.Columns) + includeClause(table, index)
	}
	return definition + choose(c.NotValid, " NOT VALID", "")
}

// functionArguments spells the parameters as CREATE FUNCTION would.
func functionArguments(f *builtin.Function, withDefaults bool, env *types.Env) (string, error) {
	var list []string
	for i, t := range declaredArgs(f) {
		parameter := choose(f.Variadic && i == len(f.Args)-1, "VARIADIC ", "")
		if f.ArgNames != nil && f.ArgNames[i] != "" {
			parameter += types.QuoteIdentifier(f.ArgNames[i]) + " "
		}
		parameter += t.SQLName
		if position := i - len(f.Args) + len(f.Defaults); position >= 0 && withDefaults && !f.Defaults[position].IsNull() {
			text, err := t.Text(f.Defaults[position], env)
			if err != nil {
				return "", err
			}
			parameter += " DEFAULT " + types.QuoteLiteral(text)
		}
		list = append(list, parameter)
	}
	for i := 0; f.Columns != nil && i < len(f.Columns.Types); i++ {
		list = append(list, "OUT "+types.QuoteIdentifier(f.Columns.Names[i])+" "+f.Columns.Types[i].SQLName)
	}
	return strings.Join(list, ", "), nil
}
