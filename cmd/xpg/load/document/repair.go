package document

import (
	"bufio"
	"bytes"
	"html"
	"io"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"xpg/internal/xmltext"
)

// repairer mends a document in UTF-8 as it is read. It changes nothing in one that is well-formed,
// and it never guesses at structure: a missing end tag stays an error.
type repairer struct {
	in      *bufio.Reader
	lexer   lexer
	repairs *Repairs
	// declared has the entities of the DOCTYPE. With keepsEntities all count as declared.
	declared      map[string]bool
	keepsEntities bool

	// out is the mended text, of which sent bytes have been read.
	out  []byte
	sent int
	// lines counts the lines of the file before out[counted].
	lines   int64
	counted int
	// isDropping is set in a run of text outside the root.
	isDropping bool
}

func (p *pass) newRepairer(text *bufio.Reader, doctype []byte) *repairer {
	r := &repairer{in: text, repairs: &p.Repairs, keepsEntities: p.isProbe, lines: p.start.lines}
	if len(doctype) > 0 {
		r.declared = xmltext.DeclaredEntities(doctype)
	}
	return r
}

func (r *repairer) Read(p []byte) (int, error) {
	for r.sent == len(r.out) {
		r.countLines()
		r.out, r.sent, r.counted = r.out[:0], 0, 0
		if err := r.mendBuffered(); err != nil {
			return 0, err
		}
	}
	n := copy(p, r.out[r.sent:])
	r.sent += n
	return n, nil
}

func (r *repairer) countLines() {
	r.lines, r.counted = r.lines+int64(bytes.Count(r.out[r.counted:], []byte{'\n'})), len(r.out)
}

func (r *repairer) mendBuffered() error {
	text, isLast, err := view(r.in)
	if err != nil {
		return err
	} else if len(text) == 0 {
		return io.EOF
	}
	// Whatever begins before limit can be seen whole.
	limit, done := len(text), 0
	if !isLast {
		limit -= lookahead - 1
	}
	for done < limit {
		isOutside := r.lexer.depth == 0
		kind, size := r.lexer.next(text[done:])
		switch {
		case kind == markupSpan:
			r.isDropping = false
			r.copyMarkup(text[done : done+size])
			done += size
		case kind == textSpan && isOutside:
			done += r.keepSpace(text[done:], min(size, limit-done))
		default:
			done += r.mend(kind, text[done:], min(size, limit-done))
		}
	}
	_, err = r.in.Discard(done)
	return err
}

// replace notes a flaw, writes what stands for it, and returns its size.
func (r *repairer) replace(kind flaw, flawed []byte, with string) int {
	r.countLines()
	r.repairs.note(kind, r.lines, flawed)
	r.out = append(r.out, with...)
	return len(flawed)
}

func (r *repairer) copyMarkup(markup []byte) {
	for i, c := range markup {
		if c < ' ' && !xmltext.IsSpace(c) {
			r.replace(forbiddenCharacter, markup[i:i+1], " ")
		} else {
			r.out = append(r.out, c)
		}
	}
}

// keepSpace passes over size bytes outside the root, and keeps only their white space.
func (r *repairer) keepSpace(text []byte, size int) int {
	if startsWith(text, xmltext.ByteOrderMark) && !r.lexer.hasRoot && len(r.out) == 0 {
		r.out = append(r.out, xmltext.ByteOrderMark...)
		return len(xmltext.ByteOrderMark)
	}
	for i, c := range text[:size] {
		if xmltext.IsSpace(c) {
			r.out = append(r.out, c)
		} else if !r.isDropping {
			r.isDropping = true
			r.replace(textOutside, bytes.TrimSpace(text[i:]), "")
		}
	}
	return size
}

// isPlain has the bytes that are sound wherever they stand.
var isPlain = func() (plain [256]bool) {
	for c := range byte(utf8.RuneSelf) {
		plain[c] = xmltext.IsChar(rune(c)) && !strings.ContainsRune("&<]-", rune(c))
	}
	return plain
}()

