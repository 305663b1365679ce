package exec

import (
	"xpg/catalog"
	"xpg/internal/types"
	"xpg/sqlxml"
)

// Interpreter implements catalog.Session.
func (s *Session) Interpreter() catalog.Interpreter { return s }

// SpellScalar implements catalog.Interpreter.
func (s *Session) SpellScalar(text string, table *catalog.Relation, want *types.Type, pretty bool) string {
	return s.bindTo(s.Scope().Catalog).SpellScalar(text, table, want, pretty)
}

// SpellView implements catalog.Interpreter.
func (s *Session) SpellView(view *catalog.Relation) string {
	return s.bindTo(s.Scope().Catalog).SpellView(view)
}

// ViewNeeds implements catalog.Interpreter.
func (s *Session) ViewNeeds(view *catalog.Relation) (keys []catalog.OID, onlyXPG bool) {
	return s.bindTo(s.Scope().Catalog).ViewNeeds(view)
}

// QuotedRelations implements catalog.Interpreter.
func (s *Session) QuotedRelations(owner *catalog.Relation, text string) []*catalog.Relation {
	return sqlxml.QuotedRelations(s.Scope(), owner, text)
}

// TypeNamed implements catalog.Interpreter.
func (s *Session) TypeNamed(text string) (*types.Type, error) { return sqlxml.TypeNamed(text) }

// Interruption implements catalog.Interpreter.
func (s *Session) Interruption() error { return s.interrupted() }
