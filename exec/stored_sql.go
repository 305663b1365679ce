package exec

import (
	"xpg/catalog"
	"xpg/internal/types"
	"xpg/sqlxml/stored"
	"xpg/sqlxml/syntax"
)

// Interpreter implements catalog.Session.
func (s *Session) Interpreter() catalog.Interpreter { return s }

// SpellScalar implements catalog.Interpreter.
func (s *Session) SpellScalar(text string, table *catalog.Relation, want *types.Type, pretty bool) string {
	return stored.SpellScalar(&s.bindTo(s.Scope().Catalog).Environment, text, table, want, pretty)
}

// SpellView implements catalog.Interpreter.
func (s *Session) SpellView(view *catalog.Relation) string {
	return stored.SpellView(&s.bindTo(s.Scope().Catalog).Environment, view)
}

// ViewNeeds implements catalog.Interpreter.
func (s *Session) ViewNeeds(view *catalog.Relation) (keys []catalog.OID, onlyXPG bool) {
	return stored.ViewNeeds(&s.bindTo(s.Scope().Catalog).Environment, view)
}

// QuotedRelations implements catalog.Interpreter.
func (s *Session) QuotedRelations(owner *catalog.Relation, text string) []*catalog.Relation {
	return stored.QuotedRelations(s.Scope(), owner, text)
}

// TypeNamed implements catalog.Interpreter.
func (s *Session) TypeNamed(text string) (*types.Type, error) { return syntax.TypeNamed(text) }

// Interruption implements catalog.Interpreter.
func (s *Session) Interruption() error { return s.interrupted() }
