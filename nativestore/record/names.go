package record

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
	// Piece carries on a long Text at the start of a record. A Reader hides it.
	Piece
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
	// FixedNames counts them.
	FixedNames
)

// MaxNames limits the distinct names of a column.
const MaxNames = 1_000_000

// Dictionary numbers the names of a column, and may be shared. It only grows, and outside transactions: an unused name harms nobody.
type Dictionary struct {
	mu         sync.RWMutex
	ids        map[Name]NameID
	names      atomic.Pointer[[]Name]
	namespaced atomic.Bool
	// Paths numbers the column's paths in the same way.
	Paths PathTable
}

// NewDictionary returns one with the fixed names.
func NewDictionary() *Dictionary {
	d := &Dictionary{ids: map[Name]NameID{}}
	names := []Name{DocumentName: {Kind: Document}, TextName: {Kind: Text}, CommentName: {Kind: Comment}}
	for id, name := range names {
		d.ids[name] = NameID(id)
	}
	d.names.Store(&names)
	return d
}

// Clone returns a dictionary that grows apart from d.
func (d *Dictionary) Clone() *Dictionary {
	d.mu.RLock()
	defer d.mu.RUnlock()
	copied, names := &Dictionary{ids: maps.Clone(d.ids)}, slices.Clip(d.All())
	copied.names.Store(&names)
	copied.namespaced.Store(d.namespaced.Load())
	copied.Paths.copyFrom(&d.Paths)
	return copied
}

// All returns the names by id. The slice must not be changed.
func (d *Dictionary) All() []Name { return *d.names.Load() }

// HasNamespaces reports whether any name is in a namespace.
func (d *Dictionary) HasNamespaces() bool { return d.namespaced.Load() }

// lookup returns the id of a name, if it has one.
func (d *Dictionary) lookup(name Name) (NameID, bool) {
	d.mu.RLock()
	defer d.mu.RUnlock()
	id, found := d.ids[name]
	return id, found
}

// Intern returns the id of a name, which it adds if need be.
func (d *Dictionary) Intern(name Name) (NameID, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if id, found := d.ids[name]; found {
		return id, nil
	}
	id := NameID(len(d.All()))
	if id >= MaxNames {
		return 0, fmt.Errorf("%w: more than %d distinct XML names in one column", fault.ErrLimit, MaxNames)
	}
	names := append(d.All(), name)
	d.names.Store(&names)
	d.ids[name] = id
	if name.Space != "" {
		d.namespaced.Store(true)
	}
	return id, nil
}

// HasChildren reports whether a node of the kind may have children.
func (k Kind) HasChildren() bool { return k <= Element }

func (k Kind) hasName() bool { return k == Element || k >= ProcInst && k != Piece }
