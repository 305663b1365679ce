// Package fail carries an error from deep in the binder to its entry point, so that the
// functions between return only what they bind. Every entry point defers [Catch].
// A location is a byte offset in the statement's text, or syntax.NoLocation.
//
// It imports syntax, and has no state.
package fail

import (
	"xpg/internal/sqlerr"
	"xpg/sqlxml/syntax"
)

// failure is an error on its way from the place of a mistake to Catch.
type failure struct {
	err      error
	location int32
}

// interruption is a cancel or a timeout on its way to Catch, which hands it on unchanged.
type interruption struct{ err error }

// Catch, when deferred, ends the unwinding and sets *err. source places the error, unless it is nil.
func Catch(err *error, source *syntax.Source) {
	switch recovered := recover().(type) {
	case nil:
	case interruption:
		*err = recovered.err
	case failure:
		located := *sqlerr.From(recovered.err)
		*err = located.At(source.Position(recovered.location))
	default:
		panic(recovered)
	}
}

// ForgetLocation, when deferred, takes the location off a failure in text that is not the statement's.
func ForgetLocation() {
	switch recovered := recover().(type) {
	case nil:
	case failure:
		panic(failure{recovered.err, syntax.NoLocation})
	default:
		panic(recovered)
	}
}

// At fails with a new error.
func At(location int32, code sqlerr.Code, format string, args ...any) {
	OnError(location, sqlerr.New(code, format, args...))
}

// Unsupported fails with the error that names a missing feature.
func Unsupported(location int32, format string, args ...any) {
	OnError(location, sqlerr.Unsupported(format, args...))
}

// OnError fails unless err is nil.
func OnError(location int32, err error) {
	if err != nil {
		panic(failure{err, location})
	}
}

// Interrupted gives up with the reason for an interruption.
func Interrupted(reason error) { panic(interruption{reason}) }
