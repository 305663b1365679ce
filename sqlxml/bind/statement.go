package bind

import (
	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/sqlxml/bind/fail"
	"xpg/sqlxml/bind/lookup"
	"xpg/sqlxml/syntax"
)

func (b *binder) statement(node *pg.Node) (result lookup.Relation, command string) {
	switch n := node.Node.(type) {
	case *pg.Node_SelectStmt:
		return b.selectStmt(n.SelectStmt), "SELECT"
	case *pg.Node_InsertStmt:
		return b.withClause(n.InsertStmt.WithClause, func() lookup.Relation { return b.insert(n.InsertStmt) }), "INSERT"
	case *pg.Node_UpdateStmt:
		return b.withClause(n.UpdateStmt.WithClause, func() lookup.Relation { return b.update(n.UpdateStmt) }), "UPDATE"
	case *pg.Node_DeleteStmt:
		return b.withClause(n.DeleteStmt.WithClause, func() lookup.Relation { return b.delete(n.DeleteStmt) }), "DELETE"
	case *pg.Node_MergeStmt:
		if b.names.Level != nil {
			fail.Unsupported(syntax.NoLocation, "MERGE in a WITH query")
		}
		return b.withClause(n.MergeStmt.WithClause, func() lookup.Relation { return b.merge(n.MergeStmt) }), "MERGE"
	}
	fail.Unsupported(syntax.NoLocation, "this kind of statement in place of a query")
	return lookup.Relation{}, ""
}
