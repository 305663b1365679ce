package xmltext

import (
	"bytes"
	"unicode/utf8"
)

const (
	// lookahead is how much of the input must be in view to tell what comes next in a text.
	lookahead = 16
)

// readTopText reads what stands outside all elements and is not markup.
func (t *Tokenizer) readTopText() error {
	end := skipSpace(t.buf, t.pos)
	rest := t.buf[end:]
	if len(rest) < len(cdataOpen) && !t.atEOF {
		return errShort
	}
	if len(rest) == 0 || rest[0] == '<' && !hasPrefix(rest, cdataOpen) {
		t.takeLead(end)
		return nil
	}
	if t.needsOneRoot() {
		if t.roots > 0 {
			return t.failAt(end, "there is text after the root element")
		}
		return t.unexpected(end, "the root element")
	}
	t.hasTopText = true
	return t.readText()
}

func (t *Tokenizer) takeLead(end int) {
	t.lead = append(t.lead, t.buf[t.pos:end]...)
	t.pos = end
}

// readPlainText serves the common text, which is a slice of the buffer as it stands.
func (t *Tokenizer) readPlainText() error {
	buf := t.buf
	end := skipPlainText(buf[:min(len(buf), t.pos+t.piece)], t.pos)
	if end+2 >= len(buf) || buf[end] != '<' || buf[end+2] == '[' || len(t.frames) > 0 {
		return t.readText()
	}
	t.token.Kind, t.token.Value, t.pos = Text, buf[t.pos:end], end
	return nil
}

// readText gathers a piece of text across references, CDATA sections and refills.
// It cuts only when another character follows, so that no piece is empty.
func (t *Tokenizer) readText() error {
	t.value, t.edits = t.value[:0], t.edits[:0]
	continues := t.inText
	t.inText = false
	if t.inCDATA && len(t.frames) == 0 {
		t.edits = append(t.edits, Edit{Kind: ResumeCDATA})
	}
	for more := true; more && !t.inText; {
		err := errShort
		if len(t.buf)-t.pos >= lookahead || t.atEOF {
			more, err = t.readTextRun()
		}
		if err == errShort {
			more, err = true, t.fill()
		}
		if err != nil {
			return err
		}
		if len(t.edits) > maxEdits {
			return t.limitAt(t.pos, "more than %d empty references and CDATA sections stand together", maxEdits)
		}
	}
	t.token.FromEntity = false
	if len(t.value) == 0 {
		t.lead = AppendSpelled(t.lead, "", t.edits, InText)
		return nil
	}
	t.token.Kind, t.token.Value, t.token.Continues = Text, t.value, continues
	if len(t.edits) > 0 {
		t.token.Edits = t.edits
	}
	return nil
}

// readTextRun reads one run of characters, reference or bracket, and reports
// whether the text may go on.
func (t *Tokenizer) readTextRun() (more bool, err error) {
	rest := t.buf[t.pos:]
	switch {
	case t.inCDATA && len(rest) == 0:
		return false, t.short("a CDATA section")
	case t.inCDATA && hasPrefix(rest, cdataClose):
		t.bracket(CloseCDATA, len(cdataClose))
	case t.inCDATA:
		err = t.readCharacters(rest)
	case len(rest) == 0 && len(t.frames) > 0:
		err = t.leaveEntity()
	case hasPrefix(rest, cdataOpen):
		t.bracket(OpenCDATA, len(cdataOpen))
	case len(rest) == 0 || rest[0] == '<':
		return false, nil
	case rest[0] == '&':
		err = t.readReference(rest)
	case hasPrefix(rest, cdataClose):
		err = t.failAt(t.pos, "\"]]>\" is not allowed in text (write ]]&gt;)")
	default:
		err = t.readCharacters(rest)
	}
	return true, err
}

func (t *Tokenizer) bracket(kind EditKind, size int) {
	if len(t.frames) == 0 {
		t.edits = append(t.edits, Edit{Kind: kind, Offset: len(t.value)})
	}
	t.inCDATA = kind == OpenCDATA
	t.pos += size
}

// cut ends the piece if it is full.
func (t *Tokenizer) cut() bool {
	t.inText = len(t.value) >= t.piece
	return t.inText
}

