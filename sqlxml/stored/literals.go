package stored

import (
	"xpg/catalog"
	"xpg/internal/types"
	"xpg/sqlxml/bind"
	"xpg/sqlxml/bind/typing"
	"xpg/sqlxml/plan"
)

// FixLiterals settles what the strings mean, as PostgreSQL does when it stores a tree. A date, a time
// or an interval is spelled so that no session reads it differently. A string gets the cast that its
// place implies if that is to regclass, or if it is in an expression, whose columns may change type.
// An expression is over table and gives the values of column; either may be nil.
func (s *SQL) FixLiterals(env *bind.Environment, table *catalog.Relation, column *catalog.Column) (err error) {
	var found bind.Findings
	if s.isExpression() {
		found, err = env.InspectScalar(s.statement, table, column)
	} else {
		found, err = env.InspectQuery(s.statement)
	}
	if err != nil {
		return err
	}
	iso := *env.Types
	iso.DateStyle, iso.IntervalStyle = types.DateISO, types.IntervalPostgres
	readings := map[int32]reading{}
	for _, literal := range found.Literals {
		read, err := s.readingOf(literal, &iso)
		if err != nil {
			return err
		}
		// BETWEEN and IN may read one string as a date and as a timestamp. The longer spelling serves both, and no cast does.
		if earlier, again := readings[literal.Location]; again && earlier.typ != read.typ {
			read.typ, read.cast = nil, ""
			if len(earlier.spelling) > len(read.spelling) {
				read.spelling = earlier.spelling
			}
		}
		readings[literal.Location] = read
	}
	for location, read := range readings {
		s.Replace(s.dottedName(location), read.spelling+read.cast)
	}
	return nil
}

// reading is the type that a string has taken, and the text that will keep it so.
type reading struct {
	typ            *types.Type
	spelling, cast string
}

func (s *SQL) readingOf(literal typing.TypedLiteral, iso *types.Env) (reading, error) {
	typ := literal.Const.Typ
	read := reading{typ: typ, spelling: s.sql[literal.Location:s.dottedName(literal.Location).end]}
	if typing.IsTime(typ) || typing.ElementOf(typ) == types.Interval {
		text, err := typ.Text(literal.Const.Value, iso)
		if err != nil {
			return reading{}, err
		}
		read.spelling = "'" + text + "'"
	}
	// A cast is not allowed in all the places where xml or a string is.
	if !literal.Explicit && (typ == types.Regclass || s.isExpression() && typ != types.XML && typ.Category != types.StringCategory) {
		read.cast = "::" + typ.Format(plan.NoTypmod)
	}
	return read, nil
}
