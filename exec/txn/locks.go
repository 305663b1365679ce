package txn

import (
	"context"
	"errors"

	"xpg/catalog"
	"xpg/internal/sqlerr"
	"xpg/nativestore"
	"xpg/nativestore/fault"
	"xpg/nativestore/lock"
)

// Waits counts the times that the transaction has had to wait for a lock.
func (t *Txn) Waits() int { return t.waits }

func (t *Txn) lock(ctx context.Context, space nativestore.SpaceID, key string, mode LockMode) error {
	storeMode := lock.Shared
	if mode&Exclusive != 0 {
		storeMode = lock.Exclusive
	}
	if err := t.store.TryLock(space, key, storeMode); err == nil || mode&NoWait != 0 {
		return err
	}
	t.waits++
	if t.Waiter != nil {
		defer t.Waiter.EndWait()
		if limit := t.Waiter.StartWait(); limit > 0 {
			var cancel context.CancelFunc
			ctx, cancel = context.WithTimeoutCause(ctx, limit, errLockTimeout)
			defer cancel()
		}
	}
	err := t.store.Lock(ctx, space, key, storeMode)
	switch {
	case errors.Is(err, errLockTimeout):
		return sqlerr.New(sqlerr.LockNotAvailable, "canceling statement due to lock timeout")
	case err != nil:
		return Translate(err)
	}
	return nil
}

var errLockTimeout = errors.New("lock timeout")

// LockObject locks a schema, a role or a relation. A transaction with one
// snapshot fails if the relation's definition is no longer the snapshot's.
func (t *Txn) LockObject(ctx context.Context, oid catalog.OID, mode LockMode) error {
	if t.objects[oid] >= mode&^NoWait {
		return nil
	}
	if err := t.lock(ctx, objectLocks, oidKey(oid), mode); err != nil {
		if relation := t.Catalog().Relation(oid); relation != nil && errors.Is(err, fault.ErrLockBusy) {
			return sqlerr.New(sqlerr.LockNotAvailable, `could not obtain lock on relation "%s"`, relation.Name)
		}
		return err
	}
	if t.base != nil && t.base.Relation(oid) != t.latestCommitted().Relation(oid) {
		return ErrConcurrentUpdate()
	}
	t.noteLock(oid, mode&^NoWait)
	return nil
}

func (t *Txn) noteLock(oid catalog.OID, mode LockMode) {
	if t.objects == nil {
		t.objects = map[catalog.OID]LockMode{}
	}
	t.objects[oid] = mode
}

// Excludes reports whether no other transaction can be writing a table.
func (t *Txn) Excludes(table catalog.OID) bool { return t.objects[table] == Exclusive }

// LockName keeps others from taking a name in a namespace.
func (t *Txn) LockName(ctx context.Context, namespace catalog.OID, name string) error {
	return t.lock(ctx, nameLocks, oidKey(namespace)+name, Exclusive)
}

// LockRow locks a row of a table.
func (t *Txn) LockRow(ctx context.Context, table *catalog.Relation, id uint64, mode LockMode) error {
	err := t.lock(ctx, nativestore.SpaceID(table.Storage), Key(id), mode)
	if errors.Is(err, fault.ErrLockBusy) {
		return sqlerr.New(sqlerr.LockNotAvailable, `could not obtain lock on row in relation "%s"`, table.Name)
	}
	return err
}

// LockKey locks a key of a unique index, whether or not a row has it.
func (t *Txn) LockKey(ctx context.Context, index *catalog.Index, key string, mode LockMode) error {
	return t.lock(ctx, nativestore.SpaceID(index.Storage), key, mode)
}
