package xmltext

import (
	"bytes"
	"errors"
	"fmt"
	"unicode/utf8"
)

// Limits on one input. Past one, the error has SQLSTATE 54000.
const (
	// MaxDepth bounds the nesting of elements.
	MaxDepth = 10_000
	// MaxNames bounds distinct names.
	MaxNames = 250_000
	// MaxNameLength bounds the bytes of a name.
	MaxNameLength = 50_000
	// MaxAttributes bounds the attributes of one element.
	MaxAttributes = 100_000
	// MaxMarkup bounds the bytes of one tag, comment, processing instruction or
	// DOCTYPE. Text and CDATA sections have no bound.
	MaxMarkup = 128 << 20
	// MaxEntityDepth bounds the nesting of entity references.
	MaxEntityDepth = 40
	// Entities may expand to ExpansionAllowance bytes, plus ExpansionFactor times
	// the input read so far.
	ExpansionAllowance = 16 << 20
	ExpansionFactor    = 10

	// referenceCost is charged for each expansion, so that empty entities count.
	referenceCost = 8
	// maxEdits bounds the references and CDATA sections in one value.
	maxEdits = 1 << 21
)

// fault is an error that has no place yet.
type fault struct {
	cause   string
	entity  string
	isLimit bool
}

func faultf(format string, args ...any) *fault { return &fault{cause: fmt.Sprintf(format, args...)} }

func limitf(format string, args ...any) *fault {
	return &fault{cause: fmt.Sprintf(format, args...), isLimit: true}
}

func describe(text []byte) string {
	r, size := utf8.DecodeRune(text)
	switch {
	case size == 0:
		return "the end of the input"
	case r == utf8.RuneError && size == 1:
		return fmt.Sprintf("byte 0x%02X, which is not UTF-8", text[0])
	}
	return fmt.Sprintf("%q", r)
}

// SyntaxError is the cause inside the *sqlerr.Error for malformed input.
type SyntaxError struct {
	// Line and Column count from 1; columns are characters.
	Line, Column int64
	Cause        string
	// Entity is the name of the entity that could not be resolved, if that is the cause.
	Entity string
}

func (e *SyntaxError) Error() string {
	return fmt.Sprintf("line %d, column %d: %s", e.Line, e.Column, e.Cause)
}

// place is a position in the input, counted from 0.
type place struct{ line, column int64 }

func (p place) after(text []byte) place {
	if lines := bytes.Count(text, []byte{'\n'}); lines > 0 {
		p = place{line: p.line + int64(lines)}
		text = text[bytes.LastIndexByte(text, '\n')+1:]
	}
	for _, c := range text {
		if utf8.RuneStart(c) {
			p.column++
		}
	}
	return p
}

// errShort says that a token runs past the buffer: read more and try it again.
var errShort = errors.New("token runs past the buffer")
