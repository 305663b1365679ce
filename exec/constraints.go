package exec

import (
	"xpg/catalog"
	"xpg/exec/write"
	"xpg/internal/sqlerr"
	"xpg/sqlxml/command"
)

func (s *Session) setConstraints(c *command.SetConstraints) error {
	if !s.inBlock() {
		s.Notice("WARNING", errNeedsBlock(c.Tag()))
	}
	var named []catalog.OID
	for _, name := range c.Names {
		constraints := s.constraintsNamed(name)
		if constraints == nil {
			return sqlerr.New(sqlerr.UndefinedObject, `constraint "%s" does not exist`, name.Name)
		}
		for _, constraint := range constraints {
			if c.Deferred && !constraint.Deferrable {
				return sqlerr.New(sqlerr.WrongObjectType, `constraint "%s" is not deferrable`, name.Name)
			}
			named = append(named, constraint.OID)
		}
	}
	s.transaction.deferrals.Set(named, c.Deferred)
	return s.settleConstraints()
}

// constraintsNamed looks in the first schema that has a constraint of the name.
func (s *Session) constraintsNamed(name command.RelationName) (found []*catalog.Constraint) {
	scope := s.bindTo(s.catalog()).Scope
	for _, schema := range scope.FullPath() {
		if name.Schema != "" {
			if given := scope.FindSchema(name.Schema); given != nil {
				schema = given.OID
			} else {
				return nil
			}
		}
		for _, table := range scope.Relations() {
			if constraint := table.ConstraintNamed(name.Name); constraint != nil && table.Schema == schema {
				found = append(found, constraint)
			}
		}
		if found != nil {
			break
		}
	}
	return found
}

func (s *Session) settleConstraints() error {
	if !s.transaction.deferrals.Pending() {
		return nil
	}
	return s.WithLatestRows((*write.Statement).Settle)
}

// checkDeferred makes all the checks that have waited for the commit.
func (s *Session) checkDeferred() error {
	if !s.transaction.deferrals.Pending() {
		return nil
	}
	s.transaction.deferrals.Set(nil, false)
	return s.settleConstraints()
}
