package rewrite

import (
	"xpg/catalog"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
)

// Options is what the rules may consult.
type Options struct {
	Env *types.Env
	// TableRows estimates a table's size; it may be nil.
	TableRows func(*catalog.Relation) float64
	// Statistics returns what ANALYZE has found in a table, or nil. It may be nil.
	Statistics func(*catalog.Relation) *catalog.Statistics
	// BindDefinition binds an expression or the condition of an index, and returns the columns
	// that stand in it for the table's. Without it, only indexes of plain columns are used.
	BindDefinition func(table *catalog.Relation, text string) (plan.Expr, []*plan.Column, error)
	// WantLiterals, if set, hears that the values of the parameters would decide whether an index is used.
	WantLiterals func()
	// Paths estimates an XMLTABLE over a stored column, or returns nil. It may be nil.
	Paths func(PathQuestion) *PathEstimate
	// Disabled names the rules to skip.
	Disabled []string
	// Interrupted, if set, is asked often whether to give up, and with what error.
	Interrupted func() error
}

// abort carries an error from within a rule to Apply.
type abort struct{ err error }

func catchAbort(err *error) {
	switch recovered := recover().(type) {
	case nil:
	case abort:
		*err = recovered.err
	default:
		panic(recovered)
	}
}

func (o Options) checkInterrupt() {
	if o.Interrupted == nil {
		return
	}
	if err := o.Interrupted(); err != nil {
		panic(abort{err})
	}
}

func (o Options) wantLiterals() {
	if o.WantLiterals != nil {
		o.WantLiterals()
	}
}

// visit calls f for each node of a query, parents first, and lets a cancel through.
func (o Options) visit(query *plan.Query, f func(plan.Node)) {
	plan.Visitor{OnNode: func(node plan.Node) {
		o.checkInterrupt()
		f(node)
	}}.Node(query.Root)
}

// transform is plan.TransformNodes that lets a cancel through.
func (o Options) transform(query *plan.Query, f func(plan.Node) plan.Node) {
	plan.TransformNodes(&query.Root, func(node plan.Node) plan.Node {
		o.checkInterrupt()
		return f(node)
	})
}
