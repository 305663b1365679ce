package write

import (
	"context"

	"xpg/catalog"
	"xpg/exec/operators"
	"xpg/exec/txn"
	"xpg/sqlxml/plan"
)

// Statement is the writes of one statement.
type Statement struct {
	txn       *txn.Txn
	snapshot  *txn.Snapshot
	binder    *Binder
	deferrals *Deferrals
	context   *operators.Context
	// builder compiles the tables' own expressions; it is made when first needed.
	builder *operators.Builder

	// actors has the writers that foreign keys' actions use.
	actors  []*Table
	touched map[rowName]bool
	// held keeps alive the later snapshots that values in flight point into.
	held []*txn.Snapshot
	// unsettled lists the foreign keys with work left for the statement's end.
	unsettled []*foreignKey
	ticks     uint
}

type rowName struct {
	table catalog.OID
	id    uint64
}

// NewStatement starts a statement that reads a snapshot. The caller holds a lock
// on each table that it will name.
func NewStatement(t *txn.Txn, snapshot *txn.Snapshot, binder *Binder, deferrals *Deferrals, context *operators.Context) *Statement {
	return &Statement{txn: t, snapshot: snapshot, binder: binder, deferrals: deferrals, context: context}
}

// Targets lists the tables that a query writes or locks.
func Targets(query *plan.Query) []*catalog.Relation {
	var tables []*catalog.Relation
	plan.Visitor{OnNode: func(node plan.Node) {
		switch node := node.(type) {
		case *plan.Insert:
			tables = append(tables, node.Table)
		case *plan.Update:
			tables = append(tables, node.Table)
		case *plan.Delete:
			tables = append(tables, node.Table)
		case *plan.Merge:
			tables = append(tables, node.Table)
		case *plan.Lock:
			for _, target := range node.Targets {
				tables = append(tables, target.Table)
			}
		}
	}}.Node(query.Root)
	return tables
}

// Close releases what the statement holds, but for its locks.
func (s *Statement) Close() {
	for _, snapshot := range s.held {
		snapshot.Release()
	}
	if s.builder != nil {
		s.builder.Close()
	}
}

// holdLatest returns a snapshot of the newest state that lasts as long as the statement.
func (s *Statement) holdLatest() (*txn.Snapshot, error) {
	snapshot, err := s.txn.Latest()
	if err == nil {
		s.held = append(s.held, snapshot)
	}
	return snapshot, err
}

// checkCanceled lets a cancel through every few hundred rows.
func (s *Statement) checkCanceled() error {
	s.ticks++
	if s.ticks%256 == 0 && s.context.Ctx.Err() != nil {
		return context.Cause(s.context.Ctx)
	}
	return nil
}
