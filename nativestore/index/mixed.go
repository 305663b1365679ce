package index

import (
	"strings"

	"xpg/nativestore/codec"
	"xpg/nativestore/record"
)

// A text that is its element's only child is found by that element's value. Any other is a
// mixed text, and has entries of its own unless it is blank, as indentation is.

// MixedTexts stands in a Probe for a name, to ask for mixed texts. No comment has an entry, so their lists are free.
const MixedTexts = record.CommentName

// HasMixedTexts reports whether the value index lists the mixed texts. It does not in a
// column that the first release made.
func (s *Set) HasMixedTexts() bool { return s.mixedTexts }

// IsBlank reports whether a text is white space alone, which a Probe of MixedTexts may miss.
func IsBlank(text string) bool { return strings.TrimLeft(text, " \t\r\n") == "" }

// isListed takes the first keyedBytes of a mixed text.
func isListed(start string) bool { return len(start) >= keyedBytes || !IsBlank(start) }

// eachMixedEntry gives emit the entries of n, if it is a mixed text.
func (s *Set) eachMixedEntry(r *record.Reader, n record.Node, emit func(valueEntry)) {
	if !s.mixedTexts || !n.Exists() || n.Kind() != record.Text {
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
	value        []byte
	isFirstChild bool
}

func (b *mixedBuilder) add(n *record.NodeData) {
	switch n.Kind {
	case record.Attribute, record.Namespace:
		return
	case record.Piece:
	case record.Text:
		b.text, b.value, b.isFirstChild, b.hasContent = n.Start, b.value[:0], !b.hasContent, true
	case record.Document:
		b.close()
		b.hasContent = false
	default:
		b.listText()
		b.hasContent = n.Kind != record.Element
	}
	if b.text != 0 {
		b.value = append(b.value, n.Value[:min(len(n.Value), keyedBytes-len(b.value))]...)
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
	if value := codec.Frozen(b.value); b.text != 0 && isListed(value) {
		eachKey(MixedTexts, value, b.text, b.emit)
	}
	b.text = 0
}
