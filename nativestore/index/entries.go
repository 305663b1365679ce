package index

import "xpg/nativestore/record"

// eachEntry gives emit the index entries of the nodes that start in span.
func (s *Set) eachEntry(r *record.Reader, span record.Span, emit func(valueEntry)) {
	for n := r.First(span); n.Exists() && r.Err() == nil; n = r.Next(n, span.End) {
		eachValueEntry(r, n, emit)
		eachMixedEntry(r, n, emit)
	}
	if s.words {
		eachWordEntry(r, span, emit)
	}
}

// eachValueEntry gives emit the entries of n, if it is an attribute or a leaf element.
func eachValueEntry(r *record.Reader, n record.Node, emit func(valueEntry)) {
	var value string
	switch n.Kind() {
	case record.Attribute:
		value = n.OwnValue()
	case record.Element:
		if r.HasElements(n) {
			return
		}
		value = r.ValueStart(n, keyedBytes)
	default:
		return
	}
	eachKey(n.Name(), value, n.Start(), emit)
}

// eachKey gives emit the entry of a value's text and, if it is a number, of that.
func eachKey(name record.NameID, value string, code record.Code, emit func(valueEntry)) {
	emit(textEntry(name, value, code))
	if entry, isNumber := numberEntry(name, value, code); isNumber {
		emit(entry)
	}
}

func entriesOf(r *record.Reader, code record.Code) (entries []valueEntry) {
	if n := r.Node(code); n.Exists() {
		eachValueEntry(r, n, func(entry valueEntry) { entries = append(entries, entry) })
	}
	return entries
}
