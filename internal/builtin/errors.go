package builtin

import (
	"xpg/internal/sqlerr"
	"xpg/internal/types"
)

func errOutOfRange(t *types.Type) error {
	return sqlerr.New(sqlerr.NumericValueOutOfRange, "%s out of range", t)
}

// ErrDivisionByZero is SQLSTATE 22012.
func ErrDivisionByZero() error { return sqlerr.New(sqlerr.DivisionByZero, "division by zero") }

// ErrParameter is SQLSTATE 22023, for an argument that a function cannot take.
func ErrParameter(format string, args ...any) error {
	return sqlerr.New(sqlerr.InvalidParameterValue, format, args...)
}
