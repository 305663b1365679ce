package nativestore

import (
	"io"
	"slices"

	"xpg/internal/xmltext"
)

// AppendXML appends the text of the node at a code: a document exactly as it was
// written, and any other node as libxml2 writes it. It refuses more than 1 GB.
func (t *Tree) AppendXML(dst []byte, code uint64) ([]byte, error) {
	return t.appendXML(dst, Code(code), maxValue)
}

func (t *Tree) appendXML(dst []byte, code Code, limit int) ([]byte, error) {
	r, _ := t.readers.Get().(*Reader)
	if r == nil {
		r = t.NewReader()
	}
	n, before := r.Node(code), len(dst)
	if !n.Exists() {
		return nil, r.Err()
	}
	size, err := r.sizeIfLarge(n, limit)
	if err != nil {
		return nil, err
	}
	if dst = slices.Grow(dst, size); n.Kind() == Document {
		w := exactWriter{names: t.Names(), text: dst, open: make([]Node, 0, 8)}
		w.write(r, n, nil)
		dst = w.text
	} else {
		dst = r.AppendNormalized(dst, n)
	}
	if r.Err() != nil {
		return nil, r.Err()
	}
	if t.readers.Put(r); len(dst)-before > limit {
		return nil, errValueTooLarge()
	}
	return dst, nil
}

// WriteXML writes what AppendXML would append. It streams a document, so that one
// of any size takes little memory.
func (t *Tree) WriteXML(out io.Writer, code uint64) error {
	r := t.NewReader()
	n := r.Node(Code(code))
	if !n.Exists() {
		return r.Err()
	}
	w := exactWriter{names: t.Names()}
	if n.Kind() == Document {
		w.write(r, n, out)
	} else {
		w.text = r.AppendNormalized(nil, n)
	}
	if r.Err() != nil {
		return r.Err()
	}
	_, err := out.Write(w.text)
	return err
}

// exactWriter spells nodes as xmltext.Token describes.
type exactWriter struct {
	names []Name
	text  []byte
	edits []xmltext.Edit
	open  []Node
	// inTag is set while the innermost open element's start tag is unfinished.
	inTag bool
}

// write spells top's subtree. Given an out, it passes on all but the last of the text.
func (w *exactWriter) write(r *Reader, top Node, out io.Writer) {
	r.scan(r.extent(top), func(rec *record, from, to int) bool {
		for i := from; i < to; i++ {
			w.node(Node{rec, i})
		}
		if out == nil || len(w.text) < 64<<10 {
			return true
		}
		_, err := out.Write(w.text)
		r.fail(err)
		w.text = w.text[:0]
		return err == nil
	})
	w.closeTo(0)
}

func (w *exactWriter) put(parts ...string) {
	for _, part := range parts {
		w.text = append(w.text, part...)
	}
}

func appendName(dst []byte, n Node, names []Name) []byte {
	prefix, local := n.Prefix(), names[n.Name()].Local
	if n.Kind() == Namespace {
		if prefix = "xmlns"; local == "" {
			return append(dst, prefix...)
		}
	}
	if prefix != "" {
		dst = append(append(dst, prefix...), ':')
	}
	return append(dst, local...)
}

func (w *exactWriter) value(n Node, notes []note, usual *xmltext.Escaping) {
	w.edits = appendEdits(w.edits[:0], notes)
	w.text = xmltext.AppendSpelled(w.text, n.record.value(n.position), w.edits, usual)
}

func (w *exactWriter) node(n Node) {
	notes := n.notes()
	if kind := n.Kind(); kind == Attribute || kind == Namespace {
		if n.has(fromEntity) {
			return
		}
		quote := `"`
		if n.has(apostrophes) {
			quote = "'"
		}
		w.put(spelling(notes, noteLead, " "))
		w.text = appendName(w.text, n, w.names)
		w.put(spelling(notes, noteEquals, "="), quote)
		w.value(n, notes, xmltext.InAttribute)
		w.put(quote)
		return
	}
	w.closeTo(n.Depth())
	w.finishTag(">")
	if notes != nil {
		w.put(spelling(notes, noteLead, ""))
	}
	if n.Kind().hasChildren() {
		w.open = append(w.open, n)
	}
	if n.has(fromEntity) {
		return
	}
	switch n.Kind() {
	case Element:
		w.text, w.inTag = appendName(append(w.text, '<'), n, w.names), true
	case Text, piece:
		if n.record.isVerbatim(n.position) {
			w.put(n.record.value(n.position))
		} else {
			w.value(n, notes, xmltext.InText)
		}
	case Comment:
		w.put("<!--")
		w.value(n, notes, xmltext.Verbatim)
		w.put("-->")
	case ProcInst:
		w.put("<?", w.names[n.Name()].Local, spelling(notes, noteSpace, ""))
		w.value(n, notes, xmltext.Verbatim)
		w.put("?>")
	}
}

func (w *exactWriter) finishTag(end string) {
	if w.inTag {
		w.put(spelling(w.open[len(w.open)-1].notes(), noteSpace, ""), end)
		w.inTag = false
	}
}

// closeTo ends the open nodes at a depth and below it.
func (w *exactWriter) closeTo(depth int) {
	for ; len(w.open) > 0; w.open = w.open[:len(w.open)-1] {
		n := w.open[len(w.open)-1]
		if n.Depth() < depth {
			return
		}
		// An update may have given children to an element that was written <a/>.
		if w.inTag && n.has(selfClosed) {
			w.finishTag("/>")
			continue
		}
		w.finishTag(">")
		notes := n.notes()
		w.put(spelling(notes, noteEndLead, ""))
		if n.Kind() == Element && !n.has(fromEntity) {
			w.text = appendName(append(w.text, "</"...), n, w.names)
			w.put(spelling(notes, noteEndSpace, ""), ">")
		}
	}
}
