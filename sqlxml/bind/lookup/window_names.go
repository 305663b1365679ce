package lookup

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v5"

	"xpg/internal/sqlerr"
	"xpg/sqlxml/bind/fail"
)

// DeclareWindows enters the names of a WINDOW clause.
func (l *Level) DeclareWindows(list []*pg.Node) {
	if len(list) == 0 {
		return
	}
	l.WindowDefs = map[string]*pg.WindowDef{}
	for _, node := range list {
		parsed := node.GetWindowDef()
		if l.WindowDefs[parsed.Name] != nil {
			fail.At(parsed.Location, sqlerr.WindowingError, `window "%s" is already defined`, parsed.Name)
		}
		l.WindowDefs[parsed.Name] = l.InheritWindow(parsed)
	}
}

// NamedWindow returns the definition that the WINDOW clause gave to a name.
func (l *Level) NamedWindow(name string, location int32) *pg.WindowDef {
	parsed := l.WindowDefs[name]
	if parsed == nil {
		fail.At(location, sqlerr.UndefinedObject, `window "%s" does not exist`, name)
	}
	return parsed
}

// InheritWindow completes a window with the clauses of the one that it builds on.
func (l *Level) InheritWindow(own *pg.WindowDef) *pg.WindowDef {
	if own.Refname == "" {
		return own
	}
	// frameGiven is the bit of FrameOptions that a frame clause sets.
	const frameGiven = 1
	base := l.NamedWindow(own.Refname, own.Location)
	switch {
	case len(own.PartitionClause) > 0:
		fail.At(own.Location, sqlerr.WindowingError, `cannot override PARTITION BY clause of window "%s"`, own.Refname)
	case len(own.OrderClause) > 0 && len(base.OrderClause) > 0:
		fail.At(own.Location, sqlerr.WindowingError, `cannot override ORDER BY clause of window "%s"`, own.Refname)
	case base.FrameOptions&frameGiven != 0:
		fail.At(own.Location, sqlerr.WindowingError, `cannot copy window "%s" because it has a frame clause`, own.Refname)
	}
	return &pg.WindowDef{
		PartitionClause: base.PartitionClause, OrderClause: slices.Concat(base.OrderClause, own.OrderClause),
		FrameOptions: own.FrameOptions, StartOffset: own.StartOffset, EndOffset: own.EndOffset, Location: own.Location,
	}
}
