package nativestore

import (
	"slices"

	"xpg/nativestore/blocks"
)

// indexEntries gives emit the index entries of the nodes that start in span.
func (r *Reader) indexEntries(span Span, emit func(valueEntry)) {
	for n := r.First(span); n.Exists() && r.err == nil; n = r.Next(n, span.End) {
		r.valueEntries(n, emit)
	}
	if r.tree.words {
		r.wordEntries(span, emit)
	}
}

// valueEntries gives emit the entries of n, if it is an attribute or a leaf element.
func (r *Reader) valueEntries(n Node, emit func(valueEntry)) {
	var value string
	switch n.Kind() {
	case Attribute:
		value = n.record.value(n.position)
	case Element:
		if r.HasElements(n) {
			return
		}
		value = r.ValueStart(n, keyedBytes)
	default:
		return
	}
	emit(textEntry(n.Name(), value, n.Start()))
	if entry, isNumber := numberEntry(n.Name(), value, n.Start()); isNumber {
		emit(entry)
	}
}

func (e *treeEditor) entriesOf(code Code) (entries []valueEntry) {
	if e.db == nil {
		return nil
	}
	e.read(func(r *Reader) {
		if n := r.Node(code); n.Exists() {
			r.valueEntries(n, func(entry valueEntry) { entries = append(entries, entry) })
		}
	})
	return entries
}

func (e *treeEditor) addEntry(entry valueEntry) { e.newEntries = append(e.newEntries, entry) }

// index adds the entries of the nodes that start in span.
func (e *treeEditor) index(span Span) {
	if e.db != nil {
		e.read(func(r *Reader) { r.indexEntries(span, e.addEntry) })
	}
}

// storeEntries makes a run of the entries gathered so far.
func (e *treeEditor) storeEntries() {
	if len(e.newEntries) == 0 {
		return
	}
	slices.SortFunc(e.newEntries, compareValueEntries)
	writer := newRunWriter(e.db, blocks.InMemory(), e.valueEntries())
	for _, entry := range e.newEntries {
		writer.add(entry)
	}
	e.addRun(writer.finish())
	e.newEntries = nil
}
