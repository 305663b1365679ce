package bind

import (
	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/catalog"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/syntax"
)

// A short text can stand for a huge plan: each of thirty views may read the one before it
// twice. So the binder counts what it makes, in units of about one expression or column,
// and a statement may take a fixed number of them and some more for each byte of its text.
const (
	baseAllowance    = 500_000
	allowancePerByte = 8
	// queryCost is the units of a SELECT or of an item of FROM, without their columns.
	queryCost = 10
	// maxRelations bounds the FROM items, WITH queries and windows of a statement and its views, and so the plan's depth.
	maxRelations = 20_000
	// maxFromList is a little over the longest chain of joins that rewriting takes. It spares binding a longer one.
	maxFromList = 4500
	// maxChain bounds the lists that become nested expressions.
	maxChain = 10_000
	// copyAllowance is what a statement may spend on the copies that NOT MATERIALIZED asks for.
	copyAllowance = 10_000
	// maxRepeated is the size up to which an operand is written out at each of its uses,
	// where indexes and path hints can see it.
	maxRepeated = 64
)

// effort is what binding one statement has taken so far.
type effort struct {
	spent, allowed int
	// spentOnCopies is the part of spent that went to copies of WITH queries.
	spentOnCopies int
	relations     int
	// definitions has the views that have been parsed.
	definitions map[catalog.OID]*pg.Node
	// operands has the syntax that is being bound several times; see bindingOnce.
	operands map[*pg.Node]*plan.Let
}

func (b *binder) checkInterrupt() {
	if b.env.Interrupted == nil {
		return
	}
	if err := b.env.Interrupted(); err != nil {
		panic(failure{err})
	}
}

// spend accounts for a part of the plan, and lets a cancel through.
func (b *binder) spend(units int) {
	b.effort.spent += units
	if b.copying {
		b.effort.spentOnCopies += units
	}
	if b.effort.spent > b.effort.allowed {
		b.check(syntax.NoLocation, sqlerr.New(sqlerr.StatementTooComplex, "statement is too complex: it expands to more than %d expressions and columns", b.effort.allowed).
			WithHint("Read a view or a subquery that is needed many times through WITH ... AS MATERIALIZED."))
	}
	b.checkInterrupt()
}

// spendOn accounts for one more use of an expression that has been bound already.
func (b *binder) spendOn(e plan.Expr) { b.spend(plan.Size(e, b.effort.allowed)) }

func (b *binder) countRelation() {
	b.effort.relations++
	if b.effort.relations > maxRelations {
		b.fail(syntax.NoLocation, sqlerr.StatementTooComplex, "statement is too complex: with its views, it has more than %d FROM items, WITH queries and windows", maxRelations)
	}
	b.spend(queryCost)
}

func (b *binder) checkChain(length int, what string) {
	if length > maxChain {
		b.fail(syntax.NoLocation, sqlerr.StatementTooComplex, "statement is too complex: it has more than %d %s", maxChain, what)
	}
}

// definitionOf parses a view, and adds its text to the allowance, once for the statement.
func (b *binder) definitionOf(view *catalog.Relation) *pg.Node {
	if definition := b.effort.definitions[view.OID]; definition != nil {
		return definition
	}
	statement, err := syntax.ParseOne(view.View.Definition)
	b.check(syntax.NoLocation, err)
	if b.effort.definitions == nil {
		b.effort.definitions = map[catalog.OID]*pg.Node{}
	}
	b.effort.definitions[view.OID] = statement.Tree
	b.effort.allowed += allowancePerByte * len(view.View.Definition)
	return statement.Tree
}

// bindingOnce runs bind, which binds each of operands, or each field of one that is a row, several
// times. A large one is bound and evaluated only once, so that nesting does not multiply the work.
func (b *binder) bindingOnce(operands []*pg.Node, bind func() plan.Expr) plan.Expr {
	var nodes []*pg.Node
	for _, operand := range operands {
		if row := operand.GetRowExpr(); row != nil {
			nodes = append(nodes, row.Args...)
		} else {
			nodes = append(nodes, operand)
		}
	}
	if b.effort.operands == nil {
		b.effort.operands = map[*pg.Node]*plan.Let{}
	}
	for _, node := range nodes {
		b.effort.operands[node] = &plan.Let{}
	}
	e := bind()
	for _, node := range nodes {
		if let := b.effort.operands[node]; let.Column != nil {
			let.Body, e = e, let
		}
		delete(b.effort.operands, node)
	}
	return e
}

// repeatedOperand binds an operand of bindingOnce, and fills in let if it proves large.
func (b *binder) repeatedOperand(node *pg.Node, let *plan.Let) plan.Expr {
	if let.Column != nil {
		return let.Column
	}
	before := b.effort.spent
	e := b.exprByForm(node)
	if b.effort.spent-before <= maxRepeated || e.Type() == types.Unknown {
		return e
	}
	let.Column, let.Value = plan.NewColumn("operand", e), e
	return let.Column
}

// isSmall reports whether e may be written out at each of several uses.
func isSmall(e plan.Expr) bool { return plan.Size(e, maxRepeated) <= maxRepeated && plan.Repeatable(e) }
