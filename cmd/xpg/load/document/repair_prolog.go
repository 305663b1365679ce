package document

import (
	"bufio"
	"bytes"
	"regexp"
	"slices"

	"xpg/internal/xmltext"
)

// dropLead drops what stands before a file's declaration or, if it has none, before its first markup.
func (p *pass) dropLead(text *bufio.Reader) error {
	head, _, err := peek(text, text.Size())
	if err != nil {
		return err
	}
	size := bytes.Index(head, []byte("<?xml"))
	if size < 0 || !startsWithDeclaration(head[size:]) || !isLead(head[:size]) {
		size = max(bytes.IndexByte(head, '<'), 0)
		if isBlank(bytes.TrimPrefix(head[:size], []byte(xmltext.ByteOrderMark))) {
			return nil
		}
	}
	if size == 0 || string(head[:size]) == xmltext.ByteOrderMark {
		return nil
	}
	p.Repairs.note(textBefore, 0, head[:size])
	p.start.advance(head[:size])
	_, err = text.Discard(size)
	return err
}

func isBlank(text []byte) bool { return len(bytes.Trim(text, " \t\r\n")) == 0 }

// isLead reports whether what comes before a declaration is no document and no start of one. A
// web server's warnings have tags, but also line breaks and text beside them.
func isLead(text []byte) bool {
	var x lexer
	hasText, hasBreak := false, bytes.Contains(text, []byte("<br"))
	for text = bytes.TrimPrefix(text, []byte(xmltext.ByteOrderMark)); len(text) > 0; {
		kind, size := x.next(text)
		hasText = hasText || kind == textSpan && x.depth == 0 && !isBlank(text[:size])
		text = text[size:]
	}
	return x.depth == 0 && x.within == inContent && x.closer == "" && (hasText && hasBreak || !x.hasRoot)
}

var (
	doctypeHeader = regexp.MustCompile(`^(?i:<!DOCTYPE)\s*([^\s\[<>]*)((?:"[^"<]*"|'[^'<]*'|[^\[<>"'])*)`)
	// subsetPart is a comment, or a declaration up to its ">" or to where that should be.
	subsetPart = regexp.MustCompile(`(?s:<!--.*?-->)|(<!(?:ENTITY|ATTLIST|ELEMENT|NOTATION)\s(?:"[^"]*"|'[^']*'|[^\]<>"'])*)`)
	subsetEnd  = regexp.MustCompile(`\]\s*>`)
	anyTag     = regexp.MustCompile(`<[\pL_]`)
)

// repairDoctype finds the bounds of a DOCTYPE that does not parse, and returns one with the parts
// that do, on as many lines. If the fault lies elsewhere, it returns nil.
func (p *pass) repairDoctype(at *prolog) []byte {
	var x lexer
	start := 0
	for start < len(at.head) && !x.hasRoot && (x.closer != "" || !startsWithDoctype(at.head[start:])) {
		_, size := x.next(at.head[start:])
		start += size
	}
	header := doctypeHeader.FindSubmatch(at.head[start:])
	if x.hasRoot || header == nil {
		return nil
	}
	size := doctypeSize(at.head[start:], header[1])
	if size < 0 {
		return nil
	}
	broken := at.head[start : start+size]
	repaired := []byte(doctypeOpen + " root")
	for _, better := range [][]byte{header[1], slices.Concat(header[1], header[2])} {
		if candidate := slices.Concat([]byte(doctypeOpen+" "), better); isDoctype(candidate, ">") {
			repaired = candidate
		}
	}
	repaired = append(repaired, " ["...)
	for _, part := range subsetPart.FindAllSubmatch(broken, -1) {
		if part[1] != nil && isDoctype(slices.Concat([]byte(doctypeOpen+" a ["), part[1]), ">]>") {
			repaired = append(append(repaired, part[1]...), '>')
		}
	}
	newline := []byte{'\n'}
	repaired = append(repaired, bytes.Repeat(newline, max(bytes.Count(broken, newline)-bytes.Count(repaired, newline), 0))...)
	p.Repairs.note(brokenDoctype, p.start.lines+int64(bytes.Count(at.head[:start], newline)), bytes.TrimSpace(header[0]))
	at.start, at.end, at.isSound = start, start+size, true
	return append(repaired, "]>"...)
}

// doctypeSize returns how far it is from a broken DOCTYPE to the root element, or -1. An entity's
// value may have tags too, so the first tag counts only if it has the root's name or follows the subset.
func doctypeSize(text, root []byte) int {
	first := anyTag.FindIndex(text)
	if first == nil {
		return -1
	}
	tag := text[first[0]+1:]
	isRoot := bytes.HasPrefix(tag, root) && len(tag) > len(root) && bytes.IndexByte([]byte(" \t\r\n/>"), tag[len(root)]) >= 0
	end := subsetEnd.FindIndex(text)
	if isRoot || end == nil || end[0] < first[0] || !bytes.Contains(text[:first[0]], []byte("<!ENTITY")) && !bytes.Contains(text[:first[0]], []byte("<!--")) {
		return first[0]
	}
	return end[1]
}

func isDoctype(text []byte, ending string) bool {
	_, end, ok := xmltext.FindDoctype(append(slices.Clip(text), ending...))
	return ok && end == len(text)+len(ending)
}
