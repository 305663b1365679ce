package ddl

import (
	"context"
	"fmt"
	"strconv"
	"strings"

	"xpg/catalog"
	"xpg/exec/txn"
	"xpg/exec/write"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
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

// Statement is one DDL statement at work. After an error, its transaction must be rolled back.
type Statement struct {
	Ctx     context.Context
	Txn     *txn.Txn
	Session Session

	// affected lists the views that read what has been changed.
	affected []catalog.OID
	// retyped has the Numbers of the columns that have been given new types.
	retyped []int16
	// postponed has the constraints of new columns, on their way to a later pass of ALTER TABLE.
	postponed []command.Change
}

// Run carries out a command.
func (d *Statement) Run(cmd command.Command) error {
	if err := d.dispatch(cmd); err != nil {
		return err
	}
	return d.checkAffectedViews()
}

func (d *Statement) dispatch(cmd command.Command) error {
	switch c := cmd.(type) {
	case *command.CreateTable:
		return d.createTable(c)
	case *command.CreateView:
		return d.createView(c)
	case *command.CreateIndex:
		return d.createIndex(c)
	case *command.CreateSequence:
		return d.createSequence(c)
	case *command.CreateSchema:
		return d.createSchema(c)
	case *command.AlterRelation:
		return d.alter(c)
	case *command.AlterSchema:
		return d.alterSchema(c)
	case *command.Drop:
		return d.drop(c)
	case *command.Truncate:
		return d.truncate(c)
	case *command.Reindex:
		return d.reindex(c)
	case *command.Comment:
		return d.comment(c)
	case *command.CreateRole:
		return d.createRole(c)
	case *command.AlterRole:
		return d.alterRole(c)
	case *command.DropRole:
		return d.dropRoles(c)
	case *command.Owned:
		return d.owned(c)
	case *command.GrantRole:
		return d.grantRoles(c)
	case *command.Grant:
		return d.grant(c)
	case *command.DefaultPrivileges:
		return d.defaultPrivileges(c)
	}
	return fmt.Errorf("no code runs %s", cmd.Tag())
}

func (d *Statement) env() *bind.Environment { return d.Session.Environment(d.Txn.LatestCatalog()) }

func (d *Statement) scope() *catalog.Scope { return d.env().Scope }

func (d *Statement) notice(code sqlerr.Code, format string, args ...any) {
	d.Session.Notice("NOTICE", sqlerr.New(code, format, args...))
}

// skipped turns a missing or duplicate object into a notice, if the statement allowed for it.
func (d *Statement) skipped(err error, allowed bool, code sqlerr.Code) error {
	if err == nil || !allowed || sqlerr.From(err).Code != code {
		return err
	}
	message := err.Error()
	if strings.Contains(message, "not exist") {
		code = sqlerr.SuccessfulCompletion
	}
	d.notice(code, "%s, skipping", message)
	return nil
}

// lockFound locks the object that a name means once the lock is held. find checks privileges
// too, so that nobody queues for what they may not have.
func lockFound[T catalog.Object](d *Statement, find func() (T, error)) (T, error) {
	var locked catalog.OID
	for {
		object, err := find()
		if err != nil || object.ID() == locked {
			return object, err
		}
		locked = object.ID()
		if err := d.Txn.LockObject(d.Ctx, holder(object), txn.Exclusive); err != nil {
			return object, err
		}
	}
}

// lockNamed locks a relation that passes a check.
func (d *Statement) lockNamed(name command.RelationName, check func(*catalog.Relation) error) (*catalog.Relation, error) {
	return lockFound(d, func() (*catalog.Relation, error) {
		relation, err := d.scope().Resolve(name.Database, name.Schema, name.Name)
		if err != nil {
			return nil, err
		}
		if relation.OID < catalog.FirstUserOID {
			return nil, denied(`permission denied: "%s" is a system catalog`, relation.Name)
		}
		return relation, check(relation)
	})
}

// holder returns the OID under which an object is defined: an index is part of its table.
func holder(object catalog.Object) catalog.OID {
	if index, ok := object.(*catalog.Relation); ok && index.Kind == catalog.KindIndex {
		return index.Table
	}
	return object.ID()
}

var relationKinds = map[command.ObjectKind]catalog.Kind{
	command.TableObject: catalog.KindTable, command.ViewObject: catalog.KindView, command.MaterializedObject: catalog.KindMaterialized,
	command.SequenceObject: catalog.KindSequence, command.IndexObject: catalog.KindIndex,
}

// lockOwned locks a relation that the user must own. It must be of a kind, unless that is 0.
func (d *Statement) lockOwned(name command.RelationName, kind catalog.Kind) (*catalog.Relation, error) {
	return d.lockNamed(name, func(relation *catalog.Relation) error {
		if kind != 0 && relation.Shown() != kind {
			return errNotA(relation, kind)
		}
		return d.requireOwner(relation.Owner, relation.Shown().String(), relation.Name)
	})
}

func denied(format string, args ...any) error {
	return sqlerr.New(sqlerr.InsufficientPrivilege, format, args...)
}

func errNotA(relation *catalog.Relation, kind catalog.Kind) *sqlerr.Error {
	article := "a"
	if kind == catalog.KindIndex {
		article = "an"
	}
	return sqlerr.New(sqlerr.WrongObjectType, `"%s" is not %s %s`, relation.Name, article, kind)
}

func (d *Statement) requireOwner(owner catalog.OID, kind, name string) error {
	if scope := d.scope(); !scope.ActsAs(scope.User, owner) {
		return sqlerr.New(sqlerr.InsufficientPrivilege, "must be owner of %s %s", kind, name)
	}
	return nil
}

// edit locks a relation and returns a copy to change, or nil if it has been dropped.
func (d *Statement) edit(oid catalog.OID) (*catalog.Relation, error) {
	if err := d.Txn.LockObject(d.Ctx, oid, txn.Exclusive); err != nil {
		return nil, err
	}
	if relation := d.Txn.LatestCatalog().Relation(oid); relation != nil {
		return relation.Clone(), nil
	}
	return nil, nil
}

// change applies work to a relation, if it is still there.
func (d *Statement) change(oid catalog.OID, work func(*catalog.Relation) error) error {
	relation, err := d.edit(oid)
	if relation == nil {
		return err
	}
	if err := work(relation); err != nil {
		return err
	}
	d.save(relation)
	return nil
}

// save publishes a copy, so that the caller may go on changing its own.
func (d *Statement) save(relation *catalog.Relation) { d.Txn.Put(relation.Clone()) }

// dependOn keeps an object from being dropped until the transaction ends.
func (d *Statement) dependOn(oid catalog.OID) error {
	if oid < catalog.FirstUserOID && oid != catalog.PublicSchema {
		return nil
	}
	if err := d.Txn.LockObject(d.Ctx, oid, txn.Shared); err != nil {
		return err
	}
	if d.Txn.LatestCatalog().Object(oid) == nil {
		return sqlerr.New(sqlerr.UndefinedObject, "object %d was concurrently dropped", oid)
	}
	return nil
}

// claimName reserves a name in a schema, and fails if it is taken.
func (d *Statement) claimName(schema catalog.OID, name string) error {
	if d.Txn.LatestCatalog().RelationNamed(schema, name) == nil {
		if err := d.Txn.LockName(d.Ctx, schema, name); err != nil || d.Txn.LatestCatalog().RelationNamed(schema, name) == nil {
			return err
		}
	}
	return sqlerr.New(sqlerr.DuplicateTable, `relation "%s" already exists`, name)
}

const maxNameLength = 63

// derivedName joins parts as PostgreSQL does, shortening the longer of the first two to fit.
func derivedName(table, columns, label string, attempt int) string {
	if attempt > 0 {
		label += strconv.Itoa(attempt)
	}
	room := maxNameLength - len(label) - 1 - min(len(columns), 1)
	for len(table)+len(columns) > room {
		if len(table) > len(columns) {
			table = table[:len(table)-1]
		} else {
			columns = columns[:len(columns)-1]
		}
	}
	if columns != "" {
		table += "_" + columns
	}
	return strings.ToValidUTF8(table, "") + "_" + label
}

// chooseName claims a name for an index or a sequence of a table.
func (d *Statement) chooseName(table *catalog.Relation, columns []string, label string) (string, error) {
	for attempt := 0; ; attempt++ {
		name := derivedName(table.Name, strings.Join(columns, "_"), label, attempt)
		if table.ConstraintNamed(name) != nil {
			continue
		}
		if err := d.claimName(table.Schema, name); err == nil || sqlerr.From(err).Code != sqlerr.DuplicateTable {
			return name, err
		}
	}
}

func (d *Statement) qualified(relation *catalog.Relation) string {
	return d.Txn.LatestCatalog().QualifiedName(relation)
}

// describe names a relation for a message.
func (d *Statement) describe(relation *catalog.Relation) string {
	if d.scope().Visible(relation) {
		return relation.Shown().String() + " " + types.QuoteIdentifier(relation.Name)
	}
	return relation.Shown().String() + " " + d.qualified(relation)
}

func findColumn(relation *catalog.Relation, name string) (*catalog.Column, error) {
	if column, _ := relation.ColumnNamed(name); column != nil {
		return column, nil
	}
	return nil, sqlerr.New(sqlerr.UndefinedColumn, `column "%s" of relation "%s" does not exist`, name, relation.Name)
}

// each stops at the first error.
func each[T any](items []T, work func(T) error) error {
	for _, item := range items {
		if err := work(item); err != nil {
			return err
		}
	}
	return nil
}
