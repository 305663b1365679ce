package index

import (
	"xpg/nativestore/record"
)

// A text that is its element's only child is found by that element's value. Any other is a
// mixed text, and has entries of its own unless it is blank, as indentation is.

// MixedTexts stands in a Probe for a name, to ask for mixed texts. No comment has an entry, so their lists are free.
const MixedTexts = record.CommentName

// IsBlank reports whether a text is white space alone, which a Probe of MixedTexts may miss.
func IsBlank(text string) bool {
	for i := range len(text) {
		if c := text[i]; c != ' ' && c != '\n' && c != '\t' && c != '\r' {
			return false
		}
	}
	return true
}

// isListed takes the first keyedBytes of a mixed text.
func isListed(start string) bool { return len(start) >= keyedBytes || !IsBlank(start) }

// eachMixedEntry gives emit the entries of n, if it is a mixed text.
func eachMixedEntry(r *record.Reader, n record.Node, emit func(valueEntry)) {
	if !n.Exists() || n.Kind() != record.Text {
		return
	}
	value := r.ValueStart(n, keyedBytes)
	if isListed(value) && (r.NextSibling(n).Exists() || r.PrevSibling(n).Exists()) {
		eachKey(MixedTexts, value, n.Start(), emit)
	}
}

// mixedBuilder finds the mixed texts in a stream of nodes.
type mixedBuilder struct {
	emit func(valueEntry)
	// hasContent is set once the innermost open element has had a child.
	hasContent bool
	// text is the node just passed, if that is a text, and value is how it begins.
	text         record.Code
	value        string
	isFirstChild bool
}

func (b *mixedBuilder) add(n record.Node) {
	switch n.Kind() {
	case record.Attribute, record.Namespace:
		return
	case record.Piece:
		b.value = joinKeyed(b.value, n.OwnValue())
	case record.Text:
		b.text, b.value, b.isFirstChild, b.hasContent = n.Start(), joinKeyed("", n.OwnValue()), !b.hasContent, true
	case record.Document:
		b.close()
		b.hasContent = false
	default:
		b.listText()
		b.hasContent = n.Kind() != record.Element
	}
}

// close ends an element or a document.
func (b *mixedBuilder) close() {
	if !b.isFirstChild {
		b.listText()
	}
	b.text, b.hasContent = 0, true
}

func (b *mixedBuilder) listText() {
	if b.text != 0 && isListed(b.value) {
		eachKey(MixedTexts, b.value, b.text, b.emit)
	}
	b.text = 0
}