func (t *Tokenizer) readCharacters(rest []byte) error {
	if t.cut() {
		return nil
	}
	size := skipPlainText(rest[:min(len(rest), t.piece-len(t.value))], 0)
	// Brackets at the end of the run may begin "]]>"; the next run looks at them.
	for kept := 0; kept < 2 && size > 0 && rest[size-1] == ']'; kept++ {
		size--
	}
	raw := ""
	value := rest[:size]
	switch {
	case size > 0:
	case rest[0] == '\r' && len(t.frames) == 0:
		raw = "\r"
		if hasPrefix(rest, "\r\n") {
			raw = "\r\n"
		}
		size, value = len(raw), []byte{'\n'}
	default:
		size = charSize(rest)
		if size == 0 {
			return t.faultAt(t.pos, forbidden(rest))
		}
		value = rest[:size]
		if rest[0] == '>' && !t.inCDATA {
			raw = ">"
		}
	}
	t.appendText(value, raw)
	t.pos += size
	return nil
}

// appendText adds to the value; raw is its spelling, or "" for the usual one.
func (t *Tokenizer) appendText(value []byte, raw string) {
	if len(t.frames) > 0 {
		// The outermost reference spells all the text that comes of it.
		if len(t.edits) == 0 {
			t.edits = append(t.edits, Edit{})
		}
		t.edits[len(t.edits)-1].Length += len(value)
	} else if raw != "" {
		t.edits = append(t.edits, Edit{Offset: len(t.value), Length: len(value), Raw: raw})
	}
	t.value = append(t.value, value...)
}

func (t *Tokenizer) readReference(rest []byte) error {
	ref, f := parseReference(rest)
	if f != nil {
		if !t.atEOF && len(rest) < MaxNameLength && bytes.IndexByte(rest, ';') < 0 {
			return errShort
		}
		return t.faultAt(t.pos, f)
	}
	if ref.entity != nil {
		return t.enterEntity(ref)
	}
	if t.cut() {
		return nil
	}
	raw := ""
	if ref.char >= utf8.RuneSelf || InText[ref.char] != string(rest[:ref.size]) {
		raw = t.spelling(rest[:ref.size])
	}
	var encoded [utf8.UTFMax]byte
	t.appendText(utf8.AppendRune(encoded[:0], ref.char), raw)
	t.pos += ref.size
	return nil
}

// setVerbatim makes buf[start:end] the value of a comment or a processing instruction.
func (t *Tokenizer) setVerbatim(start, end int) error {
	raw := t.buf[start:end]
	if bad := skipChars(raw); bad < len(raw) {
		return t.faultAt(start+bad, forbidden(raw[bad:]))
	}
	t.token.Value = raw
	if len(t.frames) > 0 || bytes.IndexByte(raw, '\r') < 0 {
		return nil
	}
	t.value, t.edits = t.value[:0], t.edits[:0]
	for {
		line, rest, found := bytes.Cut(raw, []byte{'\r'})
		t.value = append(t.value, line...)
		if !found {
			break
		}
		lineEnd := "\r"
		if hasPrefix(rest, "\n") {
			lineEnd, rest = "\r\n", rest[1:]
		}
		if len(t.edits) == maxEdits {
			return t.limitAt(start, "a comment or processing instruction has more than %d carriage returns", maxEdits)
		}
		t.appendText([]byte{'\n'}, lineEnd)
		raw = rest
	}
	t.token.Value, t.token.Edits = t.value, t.edits
	return nil
}

func (t *Tokenizer) readComment() error {
	start := t.pos + len("<!--")
	end := indexFrom(t.buf, start, "--")
	if end < 0 || end+2 == len(t.buf) {
		return t.short("a comment")
	}
	if t.buf[end+2] != '>' {
		return t.failAt(end, "\"--\" is not allowed in a comment")
	}
	t.token.Kind, t.pos = Comment, end+len("-->")
	return t.setVerbatim(start, end)
}

func (t *Tokenizer) readProcInst() error {
	target, nameEnd, err := t.readName(t.pos+len("<?"), "a target after \"<?\"")
	if err != nil {
		return err
	}
	if f := checkTarget(target.text); f != nil {
		return t.faultAt(t.pos, f)
	}
	start := skipSpace(t.buf, nameEnd)
	if start == nameEnd && !hasPrefix(t.buf[start:], "?>") {
		return t.unexpected(start, "white space or \"?>\"")
	}
	end := indexFrom(t.buf, start, "?>")
	if end < 0 {
		return t.short("a processing instruction")
	}
	if target.prefix != "" || target.isMalformed {
		t.noteNamespaceError("target %q has a colon", target.text)
	}
	t.token.Kind, t.token.Name, t.token.Space = ProcInst, t.names.bareName(target), t.buf[nameEnd:start]
	if err := t.checkNameCount(); err != nil {
		return err
	}
	t.pos = end + len("?>")
	return t.setVerbatim(start, end)
}
