package draft

import (
	"context"
	"strings"

	"xpg/catalog"
	"xpg/exec/txn"
	"xpg/exec/write"
	"xpg/internal/lexical"
	"xpg/internal/sqlerr"
	"xpg/sqlxml/bind"
	"xpg/sqlxml/command"
)

// Session is what DDL needs of the connection that runs it.
type Session interface {
	// Environment returns what statements are bound against, for a catalog.
	Environment(*catalog.Catalog) *bind.Environment
	// WithLatestRows gives access to the newest rows, the transaction's own included.
	WithLatestRows(func(*write.Statement) error) error
	// TemporarySchema returns the session's own schema, which may not be in the catalog yet.
	TemporarySchema() *catalog.Schema
	SessionUser() catalog.OID
	// SettingValue checks a SET and returns its value.
	SettingValue(*command.Set) (string, error)
	Notice(severity string, notice *sqlerr.Error)
}

// Editor is one DDL statement at work. After an error, its transaction must be rolled back.
type Editor struct {
	Ctx     context.Context
	Txn     *txn.Txn
	Session Session

	// AffectedViews lists the views that read what has been changed.
	AffectedViews []catalog.OID
}

// Env binds SQL against the newest catalog, with the statement's changes so far.
func (d *Editor) Env() *bind.Environment { return d.Session.Environment(d.Txn.LatestCatalog()) }

// Scope resolves names as Env does.
func (d *Editor) Scope() *catalog.Scope { return d.Env().Scope }

// Notice sends the client a message of severity NOTICE.
func (d *Editor) Notice(code sqlerr.Code, format string, args ...any) {
	d.Session.Notice("NOTICE", sqlerr.New(code, format, args...))
}

// SkipIfAllowed turns a missing or duplicate object into a notice, if the statement allowed for it.
func (d *Editor) SkipIfAllowed(err error, allowed bool, code sqlerr.Code) error {
	if err == nil || !allowed || sqlerr.From(err).Code != code {
		return err
	}
	message := err.Error()
	if strings.Contains(message, "not exist") {
		code = sqlerr.SuccessfulCompletion
	}
	d.Notice(code, "%s, skipping", message)
	return nil
}

// ErrDenied is an error for a missing privilege.
func ErrDenied(format string, args ...any) error {
	return sqlerr.New(sqlerr.InsufficientPrivilege, format, args...)
}

// ErrNotA is for a relation of another kind than the statement needs.
func ErrNotA(relation *catalog.Relation, kind catalog.Kind) *sqlerr.Error {
	article := "a"
	if kind == catalog.KindIndex {
		article = "an"
	}
	return sqlerr.New(sqlerr.WrongObjectType, `"%s" is not %s %s`, relation.Name, article, kind)
}

// RequireOwner fails unless the user acts as an object's owner. kind and name are for the message.
func (d *Editor) RequireOwner(owner catalog.OID, kind, name string) error {
	if scope := d.Scope(); !scope.ActsAs(scope.User, owner) {
		return sqlerr.New(sqlerr.InsufficientPrivilege, "must be owner of %s %s", kind, name)
	}
	return nil
}

// Save publishes a copy, so that the caller may go on changing its own.
func (d *Editor) Save(relation *catalog.Relation) { d.Txn.Put(relation.Clone()) }

// QualifiedName spells a relation's name with its schema's.
func (d *Editor) QualifiedName(relation *catalog.Relation) string {
	return d.Txn.LatestCatalog().QualifiedName(relation)
}

// Describe names a relation for a message.
func (d *Editor) Describe(relation *catalog.Relation) string {
	if d.Scope().Visible(relation) {
		return relation.Shown().String() + " " + lexical.QuoteIdentifier(relation.Name)
	}
	return relation.Shown().String() + " " + d.QualifiedName(relation)
}

// Each stops at the first error.
func Each[T any](items []T, work func(T) error) error {
	for _, item := range items {
		if err := work(item); err != nil {
			return err
		}
	}
	return nil
}
