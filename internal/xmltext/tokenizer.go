package xmltext

import (
	"io"
	"strings"
	"sync"
)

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

// readDeclaration reads the byte-order mark and the XML declaration, if any.
func (t *Tokenizer) readDeclaration() error {
	start := 0
	if hasPrefix(t.buf, ByteOrderMark) {
		start = len(ByteOrderMark)
	}
	if beginsDeclaration(string(t.buf[start:min(len(t.buf), start+len("<?xml "))])) {
		end := indexFrom(t.buf, start, "?>")
		if end < 0 {
			return t.short("the XML declaration")
		}
		text := t.buf[start : end+len("?>")]
		d, ok := ParseDeclaration(string(text))
		if !ok || skipChars(text) < len(text) {
			return t.failAt(start, "malformed XML declaration: expected version, then optionally encoding and standalone")
		}
		// PostgreSQL takes any version in content.
		if t.mode == Document && !isVersion(d.Version) {
			return t.failAt(start, "XML version %q is not supported", d.Version)
		}
		t.standalone = d.Standalone == "yes"
		start += d.Length
	}
	t.started = true
	t.takeLead(start)
	return nil
}

func (t *Tokenizer) readDoctype() error {
	if t.dtd != nil || t.roots > 0 || t.hasTopText {
		return t.failAt(t.pos, "a DOCTYPE is allowed only once, before the root element")
	}
	p := dtdParser{dtd: newDTD(), text: t.buf[t.pos:], standalone: t.standalone}
	_, f := p.doctype()
	if f != nil {
		// A DOCTYPE that is cut short can fail anywhere after its last whole declaration.
		if !t.atEOF && !f.isLimit && (p.ranOut || len(p.text)-p.pos < lookahead) {
			return errShort
		}
		return t.faultAt(t.pos+p.pos, f)
	}
	if bad := skipChars(p.text[:p.pos]); bad < p.pos {
		return t.faultAt(t.pos+bad, forbidden(p.text[bad:]))
	}
	t.dtd = p.dtd
	t.takeLead(t.pos + p.pos)
	return nil
}
