package draft

import (
	"xpg/catalog"
	"xpg/exec/txn"
	"xpg/internal/sqlerr"
	"xpg/sqlxml/command"
)

// lockFound locks the object that a name means once the lock is held. find checks privileges
// too, so that nobody queues for what they may not have.
func lockFound[T catalog.Object](d *Editor, find func() (T, error)) (T, error) {
	var locked catalog.OID
	for {
		object, err := find()
		if err != nil || object.ID() == locked {
			return object, err
		}
		locked = object.ID()
		if err := d.Txn.LockObject(d.Ctx, DefiningOID(object), txn.Exclusive); err != nil {
			return object, err
		}
	}
}

// LockNamed locks a relation that passes a check.
func (d *Editor) LockNamed(name command.RelationName, check func(*catalog.Relation) error) (*catalog.Relation, error) {
	return lockFound(d, func() (*catalog.Relation, error) {
		relation, err := d.Scope().Resolve(name.Database, name.Schema, name.Name)
		if err != nil {
			return nil, err
		}
		if relation.OID < catalog.FirstUserOID {
			return nil, ErrDenied(`permission denied: "%s" is a system catalog`, relation.Name)
		}
		return relation, check(relation)
	})
}

// DefiningOID returns the OID under which an object is defined: an index is part of its table.
func DefiningOID(object catalog.Object) catalog.OID {
	if index, ok := object.(*catalog.Relation); ok && index.Kind == catalog.KindIndex {
		return index.Table
	}
	return object.ID()
}

// RelationKinds has the kind of relation that each word of a command, such as VIEW, stands for.
var RelationKinds = map[command.ObjectKind]catalog.Kind{
	command.TableObject: catalog.KindTable, command.ViewObject: catalog.KindView, command.MaterializedObject: catalog.KindMaterialized,
	command.SequenceObject: catalog.KindSequence, command.IndexObject: catalog.KindIndex,
}

// LockOwned locks a relation that the user must own. It must be of a kind, unless that is 0.
func (d *Editor) LockOwned(name command.RelationName, kind catalog.Kind) (*catalog.Relation, error) {
	return d.LockNamed(name, func(relation *catalog.Relation) error {
		if kind != 0 && relation.Shown() != kind {
			return ErrNotA(relation, kind)
		}
		return d.RequireOwner(relation.Owner, relation.Shown().String(), relation.Name)
	})
}

// DependOn keeps an object from being dropped until the transaction ends.
func (d *Editor) DependOn(oid catalog.OID) error {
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

// LockForEdit locks a relation and returns a copy to change, or nil if it has been dropped.
func (d *Editor) LockForEdit(oid catalog.OID) (*catalog.Relation, error) {
	if err := d.Txn.LockObject(d.Ctx, oid, txn.Exclusive); err != nil {
		return nil, err
	}
	if relation := d.Txn.LatestCatalog().Relation(oid); relation != nil {
		return relation.Clone(), nil
	}
	return nil, nil
}

// Change applies work to a relation, if it is still there.
func (d *Editor) Change(oid catalog.OID, work func(*catalog.Relation) error) error {
	relation, err := d.LockForEdit(oid)
	if relation == nil {
		return err
	}
	if err := work(relation); err != nil {
		return err
	}
	d.Save(relation)
	return nil
}
