package xmltext

import (
	"bytes"
	"io"
	"strings"
	"sync"
)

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

const (
	firstBufferSize  = 4 << 10
	steadyBufferSize = 128 << 10
)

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

	// buf is a window on the input, or an entity's replacement text.
	buf   []byte
	pos   int
	atEOF bool
	// origin and consumed place the start of the window.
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

// NewTokenizer returns a Tokenizer; Reset gives it its input.
func NewTokenizer(options Options) *Tokenizer {
	t := &Tokenizer{piece: options.TextPiece, spellings: map[string]string{}}
	if t.piece <= 0 {
		t.piece = 8192
	}
	t.names.init()
	return t
}

// Reset starts on a new input. It keeps buffers and names.
func (t *Tokenizer) Reset(r io.Reader, mode Mode) {
	if len(t.frames) > 0 {
		t.buf = t.frames[0].buf
	}
	t.unbind(0)
	t.open, t.frames = t.open[:0], t.frames[:0]
	t.names.added = 0
	t.input = input{reader: r, mode: mode, buf: t.buf[:0]}
}

// IsDocument reports, after EndOfInput, whether the input was one root element
// with no text beside it.
func (t *Tokenizer) IsDocument() bool { return t.roots == 1 && !t.hasTopText }

// NamespaceError returns the first breach of the namespace rules so far, such as
// an undeclared prefix. PostgreSQL stores such XML, so Next does not fail on it;
// a name that cannot be resolved is a Local, colon included, in no namespace.
func (t *Tokenizer) NamespaceError() error { return t.namespaceError }

// NameCount is the number of names that the Tokenizer holds. Whoever pools
// Tokenizers should drop one that holds many.
func (t *Tokenizer) NameCount() int { return len(t.names.resolved) }

// Next returns the next token, which lasts until the next call. Malformed input
// gives a *sqlerr.Error around a *SyntaxError; the reader's errors pass through.
func (t *Tokenizer) Next() (*Token, error) {
	if t.closePending {
		t.closePending = false
		t.token = Token{Kind: EndElement, Name: t.closeElement(), SelfClosed: true, FromEntity: len(t.frames) > 0}
		return &t.token, nil
	}
	if t.err != nil {
		return nil, t.err
	}
	t.token = Token{}
	t.lead = t.lead[:0]
	for t.token.Kind == 0 {
		err := t.step()
		if err == errShort {
			err = t.fill()
		}
		if err != nil {
			t.err = err
			return nil, err
		}
	}
	if len(t.lead) > 0 {
		t.token.Lead = t.lead
	}
	return &t.token, nil
}

// step reads a token, or something that only adds to the next token's Lead.
func (t *Tokenizer) step() error {
	rest := t.buf[t.pos:]
	switch {
	case len(rest) < len(cdataOpen) && !t.atEOF:
		return errShort
	case !t.started:
		return t.readDeclaration()
	case t.inText:
		return t.readText()
	case len(rest) == 0:
		return t.readEnd()
	case rest[0] != '<':
		if len(t.open) == 0 {
			return t.readTopText()
		}
		return t.readPlainText()
	case len(rest) == 1:
		return t.short("a tag")
	}
	t.token.FromEntity = len(t.frames) > 0
	switch rest[1] {
	case '/':
		return t.readEndTag()
	case '?':
		return t.readProcInst()
	case '!':
		return t.readBang(rest)
	case '#':
		if t.mode == Share && len(t.frames) == 0 {
			return t.readMark(rest)
		}
	}
	return t.readStartTag()
}

func (t *Tokenizer) readBang(rest []byte) error {
	switch {
	case hasPrefix(rest, "<!--"):
		return t.readComment()
	case hasPrefix(rest, "<!DOCTYPE"):
		return t.readDoctype()
	case !hasPrefix(rest, cdataOpen):
		return t.failAt(t.pos, "expected a comment, a CDATA section or a DOCTYPE after \"<!\"")
	case len(t.open) == 0:
		return t.readTopText()
	}
	return t.readText()
}

func (t *Tokenizer) readEnd() error {
	switch {
	case len(t.frames) > 0:
		return t.leaveEntity()
	case len(t.open) > 0:
		return t.failAt(t.pos, "input ends before the end tag of <%s>", t.open[len(t.open)-1].written.text)
	case t.roots == 0 && t.needsOneRoot():
		return t.failAt(t.pos, "there is no root element")
	}
	t.token.Kind, t.token.FromEntity = EndOfInput, false
	return nil
}

func (t *Tokenizer) needsOneRoot() bool { return t.mode != Content || t.dtd != nil }

// fill drops what has been read and fills the buffer, which grows when one token
// takes most of it.
func (t *Tokenizer) fill() error {
	kept := t.buf[t.pos:]
	if len(kept) >= MaxMarkup {
		return t.limitAt(t.pos, "a tag, comment, processing instruction or DOCTYPE is longer than %d MiB", MaxMarkup>>20)
	}
	t.origin = t.origin.after(t.buf[:t.pos])
	t.consumed += int64(t.pos)
	buf := t.buf[:cap(t.buf)]
	if len(buf) < steadyBufferSize && len(t.buf) == len(buf) || len(kept) > len(buf)/2 && len(buf) < MaxMarkup {
		buf = make([]byte, min(max(4*len(buf), firstBufferSize), MaxMarkup))
	}
	filled := copy(buf, kept)
	for filled < len(buf) && !t.atEOF {
		n, err := t.reader.Read(buf[filled:])
		filled += n
		if t.atEOF = err == io.EOF; err != nil && !t.atEOF {
			return err
		}
	}
	t.buf, t.pos = buf[:filled], 0
	return nil
}

func hasPrefix(text []byte, prefix string) bool {
	return len(text) >= len(prefix) && string(text[:len(prefix)]) == prefix
}

// indexFrom returns the offset in text of the first wanted at or after from, or -1.
func indexFrom(text []byte, from int, wanted string) int {
	if i := bytes.Index(text[from:], []byte(wanted)); i >= 0 {
		return from + i
	}
	return -1
}

type checker struct {
	*Tokenizer
	text strings.Reader
}

var checkers = sync.Pool{New: func() any { return &checker{Tokenizer: NewTokenizer(Options{})} }}

// Check reports whether text is well-formed, and whether it is a document.
func Check(text string, mode Mode) (isDocument bool, err error) {
	c := checkers.Get().(*checker)
	c.text.Reset(text)
	c.Reset(&c.text, mode)
	err = c.Drain()
	isDocument = err == nil && c.IsDocument()
	if c.NameCount() < 4096 && cap(c.buf) <= 4*steadyBufferSize {
		c.text.Reset("")
		checkers.Put(c)
	}
	return isDocument, err
}

// Drain reads the rest of the input and returns its first error.
func (t *Tokenizer) Drain() error {
	for {
		if token, err := t.Next(); err != nil || token.Kind == EndOfInput {
			return err
		}
	}
}
