package nativestore

// indexEntries gives emit the index entries of the nodes that start in span.
func (r *Reader) indexEntries(span Span, emit func(valueEntry)) {
	for n := r.First(span); n.Exists() && r.err == nil; n = r.Next(n, span.End) {
		r.valueEntries(n, emit)
	}
}

// valueEntries gives emit the entries of n, if it is an attribute or a leaf element.
func (r *Reader) valueEntries(n Node, emit func(valueEntry)) {
	var value string
	switch n.Kind() {
	case Attribute:
		value = n.record.value(n.position)
	case Element:
		for child := r.FirstContent(n); child.Exists(); child = r.Next(child, n.End()) {
			if child.Kind() == Element {
				return
			}
			if child.Kind() == Text && len(value) < keyedBytes {
				value += r.StringValue(child)
			}
		}
	default:
		return
	}
	emit(textEntry(n.Name(), value, n.Start()))
	if entry, isNumber := numberEntry(n.Name(), value, n.Start()); isNumber {
		emit(entry)
	}
}
