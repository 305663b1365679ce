package sqlerr

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// Error is a failure, or a notice, in PostgreSQL's terms.
type Error struct {
	Code    Code
	Message string
	Detail  string
	Hint    string
	// Context says what was being done, such as the line of a COPY.
	Context string
	// Position counts characters of the statement from 1; 0 is unknown.
	Position int

	Schema, Table, Column, Constraint string

	cause error
}

// New formats a message as fmt.Errorf does, %w included.
func New(code Code, format string, args ...any) *Error {
	formatted := fmt.Errorf(format, abridged(args)...)
	return &Error{Code: code, Message: formatted.Error(), cause: errors.Unwrap(formatted)}
}

// Unsupported names a feature of PostgreSQL that xpg lacks.
func Unsupported(format string, args ...any) *Error {
	return New(FeatureNotSupported, "%s is not supported", fmt.Sprintf(format, args...))
}

// From finds the Error in err's chain. An error without one is xpg's own fault.
func From(err error) *Error {
	if known, ok := errors.AsType[*Error](err); ok {
		return known
	}
	return New(InternalError, "%w", err)
}

func (e *Error) Error() string { return e.Message }

func (e *Error) Unwrap() error { return e.cause }

// WithDetail sets the detail and returns e.
func (e *Error) WithDetail(format string, args ...any) *Error {
	e.Detail = fmt.Sprintf(format, abridged(args)...)
	return e
}

// WithHint sets the hint and returns e.
func (e *Error) WithHint(format string, args ...any) *Error {
	e.Hint = fmt.Sprintf(format, args...)
	return e
}

// At sets the position, unless a more exact one is there, and returns e.
func (e *Error) At(position int) *Error {
	if e.Position == 0 {
		e.Position = position
	}
	return e
}

// abridged cuts very long texts short, since a message is copied several times on its way to the client.
func abridged(args []any) []any {
	const mostBytes = 64 << 10
	shown := slices.Clone(args)
	for i, arg := range args {
		if text, ok := arg.(string); ok && len(text) > mostBytes {
			shown[i] = strings.ToValidUTF8(text[:mostBytes], "") + "..."
		}
	}
	return shown
}
