package document

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"io"

	"xpg/cmd/xpg/load/source"
	"xpg/cmd/xpg/load/unpack"
	"xpg/internal/xmltext"
	"xpg/nativestore/ingest"
)

// Options say how files are read.
type Options struct {
	// DTD is a file that stands for every document's external DTD.
	DTD string
	// Encoding overrides what files declare.
	Encoding string
	// Repair mends what exporters get wrong.
	Repair bool
}

// Layout says how many documents a file is taken to hold.
type Layout uint8

const (
	// Single passes the text on unexamined, which is fastest. A second document is then a syntax error.
	Single Layout = iota
	// Series finds where each document ends.
	Series
)

// Reader reads files, and keeps its buffers from one to the next.
type Reader struct {
	Options

	dtds dtdCache
	// isProbe is set for a reader that only asks whether a document can do without its external DTD.
	isProbe   bool
	tokenizer *xmltext.Tokenizer
	// raw buffers a file, current a document of a series, and long one whose start is examined.
	raw, current, long *bufio.Reader
}

// Outcome is what reading a file found.
type Outcome struct {
	Documents int
	Repairs   Repairs
}

// pass is one reading of one file.
type pass struct {
	*Reader
	Outcome
	file *source.File
	// start is where the current document begins in the file.
	start position
	// override is the encoding, whatever documents declare.
	override string
	// encoding and doctype are those of the last document with a prolog, for the elements that follow it with none.
	encoding string
	doctype  []byte
	// unread names the parts of the current document's DTD that were not found.
	unread []string
}

// Read passes the text of each of a file's documents to use, which must read it all. The
// file's own bytes are also written to tap. A syntax error has its place in the file.
func (r *Reader) Read(file *source.File, layout Layout, tap io.Writer, use func(text io.Reader) error) (Outcome, error) {
	raw, err := file.Open()
	if err != nil {
		return Outcome{}, err
	}
	defer func() { _ = raw.Close() }()
	if r.raw == nil {
		r.raw = bufio.NewReaderSize(nil, unpack.BufferSize)
	}
	r.raw.Reset(io.TeeReader(raw, tap))
	text, err := unpack.Decompress(r.raw)
	if err != nil {
		return Outcome{}, err
	}
	p := &pass{Reader: r, file: file, override: r.Encoding}
	err = p.readDocuments(text, layout, use)
	if cause, ok := errors.AsType[*xmltext.SyntaxError](err); ok {
		err = p.placed(cause)
	}
	return p.Outcome, err
}

func (p *pass) readDocuments(text *bufio.Reader, layout Layout, use func(text io.Reader) error) (err error) {
	if layout == Series || p.Repair {
		if text, err = p.exposeMarkup(text); err != nil {
			return err
		}
	}
	if p.Repair {
		if err := p.dropLead(text); err != nil {
			return err
		}
	}
	if layout == Single {
		return p.readDocument(text, use)
	}
	if p.current == nil {
		p.current = bufio.NewReaderSize(nil, unpack.BufferSize)
	}
	documents := &divider{in: text, passed: p.start}
	for more := true; more; more = documents.next() {
		p.start = documents.passed
		p.current.Reset(documents)
		if err := p.readDocument(p.current, use); err != nil {
			return err
		}
	}
	return nil
}

// exposeMarkup decodes the whole file if it must. Otherwise each document is decoded as it declares.
func (p *pass) exposeMarkup(text *bufio.Reader) (*bufio.Reader, error) {
	head, _, err := peek(text, declarationReach)
	if err != nil || !hidesMarkup(head, p.override) {
		return text, err
	}
	text, err = decode(text, p.override)
	p.override = "UTF-8"
	return text, err
}

func (p *pass) readDocument(text *bufio.Reader, use func(text io.Reader) error) error {
	p.Documents++
	head, _, err := peek(text, declarationReach)
	if err != nil {
		return err
	}
	if bare := bytes.TrimPrefix(head, []byte(xmltext.ByteOrderMark)); startsWithDeclaration(bare) || len(bare) < len(head) {
		p.encoding, p.doctype = encodingDeclaredBy(head), nil
	}
	if text, err = decode(text, cmp.Or(p.override, p.encoding)); err != nil {
		return err
	}
	text, doctype, err := p.settleDoctype(text)
	if err != nil {
		return err
	}
	if !p.Repair {
		return use(text)
	}
	return use(p.newRepairer(text, doctype))
}

// peek returns up to size bytes, and whether they are all that is left.
func peek(r *bufio.Reader, size int) (head []byte, isAll bool, err error) {
	head, err = r.Peek(size)
	if err == io.EOF {
		return head, true, nil
	}
	return head, false, err
}

// Check parses a file. The error says why it cannot be loaded, and what would help.
func (r *Reader) Check(file *source.File, layout Layout) (Outcome, error) {
	outcome, err := r.Read(file, layout, io.Discard, r.parse)
	return outcome, r.Explain(file, err)
}

func (r *Reader) parse(text io.Reader) error { return r.Tokens(text).Drain() }

// Tokens returns a tokenizer of a document, which lasts until the next call.
func (r *Reader) Tokens(text io.Reader) *xmltext.Tokenizer {
	if r.tokenizer == nil || r.tokenizer.NameCount() > xmltext.MaxNames {
		r.tokenizer = xmltext.NewTokenizer(xmltext.Options{TextPiece: ingest.TextPiece})
	}
	r.tokenizer.Reset(text, xmltext.Document)
	return r.tokenizer
}
