package system

import (
	"encoding/json"
	"strings"

	"xpg/catalog"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
)

// storedExpressions is the content of a pg_node_tree, which clients only pass on to pg_get_expr.
type storedExpressions struct {
	SQL  []string
	Type catalog.OID `json:",omitempty"`
}

// nodeTree is NULL without expressions. want may be nil.
func nodeTree(want *types.Type, expressions ...string) any {
	if len(expressions) == 0 || expressions[0] == "" {
		return nil
	}
	tree := storedExpressions{SQL: expressions}
	if want != nil {
		tree.Type = want.OID
	}
	text, _ := json.Marshal(tree) // strings and numbers cannot fail
	return string(text)
}

func getExpression(c call) (any, error) {
	var tree storedExpressions
	if c.text(0) == noNodeTree {
		return nil, nil
	}
	if json.Unmarshal([]byte(c.text(0)), &tree) != nil {
		return nil, sqlerr.New(sqlerr.InvalidParameterValue, "input is not an expression")
	}
	for i, text := range tree.SQL {
		tree.SQL[i] = c.session.Interpreter().SpellScalar(text, c.Relation(c.oid(1)), types.ByOID(tree.Type), c.flag(2))
	}
	return strings.Join(tree.SQL, ", "), nil
}

// noNodeTree stands in a column that cannot be NULL.
const noNodeTree = "<>"

// everyBracket is the value of pretty with which the views spell expressions.
const everyBracket = false

func expressionText(session catalog.Session, table *catalog.Relation, expression string, pretty bool) string {
	return session.Interpreter().SpellScalar(expression, table, nil, pretty)
}

// viewDefinition is NULL for anything but a stored view.
func viewDefinition(session catalog.Session, r *catalog.Relation) any {
	if r == nil || r.View == nil {
		return nil
	}
	return " " + session.Interpreter().SpellView(r) + ";"
}

// onlyXPGViews lists the views that PostgreSQL could not restore, and those that read them.
func onlyXPGViews(c call) (oids []types.Value) {
	known := map[catalog.OID]bool{}
	var onlyXPG func(r *catalog.Relation) bool
	onlyXPG = func(r *catalog.Relation) bool {
		if r == nil || r.View == nil {
			return false
		}
		only, seen := known[r.OID]
		if !seen {
			_, only = c.session.Interpreter().ViewNeeds(r)
			for _, use := range r.View.Uses {
				only = only || onlyXPG(c.Relation(use.Relation))
			}
			known[r.OID] = only
		}
		return only
	}
	for _, r := range c.Relations() {
		if !r.Temporary && onlyXPG(r) {
			oids = append(oids, types.Int(int64(r.OID)))
		}
	}
	return oids
}
