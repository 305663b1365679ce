package document

import (
	"bufio"
	"bytes"
	"io"
	"unicode/utf8"
)

// spanKind says what a stretch of a document is.
type spanKind uint8

const (
	textSpan spanKind = iota
	// markupSpan is a tag or a DOCTYPE but for its quoted parts, or a delimiter.
	markupSpan
	valueSpan
	commentSpan
	// verbatimSpan is the inside of a CDATA section, a processing instruction or a DOCTYPE's literal.
	verbatimSpan
)

// lexer tells markup from text, in any encoding that agrees with ASCII on markup. Unlike a
// tokenizer it refuses nothing. Only a markupSpan changes its state, so a caller may take
// less than the whole of any other.
type lexer struct {
	// depth counts the open elements.
	depth   int
	hasRoot bool

	within construct
	// closer, if not "", ends the span of kind inside that the lexer is in.
	closer string
	inside spanKind
	// endsInSlash is set if the tag so far ends in "/".
	endsInSlash bool
}

type construct uint8

const (
	inContent construct = iota
	inStartTag
	inEndTag
	inDoctype
	inSubset
)

// lookahead is how many bytes next must be given, unless the input ends sooner.
const lookahead = 64

// view returns what r has buffered, which is at least lookahead bytes unless it is all that is left.
func view(r *bufio.Reader) (buffered []byte, isLast bool, err error) {
	if r.Buffered() < lookahead {
		buffered, err = r.Peek(lookahead)
		if err == io.EOF {
			return buffered, true, nil
		} else if err != nil {
			return nil, false, err
		}
	}
	buffered, err = r.Peek(r.Buffered())
	return buffered, false, err
}

func startsWith(text []byte, prefix string) bool {
	return len(text) >= len(prefix) && string(text[:len(prefix)]) == prefix
}

func startsWithTag(text []byte) bool {
	if len(text) < 2 || text[0] != '<' {
		return false
	}
	c := text[1]
	return 'a' <= c|0x20 && c|0x20 <= 'z' || c == '_' || c == ':' || c >= utf8.RuneSelf
}

const doctypeOpen = "<!DOCTYPE"

func startsWithDoctype(text []byte) bool {
	return len(text) >= len(doctypeOpen) && bytes.EqualFold(text[:len(doctypeOpen)], []byte(doctypeOpen))
}

// isAfterRoot reports whether the root element has ended, and the lexer is in no construct.
func (x *lexer) isAfterRoot() bool {
	return x.depth == 0 && x.hasRoot && x.within == inContent && x.closer == ""
}

// next returns the kind and the size of the span that begins text, which is not empty.
func (x *lexer) next(text []byte) (spanKind, int) {
	switch {
	case x.closer != "":
		return x.untilCloser(text)
	case x.within == inStartTag || x.within == inEndTag:
		return markupSpan, x.inTag(text)
	case x.within != inContent:
		return markupSpan, x.inDoctype(text)
	case text[0] != '<':
		if size := bytes.IndexByte(text, '<'); size > 0 {
			return textSpan, size
		}
		return textSpan, len(text)
	}
	return x.open(text)
}

func (x *lexer) open(text []byte) (spanKind, int) {
	switch {
	case startsWithTag(text):
		x.within, x.hasRoot = inStartTag, true
		x.depth++
		return markupSpan, x.inTag(text)
	case startsWith(text, "</"):
		x.within = inEndTag
		return markupSpan, x.inTag(text)
	case startsWith(text, "<!--"):
		return markupSpan, x.enter(commentSpan, "<!--", "-->")
	case startsWith(text, "<![CDATA["):
		return markupSpan, x.enter(verbatimSpan, "<![CDATA[", "]]>")
	case startsWith(text, "<?"):
		return markupSpan, x.enter(verbatimSpan, "<?", "?>")
	case startsWithDoctype(text):
		x.within = inDoctype
		return markupSpan, len(doctypeOpen)
	}
	return textSpan, 1
}

// enter begins a span, and returns the size of its opener.
func (x *lexer) enter(inside spanKind, opener, closer string) int {
	x.inside, x.closer = inside, closer
	return len(opener)
}

func quoteOf(c byte) string {
	if c == '"' {
		return `"`
	}
	return "'"
}

func (x *lexer) untilCloser(text []byte) (spanKind, int) {
	size := bytes.Index(text, []byte(x.closer))
	switch {
	case size == 0:
		size, x.closer = len(x.closer), ""
		return markupSpan, size
	case size < 0:
		// The closer may begin in the last bytes.
		size = max(len(text)-len(x.closer)+1, 1)
	}
	return x.inside, size
}

func (x *lexer) inTag(text []byte) (size int) {
	for i, c := range text {
		switch c {
		case '"', '\'':
			x.endsInSlash = false
			return i + x.enter(valueSpan, quoteOf(c), quoteOf(c))
		case '>':
			isEmpty := i > 0 && text[i-1] == '/' || i == 0 && x.endsInSlash
			if x.within == inEndTag || isEmpty {
				x.depth = max(x.depth-1, 0)
			}
			x.within, x.endsInSlash = inContent, false
			return i + 1
		}
	}
	x.endsInSlash = text[len(text)-1] == '/'
	return len(text)
}

func (x *lexer) inDoctype(text []byte) (size int) {
	switch c := text[0]; {
	case c == '"' || c == '\'':
		return x.enter(verbatimSpan, quoteOf(c), quoteOf(c))
	case c == '[':
		x.within = inSubset
	case c == ']':
		x.within = inDoctype
	case c == '>' && x.within == inDoctype:
		x.within = inContent
	case c == '<' && !startsWith(text, "<!") || startsWith(text, "<!--"):
		// If this is a tag, the DOCTYPE lacks its end.
		_, size = x.open(text)
		return size
	}
	if plain := bytes.IndexAny(text[1:], `"'[]<>`); plain >= 0 && x.within != inContent {
		return 1 + plain
	}
	return 1
}
