package queries

import (
	"xpg/catalog"
	"xpg/exec/txn"
	"xpg/exec/xmlsql"
	"xpg/nativestore"
	"xpg/sqlxml/rewrite"
)

// columnSize is the number of records that an xml column had when its paths were estimated.
type columnSize struct {
	id      nativestore.ColumnID
	records int64
}

// estimatePath returns nil if the store cannot tell. A column that cannot be read fails the statement when it runs.
func (p *Plan) estimatePath(question rewrite.PathQuestion, snapshot *txn.Snapshot) *rewrite.PathEstimate {
	id := nativestore.ColumnID(question.Relation.Columns[question.Ordinal].Store)
	tree, err := snapshot.Column(id)
	if err != nil {
		return nil
	}
	p.columnSizes = append(p.columnSizes, columnSize{id, int64(tree.Records())})
	// A view may show its user only some of the table's documents.
	scope := p.Binding.Scope
	estimator := xmlsql.Estimator{Tree: tree, MayTellValues: scope.Allows(scope.User, question.Relation, catalog.Select), Compared: question.Compared}
	rows, columns, ok := estimator.Estimate(question.Table)
	if !ok {
		return nil
	}
	return &rewrite.PathEstimate{RowsPerDocument: max(rows, 1) / float64(max(tree.Documents(), 1)), Columns: columns}
}

// hasOutgrownPaths reports whether an xml column's size is far from what its paths were estimated for.
func (p *Plan) hasOutgrownPaths(snapshot *txn.Snapshot) bool {
	const factor, slack = 4, 4
	for _, size := range p.columnSizes {
		tree, err := snapshot.Column(size.id)
		if err != nil {
			return false
		}
		if now := int64(tree.Records()); now > factor*size.records+slack || size.records > factor*now+slack {
			return true
		}
	}
	return false
}
