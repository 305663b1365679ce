package types

// Same reports whether v and w are copies of one value. It is quick and needs no type,
// but equal values that were made separately may not be the same.
func (v Value) Same(w Value) bool { return v.word == w.word && v.ref == w.ref }
