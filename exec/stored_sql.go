package exec

import (
	"xpg/catalog"
	"xpg/exec/state"
	"xpg/internal/types"
	"xpg/sqlxml/bind"
	"xpg/sqlxml/stored"
	"xpg/sqlxml/syntax"
)

// storedSQL is a session's catalog.Interpreter.
type storedSQL struct{ session *state.Session }

// SpellScalar implements catalog.Interpreter.
func (i storedSQL) SpellScalar(text string, table *catalog.Relation, want *types.Type, pretty bool) string {
	return stored.SpellScalar(i.environment(), text, table, want, pretty)
}

// SpellView implements catalog.Interpreter.
func (i storedSQL) SpellView(view *catalog.Relation) string {
	return stored.SpellView(i.environment(), view)
}

// ViewNeeds implements catalog.Interpreter.
func (i storedSQL) ViewNeeds(view *catalog.Relation) (keys []catalog.OID, onlyXPG bool) {
	return stored.ViewNeeds(i.environment(), view)
}

// QuotedRelations implements catalog.Interpreter.
func (i storedSQL) QuotedRelations(owner *catalog.Relation, text string) []*catalog.Relation {
	return stored.QuotedRelations(i.session.Scope(), owner, text)
}

// TypeNamed implements catalog.Interpreter.
func (i storedSQL) TypeNamed(text string) (*types.Type, error) { return syntax.TypeNamed(text) }

// Interruption implements catalog.Interpreter.
func (i storedSQL) Interruption() error { return i.session.Interrupted() }

func (i storedSQL) environment() *bind.Environment {
	return &i.session.BindTo(i.session.Scope().Catalog).Environment
}
