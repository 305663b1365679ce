package nativestore

import (
	"fmt"
	"maps"
	"slices"
	"sync"
	"sync/atomic"

	"xpg/nativestore/fault"
)

// Kind tells nodes apart.
type Kind uint8

// The kinds of node. A Namespace is a declaration where it was written, not one
// of XPath's inherited namespace nodes.
const (
	Document Kind = iota
	Element
	Text
	Comment
	ProcInst
	Attribute
	Namespace
	// piece carries on a long Text at the start of a record. A Reader hides it.
	piece
)

// Name is a node's kind with its expanded name. The Local of a Namespace is the
// prefix that it declares, and that of a ProcInst is its target.
type Name struct {
	Kind         Kind
	Space, Local string
}

// NameID stands for a Name in one Tree, and in the other versions of its column.
type NameID uint32

// The nameless kinds have fixed ids.
const (
	DocumentName NameID = iota
	TextName
	CommentName
	fixedNames
)

// MaxNames limits the distinct names of a column.
const MaxNames = 1_000_000

// dictionary only grows, and outside transactions: an unused name harms nobody.
type dictionary struct {
	mu         sync.RWMutex
	ids        map[Name]NameID
	names      atomic.Pointer[[]Name]
	namespaced atomic.Bool
}

func newDictionary() *dictionary {
	d := &dictionary{ids: map[Name]NameID{}}
	names := []Name{DocumentName: {Kind: Document}, TextName: {Kind: Text}, CommentName: {Kind: Comment}}
	for id, name := range names {
		d.ids[name] = NameID(id)
	}
	d.names.Store(&names)
	return d
}

func (d *dictionary) clone() *dictionary {
	d.mu.RLock()
	defer d.mu.RUnlock()
	copied, names := &dictionary{ids: maps.Clone(d.ids)}, slices.Clip(d.all())
	copied.names.Store(&names)
	copied.namespaced.Store(d.namespaced.Load())
	return copied
}

func (d *dictionary) all() []Name { return *d.names.Load() }

func (d *dictionary) lookup(name Name) (NameID, bool) {
	d.mu.RLock()
	defer d.mu.RUnlock()
	id, found := d.ids[name]
	return id, found
}

func (d *dictionary) intern(name Name) (NameID, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if id, found := d.ids[name]; found {
		return id, nil
	}
	id := NameID(len(d.all()))
	if id >= MaxNames {
		return 0, fmt.Errorf("%w: more than %d distinct XML names in one column", fault.ErrLimit, MaxNames)
	}
	names := append(d.all(), name)
	d.names.Store(&names)
	d.ids[name] = id
	if name.Space != "" {
		d.namespaced.Store(true)
	}
	return id, nil
}
