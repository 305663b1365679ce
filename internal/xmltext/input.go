package xmltext

import (
	"fmt"
	"io"
	"unicode/utf8"

	"xpg/internal/sqlerr"
)

const (
	firstBufferSize  = 4 << 10
	steadyBufferSize = 128 << 10
)

// locate describes a fault at an offset in the buffer. A fault inside an entity
// is placed at the reference to it.
func (t *Tokenizer) locate(at int, cause string) *SyntaxError {
	buf := t.buf
	if len(t.frames) > 0 {
		buf, at = t.frames[0].buf, t.frames[0].reference
		cause = fmt.Sprintf("%s, in entity %q", cause, t.frames[len(t.frames)-1].entity.name)
	}
	where := t.origin.after(buf[:min(at, len(buf))])
	return &SyntaxError{Line: where.line + 1, Column: where.column + 1, Cause: cause}
}

func (t *Tokenizer) malformed(cause *SyntaxError) error {
	if t.mode != Content {
		return sqlerr.New(sqlerr.InvalidXMLDocument, "invalid XML document: %w", cause)
	}
	return sqlerr.New(sqlerr.InvalidXMLContent, "invalid XML content: %w", cause)
}

func (t *Tokenizer) failAt(at int, format string, args ...any) error {
	return t.malformed(t.locate(at, fmt.Sprintf(format, args...)))
}

func (t *Tokenizer) limitAt(at int, format string, args ...any) error {
	return sqlerr.New(sqlerr.ProgramLimitExceeded, "XML exceeds a limit: %w", t.locate(at, fmt.Sprintf(format, args...)))
}

// faultAt places a fault that was found without a Tokenizer at hand.
func (t *Tokenizer) faultAt(at int, f *fault) error {
	if f.isLimit {
		return t.limitAt(at, "%s", f.cause)
	}
	cause := t.locate(at, f.cause)
	cause.Entity = f.entity
	return t.malformed(cause)
}

// short is the error for running off the buffer inside the named construct.
func (t *Tokenizer) short(construct string) error {
	if !t.atEOF {
		return errShort
	}
	return t.failAt(len(t.buf), "input ends inside %s", construct)
}

// unexpected is the error for finding something other than what is wanted.
func (t *Tokenizer) unexpected(at int, wanted string) error {
	if len(t.buf)-at < utf8.UTFMax && !t.atEOF {
		return errShort
	}
	return t.failAt(at, "expected %s, found %s", wanted, describe(t.buf[at:]))
}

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
		t.atEOF = err == io.EOF
		if err != nil && !t.atEOF {
			return err
		}
	}
	t.buf, t.pos = buf[:filled], 0
	return nil
}

func (t *Tokenizer) enterEntity(ref reference) error {
	read := t.pos
	if len(t.frames) > 0 {
		read = t.frames[0].pos
	}
	e, f := t.dtd.open(ref.entity, t.consumed+int64(read))
	if f != nil {
		return t.faultAt(t.pos, f)
	}
	end := t.pos + ref.size
	if len(t.frames) == 0 {
		t.edits = append(t.edits, Edit{Offset: len(t.value), Raw: t.spelling(t.buf[t.pos:end])})
	}
	t.frames = append(t.frames, entityFrame{e, t.buf, t.pos, end, t.atEOF, len(t.open)})
	t.buf, t.pos, t.atEOF = e.text, 0, true
	return nil
}

func (t *Tokenizer) leaveEntity() error {
	frame := t.frames[len(t.frames)-1]
	if len(t.open) > frame.depth {
		return t.failAt(t.pos, "<%s> is not closed", t.open[len(t.open)-1].written.text)
	}
	t.dtd.close(frame.entity)
	t.frames = t.frames[:len(t.frames)-1]
	t.buf, t.pos, t.atEOF = frame.buf, frame.pos, frame.atEOF
	return nil
}

// spelling returns raw as a string, without an allocation if it is a common one.
func (t *Tokenizer) spelling(raw []byte) string {
	spelled, known := t.spellings[string(raw)]
	if !known {
		spelled = string(raw)
		if len(t.spellings) < 1<<14 && len(raw) < 64 {
			t.spellings[spelled] = spelled
		}
	}
	return spelled
}
