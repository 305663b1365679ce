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
	return i.quoted(stored.SpellScalar(i.environment(), text, table, want, pretty))
}

// SpellView implements catalog.Interpreter.
func (i storedSQL) SpellView(view *catalog.Relation) string {
	return i.quoted(stored.SpellView(i.environment(), view))
}

// ViewNeeds implements catalog.Interpreter.
func (i storedSQL) ViewNeeds(view *catalog.Relation) (keys []catalog.OID, onlyXPG bool) {
	return stored.ViewNeeds(i.environment(), view)
}

// QuotedRelations implements catalog.Interpreter.
func (i storedSQL) QuotedRelations(owner *catalog.Relation, text string) []*catalog.Relation {
	return stored.QuotedRelations(i.session.Scope(), owner, text)
}

// quoted follows quote_all_identifiers.
func (i storedSQL) quoted(text string) string {
	if i.session.Env.QuoteAll {
		return syntax.QuoteNames(text)
	}
	return text
}

// TypeNamed implements catalog.Interpreter.
func (i storedSQL) TypeNamed(text string) (*types.Type, error) { return syntax.TypeNamed(text) }

// Interruption implements catalog.Interpreter.
func (i storedSQL) Interruption() error { return i.session.Interrupted() }

func (i storedSQL) environment() *bind.Environment {
	return &i.session.BindTo(i.session.Scope().Catalog).Environment
}
