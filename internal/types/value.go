package types

import (
	"math"
	"unsafe"
)

// Value is one SQL value; the zero Value is NULL. It does not know its SQL type:
// the plan does. It is three words, and making one from a number, a string or a
// node allocates nothing. Values are immutable, so they may be kept and shared.
type Value struct {
	_    [0]func() // == would compare the addresses of strings
	word uint64
	ref  any
}

// Each of these fits in an interface without an allocation.
type (
	scalarTag struct{}
	textData  *byte
)

// Null is the SQL NULL of every type.
var Null Value

// IsNull reports whether v is NULL.
func (v Value) IsNull() bool { return v.ref == nil }

// Int makes a value of any type that is an integer inside: the integers, oid,
// date (days from 2000), time and the timestamps (microseconds from 2000).
func Int(n int64) Value { return Value{word: uint64(n), ref: scalarTag{}} }

// Int returns what Int was given.
func (v Value) Int() int64 { return int64(v.word) }

// Float makes a real or a double precision.
func Float(f float64) Value { return Value{word: math.Float64bits(f), ref: scalarTag{}} }

// Float returns what Float was given.
func (v Value) Float() float64 { return math.Float64frombits(v.word) }

// Bool makes a boolean.
func Bool(b bool) Value {
	if b {
		return Int(1)
	}
	return Int(0)
}

// Bool reports whether v is true; NULL is not.
func (v Value) Bool() bool { return v.word != 0 }

// Text makes a value of any type that is bytes inside: the character types,
// bytea, uuid, json, and xml that is held as text.
func Text(s string) Value { return Value{word: uint64(len(s)), ref: textData(unsafe.StringData(s))} }

// OwnedText makes a text value of bytes that nothing will change again.
func OwnedText(b []byte) Value { return Text(unsafe.String(unsafe.SliceData(b), len(b))) }

// Text returns what Text was given, and "" for NULL.
func (v Value) Text() string {
	data, ok := v.ref.(textData)
	if !ok {
		return ""
	}
	return unsafe.String(data, v.word)
}

// XMLSource holds parsed XML whose nodes a Value can point at.
type XMLSource interface {
	// AppendXML appends a node's text: a document exactly as it was written,
	// and any other node as libxml2 writes it.
	AppendXML(dst []byte, node uint64) ([]byte, error)
}

// XMLNode makes an xml value that points at a node. It becomes text only when
// something asks for its text.
func XMLNode(source XMLSource, node uint64) Value { return Value{word: node, ref: source} }

// XMLNode returns what XMLNode was given; ok is false for xml held as text.
func (v Value) XMLNode() (source XMLSource, node uint64, ok bool) {
	source, ok = v.ref.(XMLSource)
	return source, v.word, ok
}

// XMLNodeIn is XMLNode, and faster, for a source of one type. Any other value gives the zero source.
func XMLNodeIn[S XMLSource](v Value) (source S, node uint64) {
	source, _ = v.ref.(S)
	return source, v.word
}

// XMLText returns the text of an xml value of either form.
func (v Value) XMLText() (string, error) {
	source, node, ok := v.XMLNode()
	if !ok {
		return v.Text(), nil
	}
	text, err := source.AppendXML(nil, node)
	return unsafe.String(unsafe.SliceData(text), len(text)), err
}

// Same reports whether v and w are copies of one value. It is quick and needs no type,
// but equal values that were made separately may not be the same.
func (v Value) Same(w Value) bool { return v.word == w.word && wordsOf(v.ref) == wordsOf(w.ref) }

// Identity is equal for values that are the Same, and seldom for others.
func (v Value) Identity() uint64 { return v.word + uint64(uintptr(wordsOf(v.ref).data))<<16 }

// interfaceWords is how Go lays out an interface. Comparing these spares the call that == makes.
type interfaceWords struct{ typ, data unsafe.Pointer }

func wordsOf(ref any) interfaceWords { return *(*interfaceWords)(unsafe.Pointer(&ref)) }

// narrowScale marks a numeric whose coefficient is the Value's word. One byte fits
// in an interface without an allocation.
type narrowScale uint8
