package xmltext

import "io"

// Mode is PostgreSQL's xmloption.
type Mode uint8

const (
	// Content allows text and any number of elements at the top level, unless
	// there is a DOCTYPE.
	Content Mode = iota
	// Document requires exactly one root element.
	Document
	// Share is Document with marks; see marks.go.
	Share
)

// Options configure a Tokenizer.
type Options struct {
	// TextPiece is the size at which a long text is cut; 0 means 8192.
	TextPiece int
}

// Tokenizer turns XML into tokens.
//
// A piece of markup is parsed from the buffer whole; if it runs off the end, the
// buffer is refilled and the piece is parsed again. Text streams through.
type Tokenizer struct {
	piece int
	names nameTable
	input

	token Token
	// Scratch space behind the token's slices.
	lead, value []byte
	edits       []Edit
	attrs       []Attr
	attrNames   []*qname
	spellings   map[string]string

	open     []openElement
	shadowed []shadowedBinding
	frames   []entityFrame
}

// input is the state that Reset clears.
type input struct {
	reader io.Reader
	mode   Mode
	err    error

	// buf holds the part of the input that is in view, or an entity's replacement text.
	buf   []byte
	pos   int
	atEOF bool
	// origin and consumed place the start of buf.
	origin   place
	consumed int64

	dtd            *dtd
	standalone     bool
	namespaceError error

	started    bool
	roots      int
	hasTopText bool
	// closePending is set between the two tokens of <a/>.
	closePending bool
	// inText is set between the pieces of a text, and inCDATA if the cut is in a section.
	inText, inCDATA bool
}

type openElement struct {
	written *qname
	name    *Name
	// shadowed is the length of Tokenizer.shadowed before this element.
	shadowed int
}

// entityFrame keeps the source that an entity reference interrupted.
type entityFrame struct {
	entity         *entity
	buf            []byte
	reference, pos int
	atEOF          bool
	// depth is the number of open elements, which the entity must leave as it is.
	depth int
}

func (t *Tokenizer) needsOneRoot() bool { return t.mode != Content || t.dtd != nil }
