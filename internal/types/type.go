package types

import (
	"slices"

	"xpg/internal/collation"
)

// Category groups types for resolution; the letters are pg_type.typcategory.
type Category byte

// The categories in use.
const (
	ArrayCategory     Category = 'A'
	BooleanCategory   Category = 'B'
	DateTimeCategory  Category = 'D'
	NetworkCategory   Category = 'I'
	NumericCategory   Category = 'N'
	PseudoCategory    Category = 'P'
	StringCategory    Category = 'S'
	TimespanCategory  Category = 'T'
	UserCategory      Category = 'U'
	BitStringCategory Category = 'V'
	UnknownCategory   Category = 'X'
	InternalCategory  Category = 'Z'
)

// NoTypmod is the modifier of a type written without one.
const NoTypmod int32 = -1

// Type is a SQL type. There is one Type for each, so compare them by address.
type Type struct {
	OID uint32
	// Name is pg_type.typname ("int4"); SQLName is what messages say ("integer").
	Name, SQLName string
	Category      Category
	Preferred     bool
	// Size is pg_type.typlen: -1 when it varies.
	Size int16
	// Elem is set on arrays (and on int2vector and oidvector); Array is the type
	// of arrays of this type, or nil.
	Elem, Array *Type
	// Collation and base are set on a collated type; see InOrderOf.
	Collation *collation.Collation
	base      *Type

	codec
}

// codec is a type's behaviour. None of its functions sees NULL.
type codec struct {
	parse        func(text string, env *Env) (Value, error)
	appendText   func(dst []byte, v Value, env *Env) ([]byte, error)
	parseBinary  func(data []byte, env *Env) (Value, error)
	appendBinary func(dst []byte, v Value, env *Env) ([]byte, error)
	// compare and appendKey are nil for a type without equality.
	compare   func(a, b Value) int
	appendKey func(dst []byte, v Value) []byte
	storage
	modifier *modifier
}

// storage is an exact and compact encoding that finds its own end.
type storage struct {
	appendStored func(dst []byte, v Value) ([]byte, error)
	readStored   func(src string) (v Value, rest string, err error)
}

// String returns the name that messages use.
func (t *Type) String() string { return t.SQLName }

// AppendText appends the text form of v, which must not be NULL.
func (t *Type) AppendText(dst []byte, v Value, env *Env) ([]byte, error) {
	return t.appendText(dst, v, env)
}

// Text returns the text form of v, which must not be NULL.
func (t *Type) Text(v Value, env *Env) (string, error) {
	if t.Category == StringCategory {
		return v.Text(), nil
	}
	text, err := t.appendText(nil, v, env)
	return OwnedText(text).Text(), err
}

// AppendBinary appends the binary wire form of v, which must not be NULL.
func (t *Type) AppendBinary(dst []byte, v Value, env *Env) ([]byte, error) {
	return t.appendBinary(dst, v, env)
}

// Orderable reports whether Compare and AppendKey mean anything for the type.
// They do not for xml and json, which can be neither sorted nor grouped.
func (t *Type) Orderable() bool {
	if t.Elem != nil {
		return t.Elem.Orderable()
	}
	return t.compare != nil
}

// Compare orders two values of an orderable type. Neither may be NULL.
func (t *Type) Compare(a, b Value) int { return t.compare(a, b) }

// Markers that begin a key.
const (
	keyPresent = 1
	keyNull    = 2
)

// AppendKey appends bytes that sort as the values do, with NULL last. No key is a
// prefix of another, so keys may be joined, or inverted for a descending order.
// Equal values have equal keys, also between integer types and between text types.
func (t *Type) AppendKey(dst []byte, v Value) []byte {
	if v.IsNull() {
		return append(dst, keyNull)
	}
	return t.appendKey(append(dst, keyPresent), v)
}

// AppendStored appends v, which may be NULL, in the form that ReadStored reads.
// An xml node is stored as its text.
func (t *Type) AppendStored(dst []byte, v Value) ([]byte, error) {
	if v.IsNull() {
		return append(dst, 0), nil
	}
	return t.appendStored(append(dst, 1), v)
}

// ReadStored reads one value from the front of src. The value shares memory with
// src, which is a string so that a row costs at most one copy.
func (t *Type) ReadStored(src string) (v Value, rest string, err error) {
	switch {
	case src == "" || src[0] > 1:
		return Null, "", errCorrupt()
	case src[0] == 0:
		return Null, src[1:], nil
	}
	return t.readStored(src[1:])
}

// IsArray reports whether the type's values are arrays of a known element type.
func (t *Type) IsArray() bool { return t.Elem != nil }

// Collatable reports whether a COLLATE clause may be applied to the type.
func (t *Type) Collatable() bool {
	return t.Category == StringCategory || t.Elem != nil && t.Elem.Collatable()
}

var (
	all    []*Type
	byOID  = map[uint32]*Type{}
	byName = map[string]*Type{}
)

// ByOID returns the type, or nil.
func ByOID(oid uint32) *Type { return byOID[oid] }

// ByName returns the type with this Name or SQLName, or nil.
func ByName(name string) *Type { return byName[name] }

// All returns every type.
func All() []*Type { return slices.Clone(all) }

func register(t *Type) *Type {
	all = append(all, t)
	byOID[t.OID], byName[t.SQLName], byName[t.Name] = t, t, t
	return t
}

// define registers a type, and its array type unless arrayOID is 0.
func define(oid, arrayOID uint32, name, sqlName string, category Category, size int16) *Type {
	t := register(&Type{OID: oid, Name: name, SQLName: sqlName, Category: category, Size: size})
	if arrayOID != 0 {
		t.Array = register(&Type{OID: arrayOID, Name: "_" + name, SQLName: sqlName + "[]", Category: ArrayCategory, Size: -1, Elem: t})
	}
	return t
}

// modifier is how a type treats the numbers in brackets after its name.
type modifier struct {
	encode func(numbers []int32) (int32, error)
	format func(typmod int32) string
	apply  func(v Value, typmod int32, explicit bool) (Value, error)
}

// typmodHeader is added to the modifiers of numeric and the character types.
const typmodHeader = 4