// mend passes over size bytes of a span, or a few more to finish a character or a reference, and returns how many.
func (r *repairer) mend(kind spanKind, text []byte, size int) (done int) {
	isParsed := kind == textSpan || kind == valueSpan
	for done < size {
		start := done
		for done < size && isPlain[text[done]] {
			done++
		}
		r.out = append(r.out, text[start:done]...)
		switch rest := text[done:]; {
		case done == size:
		case isParsed && rest[0] == '&':
			done += r.mendReference(rest)
		case isParsed && rest[0] == '<':
			done += r.replace(bareBracket, rest[:1], "&lt;")
		case kind == textSpan && startsWith(rest, "]]>"):
			done += r.replace(bareBracket, rest[:3], "]]&gt;")
		case kind == commentSpan && startsWith(rest, "--"):
			done += r.replace(hyphensInComment, rest[:1], "- ")
		default:
			done += r.mendCharacter(rest)
		}
	}
	return done
}

func (r *repairer) mendCharacter(text []byte) (size int) {
	c, size := utf8.DecodeRune(text)
	switch {
	case c == utf8.RuneError && size == 1:
		return r.replace(strayByte, text[:1], string(charmap.Windows1252.DecodeByte(text[0])))
	case !xmltext.IsChar(c):
		return r.replace(forbiddenCharacter, text[:size], standInFor(c))
	}
	r.out = append(r.out, text[:size]...)
	return size
}

// standInFor returns a space for the control characters that break lines or pages, and U+FFFD for the others.
func standInFor(c rune) string {
	if c == '\v' || c == '\f' {
		return " "
	}
	return string(utf8.RuneError)
}

var characterReference = regexp.MustCompile(`^&#(?:([0-9]+)|[xX]([0-9a-fA-F]+));`)

// parseCharacterReference returns a size of 0 if text begins with none.
func parseCharacterReference(text []byte) (c rune, size int) {
	match := characterReference.FindSubmatch(text)
	if match == nil {
		return 0, 0
	}
	digits, base := match[1], 10
	if digits == nil {
		digits, base = match[2], 16
	}
	number, _ := strconv.ParseInt(string(digits), base, 32) // One that is too large gives the largest, which is no character.
	return rune(number), len(match[0])
}

func (r *repairer) mendReference(text []byte) (size int) {
	if startsWith(text, "&#") {
		return r.mendCharacterReference(text)
	}
	size = 1
	for size < len(text) && (text[size] >= utf8.RuneSelf || xmltext.IsNameChar(rune(text[size]))) {
		size++
	}
	name := string(text[1:size])
	// A name that runs out of sight is left for the parser to judge.
	isLong := size == len(text) && size >= lookahead
	if !isLong && (!startsWith(text[size:], ";") || !xmltext.IsName(name)) {
		return r.replace(bareAmpersand, text[:1], "&amp;")
	}
	if isLong || r.keepsEntities || r.declared[name] || name == "amp" || name == "lt" || name == "gt" || name == "quot" || name == "apos" {
		r.out = append(r.out, '&')
		return 1
	}
	// The library also takes a name's start for an entity, and then leaves the rest with its semicolon.
	reference := text[:size+1]
	meant := html.UnescapeString(string(reference))
	if strings.HasSuffix(meant, ";") && meant != ";" {
		return r.replace(unknownEntity, reference, "&amp;"+name+";")
	}
	if meant[0] < utf8.RuneSelf {
		// It may be a delimiter, or a line end that would shift the lines.
		meant = "&#" + strconv.Itoa(int(meant[0])) + ";" + meant[1:]
	}
	return r.replace(htmlEntity, reference, meant)
}

func (r *repairer) mendCharacterReference(text []byte) (size int) {
	c, size := parseCharacterReference(text)
	switch {
	case size == 0:
		return r.replace(bareAmpersand, text[:1], "&amp;")
	case xmltext.IsChar(c) && text[2] == 'X':
		return r.replace(htmlEntity, text[:size], "&#x"+string(text[3:size]))
	case xmltext.IsChar(c):
		r.out = append(r.out, text[:size]...)
		return size
	}
	low, lowSize := parseCharacterReference(text[size:])
	if pair := utf16.DecodeRune(c, low); pair != utf8.RuneError {
		return r.replace(surrogatePair, text[:size+lowSize], string(pair))
	}
	return r.replace(forbiddenCharacter, text[:size], standInFor(c))
}
