package sqlxml

import (
	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/sqlxml/plan"
)

func (b *binder) xmlExpr(syntax *pg.XmlExpr) plan.Expr {
	b.unsupported(syntax.Location, "an XML constructor")
	return nil
}

func (b *binder) xmlSerialize(syntax *pg.XmlSerialize) plan.Expr {
	b.unsupported(syntax.Location, "XMLSERIALIZE")
	return nil
}

func (b *binder) xmlTable(syntax *pg.RangeTableFunc) *plan.XMLTable {
	b.unsupported(syntax.Location, "XMLTABLE")
	return nil
}
