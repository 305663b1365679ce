package operators

import (
	"xpg/internal/sqlerr"
	"xpg/sqlxml/plan"
)

func (b *Builder) xmlTable(*plan.XMLTable) Operator {
	b.Fail(sqlerr.Unsupported("XMLTABLE"))
	return nil
}

func (b *Builder) xmlExpr(*plan.XMLExpr) Eval {
	b.Fail(sqlerr.Unsupported("an XML constructor"))
	return nil
}
