package serialize

import (
	"io"

	"xpg/internal/xmltext"
	"xpg/nativestore/record"
)

// AppendExact appends a node and its subtree as they were written. An attribute comes with
// the space before it.
func AppendExact(dst []byte, r *record.Reader, top record.Node) []byte {
	w := exactWriter{names: r.Forest().Names(), text: dst, open: make([]record.Node, 0, 8)}
	w.write(r, top, nil)
	return w.text
}

// exactWriter spells nodes as xmltext.Token describes.
type exactWriter struct {
	names []record.Name
	text  []byte
	edits []xmltext.Edit
	open  []record.Node
	// inTag is set while the innermost open element's start tag is unfinished.
	inTag bool
}

// write spells top's subtree. Given an out, it passes on all but the last of the text.
func (w *exactWriter) write(r *record.Reader, top record.Node, out io.Writer) {
	r.Scan(r.SpanWithPieces(top), func(rec *record.Record, from, to int) bool {
		for i := from; i < to; i++ {
			w.node(rec.At(i))
		}
		if out == nil || len(w.text) < 64<<10 {
			return true
		}
		_, err := out.Write(w.text)
		r.Fail(err)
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

// AppendName appends the name of an element, an attribute or a declaration, as it was written.
func AppendName(dst []byte, n record.Node, names []record.Name) []byte {
	prefix, local := n.Prefix(), names[n.Name()].Local
	if n.Kind() == record.Namespace {
		prefix = "xmlns"
		if local == "" {
			return append(dst, prefix...)
		}
	}
	if prefix != "" {
		dst = append(append(dst, prefix...), ':')
	}
	return append(dst, local...)
}

func (w *exactWriter) value(n record.Node, notes []record.Note, usual *xmltext.Escaping) {
	w.edits = record.AppendEdits(w.edits[:0], notes)
	w.text = xmltext.AppendSpelled(w.text, n.OwnValue(), w.edits, usual)
}

func (w *exactWriter) node(n record.Node) {
	notes := n.Notes()
	if kind := n.Kind(); kind == record.Attribute || kind == record.Namespace {
		if n.Has(record.FromEntity) {
			return
		}
		quote := `"`
		if n.Has(record.Apostrophes) {
			quote = "'"
		}
		w.put(record.Spelling(notes, record.NoteLead, " "))
		w.text = AppendName(w.text, n, w.names)
		w.put(record.Spelling(notes, record.NoteEquals, "="), quote)
		w.value(n, notes, xmltext.InAttribute)
		w.put(quote)
		return
	}
	w.closeTo(n.Depth())
	w.finishTag(">")
	if notes != nil {
		w.put(record.Spelling(notes, record.NoteLead, ""))
	}
	if n.Kind().HasChildren() {
		w.open = append(w.open, n)
	}
	if n.Has(record.FromEntity) {
		return
	}
	switch n.Kind() {
	case record.Element:
		w.text, w.inTag = AppendName(append(w.text, '<'), n, w.names), true
	case record.Text, record.Piece:
		if n.IsVerbatim() {
			w.put(n.OwnValue())
		} else {
			w.value(n, notes, xmltext.InText)
		}
	case record.Comment:
		w.put("<!--")
		w.value(n, notes, xmltext.Verbatim)
		w.put("-->")
	case record.ProcInst:
		w.put("<?", w.names[n.Name()].Local, record.Spelling(notes, record.NoteSpace, ""))
		w.value(n, notes, xmltext.Verbatim)
		w.put("?>")
	}
}

func (w *exactWriter) finishTag(end string) {
	if w.inTag {
		w.put(record.Spelling(w.open[len(w.open)-1].Notes(), record.NoteSpace, ""), end)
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
		if w.inTag && n.Has(record.SelfClosed) {
			w.finishTag("/>")
			continue
		}
		w.finishTag(">")
		notes := n.Notes()
		w.put(record.Spelling(notes, record.NoteEndLead, ""))
		if n.Kind() == record.Element && !n.Has(record.FromEntity) {
			w.text = AppendName(append(w.text, "</"...), n, w.names)
			w.put(record.Spelling(notes, record.NoteEndSpace, ""), ">")
		}
	}
}
