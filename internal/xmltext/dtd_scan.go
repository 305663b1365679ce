package xmltext

import "bytes"

func (p *dtdParser) sees(word string) bool { return hasPrefix(p.text[p.pos:], word) }

func (p *dtdParser) accept(word string) bool {
	found := p.sees(word)
	if found {
		p.pos += len(word)
	}
	return found
}

// space skips white space and reports whether there was any.
func (p *dtdParser) space() bool {
	start := p.pos
	p.pos = skipSpace(p.text, start)
	return p.pos > start
}

func (p *dtdParser) take(skip func([]byte, int) int) string {
	start := p.pos
	p.pos = skip(p.text, start)
	return string(p.text[start:p.pos])
}

func (p *dtdParser) name() string { return p.take(skipName) }

// until returns the text before end, and moves past end.
func (p *dtdParser) until(end string) ([]byte, bool) {
	start := p.pos
	found := indexFrom(p.text, start, end)
	if found < 0 {
		p.ranOut = true
		return nil, false
	}
	p.pos = found + len(end)
	return p.text[start:found], true
}

func (p *dtdParser) literal() ([]byte, bool) {
	for _, quote := range []string{`"`, `'`} {
		if p.accept(quote) {
			return p.until(quote)
		}
	}
	return nil, false
}

func (p *dtdParser) end() *fault {
	p.space()
	if !p.accept(">") {
		return p.expected("\">\"")
	}
	return nil
}

func (p *dtdParser) expected(wanted string) *fault {
	return faultf("malformed DTD: expected %s, found %s", wanted, describe(p.text[p.pos:]))
}

func normalizeLineEnds(text []byte) []byte {
	if bytes.IndexByte(text, '\r') < 0 {
		return text
	}
	return bytes.ReplaceAll(bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n")), []byte("\r"), []byte("\n"))
}

// dtdParser parses one text of declarations: a DOCTYPE, a parameter entity or a file.
type dtdParser struct {
	*dtd
	text []byte
	pos  int
	// ranOut is set when a search reached the end of text.
	ranOut     bool
	standalone bool
	// isExternal allows what only an external subset may hold.
	isExternal bool
	// isNormalized is set for replacement text, whose line ends are final.
	isNormalized bool
	// read fetches an external entity; it is nil everywhere but in the loader.
	read func(systemID, base string) *DTDFile
	// base is the location of the file that text comes from, or "" for the document.
	base string
	// sections counts the open conditional sections.
	sections int
}
