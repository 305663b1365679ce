package types

import (
	"bytes"
	"sync"

	"xpg/internal/collation"
)

// A collated type has the values of its base type, in the order of a linguistic collation. Whatever
// sorts or compares by a type's Compare and AppendKey thus follows a collation without knowing of it.
// Such a type exists only inside plans and indexes: no client and no catalog sees one.

type collatedName struct {
	base      *Type
	collation *collation.Collation
}

var collatedTypes sync.Map

// InOrderOf returns the collated type, or t itself if it has that order already. c may be nil.
func (t *Type) InOrderOf(c *collation.Collation) *Type {
	if !c.IsLinguistic() || !t.Collatable() {
		return t
	}
	name := collatedName{t.Uncollated(), c}
	known, found := collatedTypes.Load(name)
	if !found {
		known, _ = collatedTypes.LoadOrStore(name, newCollated(name.base, c))
	}
	return known.(*Type)
}

func newCollated(base *Type, c *collation.Collation) *Type {
	t := *base
	t.base, t.Collation = base, c
	if base.IsArray() {
		t.Elem = base.Elem.InOrderOf(c)
		ordered := arrayCodec(t.Elem)
		t.compare, t.appendKey = ordered.compare, ordered.appendKey
		return &t
	}
	textOf := Value.Text
	if base == Bpchar {
		textOf = func(v Value) string { return TrimPadding(v.Text()) }
	}
	t.compare = func(a, b Value) int { return c.Compare(textOf(a), textOf(b)) }
	t.appendKey = func(dst []byte, v Value) []byte { return c.AppendKey(dst, textOf(v)) }
	return &t
}

// RecordInOrderOf returns a collated type of records, whose fields are ordered as values of these types.
func RecordInOrderOf(fields []*Type) *Type {
	t := *Record
	t.base = Record
	t.appendKey = func(dst []byte, v Value) []byte {
		record := v.Record()
		ordered := &Shape{Names: record.Names, Types: make([]*Type, len(record.Types))}
		for i, own := range record.Types {
			ordered.Types[i] = own
			if i < len(fields) && fields[i].Uncollated() == own {
				ordered.Types[i] = fields[i]
			}
		}
		return appendRecordKey(dst, NewRecord(ordered, record.Fields))
	}
	t.compare = func(a, b Value) int { return bytes.Compare(t.appendKey(nil, a), t.appendKey(nil, b)) }
	return &t
}

// Uncollated returns the base of a collated type, and any other type as it is.
func (t *Type) Uncollated() *Type {
	if t.base != nil {
		return t.base
	}
	return t
}

// DefaultCollation is that of a value which has been given none. It is nil unless the type is Collatable.
func (t *Type) DefaultCollation() *collation.Collation {
	switch {
	case t == Name || t.Elem == Name:
		return collation.C
	case t.Collatable():
		return collation.Default
	}
	return nil
}
