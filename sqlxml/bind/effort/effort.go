// Package effort bounds the work of binding. A short text can stand for a huge plan: each of
// thirty views may read the one before it twice. So the binder counts what it makes.
//
// It imports fail. A [Budget] serves one statement, on one goroutine.
package effort

import (
	"xpg/internal/sqlerr"
	"xpg/sqlxml/bind/fail"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/syntax"
)

// Effort is counted in units of about one expression or column. A statement may
// take a fixed number of them, and some more for each byte of its text.
const (
	baseAllowance    = 500_000
	allowancePerByte = 8
	// queryCost is the units of a SELECT or of an item of FROM, without their columns.
	queryCost = 10
	// maxRelations bounds the FROM items, WITH queries and windows of a statement and its views, and so the plan's depth.
	maxRelations = 20_000
	// maxChain bounds the lists that become nested expressions.
	maxChain = 10_000
	// copyAllowance is what a statement may spend on the copies that NOT MATERIALIZED asks for.
	copyAllowance = 10_000
)

// Budget is what binding one statement has taken so far, and what it may take.
type Budget struct {
	spent, allowed int
	// spentOnCopies is the part of spent that went to copies of WITH queries.
	spentOnCopies int
	// openCopies counts the copies that are being bound.
	openCopies  int
	relations   int
	interrupted func() error
}

// NewBudget returns the budget of an empty text. interrupted may be nil.
func NewBudget(interrupted func() error) *Budget {
	return &Budget{allowed: baseAllowance, interrupted: interrupted}
}

// AllowFor raises the budget by what the text of a statement or a view may take.
func (b *Budget) AllowFor(text string) { b.allowed += allowancePerByte * len(text) }

// Spent returns the units taken so far.
func (b *Budget) Spent() int { return b.spent }

// CheckInterrupt fails if the statement has been canceled.
func (b *Budget) CheckInterrupt() {
	if b.interrupted == nil {
		return
	}
	if err := b.interrupted(); err != nil {
		fail.Interrupted(err)
	}
}

// Spend accounts for a part of the plan, and lets a cancel through.
func (b *Budget) Spend(units int) {
	b.spent += units
	if b.openCopies > 0 {
		b.spentOnCopies += units
	}
	if b.spent > b.allowed {
		fail.OnError(syntax.NoLocation, sqlerr.New(sqlerr.StatementTooComplex, "statement is too complex: it expands to more than %d expressions and columns", b.allowed).
			WithHint("Read a view or a subquery that is needed many times through WITH ... AS MATERIALIZED."))
	}
	b.CheckInterrupt()
}

// SpendOn accounts for one more use of an expression that has been bound already.
func (b *Budget) SpendOn(e plan.Expr) { b.Spend(plan.Size(e, b.allowed)) }

// CountQuery accounts for a SELECT, without its columns.
func (b *Budget) CountQuery() { b.Spend(queryCost) }

// CountRelation accounts for a FROM item, a WITH query or a window, without its columns.
func (b *Budget) CountRelation() {
	b.relations++
	if b.relations > maxRelations {
		fail.At(syntax.NoLocation, sqlerr.StatementTooComplex, "statement is too complex: with its views, it has more than %d FROM items, WITH queries and windows", maxRelations)
	}
	b.Spend(queryCost)
}

// MayCopy reports whether a WITH query may be bound again for another reader.
func (b *Budget) MayCopy() bool { return b.spentOnCopies < copyAllowance }

// StartCopy counts what is spent toward copies too, until the returned function is called.
func (b *Budget) StartCopy() (end func()) {
	b.openCopies++
	return func() { b.openCopies-- }
}

// CheckChain refuses a list that would become too deep an expression. what names its items.
func CheckChain(length int, what string) {
	if length > maxChain {
		fail.At(syntax.NoLocation, sqlerr.StatementTooComplex, "statement is too complex: it has more than %d %s", maxChain, what)
	}
}
