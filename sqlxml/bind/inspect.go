package bind

import (
	"xpg/catalog"
	"xpg/sqlxml/bind/fail"
	"xpg/sqlxml/bind/typing"
	"xpg/sqlxml/plan"
	"xpg/sqlxml/syntax"
)

// Findings is what binding tells of a text that is to be stored. The views that it names are left out.
type Findings struct {
	// Literals has an entry for each time that a string has taken a type.
	Literals []typing.TypedLiteral
	// GroupingKeys has the index of each primary key that has let a column stay out of a GROUP BY.
	GroupingKeys []catalog.OID
	// Outputs are a query's columns.
	Outputs []plan.Output
}

// InspectQuery binds a view's query for its Findings.
func (env *Environment) InspectQuery(statement *syntax.Statement) (found Findings, err error) {
	defer fail.Catch(&err, statement.Source)
	b := newBinder(env, statement.Source, nil)
	b.typer.OnLiteral = found.addLiteral
	outputs := b.topLevel(statement.Tree).Outputs
	found.Outputs, found.GroupingKeys = outputs, b.groupingKeys
	return found, nil
}

// InspectScalar binds the first target of a SELECT for its Findings. The expression is
// over table and gives the values of column; either may be nil.
func (env *Environment) InspectScalar(statement *syntax.Statement, table *catalog.Relation, column *catalog.Column) (found Findings, err error) {
	defer fail.Catch(&err, statement.Source)
	if column == nil {
		column = &catalog.Column{Typmod: plan.NoTypmod}
	}
	b := newBinder(env, statement.Source, nil)
	b.typer.OnLiteral = found.addLiteral
	b.standalone(statement.FirstTarget(), table, column.Type, column.Typmod, "expressions")
	return found, nil
}

func (f *Findings) addLiteral(literal typing.TypedLiteral) { f.Literals = append(f.Literals, literal) }
