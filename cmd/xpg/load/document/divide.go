package document

import (
	"bufio"
	"bytes"
	"io"
	"unicode/utf8"

	"xpg/internal/xmltext"
)

// divider reads the documents of a file one at a time. A document ends, after its root element,
// where another's declaration, DOCTYPE or root begins. So a file with no root is a document
// for each element at its top.
type divider struct {
	in    *bufio.Reader
	lexer lexer
	// cleared counts the buffered bytes that are known to be the current document's.
	cleared int
	hasNext bool
	// passed is where the next byte lies in the file.
	passed position
}

// position counts the lines before a place, and the characters before it on its line.
type position struct{ lines, columns int64 }

func (p *position) advance(text []byte) {
	if lines := bytes.Count(text, []byte{'\n'}); lines > 0 {
		p.lines, p.columns = p.lines+int64(lines), 0
		text = text[bytes.LastIndexByte(text, '\n')+1:]
	}
	p.columns += int64(utf8.RuneCount(text))
}

// Read gives io.EOF at the end of the current document.
func (d *divider) Read(p []byte) (int, error) {
	if d.cleared == 0 && !d.hasNext {
		if err := d.scan(); err != nil {
			return 0, err
		}
	}
	if d.cleared == 0 {
		return 0, io.EOF
	}
	n, err := d.in.Read(p[:min(len(p), d.cleared)])
	d.cleared -= n
	d.passed.advance(p[:n])
	return n, err
}

// next moves on from a document that has been read whole, and reports whether there is another.
func (d *divider) next() bool {
	hasNext := d.hasNext
	d.lexer, d.hasNext = lexer{}, false
	return hasNext
}

func (d *divider) scan() error {
	text, isLast, err := view(d.in)
	for len(text) >= lookahead || isLast && len(text) > 0 {
		size := 1
		switch {
		case !d.lexer.isAfterRoot():
			_, size = d.lexer.next(text)
		case startsDocument(text):
			d.hasNext = true
			return nil
		case text[0] == '<':
			_, size = d.lexer.next(text)
		}
		text, d.cleared = text[size:], d.cleared+size
	}
	return err
}

func startsDocument(text []byte) bool {
	text = bytes.TrimPrefix(text, []byte(xmltext.ByteOrderMark))
	return startsWithTag(text) || startsWithDoctype(text) || startsWithDeclaration(text)
}

func startsWithDeclaration(text []byte) bool {
	const open = "<?xml"
	return startsWith(text, open) && len(text) > len(open) && xmltext.IsSpace(text[len(open)])
}
