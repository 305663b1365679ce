package state

import (
	"slices"

	"xpg/catalog"
	"xpg/exec/settings"
	"xpg/sqlxml/bind"
	"xpg/sqlxml/command"
)

// BindTo returns the binding for a catalog under the current settings.
func (s *Session) BindTo(c *catalog.Catalog) *Binding {
	b := s.binding
	if b == nil || b.Scope.Catalog != c || b.temp != s.Temp || b.settings != s.Settings && !sameMeaning(b.settings, s.Settings) {
		scope := catalog.NewScope(c, s.Settings.User, s.Login.Database, s.Settings.SearchPath, s.Temp)
		b = &Binding{settings: s.Settings, temp: s.Temp}
		b.Environment = bind.Environment{Scope: scope, Functions: s.Server.Functions, Types: &s.Env, Interrupted: s.Interrupted}
		s.binding = b
	}
	return b
}

// sameMeaning reports whether a statement is planned alike under two settings.
func sameMeaning(a, b *settings.Settings) bool {
	return a.User == b.User && a.Env == b.Env && a.DisabledRules == b.DisabledRules && slices.Equal(a.SearchPath, b.SearchPath)
}

// ForgetPlans makes every cached plan stale.
func (s *Session) ForgetPlans() { s.binding = nil }

// Catalog returns the definitions that a statement starting now would see.
func (s *Session) Catalog() *catalog.Catalog {
	if s.Transaction != nil && s.Transaction.Txn != nil {
		return s.Transaction.Catalog()
	}
	return s.Server.DB.Catalog()
}

// Scope returns the running statement's scope, under the current settings.
func (s *Session) Scope() *catalog.Scope {
	if s.binding == nil {
		return s.BindTo(s.Catalog()).Scope
	}
	return s.BindTo(s.binding.Scope.Catalog).Scope
}

// Resolve finds a relation as a statement starting now would.
func (s *Session) Resolve(name command.RelationName) (*catalog.Relation, error) {
	return s.BindTo(s.Catalog()).Scope.Resolve(name.Database, name.Schema, name.Name)
}
